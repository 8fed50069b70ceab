import json

import numpy as np
import pytest
import spacy
from helpers import PROJECT, needs_train, python, sample_examples, succeeded

from spacy_pad import PadError
from spacy_pad.neural.pretrained.encoder import Options

pytestmark = [needs_train, pytest.mark.usefixtures("cache")]
EXAMPLES = sample_examples("spacy")


@pytest.mark.parametrize("family", ["bert", "roberta", "electra", "distilbert"])
def test_running_gives_torchs_scores(tiny_encoder, family):
    import torch

    from spacy_pad.training.neural import adapted, fitting, loop, targets

    gold = targets.make_targets(EXAMPLES[:4])
    encoder = adapted.AdaptedEncoder(
        str(tiny_encoder(family)), adapted.Settings(int8=False), torch.device("cpu")
    )
    network = loop.Network(encoder, targets.list_labels(gold), loop.Settings(width=24)).eval()
    for weights in network.trained().values():
        weights.copy_((weights + 0.1 * torch.randn_like(weights)).half())
    parser = fitting.export(network)
    parser.prepare(Options())
    sentences = [sentence.words for sentence, _ in gold]
    with torch.no_grad():
        vectors, (scores, tensors) = encoder(sentences).numpy(), network(gold)
    for i, found in parser.encoder(sentences):
        n = len(sentences[i])
        words, heads, spans = vectors[i, :n], parser.heads, np.triu_indices(n)
        assert np.linalg.norm(found - words) < 0.06 * np.linalg.norm(words)  # int8's error
        for ours, torchs in (
            (heads.tags(words), scores.tags[i, :n]),
            (heads.arcs(words), scores.arcs[i, :n, :n].log_softmax(1)),
            (heads.relations(words, tensors.heads[i, :n].numpy()), scores.relations[i, :n]),
            (heads.phrases(words)[spans], scores.phrases[i][spans]),
        ):
            assert ours == pytest.approx(torchs.numpy(), abs=1e-3)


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
    assert fit("killed") == fit("whole") and "Going on after step 3 of" in capsys.readouterr().out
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
    from spacy_pad.training.neural import adapted, loop

    config = spacy.util.load_config(PROJECT / "configs" / "default.cfg")
    assert (config["neural"], config["adapters"]) == (
        vars(loop.Settings()),
        vars(adapted.Settings()),
    )
