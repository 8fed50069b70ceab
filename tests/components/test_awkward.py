"""Input that breaks constituency tools. `test_bounds.py` repeats this with bounds checking."""

import pickle
import random
import warnings
from functools import cache

import nltk
import pytest
import spacy
from helpers import OWLS, make_doc, random_heads, tree
from spacy.tokens import Doc

from spacy_pad import PadWarning, Sentence
from spacy_pad.converters.skeleton import MAX_LENGTH
from spacy_pad.trees.escapes import escape

WORDS = ["owl", "runs", "of", "the", "f(x", ")", ":-)", "[1]", "New York", "a\\", "\n", " ", '"', "“", "”", ",", ".", "'", "(", "猫", "<&>"]  # fmt: skip
TAGS = ["NN", "VBZ", "IN", "DT", ",", "``", "POS", "NOUN", "VERB", "?(", ""]
LABELS = ["nsubj", "dobj", "prep", "conj", "cc", "punct", "case", "aux", "dep", "unheard"]
ANNOTATIONS = ["ORTH", "TAG", "HEAD", "DEP", "SENT_START"]

each_method = pytest.mark.parametrize("method", ["pad", "rules", "pcfg"])


@cache
def pipeline(method):
    nlp = spacy.blank("en")
    nlp.add_pipe("pad", config={"method": method})
    return nlp


def plain_doc(nlp, heads, words=None):
    n = len(heads)
    return make_doc(nlp.vocab, Sentence(words or ["owl"] * n, ["NN"] * n, [], heads, ["conj"] * n))


def check(doc):
    for sentence, found in zip(doc.sents, doc._.trees, strict=True):
        words = [token.text for token in sentence if not token.is_space]
        assert found.words() == words and str(found) == sentence._.parse_string
        assert str(tree(str(found))) == str(found)
        nodes = list(sentence._.constituents)
        assert nodes[0] == sentence and sum(len(node) == 1 for node in nodes) == len(sentence)
        for node in nodes[:40]:
            edges = [(child.start, child.end) for child in node._.children] or [
                (node.start, node.end)
            ]
            assert [node.start, *(end for _, end in edges)] == [
                *(start for start, _ in edges),
                node.end,
            ]


@pytest.mark.parametrize("method", ["pad", "rules", "pcfg", "xbar", "flat"])
def test_random_trees_over_awkward_tokens(method):
    nlp, rng, docs = pipeline(method), random.Random(0), []
    for _ in range(40 if method == "pcfg" else 200):
        n = rng.randint(1, 14)
        columns = [rng.choices(values, k=n) for values in (WORDS, TAGS, TAGS, LABELS)]
        docs.append(
            make_doc(
                nlp.vocab,
                Sentence(*columns[:3], random_heads(rng, n, rng.randint(1, 2)), columns[3]),
            )
        )
    for original, doc in zip(docs, nlp.pipe([doc.copy() for doc in docs], batch_size=16)):
        check(doc)
        assert (doc.to_array(ANNOTATIONS) == original.to_array(ANNOTATIONS)).all()
        assert (
            nlp(original)._.trees
            == doc._.trees
            == Doc(nlp.vocab).from_bytes(doc.to_bytes())._.trees
        )
        for found in doc._.trees:
            assert nltk.Tree.fromstring(str(found)).leaves() == list(map(escape, found.words()))
        spans = [(span.start, span.end) for span in doc._.constituents]
        assert spans == sorted(spans, key=lambda span: (span[0], -span[1]))
        assert not any(a < c < b < d for a, b in spans for c, d in spans)


@each_method
def test_a_cycle_of_heads(method):
    nlp = pipeline(method)
    doc = plain_doc(nlp, [1, 2, 0, -1], ["a", ",", "b", "c"])
    assert [word for found in nlp(doc)._.trees for word in found.words()] == ["a", ",", "b", "c"]


@each_method
def test_whitespace_changes_no_bracket(method):
    nlp = pipeline(method)
    parse = Sentence(
        ["Owls", "\n ", "hunt", "\t ", "mice", ".", "\n"],
        ["NNS", "_SP", "VBP", "_SP", "NNS", ".", "_SP"],
        [],
        [2, 0, -1, 2, 2, 2, 5],
        ["nsubj", "dep", "ROOT", "dep", "dobj", "punct", "dep"],
    )
    doc = nlp(make_doc(nlp.vocab, parse))
    assert doc[:]._.parse_string == OWLS and doc[1]._.parse_string == ""


def test_quotes_become_siblings(nlp):
    parse = "He/PRP/2/nsubj said/VBD/0/ROOT \"/``/2/punct hello/NN/2/dobj \"/''/2/punct ././2/punct"
    doc = nlp(make_doc(nlp.vocab, parse))
    assert doc[2]._.parent == doc[4]._.parent == doc[1:5]


@each_method
def test_a_chain_of_1500_heads(method):
    nlp = pipeline(method)
    doc = nlp(plain_doc(nlp, list(range(-1, 1499))))
    check(pickle.loads(pickle.dumps(doc)))
    assert pickle.loads(pickle.dumps(doc._.trees)) == doc._.trees


@pytest.mark.filterwarnings("ignore:A word has over")
@each_method
def test_crowded_heads_leave_other_sentences_alone(method):
    nlp = pipeline(method)
    nouns = plain_doc(nlp, [-1] + [0] * 1198, ["owl", ","] * 599 + ["owl"])
    both_sides = plain_doc(nlp, [300] * 300 + [-1] + [300] * 300)
    short = plain_doc(nlp, [-1, 0])
    doc = nlp(Doc.from_docs([nouns, both_sides, short]))
    check(doc)
    assert doc._.trees[2] == nlp(short)._.trees[0]


@pytest.mark.parametrize(
    ("n", "message"), [(70, "over 64 dependents"), (MAX_LENGTH + 1, "one flat phrase")]
)
def test_limits_are_announced_once(n, message):
    nlp = spacy.blank("en")
    nlp.add_pipe("pad")
    with pytest.warns(PadWarning, match=message) as caught:
        warnings.simplefilter("always")
        docs = [nlp(plain_doc(nlp, [-1] + [0] * (n - 1))) for _ in range(2)]
    assert len(caught) == 1 and len(docs[1]._.trees[0].words()) == n


def test_the_largest_chart_fits():
    nlp = spacy.blank("en")
    nlp.add_pipe("pad", config={"prune_rules": False, "prune_sides": False})
    check(nlp(plain_doc(nlp, [32] * 32 + [-1] + [32] * 32)))


def test_invisible_tokens_are_no_leaves(default):
    doc = default(Doc(default.vocab, ["Owls", "\u200b", "hunt", "\n", "mice", "\ufeff"]))
    assert doc._.trees[0].words() == ["Owls", "hunt", "mice"]
