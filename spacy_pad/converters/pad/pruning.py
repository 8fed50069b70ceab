"""The paper's two kinds of pruning, as tables counted from gold derivations."""

from typing import Any, NamedTuple

import numpy as np
from numpy import uint64

from ...archive import require, within
from ...jit import step
from ...linear import Array
from .grammar import NO_RULE, Grammar

# A table has one place for each key. Of two keys that share a place the rarer is dropped, which
# only means that it is pruned less.
ENTRY = np.dtype([("key", "<u8"), ("start", "<i4"), ("end", "<i4")], align=True)

_SPREAD = uint64(0x9E3779B97F4A7C15)
_HALF = uint64(32)


class Candidates(NamedTuple):
    """For a key, `outcomes[start:end]` are the rules, or the sides, worth trying."""

    table: Array
    outcomes: Array


class Pruning(NamedTuple):
    binary: Candidates
    unary: Candidates
    sides: Candidates


@step
def look_up(table: Array, keys: Any) -> tuple[int, int]:
    """The range of outcomes for the first key that is known, or (-1, -1)."""
    for key in keys:
        entry = table[(((key * _SPREAD) >> _HALF) * uint64(len(table))) >> _HALF]
        if entry.key == key:
            return np.int64(entry.start), np.int64(entry.end)  # type: ignore[return-value]
    return -1, -1


def count_candidates(keys: Array, outcomes: Array, min_count: int, min_share: float) -> Candidates:
    """Keep each key seen `min_count` times, with the outcomes that have more than `min_share`."""
    order = np.lexsort((outcomes, keys))
    keys, outcomes = keys[order], outcomes[order]
    is_new = np.ones(len(keys), bool)
    is_new[1:] = (keys[1:] != keys[:-1]) | (outcomes[1:] != outcomes[:-1])
    counts = np.diff(np.flatnonzero(is_new), append=len(keys))
    distinct, key_numbers = np.unique(keys[is_new], return_inverse=True)
    totals = np.bincount(key_numbers, counts, len(distinct))
    total, outcomes = totals[key_numbers], outcomes[is_new]
    kept = (total >= min_count) & (counts > min_share * total) & (outcomes != NO_RULE)

    sizes = np.bincount(key_numbers[kept], minlength=len(distinct))
    entries = np.zeros(len(distinct), ENTRY)
    entries["key"], entries["end"] = distinct, np.cumsum(sizes)
    entries["start"] = entries["end"] - sizes
    rarest_first = np.argsort(totals, kind="stable")
    entries = entries[rarest_first[totals[rarest_first] >= min_count]]
    table = np.zeros(8 * len(entries) + 1, ENTRY)
    table[(((entries["key"] * _SPREAD) >> _HALF) * uint64(len(table))) >> _HALF] = entries
    return Candidates(table, outcomes[kept].astype("<i2"))


def check_pruning(pruning: Pruning, grammar: Grammar) -> None:
    for (table, outcomes), limit in zip(pruning, (len(grammar.binary), len(grammar.unary), 2)):
        require(len(table) > 0 and within(outcomes, 0, limit), "pruning tables")
        require(within(table["start"], 0, len(outcomes) + 1), "pruning tables")
        require(within(table["end"], 0, len(outcomes) + 1), "pruning tables")
