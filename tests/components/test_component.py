import pickle
import shutil
import warnings
from concurrent.futures import ThreadPoolExecutor

import pytest
import spacy
from helpers import OWLS, make_doc, owls, python, sample_examples, succeeded, tree
from spacy.tokens import Doc
from spacy.training import Example

import spacy_pad
from spacy_pad import PadError, PadWarning

TEXT = "The old ferry crosses the river. Nobody knew that it was late."


def strings(doc):
    return [str(found) for found in doc._.trees]


def blank_with_pad(lang="en", **config):
    nlp = spacy.blank(lang)
    nlp.add_pipe("pad", config=config)
    return nlp


def test_the_factory_is_found_without_an_import_and_costs_others_nothing():
    code = """
import sys, spacy
from spacy.tokens import Doc, Span
nlp = spacy.blank("en")
print("numba" in sys.modules, Span.has_extension("labels"))
doc = Doc(nlp.vocab, words=["Go"], tags=["VB"], heads=[0], deps=["ROOT"])
print(nlp.add_pipe("pad")(doc)._.trees[0])
"""
    assert succeeded(python("-c", code)).splitlines() == ["False False", "(S (VP (VB Go)))"]


@pytest.mark.parametrize("method", ["pad", "rules", "pcfg"])
def test_every_method_survives_saving_and_pickling(method, tmp_path):
    nlp = blank_with_pad(method=method)
    nlp.to_disk(tmp_path)
    restored = blank_with_pad(method="flat").from_bytes(nlp.to_bytes())
    for other in (nlp, spacy.load(tmp_path), pickle.loads(pickle.dumps(nlp)), restored):
        assert strings(other(owls(other.vocab))) == [OWLS]


@pytest.mark.parametrize("scheme", ["collins", "spacy", "ud"])
def test_the_bundled_weights_serve_each_scheme(nlp, scheme):
    assert nlp.get_pipe("pad").loaded.evaluate(sample_examples(scheme)).f1 > 95


def test_a_saved_pipeline_does_not_need_the_model_it_was_made_from(
    model_folder, small_model, tmp_path
):
    blank_with_pad(model=str(model_folder)).to_disk(tmp_path / "saved")
    shutil.rmtree(model_folder)
    assert (
        spacy.load(tmp_path / "saved").get_pipe("pad").to_bytes()
        == small_model.to_archive().to_bytes()
    )


def test_bad_configs_and_models_name_the_cause(model_folder):
    def run(**config):
        nlp = blank_with_pad(**config)
        nlp(owls(nlp.vocab))

    with pytest.raises(PadError, match="nowhere.*No such file"):
        run(model="nowhere")
    with pytest.raises(PadError, match="'best' is not one of"):
        run(method="best")
    with pytest.raises(PadError, match="is for the method pad, not pcfg"):
        run(method="pcfg", model=str(model_folder))
    file = model_folder / "model.zip"
    file.write_bytes(file.read_bytes()[:-40])
    with pytest.raises(PadError, match="model.zip is damaged"):
        run(model=str(model_folder))


def test_a_doc_without_heads_is_an_error(nlp):
    with pytest.raises(PadError, match="Put a parser before 'pad'"):
        list(nlp.pipe([owls(nlp.vocab), "No parse here"]))


def test_processes_and_threads_give_the_same_trees(default):
    texts = [TEXT, "", "Go home!"] * 4
    docs = list(default.pipe(texts))
    expected = list(map(strings, docs))
    assert list(map(strings, default.pipe(texts, n_process=2, batch_size=2))) == expected
    with ThreadPoolExecutor(2) as pool:
        assert (
            list(map(strings, pool.map(default.get_pipe("pad"), [d.copy() for d in docs * 20])))
            == expected * 20
        )


def test_spans_key():
    nlp = blank_with_pad(spans_key="phrases")
    doc = nlp(owls(nlp.vocab))
    spans = doc.spans["phrases"]
    assert [(span.label_, span.start, span.end) for span in spans] == [
        ("S", 0, 4),
        ("NP", 0, 1),
        ("VP", 1, 3),
        ("NP", 2, 3),
    ]


def test_evaluate(nlp):
    reference = Doc(nlp.vocab, words=["Owls", "hunt", "mice", "."], tags=["NNS", "VBP", "NNS", "."])
    assert nlp.evaluate([Example(owls(nlp.vocab), reference)])["pad_f"] is None
    spacy_pad.set_trees(reference, [tree("(S (NP (NNS Owls) (VBP hunt)) (NP (NNS mice)) (. .))")])
    scores = nlp.evaluate([Example(owls(nlp.vocab), reference)])
    assert (scores["pad_p"], scores["pad_r"]) == pytest.approx((2 / 4, 2 / 3))
    assert scores["pad_per_type"]["S"]["f"] == 1


def test_initializing_without_trees_keeps_the_weights():
    nlp = blank_with_pad()
    nlp.initialize()
    assert strings(nlp(owls(nlp.vocab))) == [OWLS]


@pytest.mark.parametrize(
    ("config", "message"), [({}, "universal rules"), ({"method": "pad"}, "weights are English")]
)
def test_another_language_warns_once(config, message):
    with pytest.warns(PadWarning, match=message) as caught:
        warnings.simplefilter("always")
        nlp = blank_with_pad("fr", **config)
        docs = [nlp(make_doc(nlp.vocab, "Il/PRON/2/nsubj dort/VERB/0/ROOT")) for _ in range(3)]
    assert len(caught) == 1
    assert strings(docs[0]) == ["(S (NP (PRON Il)) (VP (VERB dort)))"]


@pytest.mark.parametrize("method", ["pad", "pcfg"])
def test_n_best_changes_trees_but_not_heads(default, method):
    nlp = spacy_pad.load(n_best=16, method=method)
    texts = [
        TEXT,
        "",
        "Hi",
        "Owls\n hunt.\n",
        *(" ".join(s.words[::-1]) for s, _ in sample_examples("spacy")),
    ]
    plain, chosen = list(spacy_pad.load(method=method).pipe(texts)), list(nlp.pipe(texts))
    for before, after in zip(plain, chosen):
        assert (
            before.to_array(["HEAD", "DEP", "SENT_START"])
            == after.to_array(["HEAD", "DEP", "SENT_START"])
        ).all()
        assert [t.words() for t in before._.trees] == [t.words() for t in after._.trees]
    assert list(map(strings, plain)) != list(map(strings, chosen))


def test_n_best_needs_a_beam():
    nlp = blank_with_pad(n_best=4)
    with pytest.raises(PadError, match="needs a parser with a beam"):
        nlp(owls(nlp.vocab))


def test_only_the_pcfg_gives_probabilities(nlp):
    pad = blank_with_pad(method="pcfg").get_pipe("pad")
    assert 0 > pad.log_probability(tree(OWLS)) > pad.log_probability(tree(OWLS.replace("VP", "NP")))
    with pytest.raises(PadError, match="no probability"):
        nlp.get_pipe("pad").log_probability(tree(OWLS))


def test_a_model_that_is_too_large_is_not_called_damaged(model_folder, monkeypatch):
    monkeypatch.setattr("spacy_pad.base.archive.MAX_BYTES", 1000)
    with pytest.raises(PadError, match="over the limit of 1 GB"):
        _ = blank_with_pad(model=str(model_folder)).get_pipe("pad").labels
