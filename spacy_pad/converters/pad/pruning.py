"""The paper's two kinds of pruning, as tables counted from gold derivations."""

from typing import Any, NamedTuple

import numpy as np
from numpy import int64, uint64

from ...archive import require, within
from ...jit import step
from ...linear import Array
from .grammar import LEFT, RIGHT, WORD_SYMBOL, Grammar

# A table has one place for each key. Of two keys that share a place the rarer is dropped, which
# only means that it is not pruned.
ENTRY = np.dtype([("key", "<u8"), ("value", "<i8")], align=True)
BOTH_SIDES = 1 << LEFT | 1 << RIGHT

_SPREAD, _HALF = uint64(0x9E3779B97F4A7C15), uint64(32)


class Pruning(NamedTuple):
    tags: Array  # from a head's tag to its row below; row 0 allows everything
    binary: Array  # [row, rule]: whether the rule was seen with that tag
    unary: Array
    sides: Array  # from `side_key` to a bit for the one side that comes next
    cells: Array  # from `symbol_keys` to a row below; row 0 allows everything
    symbols: Array  # [row, symbol]: whether it was seen there; column 0 says whether any was


class Limits(NamedTuple):
    """How often a key must be seen before it prunes, and how one-sided its outcomes must be."""

    count: int
    side_threshold: float
    symbol_count: int
    symbol_share: float


@step
def look_up(table: Array, key: uint64, default: Any) -> int64:
    entry = table[(((key * _SPREAD) >> _HALF) * uint64(len(table))) >> _HALF]
    return entry.value if entry.key == key else int64(default)


def _table(keys: Array, values: Array, counts: Array) -> Array:
    table = np.zeros(8 * len(keys) + 1, ENTRY)
    table["key"] = 2**64 - 1  # not 0, which is the key of no tag
    rarest_first = np.argsort(counts, kind="stable")
    keys, values = keys[rarest_first], values[rarest_first]
    places = (((keys * _SPREAD) >> _HALF) * uint64(len(table))) >> _HALF
    table["key"][places], table["value"][places] = keys, values
    return table


def count_pruning(
    grammar: Grammar, width: int, steps: Array, cells: Array, keys: Array, limits: Limits
) -> Pruning:
    """`keys` has what each of the gold `steps` was taken under. Rarer keys prune nothing."""
    min_count = limits.count
    tags, rows, counts = np.unique(keys["tag"], return_inverse=True, return_counts=True)
    allowed = []
    for field, rules in (("binary", grammar.binary), ("unary", grammar.unary)):
        seen = np.zeros((len(tags), len(rules) + 1), np.uint8)
        seen[rows, steps[field]] = 1  # NO_RULE falls in the extra column
        seen = seen[counts >= min_count, :-1]
        allowed.append(np.concatenate([np.ones((1, len(rules)), np.uint8), seen]))
    tags, counts = tags[counts >= min_count], counts[counts >= min_count]
    by_tag = _table(tags, np.arange(1, len(tags) + 1), counts)

    chosen = keys[keys["sides"] != 0]
    sides, counts, right = _shares(chosen["sides"], chosen["side"] == RIGHT, min_count)
    sure = np.maximum(right, 1 - right) > limits.side_threshold
    by_sides = _table(sides[sure], np.where(right > 0.5, 1 << RIGHT, 1 << LEFT)[sure], counts[sure])

    return Pruning(by_tag, *allowed, by_sides, *_count_symbols(cells, keys, width, limits))


def _count_symbols(cells: Array, keys: Array, width: int, limits: Limits) -> tuple[Array, Array]:
    distinct, numbers, counts = np.unique(keys["symbols"], return_inverse=True, return_counts=True)
    common = counts >= limits.symbol_count
    rows = np.where(common, np.cumsum(common), 0)[numbers.reshape(len(keys), -1)]
    seen = np.zeros((common.sum() + 1) * width)
    for row in rows.T:
        for symbols in cells["symbols"].T:
            seen += np.bincount(row * width + symbols, minlength=len(seen))
    allowed = seen.reshape(-1, width)[1:] > limits.symbol_share * counts[common, None]
    masks, mask_numbers = np.unique(allowed, axis=0, return_inverse=True)
    masks = np.concatenate([np.ones((1, width), bool), masks])
    masks[:, WORD_SYMBOL] = masks[:, 1:].any(axis=1)
    return _table(distinct[common], mask_numbers.ravel() + 1, counts[common]), masks.astype(np.uint8)


def _shares(keys: Array, hits: Array, min_count: int) -> tuple[Array, Array, Array]:
    distinct, numbers, counts = np.unique(keys, return_inverse=True, return_counts=True)
    shares = np.bincount(numbers, hits, len(distinct)) / counts
    common = counts >= min_count
    return distinct[common], counts[common], shares[common]


def check_pruning(pruning: Pruning) -> None:
    tags, binary, unary, sides, cells, symbols = pruning
    require(len(tags) and len(sides) and len(cells) and len(symbols), "pruning tables")
    require(within(cells["value"], 0, len(symbols)) and symbols[0].all(), "pruning tables")
    require(len(binary) and len(unary) and binary[0].all() and unary[0].all(), "pruning tables")
    require(within(tags["value"], 0, min(len(binary), len(unary))), "pruning tables")
    require(within(sides["value"], 0, BOTH_SIDES), "pruning tables")
