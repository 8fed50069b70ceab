"""Finding the words of a batch: which tokens our models read, and in what spelling."""

import re
from bisect import bisect_left
from collections.abc import Sequence
from functools import lru_cache
from itertools import compress, count, pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...base.bounds import lengths_of
from ...base.spelling import cleaned, decoded
from ...dependencies.tokens import Batch
from .aside import Interval, Scanner
from .code import STAND_IN
from .markup import ALTERED, Kind, kind_of
from .mentions import mentioned
from .wordlists import SHORTHAND

_ALTERED = re.compile(ALTERED)


class Words(NamedTuple):
    places: NDArray[Any]  # [word]: its token in the batch
    spellings: list[str]  # one for each distinct word
    rows: NDArray[Any]  # [word]: the index of its spelling
    intervals: Sequence[Interval] = ()  # where tokens are set aside between two words
    code: Sequence[int] = ()  # the tokens that are read as `STAND_IN`

    @property
    def texts(self) -> list[str]:
        return list(map(self.spellings.__getitem__, self.rows.tolist()))

    def before(self, tokens: NDArray[Any]) -> NDArray[Any]:
        """Count the words that come before each of these tokens."""
        return self.places.searchsorted(tokens)


def find_words(batch: Batch, sets_aside: bool = False) -> Words:
    """Return the tokens that are not whitespace and, with `sets_aside`, not emoji or markup either.

    What is set aside depends on a token's context in its Doc, but not on sentence boundaries.
    """
    tokens = batch.tokens
    if not sets_aside or not len(tokens):
        (places,) = (tokens["is_space"] == 0).nonzero()
        texts, rows = _distinct(tokens["orth"][places], batch.strings)
        return Words(places, list(map(cleaned, texts)), np.array(rows, int))
    texts, rows = _distinct(tokens["orth"], batch.strings)
    spellings, kinds = zip(*map(read_token, texts))
    left_out: list[int] = []
    intervals: list[Interval] = []
    code: list[int] = []
    if any(kinds):
        spellings += (STAND_IN,)
        columns = [list(map(column.__getitem__, rows)) for column in (spellings, kinds)]
        candidates, spaces = list(compress(count(), columns[1])), tokens["spacy"].tolist()
        edges = (tokens["idx"] == 0).nonzero()[0].tolist()
        for start, end in pairwise([*edges, len(rows)]):
            if own := candidates[bisect_left(candidates, start) : bisect_left(candidates, end)]:
                for i in mentioned(columns[0], columns[1], spaces, own, range(start, end)):
                    columns[0][i], columns[1][i], rows[i] = STAND_IN, Kind.CODE, len(texts)
                code += [i for i in own if columns[1][i] is Kind.CODE]
                scanner = Scanner(columns[0], columns[1], spaces, start, end)
                intervals += scanner.scan(own)
                left_out += scanner.flags
    else:
        return Words(np.arange(len(rows)), list(spellings), np.array(rows, int))
    is_word = np.ones(len(rows), bool)
    is_word[left_out] = False
    (places,) = is_word.nonzero()
    kept = np.array(rows, int)[places]
    is_used = np.bincount(kept) > 0
    used = list(compress(spellings, is_used.tolist()))
    return Words(places, used, (is_used.cumsum() - 1)[kept], intervals, code)


@lru_cache(maxsize=1 << 15)
def read_token(text: str) -> tuple[str, Kind | None]:
    """Return the spelling in which models read a token, and its kind if it is no plain word."""
    kind = kind_of(text)
    if kind is Kind.CODE:
        return STAND_IN, kind
    if not kind and _ALTERED.fullmatch(text):
        text = re.sub(r"[][()]", "", text)
    spelling = cleaned(decoded(text.removeprefix("#") if kind is Kind.HASHTAG else text)) or text
    return SHORTHAND.get(spelling.lower(), spelling), kind


def _distinct(orths: NDArray[Any], strings: Any) -> tuple[list[str], list[int]]:
    """Return the distinct texts of these keys, and the index of each key's text."""
    keys = orths.tolist()
    known = dict(zip(dict.fromkeys(keys), count()))
    return list(map(strings.__getitem__, known)), list(map(known.__getitem__, keys))


def nearest_words(is_word: NDArray[Any], bounds: NDArray[Any]) -> NDArray[Any]:
    """Return the head that each token gets if it is not a word.

    That is the last word before it in its sentence, or else the sentence's first word, or else the
    sentence's first token.
    """
    places, lengths = np.arange(len(is_word)), lengths_of(bounds)
    starts, ends = bounds[:-1].repeat(lengths), bounds[1:].repeat(lengths)
    before = np.maximum.accumulate(np.where(is_word, places, -1))
    after = np.minimum.accumulate(np.where(is_word, places, len(places))[::-1])[::-1]
    return np.where(before >= starts, before, np.where(after < ends, after, starts))
