"""The network that gives a phrase its function tags, and its file.

A phrase's slots feed two rectified layers, and the last layer scores each set of tags that the
treebank has. Every sum is in a fixed order, so the processor cannot change a result.
"""

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy import float32

from ...base import bundled
from ...base.archive import Archive, read_model, require
from ...base.jit import Array, int64, kernel, step
from ...trees.tree import Bracketing
from .features import N_LABEL_SLOTS, N_LABELS, N_WORD_SLOTS, UNKNOWN_WORD, Features

KIND = "function_tags"
_BLOCK = 8  # the width of each layer's input is a multiple of this


class Weights(NamedTuple):
    """Matrices of float32. The last row of `second` and of `output` is its bias."""

    vectors: Array  # [row of a word, width]
    word_slots: Array  # [slot × width, first layer]
    label_slots: Array  # [slot × label, first layer]
    second: Array  # [first layer + 1, second layer]
    output: Array  # [second layer + 1, outcome]


class FunctionTagger:
    """`outcomes` are sets of tags, the empty one first.

    `is_candidate` is indexed by the first three labels. The network is not run on the other
    phrases, such as a VP, which get no tag.
    """

    def __init__(
        self,
        features: Features,
        outcomes: Sequence[tuple[str, ...]],
        is_candidate: Array,
        weights: Weights,
    ) -> None:
        width, first, _, second, _ = (matrix.shape[1] for matrix in weights)
        shapes = [
            (UNKNOWN_WORD + 1 + len(features.words), width),
            (N_WORD_SLOTS * width, first),
            (N_LABEL_SLOTS * N_LABELS, first),
            (first + 1, second),
            (second + 1, len(outcomes)),
        ]
        require([matrix.shape for matrix in weights] == shapes, "shapes")
        require(width % _BLOCK == first % _BLOCK == second % _BLOCK == 0, "widths")
        self.features, self.outcomes, self.weights = features, outcomes, weights
        self.is_candidate = is_candidate.reshape(N_LABELS, N_LABELS, N_LABELS)
        self._n_units = width + first + second + len(outcomes)

    def __call__(self, tree: Bracketing) -> list[tuple[str, ...]]:
        """Return the tags of each bracket of a tree that has no traces and no wrapper."""
        words, slots = self.features(tree)
        units, chosen = np.empty(self._n_units, float32), np.zeros(len(slots), int64)
        _classify(words, slots, self.is_candidate, *self.weights, units, chosen)
        return list(map(self.outcomes.__getitem__, chosen.tolist()))

    def to_archive(self) -> Archive:
        """Store each matrix as int8, with its number of columns and its scale."""
        arrays, matrices = {"is_candidate": self.is_candidate}, {}
        for name, matrix in self.weights._asdict().items():
            unit = float(np.abs(matrix).max()) / 127
            arrays[name] = np.rint(matrix / unit).astype(np.int8)
            matrices[name] = {"columns": matrix.shape[1], "unit": unit}
        meta = {"language": "en", "outcomes": [" ".join(tags) for tags in self.outcomes]}
        return Archive.of(KIND, meta | {"matrices": matrices, "words": self.features.words}, arrays)

    @classmethod
    def from_archive(cls, archive: Archive) -> "FunctionTagger":
        def matrix(name: str) -> Array:
            form = archive.meta["matrices"][name]
            return archive.array(name, np.int8).reshape(-1, form["columns"]) * float32(form["unit"])

        archive.expect(KIND, "one of function tags")
        return cls(
            Features(archive.strings("words")),
            [tuple(tags.split()) for tags in archive.strings("outcomes")],
            archive.array("is_candidate", bool),
            Weights._make(map(matrix, Weights._fields)),
        )


@cache
def bundled_tagger() -> FunctionTagger:
    return read_model(bundled.FUNCTION_TAGS, FunctionTagger.from_archive)


@kernel
def _classify(
    words: Array,
    slots: Array,
    is_candidate: Array,
    vectors: Array,
    word_slots: Array,
    label_slots: Array,
    second: Array,
    output: Array,
    units: Array,
    chosen: Array,
) -> None:
    """Write each candidate's best outcome to `chosen`. `units` has room for every layer."""
    width, n_first, n_second = vectors.shape[1], len(second) - 1, len(output) - 1
    vector, first = units[:width], units[width : width + n_first]
    hidden, scores = units[width + n_first :][:n_second], units[width + n_first + n_second :]
    for phrase in range(len(slots)):
        labels = slots[phrase, N_WORD_SLOTS:]
        if not is_candidate[labels[0], labels[1], labels[2]]:
            continue
        units[:] = 0
        for slot in range(N_LABEL_SLOTS):
            _add(label_slots[slot * N_LABELS + labels[slot]], first)
        for slot in range(N_WORD_SLOTS):
            word = words[slots[phrase, slot]]
            for i in range(width):
                vector[i] = vectors[word[1], i] + vectors[word[2], i] + vectors[word[3], i]
            _multiply(vector, word_slots[slot * width :], first)
        _rectified_layer(first, second, hidden)
        _rectified_layer(hidden, output, scores)
        for outcome in range(len(scores)):
            if scores[outcome] > scores[chosen[phrase]]:
                chosen[phrase] = outcome


@step
def _rectified_layer(inputs: Array, weights: Array, outputs: Array) -> None:
    for i in range(len(inputs)):
        inputs[i] = max(inputs[i], float32(0))
    _add(weights[len(inputs)], outputs)
    _multiply(inputs, weights, outputs)


@step
def _multiply(inputs: Array, weights: Array, totals: Array) -> None:
    """Add a vector times a matrix's first rows to `totals`, by blocks to save loads and stores."""
    for start in range(len(inputs) // _BLOCK):
        block, rows = inputs[start * _BLOCK :], weights[start * _BLOCK :]
        x = block[0], block[1], block[2], block[3], block[4], block[5], block[6], block[7]
        for j in range(len(totals)):
            total = totals[j]
            for i in range(_BLOCK):
                total += x[i] * rows[i, j]
            totals[j] = total


@step
def _add(row: Array, totals: Array) -> None:
    for i in range(len(totals)):
        totals[i] += row[i]
