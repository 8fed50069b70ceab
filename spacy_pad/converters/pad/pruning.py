"""The paper's two kinds of pruning, as tables counted from gold derivations."""

from typing import Any, NamedTuple

import numpy as np
from numpy import uint64

from ...base.archive import require, within
from ...base.jit import Array, int64, step
from .grammar import NO_RULE, Grammar

# A hash table without probing. When two keys collide, the rarer one is dropped, which only means
# that its cells are pruned less.
ENTRY = np.dtype([("key", "<u8"), ("start", "<i4"), ("end", "<i4")], align=True)

_SPREAD, _HALF = uint64(0x9E3779B97F4A7C15), uint64(32)


class OutcomeTable(NamedTuple):
    """For a key, `outcomes[start:end]` are the rules, or the sides, that are worth trying."""

    table: Array
    outcomes: Array


class Pruning(NamedTuple):
    binary: OutcomeTable
    unary: OutcomeTable
    sides: OutcomeTable


@step
def look_up(table: Array, keys: Any) -> tuple[Any, Any]:
    """Return the range of outcomes for the first key that is in the table, or (-1, -1)."""
    for key in keys:
        entry = table[(((key * _SPREAD) >> _HALF) * uint64(len(table))) >> _HALF]
        if entry.key == key:
            return int64(entry.start), int64(entry.end)
    return int64(-1), int64(-1)


def count_outcomes(keys: Array, outcomes: Array, min_count: int, threshold: float) -> OutcomeTable:
    """For each key seen `min_count` times, list the outcomes that are likelier than `threshold`.

    A row of `keys` goes from specific to general. Each key's estimate is interpolated with that of
    the next more general key (Witten-Bell smoothing), so that a rarer key prunes less.
    """
    outcomes = outcomes.astype(int64) - NO_RULE
    n_outcomes = int(outcomes.max(initial=0)) + 1
    found: list[tuple[int, int, Array]] = []  # a key's count, the key, and its outcomes

    def visit(rows: Array, level: int, wider: Array | None) -> None:
        rows = rows[np.argsort(keys[rows, level], kind="stable")]
        for group in np.split(rows, np.flatnonzero(np.diff(keys[rows, level])) + 1):
            if len(group) < max(min_count, 1):
                continue
            counts = np.bincount(outcomes[group], minlength=n_outcomes)
            shares = counts / len(group)
            if wider is not None:
                kinds = np.count_nonzero(counts)
                shares = (counts + kinds * wider) / (len(group) + kinds)
            found.append(
                (len(group), keys[group[0], level], np.flatnonzero(shares[1:] > threshold))
            )
            if level > 0:
                visit(group, level - 1, shares)

    visit(np.arange(len(keys)), keys.shape[1] - 1, None)
    found.sort(key=lambda entry: -entry[0])
    entries = np.zeros(len(found), ENTRY)
    sizes = [len(listed) for _, _, listed in found]
    entries["key"], entries["end"] = [key for _, key, _ in found], np.cumsum(sizes)
    entries["start"] = entries["end"] - sizes
    entries, table = entries[::-1], np.zeros(8 * len(found) + 1, ENTRY)
    table[(((entries["key"] * _SPREAD) >> _HALF) * uint64(len(table))) >> _HALF] = entries
    return OutcomeTable(
        table, np.concatenate([[], *(listed for *_, listed in found)]).astype("<i2")
    )


def check_pruning(pruning: Pruning, grammar: Grammar) -> None:
    for (table, outcomes), limit in zip(pruning, (len(grammar.binary), len(grammar.unary), 2)):
        require(len(table) > 0 and within(outcomes, 0, limit), "pruning tables")
        require(within(table["start"], 0, len(outcomes) + 1), "pruning tables")
        require(within(table["end"], 0, len(outcomes) + 1), "pruning tables")
        require(within(table["end"] - table["start"], 0, limit + 1), "pruning tables")
