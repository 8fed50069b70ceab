"""Files as each format version wrote them. They are never written again: releases must open them."""

from pathlib import Path

import pytest
import spacy
from helpers import sentence
from spacy.tokens import Doc, DocBin

from spacy_pad import read_conll, read_trees, register_extensions
from spacy_pad.components.treebank_docs import to_doc
from spacy_pad.converters.skeleton import empty_skeleton, fill_skeleton
from spacy_pad.dependencies.tokens import encode, keys_of

V1, V2 = (Path(__file__).parent / name for name in ("v1", "v2"))


def annotate(nlp):
    return list(nlp.pipe(to_doc(nlp, sentence) for sentence in read_conll(V1 / "input.conllu")))


def trees(docs):
    return [tree for doc in docs for tree in doc._.trees]


@pytest.mark.parametrize("name", ["pad", "pcfg", "rules"])
def test_converters(name):
    nlp = spacy.blank("en")
    nlp.add_pipe("pad", config={"model": str(V1 / f"{name}.zip")})
    assert trees(annotate(nlp)) == list(read_trees(V1 / f"{name}.mrg"))


def test_the_parser():
    nlp = spacy.blank("en")
    nlp.add_pipe("pad_parser", config={"model": str(V1 / "parser.zip")})
    arcs = [f"{token.head.i}:{token.dep_}" for doc in annotate(nlp) for token in doc]
    assert arcs == (V1 / "parser.txt").read_text().split()


def test_docs():
    register_extensions()
    docs = DocBin().from_disk(V1 / "docs.spacy").get_docs(spacy.blank("en").vocab)
    assert trees(docs) == list(read_trees(V1 / "pad.mrg"))


def test_format_1_keeps_dep_beside_an_empty_label():
    skeleton, parse = empty_skeleton(), sentence("a/N/2/dep b/V/0 c/N/2")
    fill_skeleton(encode([parse]).tokens, keys_of([]), skeleton)
    assert skeleton.words["label"][:3].tolist() == keys_of(["dep", "ROOT", ""]).tolist()


def test_pad_in_format_1_reads_hyphens_and_quotes_as_its_release_did():
    nlp = spacy.blank("en")
    nlp.add_pipe("pad", config={"model": str(V1 / "pad.zip")})
    words, tags, _, heads, labels = sentence(
        "They/PRP/2/nsubj re/VBD/2/ROOT -/VBD/2/ccomp opened/VBD/2/dep “/``/6/punct it/PRP/4/dobj ”/''/6/punct ``/``/9/punct now/RB/4/advmod"
    )
    spaces = [word in ("They", "opened", "”") for word in words]
    assert str(
        nlp(Doc(nlp.vocab, words, spaces, tags=tags, heads=heads, deps=labels))._.trees[0]
    ) == (
        "(NP (NP (NP (PRP They)) (VBD re)) (VBD -) (VBD opened) (`` “) (PRP it) ('' ”) (NP (`` ``) (RB now)))"
    )


def test_a_pipeline_of_stages_with_pad_in_format_2():
    nlp = spacy.load(V2 / "pipeline")
    stored = list(DocBin().from_disk(V2 / "docs.spacy").get_docs(nlp.vocab))
    docs = list(nlp.pipe(doc.text for doc in stored))
    assert trees(docs) == trees(stored) == list(read_trees(V2 / "pipeline.mrg"))
    for made, kept in zip(docs, stored):
        assert made._.brackets == [pytest.approx(phrase, abs=0.01) for phrase in kept._.brackets]
