"""Matrix products in which a row's result never depends on the rows beside it.

A BLAS adds in an order that depends on the shapes, so its rounding does too. Here both factors are
first rounded, each row to a grid of its own, so that its length is under 4,096 steps. Every partial
sum is then a whole number of steps under 2 ** 24, which a float32 holds exactly, in any order.
"""

import numpy as np
from numpy import float32

from ..base.jit import Array, kernel, step

# Adding this many times a row's length to its numbers pushes the unwanted bits out of them.
COARSENESS = 4200.0


@step
def sum_of_squares(row: Array) -> float32:
    """In four running sums, which is quicker than one, and in the same order on every machine."""
    a = b = c = d = float32(0)
    for i in range(len(row) // 4):
        a += row[4 * i] * row[4 * i]
        b += row[4 * i + 1] * row[4 * i + 1]
        c += row[4 * i + 2] * row[4 * i + 2]
        d += row[4 * i + 3] * row[4 * i + 3]
    for i in range(len(row) // 4 * 4, len(row)):
        a += row[i] * row[i]
    return (a + b) + (c + d)


@step
def round_row(row: Array, coarseness: float, out: Array) -> None:
    shift = float32(coarseness * np.sqrt(sum_of_squares(row)))
    for i in range(len(row)):
        out[i] = (row[i] + shift) - shift


@kernel
def _round_rows(rows: Array, coarseness: float, out: Array) -> None:
    for i in range(len(rows)):
        round_row(rows[i], coarseness, out[i])


def rounded(rows: Array) -> Array:
    out = np.empty(rows.shape, float32)
    _round_rows(np.ascontiguousarray(rows, float32), COARSENESS, out)
    return out


def factor(weight: Array) -> Array:
    """What rounded rows are multiplied by, for a linear map's [output, input] weights."""
    return np.ascontiguousarray(rounded(weight).T)
