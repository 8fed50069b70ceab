"""What every converter works on: a sentence's words as a projective tree, without punctuation."""

import unicodedata
from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy import uint64

from ..base.jit import Array, kernel, step
from ..dependencies.projectivity import Layout, lay_out, make_layout
from ..dependencies.sentence import ROOT, Sentence
from ..dependencies.tokens import key_of
from ..trees.escapes import plain

# A longer sentence gets one flat phrase.
MAX_LENGTH = 5000
# A head with more takes its right dependents first, and other orders are not searched.
MAX_DEPENDENTS = 64

WORD = np.dtype(
    [
        ("token", "i8"),  # its place among the sentence's tokens
        ("form", "u8"),
        ("suffix", "u8"),
        ("tag", "u8"),
        ("label", "u8"),
        ("before", "u8"),  # the forms of the tokens beside it, which may be punctuation
        ("after", "u8"),
    ],
    align=True,
)

EDGE = uint64(1)  # the form and tag of what lies beyond the sentence
_ROOT_LABEL = uint64(key_of("ROOT"))
_VAGUE_LABEL = uint64(key_of("dep"))
_OUTSIDE = -1


class Skeleton(NamedTuple):
    words: Array
    layout: Layout
    word_of: Array  # for each token, or _OUTSIDE
    stack: Array  # scratch space


def make_skeleton() -> Skeleton:
    places = np.zeros(MAX_LENGTH, np.int64)
    return Skeleton(np.zeros(MAX_LENGTH, WORD), make_layout(MAX_LENGTH), places, places.copy())


def find_word_tags(sentences: Iterable[Sentence]) -> list[str]:
    """The tags that keep even a punctuation mark in the chart, such as that of a possessive '.

    They are those whose tokens are mostly words or brackets.
    """
    pairs = Counter(pair for s in sentences for pair in zip(s.words, s.tags))
    balance: Counter[str] = Counter()
    marks = set()
    for (word, tag), count in pairs.items():
        kinds = {unicodedata.category(character) for character in plain(word)}
        balance[tag] += -count if kinds <= {"Po", "Pd", "Pi", "Pf"} else count
        if all(kind.startswith("P") for kind in kinds):
            marks.add(tag)
    return sorted(tag for tag in marks if tag and balance[tag] > 0)


@step
def _select_words(tokens: Array, word_tags: Array, skeleton: Skeleton) -> int:
    n, previous, labelled = 0, EDGE, False
    follows_word = False
    for i in range(len(tokens)):
        token = tokens[i]
        skeleton.word_of[i] = _OUTSIDE
        if token.is_space:
            continue
        if follows_word:
            skeleton.words[n - 1].after = token.lower
        tag = token.tag if token.tag else token.pos
        follows_word = not token.is_punct
        if token.is_punct:
            for word_tag in word_tags:
                follows_word |= word_tag == tag
        if follows_word:
            word = skeleton.words[n]
            word.token, word.form, word.suffix, word.tag = i, token.lower, token.suffix, tag
            word.label = token.dep if token.head else _ROOT_LABEL
            word.before, word.after = previous, EDGE
            labelled |= token.head != 0 and token.dep != _VAGUE_LABEL
            skeleton.word_of[i] = n
            n += 1
        previous = token.lower
    if not labelled:  # spaCy's unlabelled parsers call every arc "dep"
        for i in range(n):
            if skeleton.words[i].label == _VAGUE_LABEL:
                skeleton.words[i].label = 0
    return n


@step
def build_skeleton(tokens: Array, word_tags: Array, skeleton: Skeleton) -> int:
    """Fill the skeleton from one sentence's tokens. Return how many words are to be decoded."""
    if len(tokens) > MAX_LENGTH:
        return 0
    n = _select_words(tokens, word_tags, skeleton)
    root = ROOT
    for i in range(n):
        token, head = skeleton.words[i].token, ROOT
        if root == ROOT and tokens[token].head == 0:
            root = i
        for _ in range(len(tokens)):  # climb past punctuation, which might form a cycle
            offset = tokens[token].head
            token += offset
            if offset == 0 or not 0 <= token < len(tokens):
                break
            if skeleton.word_of[token] != _OUTSIDE:
                head = skeleton.word_of[token]
                break
        skeleton.layout.nodes[i].head = head
    lay_out(skeleton.layout, n, root)
    return n


@kernel
def fill_skeleton(tokens: Array, word_tags: Array, skeleton: Skeleton) -> int:
    """`build_skeleton`, for calling from Python."""
    return build_skeleton(tokens, word_tags, skeleton)
