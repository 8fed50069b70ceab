"""The small encoder at inference. `training/neural/recurrent.py` is the same network in torch."""

from collections.abc import Mapping, Sequence
from itertools import count, product
from typing import Any, NamedTuple

import numpy as np
from numpy import float32, int32

from ...base.archive import require
from ...base.jit import Array, int64, kernel, prefetch, step
from ..matmul import (
    Rows,
    Weights,
    layer_of,
    linear,
    make_rows,
    multiply,
    pack,
    quantize_row,
    stack,
    sum_of_squares,
)
from .features import MAX_WORDS, Lexicon

_DIRECTIONS = ("_l0", "_l0_reverse")  # how torch's names end


class _Layers(NamedTuple):
    """Bidirectional LSTMs. Gates are in torch's order: input, forget, candidate, output."""

    norms: Array  # [layer, gain or bias, width], and then that of the output
    inputs: Weights  # stacked: [2 * layer + direction]
    recurrent: Weights  # the same


class _State(NamedTuple):
    """What an LSTM keeps for each sentence."""

    hidden: Rows
    cells: Array
    gates: Array


class RecurrentEncoder:
    """Each layer reads the normalized sum of the word's vector and of the earlier layers."""

    max_size = MAX_WORDS
    window = 2048  # more words would repeat more spellings, but need more memory

    def __init__(self, config: dict[str, Any], trained: Mapping[str, Array]) -> None:
        # The largest table stays in half precision, which numba can only read as bits.
        self._pieces = trained["pieces"].astype(np.float16, copy=False).view(np.uint16)
        self._features = trained["clues"].astype(float32)
        self.width = width = len(trained["word.weight"])
        require(len(config["pieces"]) == len(self._pieces) > 0 < len(self._features), "word pieces")
        require(self._pieces.ndim == self._features.ndim == 2, "word pieces")
        require(config["layers"] > 0 and width % 2 == 0, "layers")
        self._lexicon = Lexicon(config["pieces"], len(self._features))

        def weight(name: str, *shape: int) -> Array:
            require(trained[name].shape == shape, f"shape of {name}")
            return trained[name].astype(float32)

        def norm(i: int) -> Array:
            return np.stack([weight(f"norms.{i}.{part}", width) for part in ("weight", "bias")])

        def input_layer(name: str) -> Weights:
            bias = weight(name % "bias_ih", 2 * width) + weight(name % "bias_hh", 2 * width)
            return pack(weight(name % "weight_ih", 2 * width, width), bias)

        self._n_inputs = 2 * self._pieces.shape[1] + self._features.shape[1]
        self._word = pack(weight("word.weight", width, self._n_inputs))
        lstms = [f"layers.{i}.%s{end}" for i, end in product(range(config["layers"]), _DIRECTIONS)]
        self._layers = _Layers(
            np.stack(list(map(norm, range(config["layers"] + 1)))),
            stack(map(input_layer, lstms)),
            stack(pack(weight(name % "weight_hh", 2 * width, width // 2)) for name in lstms),
        )
        self._tags = weight("tags", len(trained["tags"]), width) if "tags" in trained else None

    def prepare(self, options: Any) -> None:
        """Compile or load the kernels. The options are for pretrained encoders only."""
        self(["a"], np.zeros(1, int64), np.arange(2))

    def sizes(self, words: Sequence[str]) -> list[int]:
        return [1] * len(words)

    def __call__(self, words: Sequence[str], tags: Array, bounds: Array) -> Array:
        # Until the first layer has read its inputs, each spelling needs only one row.
        spellings = dict(zip(dict.fromkeys(words), count()))
        input_rows = np.fromiter(map(spellings.__getitem__, words), int64, len(words))
        inputs = self._embed(list(spellings))
        total = inputs.take(input_rows, axis=0)
        if self._tags is not None and np.count_nonzero(tags):
            total[tags > 0] += self._tags[tags[tags > 0] - 1]
            inputs, input_rows = total, np.arange(len(words))

        order = (bounds[:-1] - bounds[1:]).argsort()
        n_sentences, n_gates = len(order), self._layers.inputs.bias.shape[1]
        cells, gates = np.empty((2, n_sentences, n_gates), float32)
        state = _State(make_rows(n_sentences, self.width // 2), cells, gates)
        buffers = make_rows(*total.shape), np.empty((len(words), n_gates), float32), state
        out = np.empty(total.shape, float32)
        _run_layers(self._layers, inputs, input_rows, bounds, order, *buffers, total, out)
        return out

    def _embed(self, words: list[str]) -> Array:
        rows = np.frombuffer(b"".join(map(self._lexicon.rows, words)), int64)
        joined, quantized = np.empty(self._n_inputs, float32), make_rows(len(words), self._n_inputs)
        _look_up(self._pieces, self._features, rows.reshape(len(words), -1), joined, *quantized)
        return np.ascontiguousarray(linear(quantized, self._word)[:, : self.width])


@step
def _from_half(bits: int) -> float32:
    """Return the value of a finite float16."""
    exponent = int32(bits >> 10 & 0x1F)
    steps = float32(int32(bits & 0x3FF | (0x400 if exponent else 0)))
    size = steps * int32((max(exponent, int32(1)) + 102) << 23).view(float32)  # 2^(exponent - 25)
    return -size if bits & 0x8000 else size


@kernel
def _look_up(
    pieces: Array, features: Array, rows: Array, joined: Array, values: Array, scales: Array
) -> None:
    """Quantize each word's input: its two pieces and the sum of its features, side by side."""
    width = pieces.shape[1]
    for word in range(len(rows)):
        for i in range(2):
            piece, out = pieces[rows[word, i]], joined[i * width :]
            for j in range(width):
                out[j] = _from_half(piece[j])
        for i in range(2, rows.shape[1]):
            feature, out = features[rows[word, i]], joined[2 * width :]
            for j in range(len(out)):
                out[j] = out[j] + feature[j] if i > 2 else feature[j]
        scales[word] = quantize_row(joined, values[word])


@kernel
def _run_layers(
    layers: _Layers,
    inputs: Array,
    input_rows: Array,
    bounds: Array,
    order: Array,
    quantized: Rows,
    projected: Array,
    state: _State,
    total: Array,
    out: Array,
) -> None:
    """Add each layer's output to `total`, and write the normalized sum to `out`.

    The first layer reads word i from `inputs[input_rows[i]]`. `order` lists the sentences, the
    longest first.
    """
    n_layers = len(layers.norms) - 1
    for layer in range(n_layers):
        for i in range(len(inputs)):
            _normalize(inputs[i], layers.norms[layer], out[i])
            quantized.scales[i] = quantize_row(out[i], quantized.values[i])
        for direction in range(2):
            lstm = 2 * layer + direction
            multiply(quantized, len(inputs), layer_of(layers.inputs, lstm), projected)
            weights = layer_of(layers.recurrent, lstm)
            _run_lstm(projected, input_rows, bounds, order, direction, weights, state, total)
        inputs = total
        for i in range(len(total)):
            input_rows[i] = i
    for i in range(len(total)):
        _normalize(total[i], layers.norms[n_layers], out[i])


@step
def _normalize(row: Array, norm: Array, out: Array) -> None:
    gain, bias = norm[0], norm[1]
    even = odd = float32(0)
    for j in range(len(row) // 2):
        even, odd = even + row[2 * j], odd + row[2 * j + 1]
    mean = (even + odd) / float32(len(row))
    for j in range(len(row)):
        out[j] = row[j] - mean
    scale = float32(1 / np.sqrt(sum_of_squares(out) / len(row) + 1e-5))
    for j in range(len(row)):
        out[j] = out[j] * scale * gain[j] + bias[j]


@step
def _tanh(x: float32) -> float32:
    """Approximate tanh within 0.0001 by Lambert's continued fraction, which vectorizes."""
    x = max(min(x, float32(4.97)), float32(-4.97))
    square = x * x
    above = float32(135135) + square * (float32(17325) + square * (float32(378) + square))
    below = float32(62370) + square * (float32(3150) + square * float32(28))
    return x * above / (float32(135135) + square * below)


@step
def _advance(gates: Array, given: Array, cell: Array, n: int) -> None:
    """Take an LSTM's step, on the sums `gates + given`. Its output replaces the last gate.

    A sigmoid is a scaled tanh. The loops are short so that the processor can overlap their turns.
    """
    half = float32(0.5)
    for gate in range(4):
        own, other, slope = gates[gate * n :], given[gate * n :], float32(1) if gate == 2 else half
        for j in range(n):
            own[j] = _tanh(slope * (own[j] + other[j]))
    enter, keep, new, show = gates, gates[n:], gates[2 * n :], gates[3 * n :]
    for j in range(n):
        cell[j] = (half + half * keep[j]) * cell[j] + (half + half * enter[j]) * new[j]
    for j in range(n):
        show[j] = (half + half * show[j]) * _tanh(cell[j])


@step
def _word_at(bounds: Array, sentence: int, direction: int, time: int) -> int:
    return bounds[sentence + 1] - 1 - time if direction else bounds[sentence] + time


@step
def _run_lstm(
    inputs: Array,
    input_rows: Array,
    bounds: Array,
    order: Array,
    direction: int,
    weights: Weights,
    state: _State,
    total: Array,
) -> None:
    """Run one direction of a layer over sentences, and add its output to its half of `total`.

    The sentences move in step. The longest comes first, so the unfinished ones are a prefix.
    """
    hidden, cells, gates = state
    n, active = total.shape[1] // 2, int64(len(order))
    for time in range(bounds[order[0] + 1] - bounds[order[0]]):
        while bounds[order[active - 1]] + time >= bounds[order[active - 1] + 1]:
            active -= 1
        if time:
            multiply(hidden, active, weights, gates)
        for i in range(active):
            if i + 1 < active:  # the processor cannot foresee a jump to the next sentence
                word = _word_at(bounds, order[i + 1], direction, time)
                _prefetch_row(inputs[input_rows[word]])
                _prefetch_row(total[word, direction * n : direction * n + n])
            word, own, cell = _word_at(bounds, order[i], direction, time), gates[i], cells[i]
            if not time:
                for j in range(len(own)):
                    own[j] = cell[j] = 0
            _advance(own, inputs[input_rows[word]], cell, n)
            out, shown = total[word, direction * n :], own[3 * n : 4 * n]
            for j in range(n):
                out[j] += shown[j]
            hidden.scales[i] = quantize_row(shown, hidden.values[i])


@step
def _prefetch_row(row: Array) -> None:
    for j in range(0, len(row) + 15, 16):  # a cache line holds 16 floats
        prefetch(row, j)
