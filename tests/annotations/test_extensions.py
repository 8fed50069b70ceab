import json
import pickle

import pytest
import srsly
from helpers import OWLS, make_doc, owls, python, succeeded
from spacy.tokens import Doc, DocBin

from spacy_pad import NonConstituentException, PadError, StaleTreeError, Tree, set_trees


@pytest.fixture
def doc(nlp):
    return nlp(Doc.from_docs([owls(nlp.vocab), make_doc(nlp.vocab, "Go/VB/0/ROOT")]))


TREES = [OWLS, "(S (VP (VB Go)))"]


def test_doc_extensions(doc):
    assert [str(tree) for tree in doc._.trees] == TREES
    assert [(span.label_, span.start, span.end) for span in doc._.constituents] == [
        ("S", 0, 4), ("NP", 0, 1), ("VP", 1, 3), ("NP", 2, 3), ("S", 4, 5), ("VP", 4, 5),
    ]  # fmt: skip


def test_benepar_extensions(doc):
    first, second = doc.sents
    assert (first._.labels, second._.labels, doc[1]._.labels) == (("S",), ("S", "VP"), ())
    assert [span.text for span in first._.constituents] == [
        "Owls hunt mice .",
        "Owls",
        "hunt mice",
        "hunt",
        "mice",
        ".",
    ]
    assert list(first._.children) == [doc[0:1], doc[1:3], doc[3:4]]
    assert list(second._.children) == []
    assert (doc[1]._.parent, doc[1:3]._.parent, first._.parent, doc[4]._.parent) == (
        doc[1:3],
        first,
        None,
        None,
    )
    assert doc[1:3]._.parse_string == "(VP (VBP hunt) (NP (NNS mice)))"
    assert (doc[1]._.parse_string, doc[2]._.parse_string) == ("(VBP hunt)", "(NP (NNS mice))")


@pytest.mark.parametrize("name", ["labels", "parse_string", "constituents", "children", "parent"])
@pytest.mark.parametrize(("start", "end"), [(0, 2), (3, 5), (1, 1)])
def test_other_spans_are_no_constituents(doc, name, start, end):
    with pytest.raises(NonConstituentException):
        getattr(doc[start:end]._, name)


def test_trees_travel_with_the_doc(doc):
    packed = DocBin(docs=[doc], store_user_data=True).to_bytes()
    for copy in (
        Doc(doc.vocab).from_bytes(doc.to_bytes()),
        *DocBin(store_user_data=True).from_bytes(packed).get_docs(doc.vocab),
        pickle.loads(pickle.dumps(doc)),
        doc.copy(),
        Doc.from_docs([sentence.as_doc(copy_user_data=True) for sentence in doc.sents]),
    ):
        assert [sentence._.parse_string for sentence in copy.sents] == TREES
    (bare,) = DocBin(docs=[doc]).get_docs(doc.vocab)
    with pytest.raises(PadError, match="store_user_data"):
        _ = bare._.trees


def test_another_process_reads_them_without_numba(doc, tmp_path):
    doc.to_disk(tmp_path / "doc")
    code = """
import sys, spacy, spacy_pad
spacy_pad.register_extensions()
doc = spacy.tokens.Doc(spacy.Vocab()).from_disk(sys.argv[1])
print(doc._.trees[0], "numba" in sys.modules)
"""
    assert succeeded(python("-c", code, tmp_path / "doc")) == f"{OWLS} False\n"


@pytest.mark.parametrize("merged", [(0, 2), (1, 3), (3, 5)])
def test_retokenizing_makes_trees_stale(nlp, doc, merged):
    with doc.retokenize() as retokenizer:
        retokenizer.merge(doc[slice(*merged)])
    for read in (lambda: doc._.trees, lambda: doc._.constituents, lambda: doc[0]._.labels):
        with pytest.raises(StaleTreeError, match="Run 'pad' again"):
            read()
    assert [word for tree in nlp(doc)._.trees for word in tree.words()] == [
        token.text for token in doc
    ]


def test_trees_as_json(doc):
    assert doc._.brackets[2] == {"label": "VP", "start": 1, "end": 3, "head": 1}
    for name, dumps in (("brackets", json.dumps), ("trees", srsly.json_dumps)):
        restored = Doc(doc.vocab).from_json(json.loads(dumps(doc.to_json(underscore=[name]))))
        assert [str(tree) for tree in restored._.trees] == TREES
        assert restored._.brackets == doc._.brackets


@pytest.mark.parametrize(
    ("spans", "message"),
    [([(0, 4)], "token 4 is in no"), ([(1, 5)], "token 0 is in no"), ([(0, 6)], "no phrase of these 5"),
     ([(0, 5), (0, 2), (1, 3)], "reaches out"), ([(0, 5), (2, 3), (1, 2)], "pre-order"), ([("0", 5)], "no phrase")],
)  # fmt: skip
def test_bad_brackets_leave_the_trees_alone(doc, spans, message):
    with pytest.raises(PadError, match=message):
        doc._.brackets = [{"label": "S", "start": start, "end": end} for start, end in spans]
    assert [str(tree) for tree in doc._.trees] == TREES


def test_a_programs_own_confidence_is_left_alone():
    code = """
import spacy, spacy_pad
spacy.tokens.Span.set_extension("confidence", default="mine")
print(spacy_pad.load()("Go")[:]._.confidence)
"""
    assert succeeded(python("-W", "error::UserWarning", "-c", code)) == "mine\n"


def test_a_given_tree_keeps_its_tags_only_in_a_doc_without_any(nlp):
    given = Tree.fromstring("(S (NP (NNS Owls)) (VP (VBP hunt)))")
    doc = nlp.make_doc("Owls \n hunt")
    set_trees(doc, given)
    assert str(doc._.trees[0]) == str(given) and not doc.has_annotation("TAG")
    doc[0].tag_, doc[2].tag_ = "N", "V"
    set_trees(doc, given)
    assert str(doc._.trees[0]) == "(S (NP (N Owls)) (VP (V hunt)))"
