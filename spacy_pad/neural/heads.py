"""From one sentence's word vectors to scores. `training/neural/heads.py` is the same in torch."""

from collections.abc import Mapping

import numpy as np

from ..base.jit import Array
from .labels import MAX_DISTANCE


class Heads:
    """In every method, `words` is [word, width], and a root is its own head."""

    def __init__(self, weights: Mapping[str, Array]) -> None:
        self._weights = {name: array.astype(np.float32) for name, array in weights.items()}

    def _linear(self, name: str, inputs: Array) -> Array:
        return inputs @ self._weights[f"{name}.weight"].T + self._weights[f"{name}.bias"]

    def tags(self, words: Array) -> Array:
        """[word, tag]"""
        return self._linear("tags", words)

    def arcs(self, words: Array) -> Array:
        """[word, its head], as log-probabilities."""
        dependents = _relu(self._linear("arc_dependent", words))
        heads = _relu(self._linear("arc_head", words))
        scores = self._linear("arc_match", dependents) @ heads.T * heads.shape[1] ** -0.5
        places = np.arange(len(words))
        distances = np.clip(places - places[:, None], -MAX_DISTANCE, MAX_DISTANCE)
        scores += self._weights["arc_distance"][distances + MAX_DISTANCE]
        scores[places, places] = self._linear("arc_root", dependents)[:, 0]
        scores -= scores.max(axis=1, keepdims=True)
        return scores - np.log(np.exp(scores).sum(axis=1, keepdims=True))

    def relations(self, words: Array, heads: Array) -> Array:
        """[word, label]"""
        pairs = self._linear("relation_head", words)[heads]
        pairs += self._linear("relation_dependent", words)
        pairs += self._weights["relation_side"][np.sign(heads - np.arange(len(words))) + 1]
        return self._linear("relations", _relu(pairs))

    def phrases(self, words: Array) -> Array:
        """[first word, last word, label], as log-odds; -inf where the last is before the first."""
        before, after = self._weights["span_outside"]
        padded = np.vstack([before, words, after])
        edges = np.hstack([padded[:-1], padded[1:]])
        starts, ends = self._linear("span_start", edges[:-1]), self._linear("span_end", edges[1:])
        left = self._linear("span_match_start", _relu(starts))
        match = left @ self._linear("span_match_end", _relu(ends)).T * left.shape[1] ** -0.5
        n = len(words)
        lengths = self._weights["span_length"][np.minimum(np.arange(n), MAX_DISTANCE)]
        scores = np.full((n, n, len(self._weights["phrases.bias"])), -np.inf, np.float32)
        for first in range(n):
            spans = _relu(starts[first] + lengths[: n - first] + ends[first:])
            scores[first, first:] = self._linear("phrases", spans) + match[first, first:, None]
        return scores


def _relu(values: Array) -> Array:
    return np.maximum(values, 0)
