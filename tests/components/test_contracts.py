"""What spaCy promises of any component."""

import pytest
import spacy
from helpers import owls, sample_trees
from spacy.cli.package import get_third_party_dependencies
from spacy.tokens import Doc, DocBin
from spacy.training import Corpus, Example
from thinc.api import Model

import spacy_pad
from spacy_pad import PadError, PadWarning
from spacy_pad.base import bundled

FLAT = "(VP (NNS Owls) (VBP hunt) (NNS mice) (. .))"


def with_pad(**config):
    nlp = spacy.blank("en")
    nlp.add_pipe("pad", config=config)
    return nlp


def printed(nlp):
    return str(nlp(owls(nlp.vocab))._.trees[0])


@pytest.mark.parametrize("later", [None, "[nonsense]"])
def test_a_saved_pipeline_does_not_need_its_rule_table(tmp_path, later):
    table = tmp_path / "t.txt"
    table.write_text("[projection]\nVBP VP\nNNS\n")
    with_pad(method="rules", model=str(table)).to_disk(tmp_path / "saved")
    table.write_text(later) if later else table.unlink()
    assert printed(spacy.load(tmp_path / "saved")) == FLAT


@pytest.mark.parametrize("method", ["pad", "pcfg", "rules"])
def test_labels(method):
    labels = with_pad(method=method).pipe_labels["pad"]
    assert {"S", "NP", "VP", "X"} <= set(labels) and not {"NN", "@NP", ""} & set(labels)


@pytest.mark.parametrize("factory", ["pad", "pad_parser"])
def test_a_missing_model_has_no_labels(factory):
    component = spacy.blank("en").add_pipe(factory, config={"model": "typo"})
    with pytest.raises(PadError, match="typo"):
        _ = component.labels


def test_overrides_at_load_are_obeyed_or_refused(model_folder, tmp_path):
    def load(name, **settings):
        return spacy.load(tmp_path / name, config={"components": {"pad": settings}})

    def model(nlp):
        return nlp.get_pipe("pad").to_bytes()

    with_pad().to_disk(tmp_path / "bundled")
    assert printed(load("bundled", method="flat")) == FLAT
    trained = with_pad(model=str(model_folder))
    assert model(load("bundled", model=str(model_folder))) == model(trained)
    with pytest.raises(PadError, match="typo"):
        load("bundled", model="typo")

    trained.to_disk(tmp_path / "trained")
    with pytest.raises(PadError, match="is for the method pad, not pcfg"):
        load("trained", method="pcfg")
    (model_folder / "model.zip").unlink()
    assert model(load("trained", method="pad")) == model(trained)
    assert printed(load("trained", method="flat", model=None)) == FLAT


@pytest.mark.parametrize(
    "factories",
    [["pad_tok2vec", "pad_tagger", "pad_heads"], ["pad_tagger", "pad_senter", "pad_parser"]],
)
def test_predict_and_set_annotations(factories):
    def state(docs):
        return [(doc.to_array(["TAG", "HEAD", "DEP"]).tolist(), doc.user_data) for doc in docs]

    nlp = spacy.blank("en")
    docs = [nlp.make_doc(text) for text in ("Owls hunt mice. We left.", "", "Hi")]
    for factory in (*factories, "pad"):
        component = nlp.add_pipe(factory)
        expected = [component(doc.copy()) for doc in docs]
        before, copies = state([doc.copy() for doc in docs]), [doc.copy() for doc in docs]
        predictions = component.predict(docs)
        component.set_annotations(copies, predictions)
        assert state(docs) == before and state(copies) == state(expected)
        with pytest.raises(PadError, match="for other Docs"):
            component.set_annotations(docs[::-1], predictions)
        component.set_annotations(*component.predict(docs))
        assert state(docs) == state(expected)


@pytest.mark.parametrize("order", [1, -1])
def test_each_pad_has_its_own_requirements(order):
    cases = [({}, ["token.head"]), ({"parser": "small"}, ["token.is_sent_start"])][::order]
    sources = [with_pad(**config) for config, _ in cases]
    for source, (_, missing) in zip(sources, cases):
        nlp = spacy.blank("en")
        nlp.add_pipe("pad", source=source)
        assert (
            nlp.analyze_pipes()["problems"]
            == source.analyze_pipes()["problems"]
            == {"pad": missing}
        )


@pytest.mark.parametrize(
    ("factory", "config"),
    [
        ("pad", {"model": str(bundled.MODELS["pad"])}),
        ("pad", {"method": "pad"}),
        ("pad", {"method": "rules", "parser": "small"}),
        ("pad_neural", {"model": "small"}),
    ],
)
def test_an_english_model_in_a_german_pipeline_warns_once(factory, config):
    nlp = spacy.blank("de")
    nlp.add_pipe(factory, config=config)
    with pytest.warns(PadWarning, match="'de'") as caught:
        nlp(nlp(owls(nlp.vocab)))
    assert len(caught) == 1


def test_settings_that_training_cannot_obey_warn():
    nlp = with_pad(method="flat")
    plain, gold = owls(nlp.vocab), nlp(owls(nlp.vocab))
    with pytest.warns(PadWarning, match="`settings` has no effect"):
        nlp.get_pipe("pad").initialize(lambda: [Example(plain, plain)], settings={"epochs": 1})
    with pytest.warns(PadWarning, match="`method` have no effect"):
        nlp.initialize(lambda: [Example(plain, gold)])
    with pytest.warns(PadWarning, match="seed has no effect"):
        pad = spacy.blank("en").add_pipe("pad")
        pad.initialize(lambda: [Example(plain, gold)], settings={"seed": 1})


def test_spacy_package_lists_us_as_a_requirement():
    (requirement,) = get_third_party_dependencies(with_pad().config)
    assert requirement.replace("_", "-").startswith("spacy-pad>=")


def test_a_sourced_n_best_is_refused_and_a_plain_one_works(default_folder):
    nlp = spacy.load(default_folder)
    nlp.add_pipe("pad", source=spacy_pad.load(n_best=4))
    with pytest.raises(PadError, match="Instead of sourcing it"):
        nlp("We saw it.")
    nlp.remove_pipe("pad")
    nlp.add_pipe("pad", source=spacy_pad.load())
    assert (
        str(nlp("We saw it.")._.trees[0]) == "(S (NP (PRP We)) (VP (VBD saw) (NP (PRP it))) (. .))"
    )


def test_n_best_gets_its_vectors_as_the_parser_does(spacys_own):
    """A transformer's listener reads an extension of the Doc, and not its tensor."""
    text = " ".join(" ".join(found.words()[::-1]) for found in sample_trees())
    nlp = spacys_own
    nlp.add_pipe("pad", config={"n_best": 8})
    doc = nlp(text)
    expected = doc._.trees
    doc.user_data["vectors"], doc.tensor = doc.tensor, doc.tensor[:0]

    def listen(model, docs, is_train):
        return [doc.user_data["vectors"] for doc in docs], None

    network = nlp.get_pipe("parser").model
    (listener,) = (layer for layer in network.walk() if layer.name == "tok2vec-listener")
    network.replace_node(listener, Model("transformer-listener", listen))
    assert nlp.get_pipe("pad")(doc)._.trees == expected


def test_training_on_spacys_own_corpus_reader(default_folder, tmp_path):
    nlp, trees, docs = spacy.load(default_folder), sample_trees(), DocBin(store_user_data=True)
    pad = nlp.add_pipe("pad")
    for pair in zip(trees[::2], trees[1::2]):
        leaves = [leaf for found in pair for leaf in found.leaves()]
        doc = Doc(nlp.vocab, [leaf.word for leaf in leaves], tags=[leaf.label for leaf in leaves])
        spacy_pad.set_trees(doc, pair)
        docs.add(doc)
    docs.to_disk(tmp_path / "train.spacy")
    corpus, frozen = Corpus(tmp_path / "train.spacy"), nlp.pipe_names[:-1]
    with nlp.select_pipes(disable=frozen):
        nlp.initialize(lambda: corpus(nlp))
    before = nlp.evaluate(list(corpus(nlp)))["pad_f"]
    for _ in range(8):
        nlp.update(list(corpus(nlp)), exclude=frozen, annotates=frozen)
    assert before < 0.96 < nlp.evaluate(list(corpus(nlp)))["pad_f"]
    assert "CIT" not in pad.labels
