"""The tag, biaffine arc, label and span scorers. `training/neural/scorers.py` has them in torch."""

from collections.abc import Mapping
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy import float32, int32

from ..base.archive import require
from ..base.jit import Array, int64, kernel, step
from ..converters.parser_scores import ARCS, N_CANDIDATES, SPAN
from .labels import MAX_DISTANCE, Labels
from .matmul import (
    PANEL,
    Rows,
    Weights,
    layer_of,
    linear,
    make_rows,
    multiply,
    pack,
    pad_columns,
    padded_width,
    quantize,
    quantize_row,
    stack,
)

# A word has a linear map of its vector for each role: in an arc, in an arc's label, and before,
# first in, last in or after a span.
_DEPENDENT, _HEAD, _LABEL_DEPENDENT, _LABEL_HEAD, _BEFORE, _FIRST, _LAST, _AFTER = range(8)
# These roles go through a ReLU and a second map, and are then matched by dot products.
_MATCHED = _DEPENDENT, _FIRST, _LAST


class Maps(NamedTuple):
    """All that the scorers compute for each word alone."""

    roles: Array  # [role, word, width]. _HEAD is after its ReLU
    matched: Array  # [place in _MATCHED, word, width]. A dependent's score as a root comes last


class Scorers:
    """In every method, `words` are the encoder's vectors, and sentence i is the words from
    `bounds[i]` to `bounds[i + 1]`. `longest` is the length of the longest sentence."""

    def __init__(self, weights: Mapping[str, Array], labels: Labels, encoder_width: int) -> None:
        width, match_width = len(weights["arc_head.bias"]), len(weights["span_match_end.bias"])
        self._n_tags, self._n_relations, self._n_phrases = sizes = list(map(len, labels))
        require(
            all(sizes) and sizes == [len(weights[f"{x}.bias"]) for x in labels._fields], "labels"
        )
        self._width, self._match_width = width, match_width

        def weight(name: str, *shape: int) -> Array:
            require(weights[name].shape == shape, f"shape of {name}")
            return weights[name].astype(float32)

        def layer(name: str, n_outputs: int, n_inputs: int) -> tuple[Array, Array]:
            return weight(f"{name}.weight", n_outputs, n_inputs), weight(f"{name}.bias", n_outputs)

        self._tags = pack(*layer("tags", self._n_tags, encoder_width))
        self._distances = weight("arc_distance", 2 * MAX_DISTANCE + 1)

        self._sides = pad_columns(weight("relation_side", 3, width))
        self._relations = pack(*layer("relations", self._n_relations, width))

        # A span's edge has a word on each side, so a map of it is the sum of a map of each word.
        start, start_bias = layer("span_start", width, 2 * encoder_width)
        end, end_bias = layer("span_end", width, 2 * encoder_width)
        (before, first), (last, after) = np.hsplit(start, 2), np.hsplit(end, 2)
        names = "arc_dependent", "arc_head", "relation_dependent", "relation_head"
        roles = [pack(*layer(name, width, encoder_width)) for name in names]
        roles += pack(before), pack(first, start_bias), pack(last), pack(after)
        outside = quantize(weight("span_outside", 2, encoder_width))
        edges = linear(outside, roles[_BEFORE])[0], linear(outside, roles[_AFTER])[1]
        self._roles, self._edges = stack(roles), np.stack([*edges, pad_columns(end_bias)])
        require(weights["span_length"].shape == (MAX_DISTANCE + 1, width), "lengths")
        self._lengths = pad_columns(weights["span_length"])
        arc_layers = layer("arc_match", width, width), layer("arc_root", 1, width)
        arc_weight, arc_bias = map(np.concatenate, zip(*arc_layers))
        self._matches = (
            pack(arc_weight, arc_bias),
            pack(*layer("span_match_start", match_width, width)),
            pack(*layer("span_match_end", match_width, width)),
        )
        self._phrases = pack(*layer("phrases", self._n_phrases, width), for_floats=True)

    def maps(self, words: Rows, bounds: Array) -> Maps:
        n, (n_roles, width) = len(words.scales), self._roles.bias.shape
        roles = np.empty((n_roles, n, width), float32)
        widest = padded_width(max(self._width + 1, self._match_width))
        maps = Maps(roles, np.empty((len(_MATCHED), n, widest), float32))
        buffers = make_rows(n, width), np.empty(width, float32)
        _map_words(words, bounds, self._roles, self._edges, self._matches, *buffers, *maps)
        return maps

    def tags(self, words: Rows) -> Array:
        """Score the tags: [word, tag]."""
        return linear(words, self._tags)[:, : self._n_tags]

    def arcs(self, maps: Maps, bounds: Array, longest: int) -> tuple[Array, Array]:
        """Return log-probabilities [word, its head's place in the sentence], and ARCS rows.

        A root is its own head. The rows' `probability` is left for the decoder to fill.
        """
        dependents = maps.matched[0]
        scores = _dot_products(dependents, maps.roles[_HEAD], self._width, bounds, longest)
        rows = np.empty(len(scores), ARCS)
        _finish_arcs(scores, dependents[:, self._width].copy(), self._distances, bounds, rows)
        return scores, rows

    def relations(self, maps: Maps, heads: Array) -> Array:
        """Score the labels of the arcs to `heads`, which are numbers of words: [word, label]."""
        pairs = maps.roles[_LABEL_HEAD].take(heads, axis=0)
        pairs += maps.roles[_LABEL_DEPENDENT]
        pairs += self._sides.take(heads - np.arange(-1, len(heads) - 1), axis=0, mode="clip")
        return linear(quantize(pairs, relu=True), self._relations)[:, : self._n_relations]

    def spans(self, maps: Maps, bounds: Array, longest: int, least: float) -> Array:
        """Return SPAN rows for the phrases whose log-odds are over `least`."""
        starts, ends, matched = maps.roles[_FIRST], maps.roles[_LAST], maps.matched
        matches = _dot_products(matched[1], matched[2], self._match_width, bounds, longest)
        hidden = np.empty((longest, starts.shape[1]), float32), _ones_and_zeros(longest)[0]
        scores = np.empty((longest, len(self._phrases.bias)), float32)
        arrays = starts, ends, self._lengths, matches, bounds, *self._phrases, *hidden, scores
        rows = np.empty(8 * len(starts), SPAN)  # nearly always enough
        while (count := _list_spans(*arrays, self._n_phrases, least, rows)) > len(rows):
            rows = np.empty(count, SPAN)
        return rows[:count]


def _dot_products(left: Array, right: Array, width: int, bounds: Array, longest: int) -> Array:
    """Return the scaled dot products within each sentence: [word, place in its sentence].

    They are over the first `width` columns, which are scaled in place in `left`.
    """
    n_places = padded_width(longest)
    panels = np.zeros((n_places // PANEL, width, PANEL), float32)
    scores = np.empty((len(left), n_places), float32)
    plain = _ones_and_zeros(n_places)
    _multiply_sentences(left, right, width**-0.5, bounds, panels, *plain, scores)
    return scores


@cache
def _ones_and_zeros(length: int) -> tuple[Array, Array]:
    """Return the scales and the bias of a plain product. Nothing writes to them."""
    return np.ones(length, float32), np.zeros(length, float32)


@kernel
def _map_words(
    words: Rows,
    bounds: Array,
    layers: Weights,
    edges: Array,
    matches: tuple[Weights, ...],
    hidden: Rows,
    positive: Array,
    roles: Array,
    matched: Array,
) -> None:
    n = len(words.scales)
    for role in range(len(roles)):
        multiply(words, n, layer_of(layers, role), roles[role])
    _add_neighbours(roles, edges, bounds)
    for i in range(len(matches)):
        _quantize_positive(roles[_MATCHED[i]], positive, hidden)
        multiply(hidden, n, matches[i], matched[i])
    _quantize_positive(roles[_HEAD], positive, hidden)
    for word in range(n):
        head, values, scale = roles[_HEAD, word], hidden.values[word], hidden.scales[word]
        for j in range(len(head)):
            head[j] = float32(values[j]) * scale


@step
def _quantize_positive(matrix: Array, positive: Array, out: Rows) -> None:
    """Quantize after a ReLU, which is written to `positive` so that the matrix stays as it is."""
    for i in range(len(matrix)):
        row = matrix[i]
        for j in range(len(row)):
            positive[j] = row[j] if row[j] > float32(0) else float32(0)
        out.scales[i] = quantize_row(positive, out.values[i])


@step
def _add_neighbours(roles: Array, edges: Array, bounds: Array) -> None:
    """Complete each word's two edges with the word, or the sentence's end, on their other side.

    `edges` has the maps of what is before and after a sentence, and the bias of a span's end.
    """
    for i in range(len(bounds) - 1):
        for word in range(bounds[i], bounds[i + 1]):
            start, end, end_bias = roles[_FIRST, word], roles[_LAST, word], edges[2]
            before = roles[_BEFORE, word - 1] if word > bounds[i] else edges[0]
            after = roles[_AFTER, word + 1] if word + 1 < bounds[i + 1] else edges[1]
            for j in range(len(start)):
                start[j] += before[j]
            for j in range(len(end)):
                end[j] = end[j] + after[j] + end_bias[j]


@kernel
def _multiply_sentences(
    left: Array,
    right: Array,
    scale: float,
    bounds: Array,
    panels: Array,
    ones: Array,
    zeros: Array,
    out: Array,
) -> None:
    for i in range(len(bounds) - 1):
        start, n = bounds[i], bounds[i + 1] - bounds[i]
        for word in range(n):
            vector, panel, column = right[start + word], panels[word // PANEL], word % PANEL
            scaled = left[start + word]
            for j in range(len(panel)):
                panel[j, column] = vector[j]
            for j in range(len(panel)):
                scaled[j] *= float32(scale)
        used = panels[: (n + 2 * PANEL - 1) // (2 * PANEL) * 2]
        multiply(Rows(left[start:], ones), n, Weights(used, ones, zeros), out[start:])


@step
def _keep_candidate(arcs: Array, word: int, offset: int, log_probability: float32) -> None:
    offsets, scores = arcs[word].offsets, arcs[word].log_probabilities
    at = N_CANDIDATES - 1
    while at > 0 and scores[at - 1] < log_probability:
        offsets[at], scores[at] = offsets[at - 1], scores[at - 1]
        at -= 1
    offsets[at], scores[at] = offset, log_probability


@kernel
def _finish_arcs(scores: Array, roots: Array, distances: Array, bounds: Array, arcs: Array) -> None:
    """Add the scores of distances and roots, take the log-softmax, and list the likeliest heads."""
    for i in range(len(bounds) - 1):
        n = bounds[i + 1] - bounds[i]
        for place in range(n):
            word = bounds[i] + place
            row, best, total = scores[word], float32(-np.inf), float32(0)
            for head in range(n):
                row[head] += distances[min(max(head - place + MAX_DISTANCE, 0), 2 * MAX_DISTANCE)]
            row[place] = roots[word]
            for head in range(n):
                best = max(best, row[head])
            for head in range(n):
                if row[head] > best - 12:  # the others add nothing
                    total += np.exp(row[head] - best)
            best += np.log(total)
            listed = arcs[word].log_probabilities
            for j in range(N_CANDIDATES):
                arcs[word].offsets[j], listed[j] = 0, -np.inf
            for head in range(n):
                row[head] -= best
                if row[head] > max(listed[N_CANDIDATES - 1], float32(-12)):
                    _keep_candidate(arcs, word, head - place, row[head])


@kernel
def _list_spans(
    starts: Array,
    ends: Array,
    lengths: Array,
    matches: Array,
    bounds: Array,
    panels: Array,
    scales: Array,
    bias: Array,
    hidden: Array,
    ones: Array,
    scores: Array,
    n_labels: int,
    least: float,
    rows: Array,
) -> int:
    """Write as many of the likely phrases as `rows` holds. Returns how many there are in all."""
    count = int64(0)
    for i in range(len(bounds) - 1):
        for first in range(bounds[i], bounds[i + 1]):
            n = bounds[i + 1] - first
            for reach in range(n):
                a, b, c = starts[first], lengths[min(reach, MAX_DISTANCE)], ends[first + reach]
                span = hidden[reach]
                for j in range(len(span)):
                    value = a[j] + b[j] + c[j]
                    span[j] = value if value > float32(0) else float32(0)
            multiply(Rows(hidden, ones), n, Weights(panels, scales, bias), scores)
            for reach in range(n):
                own, match = scores[reach], matches[first, first + reach - bounds[i]]
                n_likely = int32(0)  # nearly always, and this loop vectorizes
                for label in range(n_labels):
                    n_likely = int32(n_likely + (own[label] + match > float32(least)))
                if not n_likely:
                    continue
                for label in range(n_labels):
                    if own[label] + match > float32(least):
                        if count < len(rows):
                            row = rows[count]
                            row.first, row.reach, row.label = first, reach, label
                            row.log_odds = own[label] + match
                        count += 1
    return count
