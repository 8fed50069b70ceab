"""Choose among the trees that come from several parses of one sentence.

A log-linear model weighs the rivals by the parser's opinion and by hashed features of their arcs
and phrases. The tree that is chosen has the highest expected F1 under those weights.
"""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy import uint64

from ..base.archive import Archive, require
from ..base.jit import Array, int64, kernel
from ..base.linear import (
    Optimizer,
    apply_rewards,
    make_optimizer,
    mix,
    packed_average,
    place_all,
    reward,
)
from ..dependencies.tokens import Batch, keys_of
from .contexts import about
from .phrases import PHRASE, Conversion

KIND = "chooser"
# How much a converter's own score counts, and how far the weights are flattened. Tuned on MASC dev.
TREE_SCORE_WEIGHTS = {"pad": 0.2, "pcfg": 0.3}
TEMPERATURE = 1.3
NEURAL_TREE_SCORE_WEIGHTS = {"pad": 1.0, "pcfg": 0.3}

_ARC_CONTEXTS, _PHRASE_CONTEXTS = 12, 6
_LEAST_LOG_PROBABILITY = -10.0
_SIZE = 2**21


class Rivals(NamedTuple):
    """Sentence i has the parses `bounds[i]` to `bounds[i + 1]` of the batch. Its own is first."""

    batch: Batch
    trees: Conversion
    bounds: Array
    log_probabilities: Array  # by the parser; -inf if its beam lacks that parse


class _Features(NamedTuple):
    rows: Array
    bounds: Array  # of each rival's rows
    parser: Array  # [rival]: its log-probability, and whether it is the Doc's own


@kernel
def _find_rows(
    tokens: Array, phrases: Array, label_keys: Array, size: int, previous: Array, rows: Array
) -> None:
    for i in range(len(tokens)):
        previous[i] = -1  # each head's last dependent so far
    for i in range(len(tokens)):
        head = (
            i + tokens[i].head if tokens[i].head and 0 <= i + tokens[i].head < len(tokens) else -1
        )
        above = head + tokens[head].head if head >= 0 and tokens[head].head else -1
        (word, tag, label), (head_word, head_tag, head_label) = (
            about(tokens, i),
            about(tokens, head),
        )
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
        start, end, label = (
            int64(phrases[i].start),
            int64(phrases[i].end),
            label_keys[phrases[i].label],
        )
        (before, before_tag, _), (first, first_tag, _) = (
            about(tokens, start - 1),
            about(tokens, start),
        )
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


def _features(rivals: Rivals, size: int) -> _Features:
    batch, trees = rivals.batch, rivals.trees
    bounds = _ARC_CONTEXTS * batch.bounds + _PHRASE_CONTEXTS * trees.bounds
    rows, previous = np.empty(bounds[-1], uint64), np.empty(len(batch.tokens), int64)
    phrases, label_keys = trees.phrases.copy(), keys_of(trees.labels)
    for i in range(batch.size):
        own = phrases[trees.bounds[i] : trees.bounds[i + 1]]
        _find_rows(batch.sentence(i), own, label_keys, size, previous, rows[bounds[i] :])
    parser = np.zeros((batch.size, 2))
    parser[:, 0] = np.maximum(rivals.log_probabilities, _LEAST_LOG_PROBABILITY)
    own = rivals.bounds[:-1]
    parser[own, 1] = 1
    # The beam can lose the greedy parse. That says nothing against it.
    lost = np.isinf(rivals.log_probabilities[own])
    parser[own[lost], 0] = np.maximum.reduceat(parser[:, 0], own)[lost]
    return _Features(rows, bounds, parser)


def _softmax(scores: Array) -> Array:
    odds = np.exp(scores - scores.max())
    return odds / odds.sum()


class Chooser(NamedTuple):
    weights: Array
    unit: float
    parser_weights: Array

    def without_english(self) -> "Chooser":
        return self._replace(unit=0.0)

    def choose(self, rivals: Rivals, method: str) -> Conversion:
        trees, (rows, bounds, parser) = rivals.trees, _features(rivals, len(self.weights))
        sums = np.append(0, np.cumsum(self.weights[rows], dtype=int64))
        scores = np.diff(sums[bounds]) * self.unit + parser @ self.parser_weights
        scores += TREE_SCORE_WEIGHTS.get(method, 0.0) * np.maximum(trees.scores, -1e6)
        return _choose(rivals, scores / TEMPERATURE)

    def to_archive(self) -> Archive:
        meta = {"kind": KIND, "unit": self.unit, "parser_weights": self.parser_weights.tolist()}
        return Archive(meta, {"weights": self.weights.tobytes()})

    @classmethod
    def from_archive(cls, archive: Archive) -> "Chooser":
        weights, parser_weights = (
            archive.array("weights", np.int8),
            np.array(archive.meta["parser_weights"], float),
        )
        require(len(weights) and parser_weights.shape == (2,), "weights")
        return cls(weights, float(archive.meta["unit"]), parser_weights)


def choose_by_scores(rivals: Rivals, method: str) -> Conversion:
    """For a neural parser's rivals, of which the Chooser's features know less than it does."""
    own = np.maximum(rivals.log_probabilities, -1e6)
    weight = NEURAL_TREE_SCORE_WEIGHTS.get(method, 0.0)
    return _choose(rivals, own + weight * np.maximum(rivals.trees.scores, -1e6))


def _choose(rivals: Rivals, scores: Array) -> Conversion:
    trees = rivals.trees
    chosen = [
        first + _most_agreed(trees, first, _softmax(scores[first:last]))
        for first, last in zip(rivals.bounds.tolist(), rivals.bounds[1:].tolist())
    ]
    parts = [trees.phrases[trees.bounds[i] : trees.bounds[i + 1]].tobytes() for i in chosen]
    return trees._replace(
        phrases=np.frombuffer(b"".join(parts), PHRASE),
        bounds=np.cumsum([0, *(len(part) // PHRASE.itemsize for part in parts)]),
        scores=trees.scores[chosen],
    )


def _most_agreed(trees: Conversion, first: int, chances: Array) -> int:
    """Which tree, from `first` on, has the highest expected F1 against the others."""
    sets = [{bracket[:3] for bracket in trees.brackets(first + i)} for i in range(len(chances))]
    support: Counter[tuple[str, int, int]] = Counter()
    for brackets, chance in zip(sets, chances.tolist()):
        support.update(dict.fromkeys(brackets, chance))
    mean_size = support.total()
    return max(
        range(len(sets)),
        key=lambda i: sum(map(support.__getitem__, sets[i])) / (len(sets[i]) + mean_size),
    )


@kernel
def _learn(optimizer: Optimizer, rows: Array, bounds: Array, gradients: Array) -> None:
    for i in range(len(gradients)):
        reward(optimizer, rows[bounds[i] :], bounds[i + 1] - bounds[i], int64(0), gradients[i])
    apply_rewards(optimizer)


def train_chooser(
    data: Sequence[tuple[Rivals, Array]], epochs: int = 2, learn_rate: float = 0.03, seed: int = 0
) -> Chooser:
    """Learn from rivals and their numbers of bracket errors: fewer errors, more probability."""
    sentences = []
    for rivals, errors in data:
        rows, bounds, parser = _features(rivals, _SIZE)
        for first, last in zip(rivals.bounds, rivals.bounds[1:]):
            if np.ptp(errors[first:last]) > 0:
                target = _softmax(-errors[first:last])
                own = rows[bounds[first] : bounds[last]]
                sentences.append(
                    (own, bounds[first : last + 1] - bounds[first], parser[first:last], target)
                )
    optimizer = make_optimizer(
        _SIZE, max((len(rows) for rows, *_ in sentences), default=0), learn_rate, 0.0
    )
    parser_weights, squares, rng = np.array([0.5, 0.0]), np.ones(2), np.random.default_rng(seed)
    for _ in range(epochs):
        for i in rng.permutation(len(sentences)):
            rows, bounds, parser, target = sentences[i]
            scores = np.add.reduceat(optimizer.weights[rows], bounds[:-1]) + parser @ parser_weights
            gradients = target - _softmax(scores)
            _learn(optimizer, rows, bounds, gradients)
            squares += (gradients @ parser) ** 2
            parser_weights += 0.1 * (gradients @ parser) / np.sqrt(squares)
    return Chooser(*packed_average(optimizer, prune=0.1), parser_weights)
