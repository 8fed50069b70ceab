"""From word vectors to scores. `training/neural/heads.py` is the same in torch."""

from collections.abc import Mapping
from itertools import pairwise

import numpy as np
from numpy import float32

from ..base.archive import require
from ..base.bounds import lengths_of
from ..base.jit import Array, int64, kernel
from ..converters.hints import HINT, LEAST_LOG_ODDS
from .labels import MAX_DISTANCE
from .products import factor, rounded


class Heads:
    """`words` is [word, width] and `rounded`. Sentence i is `words[bounds[i] : bounds[i + 1]]`.

    A product of one sentence's rows alone needs no rounding, as no batch changes its shape.
    """

    def __init__(self, weights: Mapping[str, Array]) -> None:
        own: dict[str, Array] = {name: array.astype(float32) for name, array in weights.items()}
        self._weights = own
        # An edge has two words, and a map of it is the sum of a map of each.
        for name in ("span_start", "span_end"):
            own[f"{name}.before.weight"], own[f"{name}.weight"] = np.hsplit(
                own[f"{name}.weight"], 2
            )
        for name in own:
            if name.endswith(".weight"):
                own[name] = factor(own[name])
        before, after = rounded(own["span_outside"])
        own["span_outside"] = (
            before @ own["span_start.before.weight"],
            after @ own["span_end.weight"],
        )
        require(own["arc_distance"].shape == (2 * MAX_DISTANCE + 1,), "distances")
        require(
            own["span_length"].shape == (MAX_DISTANCE + 1, len(own["span_end.bias"])), "lengths"
        )
        require(own["span_start.bias"].shape == own["span_end.bias"].shape, "edges")

    def _linear(self, name: str, inputs: Array) -> Array:
        outputs = inputs @ self._weights[f"{name}.weight"]
        outputs += self._weights[f"{name}.bias"]
        return outputs

    def tags(self, words: Array) -> Array:
        """[word, tag]"""
        return self._linear("tags", words)

    def arcs(self, words: Array, bounds: Array) -> Array:
        """[word, its head's place in the sentence], as log-probabilities. A root heads itself."""
        dependents = _hidden(self._linear("arc_dependent", words))
        heads = _hidden(self._linear("arc_head", words))
        scores = _matches(self._linear("arc_match", dependents), heads, bounds)
        roots = self._linear("arc_root", dependents).ravel()
        _finish_arcs(scores, roots, self._weights["arc_distance"], bounds)
        return scores

    def relations(self, words: Array, heads: Array) -> Array:
        """[word, label], where each word has the head of this number."""
        pairs = self._linear("relation_head", words)[heads]
        pairs += self._linear("relation_dependent", words)
        pairs += self._weights["relation_side"][np.sign(heads - np.arange(len(words))) + 1]
        return self._linear("relations", _hidden(pairs))

    def phrases(self, words: Array, bounds: Array, least: float = LEAST_LOG_ODDS) -> Array:
        """HINT rows, of the phrases whose log-odds are over `least`."""
        starts, ends = self._edges(words, bounds)
        left = self._linear("span_match_start", rounded(np.maximum(starts, 0)))
        right = self._linear("span_match_end", rounded(np.maximum(ends, 0)))
        matches, lengths = _matches(left, right, bounds), self._weights["span_length"]
        weight, bias = self._weights["phrases.weight"], self._weights["phrases.bias"]
        most = matches.shape[1] * (matches.shape[1] + 1) // 2
        spans, rows = np.empty((most, len(weight)), float32), np.empty(most * len(bias), HINT)
        require(weight.shape == (starts.shape[1], len(bias)), "phrases")
        found = bytearray()
        for start, end in pairwise(bounds.tolist()):
            scores = spans[: _fill_spans(starts, ends, lengths, start, end, spans)] @ weight
            found += rows[: _list_likely(scores, bias, matches, start, end, least, rows)].data
        return np.frombuffer(found, HINT)

    def _edges(self, words: Array, bounds: Array) -> tuple[Array, Array]:
        """For each word, the edge before it as a start, and the one after it as an end."""
        weights = self._weights
        starts, ends = self._linear("span_start", words), words @ weights["span_end.before.weight"]
        before, after = np.empty((2, *starts.shape), float32)
        np.matmul(words[:-1], weights["span_start.before.weight"], before[1:])
        np.matmul(words[1:], weights["span_end.weight"], after[:-1])
        before[bounds[:-1]], after[bounds[1:] - 1] = weights["span_outside"]
        starts += before
        ends += after
        ends += weights["span_end.bias"]
        return starts, ends


def _hidden(values: Array) -> Array:
    return rounded(np.maximum(values, 0, out=values))


def _matches(left: Array, right: Array, bounds: Array) -> Array:
    """[word, place in its sentence]: scaled dot products. Places beyond the end hold nothing."""
    scores = np.zeros((len(left), lengths_of(bounds).max()), float32)
    left *= float32(left.shape[1] ** -0.5)
    for start, end in pairwise(bounds.tolist()):
        scores[start:end, : end - start] = left[start:end] @ right[start:end].T
    return scores


@kernel
def _finish_arcs(scores: Array, roots: Array, distances: Array, bounds: Array) -> None:
    for i in range(len(bounds) - 1):
        n = bounds[i + 1] - bounds[i]
        for word in range(n):
            row, best, total = scores[bounds[i] + word], float32(-np.inf), float32(0)
            for head in range(n):
                row[head] += distances[min(max(head - word + MAX_DISTANCE, 0), 2 * MAX_DISTANCE)]
            row[word] = roots[bounds[i] + word]
            for head in range(n):
                best = max(best, row[head])
            for head in range(n):
                if row[head] > best - 12:  # the others add nothing
                    total += np.exp(row[head] - best)
            best += np.log(total)
            for head in range(n):
                row[head] -= best


@kernel
def _fill_spans(
    starts: Array, ends: Array, lengths: Array, start: int, end: int, spans: Array
) -> int:
    """Write the hidden layer for each span of a sentence. Return how many they are."""
    count = int64(0)
    for first in range(start, end):
        for last in range(first, end):
            a, b, c = starts[first], lengths[min(last - first, MAX_DISTANCE)], ends[last]
            span = spans[count]
            for j in range(len(span)):
                value = a[j] + b[j] + c[j]
                span[j] = value if value > float32(0) else float32(0)
            count += 1
    return count


@kernel
def _list_likely(
    scores: Array, bias: Array, matches: Array, start: int, end: int, least: float, rows: Array
) -> int:
    span = count = int64(0)
    for first in range(start, end):
        for last in range(first, end):
            own, match = scores[span], matches[first, last - start]
            for label in range(len(bias)):
                if own[label] + bias[label] + match > least:
                    row = rows[count]
                    row.first, row.reach, row.label = first, last - first, label
                    row.log_odds = own[label] + bias[label] + match
                    count += 1
            span += 1
    return count
