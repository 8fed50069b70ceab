"""Running the small encoder: numpy takes the matrix products, and kernels do the rest."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy import float32

from ...base.archive import require
from ...base.bounds import lengths_of
from ...base.jit import Array, kernel, step
from .. import products
from ..products import factor, round_row, rounded, sum_of_squares
from .words import MAX_WORDS, Lexicon

_SIDES = ("_l0", "_l0_reverse")  # how torch's names end


class _Layer(NamedTuple):
    """A side's gates come in torch's order: input, forget, candidate, output."""

    inputs: Array  # [width, side and gate]
    states: Array  # [side, half the width, gate]
    bias: Array  # [side, gate]


class RecurrentEncoder:
    max_size = MAX_WORDS

    def __init__(self, facts: dict[str, Any], trained: Mapping[str, Array]) -> None:
        self._pieces, self._clues = trained["pieces"], trained["clues"].astype(float32)
        self._word = factor(trained["word.weight"])
        self.width = width = self._word.shape[1]
        require(len(facts["pieces"]) == len(self._pieces) > 0 < len(self._clues), "word pieces")
        self._lexicon = Lexicon(facts["pieces"], len(self._clues))

        def weights(names: list[str], *shape: int) -> Array:
            for name in names:
                require(trained[name].shape == shape and width % 2 == 0, f"shape of {name}")
            return np.stack([trained[name] for name in names]).astype(float32)

        def layer(i: int) -> _Layer:
            def of(name: str, *shape: int) -> Array:
                return weights([f"layers.{i}.{name}{side}" for side in _SIDES], 2 * width, *shape)

            inputs = factor(np.concatenate(of("weight_ih", width)))
            states = np.stack(list(map(factor, of("weight_hh", width // 2))))
            return _Layer(inputs, states, of("bias_ih") + of("bias_hh"))

        depth = facts["layers"]
        require(depth > 0, "layers")
        self._layers = list(map(layer, range(depth)))
        self._norms = [
            weights([f"norms.{i}.weight", f"norms.{i}.bias"], width) for i in range(depth + 1)
        ]

    def prepare(self, options: Any) -> None:
        """It has nothing to set, but its kernels should be ready before any fork."""
        self(["a"], np.arange(2))

    def sizes(self, words: Sequence[str]) -> list[int]:
        return [1] * len(words)

    def __call__(self, words: Sequence[str], bounds: Array) -> Array:
        # Until the first layer has read its inputs, each spelling needs only one row.
        spellings: dict[str, int] = {}
        input_rows = np.array([spellings.setdefault(word, len(spellings)) for word in words])
        vectors = self._look_up(list(spellings))
        total = vectors[input_rows]

        # All sentences move in step from both ends, so with the longest first, they are a slice.
        lengths = lengths_of(bounds)
        order = (-lengths).argsort()
        ends = np.array([bounds[order], bounds[order + 1] - 1])
        going = len(order) - np.bincount(lengths).cumsum()[:-1]
        gates = np.empty((2, len(order), 2 * self.width), float32)
        for (inputs, states, bias), norm in zip(self._layers, self._norms):
            inputs = _normalized(vectors, norm, products.COARSENESS) @ inputs
            hidden, cells = np.zeros((2, 2, len(order), self.width // 2), float32)
            arrays = inputs, input_rows, bias, gates, hidden, cells, total
            gates[:] = 0
            for time, count in enumerate(going.tolist()):
                if time:
                    np.matmul(hidden[:, :count], states, gates[:, :count])
                _advance(ends, time, count, products.COARSENESS, *arrays)
            vectors, input_rows = total, np.arange(len(words))
        return _normalized(total, self._norms[-1], 0.0)

    def _look_up(self, words: list[str]) -> Array:
        rows = np.array(list(map(self._lexicon.rows, words)))
        pieces = self._pieces[rows[:, :2]].reshape(len(words), -1)
        clues = self._clues[rows[:, 2:].T].sum(axis=0)
        return rounded(np.concatenate([pieces, clues], axis=1, dtype=float32)) @ self._word


def _normalized(rows: Array, norm: Array, coarseness: float) -> Array:
    out = np.empty_like(rows)
    _normalize(rows, norm[0], norm[1], coarseness, out)
    return out


@kernel
def _normalize(rows: Array, gain: Array, bias: Array, coarseness: float, out: Array) -> None:
    for i in range(len(rows)):
        row, own = rows[i], out[i]
        even = odd = float32(0)
        for j in range(len(row) // 2):
            even, odd = even + row[2 * j], odd + row[2 * j + 1]
        mean = (even + odd) / float32(len(row))
        for j in range(len(row)):
            own[j] = row[j] - mean
        scale = float32(1 / np.sqrt(sum_of_squares(own) / len(row) + 1e-5))
        for j in range(len(row)):
            own[j] = own[j] * scale * gain[j] + bias[j]
        round_row(own, coarseness, own)


@step
def _tanh(x: float32) -> float32:
    """Lambert's continued fraction, cut short: within 0.0001, and unlike exp it vectorizes."""
    x = x if x < float32(4.97) else float32(4.97)
    x = x if x > float32(-4.97) else float32(-4.97)
    square = x * x
    above = float32(135135) + square * (float32(17325) + square * (float32(378) + square))
    below = float32(62370) + square * (float32(3150) + square * float32(28))
    return x * above / (float32(135135) + square * below)


@step
def _sigmoid(x: float32) -> float32:
    return float32(0.5) + float32(0.5) * _tanh(float32(0.5) * x)


@kernel
def _advance(
    ends: Array,
    time: int,
    count: int,
    coarseness: float,
    inputs: Array,
    input_rows: Array,
    bias: Array,
    gates: Array,
    hidden: Array,
    cells: Array,
    total: Array,
) -> None:
    """Read one more word from each end of the first `count` sentences, and add to its `total`."""
    n = hidden.shape[2]
    for side in range(2):
        for i in range(count):
            word = ends[side, i] + (-time if side else time)
            own, given, offsets = (
                gates[side, i],
                inputs[input_rows[word], side * 4 * n :],
                bias[side],
            )
            for j in range(4 * n):
                own[j] += given[j] + offsets[j]
            enter, keep, new, show = own, own[n:], own[2 * n :], own[3 * n :]
            cell, state, out = cells[side, i], hidden[side, i], total[word, side * n :]
            for j in range(n):
                cell[j] = _sigmoid(keep[j]) * cell[j] + _sigmoid(enter[j]) * _tanh(new[j])
            for j in range(n):
                state[j] = _sigmoid(show[j]) * _tanh(cell[j])
            for j in range(n):
                out[j] += state[j]
            round_row(state, coarseness, state)
