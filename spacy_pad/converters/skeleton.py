"""What every converter works on: a sentence's words as a projective tree, without punctuation."""

import unicodedata
from collections import Counter
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from numpy import uint64

from ..base.jit import Array, int64, kernel, step
from ..dependencies.projectivity import Layout, lay_out, make_layout
from ..dependencies.sentence import ROOT, Sentence
from ..dependencies.tokens import key_of, keys_of
from ..trees.escapes import plain

# A longer sentence gets one flat phrase.
MAX_LENGTH = 5000
# A head with more takes its right dependents first, and other orders are not searched.
MAX_DEPENDENTS = 64

WORD = np.dtype(
    [
        ("start", "i8"),  # its tokens: one, unless the tokenizer split it at a hyphen
        ("end", "i8"),
        ("token", "i8"),  # the one of those that stands for it
        ("form", "u8"),
        ("suffix", "u8"),
        ("tag", "u8"),
        ("label", "u8"),
        ("before", "u8"),  # the forms of the tokens beside it, which may be punctuation
        ("after", "u8"),
    ],
    align=True,
)

BOUNDARY = uint64(1)  # the form and tag of what lies beyond the sentence
_ROOT_LABEL = uint64(key_of("ROOT"))
_VAGUE_LABEL = uint64(key_of("dep"))
_OUTSIDE = -1
_HYPHEN, _DASH = uint64(key_of("-")), uint64(key_of("--"))
_MARK_TAGS = keys_of(["", "HYPH", "SYM", ":", ",", "NFP", "PUNCT", "IN", "TO", "CC", "ADP"])
# What English treebanks keep in one word with what follows its hyphen.
_PREFIXES = keys_of(
    "anti bi co counter de e ex extra hyper inter intra macro micro mid mini mis multi neo non "  # noqa: SIM905
    "pan post pre pro pseudo quasi re semi sub super trans tri ultra un uni vice x".split()
)


class Skeleton(NamedTuple):
    words: Array
    layout: Layout
    word_of: Array  # for each token, or _OUTSIDE
    stack: Array  # scratch space
    # How tokens are read. A model must get the values that it was trained with.
    normalizes: bool  # "--" is read as "-", and tags stand in for missing labels
    joins_hyphens: bool  # a word that the tokenizer split at a hyphen is one word


def empty_skeleton(normalizes: bool = False, joins_hyphens: bool = True) -> Skeleton:
    places = np.zeros(MAX_LENGTH, np.int64)
    words, layout = np.zeros(MAX_LENGTH, WORD), make_layout(MAX_LENGTH)
    return Skeleton(words, layout, places, places.copy(), normalizes, joins_hyphens)


def find_word_tags(sentences: Iterable[Sentence]) -> list[str]:
    """Return the tags that keep a punctuation mark in the chart, such as a possessive's.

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
def _is_among(key: uint64, keys: Array) -> bool:
    found = False
    for other in keys:
        found |= other == key
    return found


@step
def _tag(token: Any) -> uint64:
    return token.tag if token.tag else token.pos


@step
def _is_inner_hyphen(tokens: Array, i: int) -> bool:
    """Whether the parser's treebank would have kept the tokens around token i in one word.

    spaCy's tokenizer splits such words, and its parser then gives the hyphen the word's own tag.
    """
    if i + 1 >= len(tokens) or tokens[i].lower != _HYPHEN:
        return False
    before, hyphen, after = tokens[i - 1], tokens[i], tokens[i + 1]
    if before.spacy or hyphen.spacy or after.is_punct or after.is_space:
        return False
    tag = _tag(hyphen)
    is_shared = (tag == _tag(before) or tag == _tag(after)) and not _is_among(tag, _MARK_TAGS)
    return is_shared or _is_among(before.lower, _PREFIXES)


@step
def _chief_piece(tokens: Array, start: int, end: int) -> int:
    """Pick the token that stands for a word: the root, or the last with a head outside it."""
    chief = end - 1
    for i in range(start, end):
        if tokens[i].head == 0:
            return i
        if not start <= i + tokens[i].head < end and not tokens[i].is_punct:
            chief = i
    return chief


@step
def _select_words(tokens: Array, word_tags: Array, skeleton: Skeleton) -> int:
    n, previous, labelled = 0, BOUNDARY, False
    follows_word, end = False, int64(0)
    while end < len(tokens):
        start, end = end, end + 1
        token = tokens[start]
        skeleton.word_of[start] = _OUTSIDE
        if token.is_space:
            continue
        form = _HYPHEN if token.lower == _DASH and skeleton.normalizes else token.lower
        if follows_word:
            skeleton.words[n - 1].after = form
        follows_word = not token.is_punct or _is_among(_tag(token), word_tags)
        if follows_word:
            while skeleton.joins_hyphens and _is_inner_hyphen(tokens, end):
                end += 2
            word, last = skeleton.words[n], tokens[end - 1]
            word.start, word.end, word.token = start, end, _chief_piece(tokens, start, end)
            token, form = tokens[word.token], last.lower if end - start > 1 else form
            word.form, word.tag = form, _tag(token)
            word.suffix = form if form == _HYPHEN else last.suffix
            word.label = token.dep if token.head else _ROOT_LABEL
            word.before, word.after = previous, BOUNDARY
            is_vague = token.dep == _VAGUE_LABEL or (token.dep == 0 and skeleton.normalizes)
            labelled |= token.head != 0 and not is_vague
            for i in range(start, end):
                skeleton.word_of[i] = n
            n += 1
        previous = form
    if not labelled:  # spaCy's unlabelled parsers call every arc "dep"
        for i in range(n):
            word = skeleton.words[i]
            if word.label == _VAGUE_LABEL or word.label == 0:
                word.label = word.tag if skeleton.normalizes else 0
    return n


@step
def fill_skeleton_step(tokens: Array, word_tags: Array, skeleton: Skeleton) -> int:
    """Fill the skeleton from one sentence's tokens. Return how many words are to be decoded."""
    if len(tokens) > MAX_LENGTH:
        return 0
    n = _select_words(tokens, word_tags, skeleton)
    root = int64(ROOT)
    for i in range(n):
        token, head = skeleton.words[i].token, ROOT
        if root == ROOT and tokens[token].head == 0:
            root = i
        for _ in range(len(tokens)):  # climb past punctuation, which might form a cycle
            offset = tokens[token].head
            token += offset
            if offset == 0 or not 0 <= token < len(tokens):
                break
            if skeleton.word_of[token] != _OUTSIDE and skeleton.word_of[token] != i:
                head = skeleton.word_of[token]
                break
        skeleton.layout.nodes[i].head = head
    lay_out(skeleton.layout, n, root)
    return n


@kernel
def fill_skeleton(tokens: Array, word_tags: Array, skeleton: Skeleton) -> int:
    """Run `fill_skeleton_step` from Python, which cannot call a step."""
    return fill_skeleton_step(tokens, word_tags, skeleton)
