import json

import numpy as np
import pytest
import spacy
from helpers import PROJECT, needs_train, python, sample_examples, succeeded

from spacy_pad import PadError
from spacy_pad.base import bundled
from spacy_pad.base.archive import read_model
from spacy_pad.neural.matmul import quantize
from spacy_pad.neural.parser import NeuralParser
from spacy_pad.neural.pretrained.encoder import Options

pytestmark = [needs_train, pytest.mark.usefixtures("cache")]
EXAMPLES = sample_examples("spacy")
INT16_ERROR = 5e-3  # both factors of a product are rounded to about 3,000 steps of their norm


def exported(make_encoder, gold):
    """A network with random weights, and the parser that is made of it."""
    import torch

    from spacy_pad.training import targets
    from spacy_pad.training.neural import fitting, loop

    labels = targets.list_labels(gold)
    network = loop.Network(make_encoder(len(labels.tags)), labels, loop.Settings(width=24)).eval()
    for weights in network.trained().values():
        weights.copy_((weights + 0.1 * torch.randn_like(weights)).half())
    parser = fitting.export(network, "en")
    parser.prepare(Options())
    return network, parser


def compared(network, parser, gold):
    """Ours and torch's: the vectors, and then all scores for torch's vectors."""
    import torch

    sentences = [target.sentence.words for target in gold]
    bounds, scorers = np.cumsum([0, *map(len, sentences)]), parser.scorers
    with torch.no_grad():
        scores, tensors = network(gold)
        padded = network.encoder(sentences, tensors.given)
    is_word, longest = tensors.heads >= 0, padded.shape[1]
    words = padded[is_word].numpy()
    yield parser.encoder(sum(sentences, []), tensors.given[is_word].numpy(), bounds), words
    words, pairs = quantize(words), is_word[:, :, None] & is_word[:, None]
    yield scorers.tags(words), scores.tags[is_word].numpy()
    maps = scorers.maps(words, bounds)
    arcs = scorers.arcs(maps, bounds, longest)[0][:, :longest]
    yield arcs[pairs[is_word]], scores.arcs.log_softmax(2)[pairs].numpy()
    governors = (tensors.heads.numpy() + bounds[:-1, None])[is_word]
    yield scorers.relations(maps, governors), scores.relations[is_word].numpy()
    phrases = scorers.spans(maps, bounds, longest, -np.inf)["log_odds"]
    yield phrases, scores.phrases[is_word[:, np.triu_indices(longest)[1]]].numpy().ravel()


@pytest.fixture
def gold():
    """Every other sentence has some given tags."""
    from spacy_pad.training.targets import make_targets

    targets = make_targets(EXAMPLES[:6])
    return [target._replace(given=[0, 2] * (i % 2)) for i, target in enumerate(targets)]


@pytest.mark.parametrize("family", ["bert", "roberta", "electra", "distilbert"])
def test_running_gives_torchs_scores(tiny_encoder, family, gold):
    import torch

    from spacy_pad.training.neural import lora

    name, settings = str(tiny_encoder(family)), lora.Settings(int8=False)
    pair = exported(lambda n: lora.LoraEncoder(name, n, settings, torch.device("cpu")), gold)
    (found, words), *scores = compared(*pair, gold)
    edges = np.cumsum([len(target.sentence.words) for target in gold])[:-1]
    for own in np.split(np.stack([found, words]), edges, 1):
        assert np.linalg.norm(own[0] - own[1]) < 0.06 * np.linalg.norm(own[1])  # int8's error
    for ours, torchs in scores:
        assert ours == pytest.approx(torchs, abs=INT16_ERROR)


def test_running_the_small_encoder_gives_torchs_scores(tiny_encoder, gold):
    from spacy_pad.training.neural import recurrent

    settings = recurrent.Settings(layers=2, width=22, piece_width=8, clues=50)
    pieces = recurrent.read_pieces(str(tiny_encoder()))
    pair = exported(lambda n: recurrent.RecurrentEncoder(*pieces, n, settings), gold)
    (found, words), *scores = compared(*pair, gold)
    assert found == pytest.approx(words, abs=3 * INT16_ERROR)  # the embedding's, and two layers'
    for ours, torchs in scores:
        assert ours == pytest.approx(torchs, abs=INT16_ERROR)


def test_rounding_hardly_moves_the_bundled_scores(gold):
    import torch

    from spacy_pad.training.neural import fitting, loop, recurrent

    parser = read_model(bundled.NEURAL["small"], NeuralParser.from_archive)
    pieces, n_tags = parser.encoder_config["pieces"], len(parser.labels.tags)
    vectors = torch.randn(len(pieces), 96)
    encoder = recurrent.RecurrentEncoder(pieces, vectors, n_tags, recurrent.Settings())
    network = loop.Network(encoder, parser.labels, loop.StudentSettings()).eval()
    fitting.restore(network, parser)
    for ours, torchs in compared(network, parser, gold):
        assert np.linalg.norm(ours - torchs) < 0.01 * np.linalg.norm(torchs)


def test_int8_gradients_are_close_to_exact_ones():
    import torch

    from spacy_pad.training.neural.frozen import Int8Product

    torch.manual_seed(0)
    weight, rows = torch.randn(30, 20), torch.randn(9, 20, requires_grad=True)
    upstream = torch.randn(9, 30) * torch.logspace(-8, 0, 9)[:, None]
    Int8Product(weight)(rows).backward(upstream)
    assert ((rows.grad - upstream @ weight).norm(dim=1) < 0.03 * rows.grad.norm(dim=1)).all()


def test_a_killed_run_goes_on_to_the_same_model(tiny_encoder, tmp_path, monkeypatch, capsys):
    from spacy_pad.training.neural.checkpoint import Checkpoint
    from spacy_pad.training.neural.fitting import fit_neural

    (config := tmp_path / "c.cfg").write_text(
        "[neural]\nepochs = 2\nbatch_size = 100\ncheckpoint_seconds = 0"
    )
    encoder, save = str(tiny_encoder()), Checkpoint.save

    def fit(name, examples=EXAMPLES):
        return fit_neural(
            [(examples, 1.0)], EXAMPLES, encoder, config, tmp_path / name
        ).to_archive()

    def save_or_die(checkpoint, step):
        if step == 4:
            raise KeyboardInterrupt
        save(checkpoint, step)

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(Checkpoint, "save", save_or_die)
        fit("killed")
    assert fit("killed") == fit("whole") and "Resuming after step 3 of" in capsys.readouterr().out
    with pytest.raises(PadError, match="other data or settings"):
        fit("whole", EXAMPLES[1:])


def test_another_architecture_is_refused_before_training(tiny_encoder, tmp_path):
    from spacy_pad.training.neural.fitting import fit_neural

    with pytest.raises(PadError, match="is a mpnet .* expected one of"):
        fit_neural([(EXAMPLES, 1.0)], EXAMPLES, str(tiny_encoder("mpnet")), None, tmp_path / "c")


def test_the_workflow_on_an_encoder_from_the_hub(project):
    (project / "c.cfg").write_text(
        "[neural]\nepochs = 12\nbatch_size = 100\n[adapters]\nlayers = 2\nrank = 4"
    )
    variables = "--vars.encoder", "sentence-transformers/all-MiniLM-L6-v2", "--vars.config", "c.cfg"
    succeeded(python("-m", "spacy", "project", "run", "train-neural", ".", *variables, cwd=project))
    scores = json.loads((project / "training" / "metrics.json").read_text())
    assert scores["uas"] > 55 and scores["f1"] > 50
    nlp = spacy.blank("en")
    nlp.add_pipe("sentencizer")
    nlp.add_pipe("pad", config={"parser": str(project / "training")})
    assert nlp("We saw it.")._.trees[0].words() == ["We", "saw", "it", "."]


def test_the_default_config_lists_the_defaults():
    from spacy_pad.training.neural import loop, lora, recurrent

    config = spacy.util.load_config(PROJECT / "configs" / "default.cfg")
    kinds = {"neural": loop.Settings, "adapters": lora.Settings, "student": loop.StudentSettings, "lstm": recurrent.Settings}  # fmt: skip
    assert {name: config[name] for name in kinds} == {name: vars(kinds[name]()) for name in kinds}
