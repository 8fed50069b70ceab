"""Matrix products that kernels can call, in int16 or in float32.

Each row of both factors is quantized to int16 with a scale of its own, and the sums are exact. So a
row's result depends neither on the other rows of its batch nor on the processor. Products of floats
have the same property, because they add in a fixed order and never fuse a multiplication with an
addition.

The inner loop is portable LLVM IR. LLVM turns it into `vpmaddwd` or `vpdpwssd` on x86 and into
`smlal` on Arm, and into slower code with the same result elsewhere. `benchmarks/instructions.py`
counts its instructions.
"""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numba
import numpy as np
from llvmlite import ir
from numba.core import cgutils
from numba.extending import intrinsic
from numpy import float32, int16, int32, uint64

from ..base.jit import Array, has_cpu_feature, int64, kernel, step

# Weights are packed in panels of this many outputs, and outputs are padded to pairs of panels.
PANEL = 16
_CACHE_LINE = 64  # bytes
# Adding this many times a row's norm to its values rounds them to under 4,096 steps of that norm.
# Every stored model's results depend on it.
_COARSENESS = 4200.0
_EXPONENT_BITS, _LEAST_POWER, _HALF_ULP = int32(0x7F800000), float32(2.0**-40), float32(2.0**-24)
_I16, _I32, _F32 = ir.IntType(16), ir.IntType(32), ir.FloatType()


class Rows(NamedTuple):
    """The left factor. Row i stands for `values[i] * scales[i]`."""

    values: Array  # [row, input]
    scales: Array


class Weights(NamedTuple):
    """The right factor, and a bias. In int16, the weights of two inputs lie side by side."""

    panels: Array  # [panel, input or pair of inputs, output within the panel (and pair)]
    scales: Array  # [output]
    bias: Array  # [output]


def padded_width(width: int) -> int:
    return -(-width // (2 * PANEL)) * 2 * PANEL


def pad_columns(array: Array) -> Array:
    """Convert an array to float32, and pad its last axis with zeros as outputs are padded."""
    padded = np.zeros((*array.shape[:-1], padded_width(array.shape[-1])), float32)
    padded[..., : array.shape[-1]] = array
    return padded


def make_rows(count: int, width: int) -> Rows:
    """Allocate quantized rows of zeros."""
    return Rows(np.zeros((count, width + width % 2), int16), np.zeros(count, float32))


def quantize(matrix: Array, relu: bool = False) -> Rows:
    """Quantize a float32 matrix [row, input], optionally after a ReLU in place."""
    _quantize(matrix, relu, *(rows := make_rows(*matrix.shape)))
    return rows


def pack(weight: Array, bias: Array | None = None, for_floats: bool = False) -> Weights:
    """Pack a linear layer's weights [output, input], for rows in int16 or in float32."""
    values, scales = quantize(np.ascontiguousarray(pad_columns(weight.T).T))
    values = values[:, : weight.shape[1]].astype(float32) if for_floats else values
    blocks = values.reshape(len(values) // PANEL, PANEL, -1, 1 if for_floats else 2).swapaxes(1, 2)
    panels = _aligned(blocks).reshape(*blocks.shape[:2], -1)
    return Weights(panels, scales, pad_columns(np.zeros(len(weight)) if bias is None else bias))


def stack(layers: Iterable[Weights]) -> Weights:
    """Join layers of one shape, so that one call of a kernel can apply them all."""
    return Weights._make(_aligned(np.stack(own)) for own in zip(*layers))


def _aligned(array: Array) -> Array:
    """Copy an array to the start of a cache line, so that no load of a vector spans two lines."""
    room = np.empty(array.nbytes + _CACHE_LINE, np.uint8)
    copy = np.ndarray(array.shape, array.dtype, room, -room.ctypes.data % _CACHE_LINE)
    copy[...] = array
    return copy


@step
def layer_of(layers: Weights, i: int) -> Weights:
    return Weights(layers.panels[i], layers.scales[i], layers.bias[i])


def linear(rows: Rows, weights: Weights) -> Array:
    """Apply a linear layer. Returns [row, padded output]."""
    out = np.empty((len(rows.scales), len(weights.bias)), float32)
    _linear(*rows, *weights, out)
    return out


@step
def sum_of_squares(row: Array) -> float32:
    """Use four running sums, which is faster than one and has the same order on every machine."""
    a = b = c = d = float32(0)
    for i in range(len(row) // 4):
        at = uint64(4 * i)
        a += row[at] * row[at]
        b += row[at + uint64(1)] * row[at + uint64(1)]
        c += row[at + uint64(2)] * row[at + uint64(2)]
        d += row[at + uint64(3)] * row[at + uint64(3)]
    for i in range(len(row) // 4 * 4, len(row)):
        a += row[i] * row[i]
    return (a + b) + (c + d)


@step
def quantize_row(row: Array, out: Array) -> float32:
    """Write a row's int16 values to `out`, and return their scale, which is a power of two."""
    shift = float32(_COARSENESS * np.sqrt(sum_of_squares(row)))
    power = int32(float32(shift).view(int32) & _EXPONENT_BITS).view(float32)
    scale = max(power, _LEAST_POWER) * _HALF_ULP
    inverse = float32(1) / scale
    for i in range(len(row)):
        out[i] = int32(((row[i] + shift) - shift) * inverse)
    return scale


@kernel
def _quantize(matrix: Array, relu: bool, values: Array, scales: Array) -> None:
    for i in range(len(matrix)):
        row = matrix[i]
        if relu:
            for j in range(len(row)):
                row[j] = row[j] if row[j] > float32(0) else float32(0)
        scales[i] = quantize_row(row, values[i])


def _load(builder: Any, pointer: Any, offset: Any = _I32(0)) -> Any:  # noqa: B008
    return builder.load(builder.gep(pointer, [offset]), align=2)


def _lanes(builder: Any, vector: Any, chosen: Any) -> Any:
    return builder.shuffle_vector(vector, vector, ir.VectorType(_I32, PANEL)(list(chosen)))


def _broadcast(builder: Any, value: Any) -> Any:
    blank = ir.VectorType(value.type, PANEL)(ir.Undefined)
    return _lanes(builder, builder.insert_element(blank, value, _I32(0)), [0] * PANEL)


def _add_floats(builder: Any, total: Any, value: Any, weights: Any) -> Any:
    return builder.fadd(total, builder.fmul(_broadcast(builder, value), weights))


def _add_pairs(builder: Any, total: Any, pair: Any, weights: Any) -> Any:
    """Multiply all lanes, and then add neighbouring products, which x86 does in one instruction."""
    narrow, wide = (ir.VectorType(kind, 2 * PANEL) for kind in (_I16, _I32))
    factors = (builder.bitcast(x, narrow) for x in (_broadcast(builder, pair), weights))
    products = builder.mul(*(builder.sext(x, wide) for x in factors))
    even, odd = (_lanes(builder, products, range(first, 2 * PANEL, 2)) for first in (0, 1))
    return builder.add(total, builder.add(even, odd))


def _add_singly(builder: Any, total: Any, pair: Any, weights: Any) -> Any:
    """Give the same sums as `_add_pairs`, one input at a time, by widening multiply-accumulates."""
    pair = builder.bitcast(pair, ir.VectorType(_I16, 2))
    weights = builder.bitcast(weights, ir.VectorType(_I16, 2 * PANEL))
    for first in (0, 1):
        value = _lanes(builder, pair, [first] * PANEL)
        weight = _lanes(builder, weights, range(first, 2 * PANEL, 2))
        product = builder.mul(*(builder.sext(x, total.type) for x in (value, weight)))
        total = builder.add(total, product)
    return total


def sum_products(builder: Any, rows: list[Any], panels: list[Any], length: Any, vector: Any) -> Any:
    """Emit the inner loop, from pointers to rows and to panels. Returns the sums [row][panel]."""
    add_integers = _add_pairs if builder.module.triple.startswith("x86") else _add_singly
    add = _add_floats if vector.element == _F32 else add_integers
    totals = [[cgutils.alloca_once_value(builder, vector(None)) for _ in panels] for _ in rows]
    with cgutils.for_range(builder, length) as loop:
        weights = [_load(builder, panel, loop.index) for panel in panels]
        for row, own in zip(rows, totals):
            inputs = _load(builder, row, loop.index)
            for weight, total in zip(weights, own):
                builder.store(add(builder, builder.load(total), inputs, weight), total)
    return [[builder.load(total) for total in own] for own in totals]


def _tile(height: int, n_panels: int) -> Any:
    """Make an intrinsic that computes `height` rows by `n_panels` panels, all in registers."""
    floats = ir.VectorType(_F32, PANEL)

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        values, row_scales, panels, scales, bias, out = (
            context.make_array(kind)(context, builder, array)
            for kind, array in zip(signature.args, arguments[:6])
        )
        row, panel = arguments[6:]
        is_float = signature.args[0].dtype == numba.float32
        vector = floats if is_float else ir.VectorType(_I32, PANEL)

        def address(array: Any, kind: Any, *indices: Any) -> Any:
            byte = builder.bitcast(array.data, cgutils.voidptr_t)
            for index, stride in zip(indices, cgutils.unpack_tuple(builder, array.strides)):
                byte = builder.gep(byte, [builder.mul(index, stride)])
            return builder.bitcast(byte, kind.as_pointer())

        rows = [builder.add(row, row.type(i)) for i in range(height)]
        columns = [builder.add(panel, panel.type(j)) for j in range(n_panels)]
        lefts = [address(values, vector.element, i) for i in rows]
        rights = [address(panels, vector, j) for j in columns]
        length = builder.extract_value(panels.shape, 1)
        for i, totals in zip(rows, sum_products(builder, lefts, rights, length, vector)):
            row_scale = _broadcast(builder, _load(builder, address(row_scales, _F32), i))
            for j, total in zip(columns, totals):
                result = total if is_float else builder.sitofp(total, floats)
                result = builder.fmul(result, row_scale)
                result = builder.fmul(result, _load(builder, address(scales, floats), j))
                result = builder.fadd(result, _load(builder, address(bias, floats), j))
                builder.store(result, builder.gep(address(out, floats, i), [j]), align=4)

    def tile(_: Any, a: Any, b: Any, c: Any, d: Any, e: Any, out: Any, i: Any, j: Any) -> Any:
        return numba.void(a, b, c, d, e, out, numba.int64, numba.int64), generate

    return intrinsic(tile)


# With AVX2 or on Arm, four rows by two panels would spill. With AVX-512, four rows by one panel are
# too few sums to hide the latency of a multiplication.
_TILE_PANELS = 2 if has_cpu_feature("avx512bw") else 1
_four_rows, _two_rows, _one_row = _tile(4, _TILE_PANELS), _tile(2, 2), _tile(1, 2)


@step
def multiply(rows: Rows, count: int, weights: Weights, out: Array) -> None:
    """Apply a linear layer to the first `count` rows."""
    (values, row_scales), (panels, scales, bias) = rows, weights
    in_fours = count - count % 4
    for first in range(0, in_fours, 32):  # so that the rows and a panel stay in the L1 cache
        for panel in range(0, len(panels), _TILE_PANELS):
            for row in range(first, min(first + 32, in_fours), 4):
                _four_rows(values, row_scales, panels, scales, bias, out, row, panel)
    for panel in range(0, len(panels), 2):
        if count & 2:
            _two_rows(values, row_scales, panels, scales, bias, out, in_fours, panel)
        if count & 1:
            _one_row(values, row_scales, panels, scales, bias, out, count - 1, panel)


@kernel
def _linear(
    values: Array, row_scales: Array, panels: Array, scales: Array, bias: Array, out: Array
) -> None:
    multiply(Rows(values, row_scales), int64(len(out)), Weights(panels, scales, bias), out)
