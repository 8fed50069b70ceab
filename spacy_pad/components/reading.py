"""Between a batch's tokens and a neural parser, which knows only of words."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ..base.jit import Array
from ..converters.hints import Hints
from ..dependencies.tokens import Batch, key_of
from ..neural.parser import Analysis, NeuralParser, Window
from .words import Words, find_words, nearest_words

WHITESPACE_TAG = "_SP"


class Parses(NamedTuple):
    """Each sentence's parses, best first, in the columns that spaCy stores."""

    heads: Array  # [rank, token]
    labels: Array  # [rank, token]
    scores: Array  # [rank, sentence]: -inf where the sentence has no more parses
    hints: Hints

    @property
    def best(self) -> tuple[Array, Array]:
        return self.heads[0], self.labels[0]


class Reading:
    def __init__(self, parser: NeuralParser, batch: Batch, words: Words | None = None) -> None:
        self.parser, self.batch, self.words = parser, batch, words or find_words(batch)
        self._texts, self._bounds = self.words.texts, self.words.before(batch.bounds)
        self.windows = parser.windows(self._texts, self._bounds)

    def encode(self) -> Iterator[tuple[Window, Array]]:
        return ((window, self.parser.encode(self._texts, window)) for window in self.windows)

    def parses(self, parts: Sequence[Analysis], n_best: int = 1) -> Parses:
        """From the analysis of each window."""
        whole = self.parser.joined(parts, self._bounds, n_best)
        whole = whole._replace(relations=_keys(self.batch, self.parser.relations)[whole.relations])
        if len(self.words.places) < len(self.batch.tokens):
            whole = self._with_whitespace(whole)
        return Parses(
            whole.heads - np.arange(len(self.batch.tokens)),
            whole.relations,
            np.add.reduceat(whole.scores, self.batch.bounds[:-1], axis=1),
            Hints(self.parser.labels.phrases, whole.hints, whole.sureness),
        )

    def _with_whitespace(self, whole: Analysis) -> Analysis:
        """The same for all tokens."""
        (tokens, bounds, _), places = self.batch, self.words.places
        is_word, numbers = tokens["is_space"] == 0, np.arange(len(tokens))
        heads = np.tile(nearest_words(is_word, bounds), (len(whole.heads), 1))
        opening = np.flatnonzero(heads[0] > numbers)
        labels = np.full(heads.shape, key_of("dep"), np.uint64)
        scores, sureness = np.zeros(heads.shape), np.ones(len(tokens), np.float32)
        heads[:, places], labels[:, places] = places[whole.heads], whole.relations
        scores[:, places], sureness[places], hints = whole.scores, whole.sureness, whole.hints
        for own in heads:  # so that whitespace before a sentence is in no noun chunk
            roots = np.flatnonzero(own == numbers)
            own[opening] = roots[roots.searchsorted(opening)]
        first, last = places[hints["first"]], places[hints["first"] + hints["reach"]]
        hints["first"], hints["reach"] = first, last - first
        return Analysis(heads, labels, scores, sureness, hints)


def tag_column(parser: NeuralParser, batch: Batch, found: Sequence[Array]) -> Array:
    """From the tags that the parser has found for the batch's words, some at a time."""
    keys = _keys(batch, [*parser.labels.tags, WHITESPACE_TAG])
    numbers = np.full(len(batch.tokens), -1)
    numbers[batch.tokens["is_space"] == 0] = np.concatenate([numbers[:0], *found])
    return keys[numbers]


def _keys(batch: Batch, labels: Sequence[str]) -> Array:
    return np.array(list(map(batch.strings.add, labels)), np.uint64)
