"""The reranker for the n-best parses of a parser that scores no spans.

It is a log-linear model of the parser's probability, the converter's score, and hashed features of
each candidate's arcs and phrases.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy import uint64

from ..base.archive import Archive, require
from ..base.jit import Array, int64, kernel
from ..base.linear import mix, place_all
from ..dependencies.tokens import keys_of
from .candidates import LEAST_SCORE, Candidates
from .contexts import about

KIND = "chooser"

_ARC_CONTEXTS, _PHRASE_CONTEXTS = 12, 6
_LEAST_LOG_PROBABILITY = -10.0


class Constants(NamedTuple):
    """New models get these defaults, which were tuned on MASC dev."""

    pad: float = 0.2  # the weights of the converters' own scores
    pcfg: float = 0.3
    temperature: float = 1.3
    # For the alternatives' log-probabilities: the factors on these scores, and on the losses of the
    # converter's next best trees.
    candidate_weight: float = 1.2
    loss_weight: float = 2.5


class Features(NamedTuple):
    rows: Array
    bounds: Array  # of each candidate's rows
    parser: Array  # [candidate]: its log-probability, and whether it is the Doc's own


@kernel
def _find_rows(
    tokens: Array, phrases: Array, label_keys: Array, size: int, previous: Array, rows: Array
) -> None:
    for i in range(len(tokens)):
        previous[i] = -1  # each head's last dependent so far
    for i in range(len(tokens)):
        head = i + tokens[i].head
        head = head if head != i and 0 <= head < len(tokens) else -1
        above = head + tokens[head].head if head >= 0 and tokens[head].head else -1
        word, tag, label = about(tokens, i)
        head_word, head_tag, head_label = about(tokens, head)
        above_word, above_tag, _ = about(tokens, above)
        _, sister_tag, sister_label = about(tokens, previous[head] if head >= 0 else -1)
        (before, before_tag, _), (_, after_tag, _) = about(tokens, i - 1), about(tokens, i + 1)
        side = uint64(head < i)
        reach = mix(side, uint64(np.log2(abs(head - i)) * 1.5))
        arcs = (
            mix(head_tag, tag, label, reach),
            mix(head_word, tag, label, side),
            mix(head_tag, word, label, reach),
            mix(head_word, word, side),
            mix(head_tag, head_label, label, tag),
            mix(head_label, head_tag, word),
            mix(above_tag, head_word, word),
            mix(above_word, head_word, tag),
            mix(above_tag, head_tag, tag, label),
            mix(mix(head_tag, side), sister_label, label, before_tag),
            mix(mix(head_tag, side), sister_tag, tag, label),
            mix(mix(head_tag, side), before_tag, tag, after_tag),
        )
        place_all(arcs, 0, size, rows[_ARC_CONTEXTS * i :])
        if head >= 0:
            previous[head] = i
    for i in range(len(phrases)):
        start, end = int64(phrases[i].start), int64(phrases[i].end)
        label = label_keys[phrases[i].label]
        before, before_tag, _ = about(tokens, start - 1)
        first, first_tag, _ = about(tokens, start)
        (_, last_tag, _), (after, after_tag, _) = about(tokens, end - 1), about(tokens, end)
        length = uint64(np.log2(end - start) * 1.5)
        spans = (
            mix(label, length, first_tag),
            mix(label, before_tag, first_tag),
            mix(label, last_tag, after_tag),
            mix(label, before, first_tag),
            mix(label, after, length),
            mix(label, first, after_tag),
        )
        place_all(
            spans, _ARC_CONTEXTS, size, rows[_ARC_CONTEXTS * len(tokens) + _PHRASE_CONTEXTS * i :]
        )


def find_features(candidates: Candidates, size: int) -> Features:
    batch, trees = candidates.parses.batch, candidates.trees
    bounds = _ARC_CONTEXTS * batch.bounds + _PHRASE_CONTEXTS * trees.bounds
    rows, previous = np.empty(bounds[-1], uint64), np.empty(len(batch.tokens), int64)
    phrases, label_keys = trees.phrases.copy(), keys_of(trees.labels)
    for i in range(batch.size):
        own = phrases[trees.bounds[i] : trees.bounds[i + 1]]
        _find_rows(batch.sentence(i), own, label_keys, size, previous, rows[bounds[i] :])
    parser = np.zeros((batch.size, 2))
    parser[:, 0] = np.maximum(candidates.log_probabilities, _LEAST_LOG_PROBABILITY)
    own = candidates.bounds[:-1]
    parser[own, 1] = 1
    # The beam can lose the greedy parse. That says nothing against it.
    lost = np.isinf(candidates.log_probabilities[own])
    parser[own[lost], 0] = np.maximum.reduceat(parser[:, 0], own)[lost]
    return Features(rows, bounds, parser)


class Reranker(NamedTuple):
    weights: Array
    unit: float
    parser_weights: Array
    constants: Constants = Constants()

    def scores(self, candidates: Candidates, method: str, is_english: bool = True) -> Array:
        """Score the candidates. The hashed features are English, so other languages go without."""
        rows, bounds, parser = find_features(candidates, len(self.weights))
        sums = np.append(0, np.cumsum(self.weights[rows], dtype=int64))
        scores = np.diff(sums[bounds]) * self.unit * is_english + parser @ self.parser_weights
        tree_weight = self.constants._asdict().get(method, 0.0)
        scores += tree_weight * np.maximum(candidates.trees.scores, LEAST_SCORE)
        return scores / self.constants.temperature

    def __reduce__(self) -> tuple[Any, ...]:
        return Reranker.from_archive, (self.to_archive(),)

    def to_archive(self) -> Archive:
        meta = {"unit": self.unit, "parser_weights": self.parser_weights.tolist()}
        meta |= {"constants": self.constants._asdict()}
        return Archive.of(KIND, meta, {"weights": self.weights})

    @classmethod
    def from_archive(cls, archive: Archive) -> "Reranker":
        archive = archive.upgraded()  # a pickle holds the Archive itself
        weights, meta = archive.array("weights", np.int8), archive.meta
        parser_weights = np.array(meta["parser_weights"], float)
        require(len(weights) and parser_weights.shape == (2,), "weights")
        constants = archive.constants("constants", Constants())
        return cls(weights, float(meta["unit"]), parser_weights, constants)
