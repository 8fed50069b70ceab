"""The senter's features for the gaps between words, and the kernels that score the gaps."""

import re
import struct
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np
from numpy import uint64
from spacy.lang.lex_attrs import word_shape
from spacy.strings import get_string_id

from ...base.archive import require
from ...base.jit import Array, int64, kernel, step
from ...base.linear import mix, place
from ...base.logistic import Logistic, combine
from ...dependencies.tokens import TOKEN
from .periods import ITEM_NUMBER
from .wordlists import is_final_mark
from .words import Words

# A template joins up to four features. In `shape-1`, -1 is the word before the gap and 0 the word
# after it. `class` is a word's class in the lexicon, together with its case. `since` and
# `until` describe the stretch from the last final mark to a word, and from a word to the next one.
# The columns of a table with a row for each word. Docs are `_MARGIN` rows of zeros apart.
_COLUMNS = "word", "shape", "lower", "class", "since", "until", "zero"
_WIDTH, _MARGIN, _SINCE, _UNTIL = len(_COLUMNS), 3, 4, 5
_MAX_STRETCH = 8
_FEATURE = re.compile(r"([a-z]+)(-[123]|\+[012])")

# A lexicon's entry is a class in the low byte, and these flags.
NEVER_ENDS, ENDS_BEFORE_STARTER, STARTER, FINITE = (1 << bit for bit in range(8, 12))
# The flags that a word's spelling decides.
_LOWER_CASE, _CAPITAL, _ALPHABETIC, _FINAL_MARK, _CLOSER = (1 << bit for bit in range(12, 17))
# The numbers that `_spelling_row` packs.
_WORD, _SPACED_WORD, _LOWER, _CASE, _FLAGS, _ROW_SIZE = 0, 2, 4, 5, 6, 7


def lexicon_key(word: str) -> int:
    """Return the 32 bits under which a lexicon holds a word, in any case."""
    return get_string_id(word.lower()) & 0xFFFFFFFF


@lru_cache(maxsize=1 << 15)
def _spelling_row(text: str) -> bytes:
    """Pack a word's features. A space before a quote is all that shows that it opens."""
    spaced = " " + text if text in ('"', "'") else text
    keys = [get_string_id(key) for own in (text, spaced) for key in (own, word_shape(own))]
    case = 1 + text[:1].isupper() + (text.isupper() and len(text) > 1) if text[:1].isalpha() else 0
    flags = (
        _LOWER_CASE * text[:1].islower()
        | _CAPITAL * text[:1].isupper()
        | _ALPHABETIC * text.isalpha()
        | _FINAL_MARK * is_final_mark(text)
        | _CLOSER * (text in ('"', "'", ")"))
        | NEVER_ENDS * (text[-1:] == "." and bool(ITEM_NUMBER.fullmatch(text[:-1])))
    )
    return struct.pack("7Q", *keys, get_string_id(text.lower()), case, flags)


class GapFeatures:
    """Templates and a lexicon: `words` are sorted lexicon keys, and `classes` their entries.

    With `follows_rules`, the flags of the words around a gap can rule a boundary out, and one can
    follow a final mark that has no space after it.
    """

    def __init__(
        self, templates: Sequence[str], words: Array, classes: Array, follows_rules: bool
    ) -> None:
        require(len(words) == len(classes), "lexicon")
        require(templates and all(isinstance(template, str) for template in templates), "templates")
        self.templates, self.words, self.classes = list(templates), words, classes
        self.follows_rules = follows_rules
        self._offsets = np.array([_offsets(template) for template in templates])

    def prepare(self, model: Logistic) -> None:
        """Compile or load the kernels, so that forked workers need not each do it."""
        none = np.zeros(0, int)
        words = Words(none, [], none)
        self.mark_starts(model, np.zeros(0, TOKEN), words, np.zeros(1, int), np.zeros(0, bool))

    def mark_starts(
        self, model: Logistic, tokens: Array, words: Words, firsts: Array, is_start: Array
    ) -> None:
        """Set `is_start` where the model finds a boundary. `firsts` bound the Docs' words."""
        table, gaps = self._tabulate(tokens, words, firsts)
        _score_gaps(table, gaps, self._offsets, model.weights, is_start)

    def contexts(self, tokens: Array, words: Words, firsts: Array) -> tuple[Array, Array]:
        """Return the tokens that may start a sentence, and their contexts as [gap, template]."""
        table, gaps = self._tabulate(tokens, words, firsts)
        return gaps[:, 0], combine(*table.take(gaps[:, 1:] + self._offsets.T[:, None]))

    def _tabulate(self, tokens: Array, words: Words, firsts: Array) -> tuple[Array, Array]:
        spellings = np.frombuffer(b"".join(map(_spelling_row, words.spellings)), np.uint64)
        table = np.zeros((len(words.rows) + _MARGIN * len(firsts)) * _WIDTH, np.uint64)
        gaps = np.empty((len(words.rows), 2), int)
        n_gaps = _find_gaps(
            tokens,
            words.places,
            words.rows,
            firsts,
            spellings,
            self.words,
            self.classes,
            0x1FF00 * self.follows_rules,
            table,
            gaps,
        )
        return table, gaps[:n_gaps]


def _offsets(template: str) -> list[int]:
    """Return where a template's four features are in the table, from the row after the gap."""
    features: list[Any] = [_FEATURE.fullmatch(feature) for feature in template.split()]
    require(len(features) <= 4 and all(features), "templates")
    offsets = [int(found[2]) * _WIDTH + _COLUMNS.index(found[1]) for found in features]
    return offsets + [_COLUMNS.index("zero")] * (4 - len(offsets))


@step
def _look_up(words: Array, classes: Array, lower: uint64) -> int:
    key, low, high = lower & uint64(0xFFFFFFFF), 0, len(words)
    while low < high:
        middle = (low + high) >> 1
        if words[middle] < key:
            low = middle + 1
        else:
            high = middle
    return int(classes[low]) if low < len(words) and words[low] == key else 0


@step
def _may_be_boundary(near: int, last: int, first: int, is_spaced: bool) -> bool:
    """Apply the rules to the flags of the two words before a gap, and of the word after it."""
    if last & NEVER_ENDS or (last & _ALPHABETIC and first & _LOWER_CASE):
        return False
    if last & ENDS_BEFORE_STARTER and not (first & STARTER and first & _CAPITAL):
        return False
    if is_spaced:
        return True
    if last & _CLOSER:
        return near & _FINAL_MARK != 0 and first & _CAPITAL != 0
    return last & _FINAL_MARK != 0 and first & (_CAPITAL | STARTER) != 0


@step
def _extended(stretch: int, flags: int) -> int:
    """Add a word to a stretch, which is 1 if it has a finite verb, and else twice its length."""
    if flags & _FINAL_MARK:
        return 0
    has_verb = stretch & 1 or flags & FINITE
    return 1 if has_verb else min(stretch + 2, 2 * _MAX_STRETCH)


@kernel
def _find_gaps(
    tokens: Array,
    places: Array,
    rows: Array,
    firsts: Array,
    spellings: Array,
    words: Array,
    classes: Array,
    flag_mask: int,
    table: Array,
    gaps: Array,
) -> int:
    """Fill in the table, and list each gap's token and offset in the table. Return their number."""
    n_gaps = 0
    for doc in range(len(firsts) - 1):
        near = last = since = until = int64(0)
        for i in range(firsts[doc], firsts[doc + 1]):
            is_spaced = is_first = i == firsts[doc]
            for j in range(places[i if is_first else i - 1], places[i]):
                if tokens[j].is_space or tokens[j].spacy:
                    is_spaced = True
            row, cell = rows[i] * _ROW_SIZE, (i + _MARGIN * (doc + 1)) * _WIDTH
            word = row + (_SPACED_WORD if is_spaced else _WORD)
            entry = _look_up(words, classes, spellings[row + _LOWER])
            table[cell], table[cell + 1] = spellings[word], spellings[word + 1]
            table[cell + 2] = spellings[row + _LOWER]
            table[cell + 3] = uint64(4 * entry + 4) + spellings[row + _CASE]
            flags = (entry | int64(spellings[row + _FLAGS])) & flag_mask
            since = _extended(since, flags)
            table[cell + _SINCE], table[cell + _UNTIL] = since, flags
            if not is_first and _may_be_boundary(near, last, flags, is_spaced):
                gaps[n_gaps, 0], gaps[n_gaps, 1] = places[i], cell
                n_gaps += 1
            # An opening quote does not close the sentence before it.
            near, last = last, flags & ~_CLOSER if is_spaced else flags
        for i in range(firsts[doc + 1] - 1, firsts[doc] - 1, -1):
            cell = (i + _MARGIN * (doc + 1)) * _WIDTH + _UNTIL
            table[cell] = until = _extended(until, int64(table[cell]))
    return n_gaps


@kernel
def _score_gaps(table: Array, gaps: Array, offsets: Array, weights: Array, is_start: Array) -> None:
    for i in range(len(gaps)):
        total, cell = 0, gaps[i, 1]
        for k in range(len(offsets)):
            a, b, c, d = offsets[k, 0], offsets[k, 1], offsets[k, 2], offsets[k, 3]
            context = mix(table[cell + a], table[cell + b], table[cell + c], table[cell + d])
            total += weights[place(k, context, len(weights))]
        is_start[gaps[i, 0]] = total > 0
