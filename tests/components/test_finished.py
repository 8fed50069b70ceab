"""`pad` leaves a summary of the parser's record in a Doc. The confidences show any lost score."""

import gc

import pytest
import spacy
from helpers import PROJECT
from spacy.tokens import Doc, DocBin

import spacy_pad
from spacy_pad.components import finished, neural

TEXTS = [
    "She saw the man with the telescope. We left.",
    "\nWe saw <b>New York</b> ❤️ and left &mdash; twice.",
    "",
    "Owls hunt" + " " * 300 + "mice.",
]


@pytest.fixture(scope="module")
def sure():
    return spacy_pad.load(confidence=True)


def saved(docs, vocab):
    data = DocBin(docs=docs, store_user_data=True).to_bytes()
    return list(DocBin().from_bytes(data).get_docs(vocab))


def brackets(docs):
    return [doc._.brackets for doc in docs]


def test_a_saved_corpus_is_small(default):
    docs = list(default.pipe((PROJECT / "examples/text/news.txt").read_text("utf-8").split("\n\n")))
    sizes = [len(DocBin(docs=docs, store_user_data=keep).to_bytes()) for keep in (False, True)]
    assert sizes[1] < 1.6 * sizes[0]


@pytest.mark.parametrize("config", [{}, {"n_best": 3}, {"constraints": "known"}])
def test_pad_gives_finished_docs_what_it_gives_new_ones(sure, config):
    nlp = spacy_pad.load(confidence=True, **config)
    docs = [nlp.make_doc(text) for text in TEXTS]
    docs[0].spans["known"], docs[0][1].tag_ = [docs[0][2:7]], "VBP"
    expected = brackets(nlp.pipe(doc.copy() for doc in docs))
    docs = saved(sure.pipe(saved(docs, sure.vocab)), nlp.vocab)
    docs[1] = nlp(TEXTS[1], disable=["pad"])  # and one that is not finished
    for _ in range(2):
        assert brackets(nlp.get_pipe("pad").pipe(docs)) == expected


def test_pad_alone_finds_the_bundled_parser(sure, monkeypatch):
    docs, nlp = list(sure.pipe(TEXTS)), spacy.blank("en")
    nlp.add_pipe("pad", config={"confidence": True})
    monkeypatch.setattr(finished, "parsers_in_use", type(neural.parsers_in_use)())
    assert brackets(nlp.pipe(saved(docs, nlp.vocab))) == brackets(docs)


@pytest.mark.filterwarnings("ignore:.W095")
def test_scores_that_cannot_be_computed_again_are_kept():
    folder, nlp = PROJECT / "tests/stored/v4", spacy.blank("en")
    nlp.add_pipe("pad", config={"model": str(folder / "stages/pad"), "confidence": True})
    gc.collect()  # of any pipeline with that parser
    doc = next(DocBin().from_disk(folder / "stages.spacy").get_docs(nlp.vocab))
    expected = [pytest.approx(phrase, abs=0.01) for phrase in doc._.brackets]
    assert nlp(nlp(doc))._.brackets == expected


def merge(doc):
    with doc.retokenize() as retokenizer:
        retokenizer.merge(doc[4:6])


def retag(doc):
    doc[2].tag_ = "VBP"


def move_head(doc):
    doc[4].head = doc[1]


@pytest.mark.parametrize("change", [merge, retag, move_head])
@pytest.mark.parametrize("skipped", [[], ["tok2vec", "tagger", "parser"]])
def test_a_change_after_pad_has_the_effect_of_one_before_it(sure, change, skipped):
    docs = [sure(TEXTS[1]), sure(TEXTS[1], disable=["pad"])]
    for doc in docs:
        change(doc)
    late, early = (sure(doc, disable=skipped) for doc in docs)
    assert late._.brackets == early._.brackets and late._.trees == early._.trees


def test_the_summary_of_another_text_is_ignored(sure):
    doc = sure("We saw ❤️ it.")
    other = Doc(sure.vocab, ["We", "saw", "it", "go"], user_data=dict(doc.user_data))
    assert sure(other)._.brackets == sure(Doc(sure.vocab, ["We", "saw", "it", "go"]))._.brackets
