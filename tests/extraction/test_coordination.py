import random

import pytest
import spacy
from helpers import english_pipeline, make_doc, random_heads
from tree_docs import with_trees

from spacy_pad import Sentence, conjuncts, phrases


@pytest.fixture(scope="module")
def english():
    if not english_pipeline():
        pytest.skip("en_core_web_sm is not installed")
    nlp = spacy.load(english_pipeline(), exclude=["lemmatizer", "ner"])
    nlp.add_pipe("pad")
    return nlp


def texts(spans):
    return [span.text for span in spans]


@pytest.fixture(scope="module", params=["pad", "rules"])
def converter(request):
    nlp = spacy.blank("en")
    nlp.add_pipe("pad", config={"method": request.param})
    return nlp


@pytest.mark.parametrize(
    ("first", "second", "third"),
    [
        ("0/ROOT", "2/conj", "5/conj"),
        ("0/ROOT", "2/parataxis", "5/conj"),
        ("0/ROOT", "2/parataxis", "2/conj"),
        ("0/ROOT", "2/ccomp", "5/conj"),
        ("5/ccomp", "0/ROOT", "5/conj"),
        ("5/parataxis", "0/ROOT", "5/conj"),
        ("9/ccomp", "9/ccomp", "0/ROOT"),
        ("5/ccomp", "9/ccomp", "0/ROOT"),
    ],
)
def test_conjuncts_however_clauses_are_chained(converter, first, second, third):
    parse = (
        f"I/PRP/2/nsubj cooked/VBD/{first} ,/,/5/punct she/PRP/5/nsubj cleaned/VBD/{second} ,/,/5/punct "
        f"and/CC/5/cc he/PRP/9/nsubj slept/VBD/{third}"
    )
    doc = converter(make_doc(converter.vocab, parse))
    assert texts(conjuncts(doc[:])) == ["I cooked", "she cleaned", "he slept"]


@pytest.mark.parametrize(
    "expected",
    [
        ["I cooked", ", ", "she cleaned", ", and ", "he slept"],
        ["I cooked", ", ", "she cleaned", " and ", "he slept"],
        ["I came", ", ", "I saw", ", ", "I conquered"],
        ["We ate", ", ", "we drank", ", ", "we danced", ", and ", "we left"],
        ["You can stay", ", ", "you can go", ", or ", "you can wait"],
        [
            "The wind dropped",
            ", ",
            "the rain stopped",
            ", ",
            "the sun came out",
            ", and ",
            "we sailed",
        ],
        ["Yesterday I cooked", ", ", "she cleaned", ", and ", "he slept"],
        ["She smiled", ", ", "he nodded", ", and ", "they shook hands and left"],
        ["It is late, he said", ", and ", "we must go"],
        ['"We lost," she said', ", and ", "he nodded"],
        ["I think it works", ", and ", "she agrees"],
        ["It is late, he said"],
        ["He said she cleaned and he slept"],
    ],
    ids="".join,
)
def test_conjuncts_after_spacys_parser(english, expected):
    doc = english("".join(expected) + ".")
    assert texts(conjuncts(doc[:])) == (expected[::2] if len(expected) > 1 else [])


CLAUSE = "(S (NP (PRP we)) (VP (VBD left)))"
TREES = {
    "(VP (VBP design) (CC and) (VBP build) (NP (NNS bridges)))": "design|build",
    "(VP (VP (VBP design)) (CC and) (VP (VBP build) (NP (NNS bridges))))": "design|build",
    "(VP (VP (VBD smiled)) (CC and) (VP (VBD shut) (NP (PRP it))))": "smiled|shut it",
    "(VP (ADVP (RB soon)) (VP (VB go)) (CC and) (ADVP (RB then)) (VP (VB sit)))": "go|sit",
    "(VP (VB pick) (PRT (RP up)) (CC and) (VB put) (PRT (RP down)) (NP (PRP it)))": "pick up|put down",
    "(VP (VP (VB Sit)) (, ,) (VP (VP (VB eat)) (CC and) (VP (VB rest))))": "Sit|eat|rest",
    "(PP (IN to) (CC and) (IN from) (NP (NNP Rome)))": "to|from",
    "(NP (JJ fresh) (NN fish) (, ,) (NN rice) (CC and) (NN cheese))": "fresh fish|rice|cheese",
    "(NP (DT the) (NNS cats) (CC and) (NN guide) (NNS dogs))": "cats|guide dogs",
    "(NP (DT a) (NN cat) (CC and) (NNS dogs))": "a cat|dogs",
    "(NP (JJ red) (CC and) (JJ white) (NNS wines))": "red|white",
    "(NP (NN oil) (CC and) (NN gas) (NNS firms))": "oil|gas",
    "(NP (NP (NNP Al) (POS 's)) (NNS cats) (CC and) (NNS dogs))": "cats|dogs",
    "(NP (CC both) (NP (NN tea)) (CC and) (NP (NN milk)) (PP (IN for) (NP (PRP us))))": "tea|milk",
    "(NP (NP (NN tea)) (CONJP (RB as) (RB well) (IN as)) (NP (NN milk)))": "tea|milk",
    "(NP (NNS cups) (, ,) (NNS plates) (, ,) (NNS forks))": "cups|plates|forks",
    "(NP (NP (NNS cups)) (, ,) (NP (NNS forks)) (, ,) (ADVP (FW etc.)))": "cups|forks",
    "(UCP (ADJP (JJ old)) (CC and) (PP (IN in) (NP (NN debt))))": "old|in debt",
    f"(S (PP (IN In) (NP (NN May))) (, ,) {CLAUSE} (CC but) {CLAUSE} (. .))": "we left|we left",
    f"(S {CLAUSE} (: ;) {CLAUSE})": "we left|we left",
    "(S-TPC (CC But) (NP-SBJ (PRP we)) (VP (VBD left)))": "",
    "(NP (NP (NNP Tom)) (, ,) (NP (DT the) (NN baker)))": "",
    "(NP (NP (NNP Tom)) (, ,) (NP (CD 45)) (, ,) (NP (DT a) (NN baker)))": "",
    "(NP (DT a) (JJ big) (, ,) (JJ red) (NN ball))": "",
    "(QP (CD two) (CC and) (DT a) (NN half))": "",
    "(QP (CD one) (CD hundred) (CC and) (CD five))": "",
    "(NML (NN hit) (HYPH -) (CC and) (HYPH -) (NN run))": "",
}


@pytest.mark.parametrize("text", TREES)
def test_conjuncts_from_the_tree_alone(text):
    assert "|".join(texts(conjuncts(with_trees(text)[:]))) == TREES[text]


def test_the_docs_heads_change_nothing():
    rng = random.Random(0)
    for text, expected in TREES.items():
        doc = with_trees(text)
        for token, head in zip(doc, random_heads(rng, len(doc))):
            token.head, token.dep_ = doc[head] if head >= 0 else token, "conj"
        assert "|".join(texts(conjuncts(doc[:]))) == expected


def test_a_conjunct_that_is_a_phrase_has_its_label():
    found = conjuncts(with_trees("(NP (NP (NN tea)) (CC and) (NN milk))")[:])
    assert [span.label_ for span in found] == ["NP", ""]


def test_conjuncts_in_a_doc_without_tags():
    doc = with_trees("(VP (VBP design) (CC and) (VBP build) (NP (NNS roads)))", has_tags=False)
    assert texts(conjuncts(doc[:])) == ["design", "build"]


def test_conjuncts_in_the_keyaki_treebank():
    doc = with_trees("(NP (CONJP (NP (N 猫)) (P と)) (NP (N 犬)))", language="xx")
    assert texts(conjuncts(doc[:])) == ["猫", "犬"]


def test_a_long_list_and_a_deep_one():
    flat = "(NP " + "(NNS cups) (, ,) " * 1999 + "(CC and) (NNS forks))"
    deep = f"(S {CLAUSE} (, ,) " * 1500 + f"(S {CLAUSE} (CC and) {CLAUSE})" + ")" * 1500
    assert [len(conjuncts(with_trees(text)[:])) for text in (flat, deep)] == [2000, 1502]


def test_conjuncts_lie_apart_within_their_phrase_on_any_parse(converter):
    rng = random.Random(0)
    words = [
        ("we", "PRP"),
        ("left", "VBD"),
        ("said", "VBD"),
        (",", ","),
        ('"', "``"),
        ("and", "CC"),
    ]
    for _ in range(300):
        tokens, tags = map(list, zip(*rng.choices(words, k=9)))
        labels = rng.choices(["nsubj", "ccomp", "parataxis", "conj"], k=9)
        parse = Sentence(tokens, tags, [""] * 9, random_heads(rng, 9), labels)
        for phrase in phrases(converter(make_doc(converter.vocab, parse))):
            edges = [edge for part in conjuncts(phrase) for edge in (part.start, part.end)]
            assert [phrase.start, *edges, phrase.end] == sorted([phrase.start, *edges, phrase.end])
