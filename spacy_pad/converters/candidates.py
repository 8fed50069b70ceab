"""The trees of several parses of each sentence: choosing one, and listing the alternatives."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ..base.jit import Array
from .converter import Converter, Input
from .phrases import PHRASE, Conversion

# A score of -inf would make a softmax undefined.
LEAST_SCORE = -1e6
# A tree's probability, and its PHRASE rows.
Alternative = tuple[float, bytes]


class Candidates(NamedTuple):
    """Sentence i has the parses `bounds[i]` to `bounds[i + 1]` of the input. Its own is first."""

    parses: Input
    trees: Conversion
    bounds: Array
    log_probabilities: Array  # by the parser; -inf if its beam lacks that parse

    def ranges(self) -> Iterator[range]:
        return map(range, self.bounds.tolist(), self.bounds[1:].tolist())


def softmax(scores: Array) -> Array:
    odds = np.exp(scores - scores.max())
    return odds / odds.sum()


def neural_scores(candidates: Candidates, converter: Converter) -> Array:
    """Score a neural parser's candidates. The reranker's features know less than that parser."""
    trees = converter.tree_weight * np.maximum(candidates.trees.scores, LEAST_SCORE)
    return np.maximum(candidates.log_probabilities, LEAST_SCORE) + trees


def choose(candidates: Candidates, scores: Array) -> list[int]:
    """For each sentence, pick the candidate whose tree has the highest expected F1."""
    return [
        own[_most_agreed(candidates.trees, own, softmax(scores[own.start : own.stop]))]
        for own in candidates.ranges()
    ]


def _most_agreed(trees: Conversion, numbers: range, probabilities: Array) -> int:
    sets = [{bracket[:3] for bracket in trees.brackets(i)} for i in numbers]
    support: Counter[tuple[str, int, int]] = Counter()
    for brackets, probability in zip(sets, probabilities.tolist()):
        support.update(dict.fromkeys(brackets, probability))
    mean_size = support.total()
    return max(
        range(len(sets)),
        key=lambda i: sum(map(support.__getitem__, sets[i])) / (len(sets[i]) + mean_size),
    )


def alternatives(
    candidates: Candidates,
    scores: Array,
    chosen: Sequence[int],
    converter: Converter,
    n_best: int,
    loss_weight: float = 1.0,
) -> list[list[Alternative]]:
    """List up to `n_best` distinct trees of each sentence: the chosen one, then the likeliest.

    `scores` are the candidates' log-probabilities, up to a constant. Different parses often give
    the same tree, so the converter adds its next best trees for the chosen parse. Their losses
    are multiplied by `loss_weight`.
    """
    trees, counts = candidates.trees, np.zeros(len(scores), int)
    counts[chosen] = 1
    parses = candidates.parses.repeated(counts.tolist())
    nearby = list(converter.next_best(parses, trees.select(chosen), n_best))
    found = []
    for i, (own, first) in enumerate(zip(candidates.ranges(), chosen)):
        distinct: dict[bytes, tuple[float, bytes]] = {}
        for number in (first, *(number for number in own if number != first)):
            key, rows = _identify(trees, number)
            earlier, rows = distinct.get(key, (-np.inf, rows))
            distinct[key] = max(earlier, scores[number]), rows
        chosen_score = next(iter(distinct.values()))[0]
        for others, bounds, losses in nearby:
            for number in range(bounds[i], bounds[i + 1]):
                key, rows = _identify(others, number)
                distinct.setdefault(key, (chosen_score - loss_weight * losses[number], rows))
        top, *rest = distinct.values()
        kept = [top, *sorted(rest, key=lambda pair: -pair[0])[: n_best - 1]]
        probabilities = softmax(np.array([score for score, _ in kept])).tolist()
        found.append([(probability, rows) for probability, (_, rows) in zip(probabilities, kept)])
    return found


def _identify(trees: Conversion, number: int) -> tuple[bytes, bytes]:
    """Return a tree's labelled spans, which identify it, and its whole rows."""
    rows = trees.phrases[trees.bounds[number] : trees.bounds[number + 1]]
    return rows.view("<i4").reshape(-1, PHRASE.itemsize // 4)[:, :3].tobytes(), rows.tobytes()
