from itertools import permutations

import pytest
from helpers import make_doc
from spacy.tokens import Doc

from spacy_pad import NonConstituentException, PadError, StaleTreeError, as_doc, phrases, subtree

WANTS = "She/PRP/2/nsubj wants/VBZ/0/ROOT to/TO/4/aux sing/VB/2/xcomp ././2/punct"


@pytest.fixture(scope="module")
def doc(default):
    return default("We saw it. He saw us. They ran. We saw it.")


@pytest.mark.parametrize("cut", [as_doc, lambda span: span.as_doc(copy_user_data=True)])
def test_sentences_joined_in_any_order_keep_their_trees(doc, cut):
    parts = list(zip(map(cut, doc.sents), doc._.trees, strict=True))
    for chosen in (*permutations(parts, 2), *permutations(parts, 3)):
        joined = Doc.from_docs([part for part, _ in chosen])
        assert joined._.trees == [found for _, found in chosen]
        assert [token._.parent.text for token in joined] == [
            token._.parent.text for part, _ in chosen for token in part
        ]


def test_as_doc_carries_no_other_sentences(doc):
    first = next(doc.sents)
    in_a_long_text = next(Doc.from_docs([doc] * 50).sents)
    assert as_doc(in_a_long_text).to_bytes() == as_doc(first).to_bytes()
    assert as_doc(doc[4:11])._.trees == doc._.trees[1:3]
    for span in (doc[0:2], doc[1:8], doc[0:5]):
        with pytest.raises(NonConstituentException):
            as_doc(span)


def test_a_phrase_on_its_own(nlp):
    doc = nlp(make_doc(nlp.vocab, WANTS))
    clause, verbs = phrases(doc[2:4])[:2]
    own = "(VP (TO to) (VP (VB sing)))"
    assert verbs._.parse_string == str(subtree(clause)) == str(subtree(doc[2:4])) == f"(S {own})"
    assert str(subtree(verbs)) == str(as_doc(verbs)._.trees[0]) == own
    assert (str(subtree(doc[1:2])), str(as_doc(doc[1:2])._.trees[0])) == (
        "(VBZ wants)",
        "(X (VBZ wants))",
    )


@pytest.mark.parametrize(("start", "end"), [(0, 1), (1, 3), (5, 7)])
def test_spacys_copy_of_a_phrase_names_the_cause(doc, start, end):
    with pytest.raises(PadError, match="only a part of the sentence.*as_doc") as caught:
        _ = doc[start:end].as_doc(copy_user_data=True)._.trees
    assert not isinstance(caught.value, StaleTreeError)
