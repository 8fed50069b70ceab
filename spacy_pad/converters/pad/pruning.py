"""The paper's two kinds of pruning, as tables counted from gold derivations."""

from typing import Any, NamedTuple

import numpy as np
from numpy import int64, uint64

from ...archive import require, within
from ...jit import step
from ...linear import Array
from .grammar import LEFT, NO_RULE, RIGHT, Grammar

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
    bare: Array  # the `chain_key`s under which no unary rule was seen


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
    grammar: Grammar, steps: Array, keys: Array, min_count: int, side_threshold: float
) -> Pruning:
    """`keys` has what each of the gold `steps` was taken under. Rarer keys prune nothing."""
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
    sure = np.maximum(right, 1 - right) > side_threshold
    by_sides = _table(sides[sure], np.where(right > 0.5, 1 << RIGHT, 1 << LEFT)[sure], counts[sure])

    chains, counts, share = _shares(keys["chain"], steps["unary"] != NO_RULE, 5 * min_count)
    rare = share < 0.001
    bare = _table(chains[rare], np.ones(rare.sum(), int64), counts[rare])
    return Pruning(by_tag, allowed[0], allowed[1], by_sides, bare)


def _shares(keys: Array, hits: Array, min_count: int) -> tuple[Array, Array, Array]:
    distinct, numbers, counts = np.unique(keys, return_inverse=True, return_counts=True)
    shares = np.bincount(numbers, hits, len(distinct)) / counts
    common = counts >= min_count
    return distinct[common], counts[common], shares[common]


def check_pruning(pruning: Pruning) -> None:
    tags, binary, unary, sides, bare = pruning
    require(len(tags) and len(sides) and len(bare), "pruning tables")
    require(len(binary) and len(unary) and binary[0].all() and unary[0].all(), "pruning tables")
    require(within(tags["value"], 0, min(len(binary), len(unary))), "pruning tables")
    require(within(sides["value"], 0, BOTH_SIDES), "pruning tables")
