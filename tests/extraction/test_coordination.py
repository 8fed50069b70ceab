import random

import pytest
import spacy
from helpers import english_pipeline, make_doc, random_heads, tree
from spacy.tokens import Doc

import spacy_pad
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


def test_conjuncts_of_a_nested_list_of_verb_phrases(nlp):
    gold = tree("(VP (VP (VB Sit)) (, ,) (VP (VP (VB eat)) (CC and) (VP (VB rest))))")
    doc = Doc(nlp.vocab, words=gold.words(), tags=gold.tags())
    spacy_pad.set_trees(doc, [gold])
    assert texts(conjuncts(doc[:])) == ["Sit", "eat", "rest"]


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
