"""The bundled weights follow the Penn Treebank's guidelines, and leave out no phrase.

Trained weights make mistakes, so each test asks for most of a set of cases.
"""

import re

import pytest

from benchmarks.completeness import MISSING, VERBLESS, share_with

# Where MASC's own habits differ from the guidelines
CONVENTIONS = [
    ("In 2004 she wrote a book, which sold well.", "(NP (CD 2004))"),
    ("In 2004 she wrote a book, which sold well.", "(WHNP (WDT which))"),
    ("It costs $30; is that fair?", "(S (S (NP (PRP It)) (VP (VBZ costs) (NP ($ $) (CD 30)))) (: ;) (SQ "),
    ("I am good at maths.", "(ADJP (JJ good) (PP (IN at) "),
    ("They have a right to strike.", "(NP (DT a) (NN right) (S (VP (TO to) (VP (VB strike)))))"),
    ("He left on May 3, 2011 at 5 PM.", "(NP (NNP May) (CD 3) (, ,) (CD 2011))"),
    ("He left on May 3, 2011 at 5 PM.", "(NP (CD 5) (NN PM))"),
    ("Turn left at the light.", "(VP (VB Turn) (ADVP (RB left)) "),
    ("Press and hold the button.", "(VP (VB Press) (CC and) (VB hold) (NP (DT the) (NN button)))"),
    ("She is proud of her work.", "(ADJP (JJ proud) (PP (IN of) "),
    ("Some of them left early.", "(NP (NP (DT Some)) (PP (IN of) (NP (PRP them))))"),
    ("The mill closed in 1987.", "(PP (IN in) (NP (CD 1987)))"),
]  # fmt: skip
# Sentences in which the extent of some phrase is uncertain
DOUBTFUL = [
    "The director opened an exhibition of rare fossils from the northern coast on Friday.",
    "Prices rose 3.5% to $4.20 a share in the third quarter from $3.80 a year earlier.",
    "It's never too late to do something.",
    "The council approved a plan for the repair of the bridge over the canal by a narrow vote.",
]
RARE_VERBS = ["Julienne the carrots.", "Deglaze the pan with wine.", "We Skyped our parents."]
RARE_VERBS += ["She Photoshopped the picture.", "Refactor the module before Friday."]


def test_most_conventions_are_followed(loaded):
    missed = [part for text, part in CONVENTIONS if part not in loaded(text)[:]._.parse_string]
    assert len(missed) <= 3, missed


@pytest.mark.parametrize("faults", [MISSING, VERBLESS], ids=["missing", "verbless"])
def test_no_phrase_lacks_a_part(loaded, faults):
    trees = [tree for doc in loaded.pipe(DOUBTFUL + RARE_VERBS) for tree in doc._.trees]
    assert share_with(faults, trees) == 0


def test_most_rare_verbs_get_a_verbs_tag(loaded):
    found = [re.search(r"\(VP \(VB", doc[:]._.parse_string) for doc in loaded.pipe(RARE_VERBS)]
    assert found.count(None) <= 1


def test_a_given_tag_makes_an_imperative(loaded):
    doc = loaded.make_doc("Time flies like an arrow.")
    assert loaded(doc.copy())[:]._.parse_string.startswith("(S (NP ")
    doc[0].tag_ = "VB"
    assert loaded(doc)[:]._.parse_string.startswith("(S (VP (VB Time) (NP (NNS flies)) ")
