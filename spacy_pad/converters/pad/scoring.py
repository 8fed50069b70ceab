"""Locate and sum the weights of a cell's contexts.

Decoding sums these weights and training updates them, so both use this module.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy import float32, uint64

from ...base.jit import Array, int64, step
from ...base.linear import place_chosen
from ..skeleton import Skeleton
from .features import (
    FIRST_TEMPLATES,
    MAX_CONTEXTS,
    Cell,
    Templates,
    label_contexts,
    part_contexts,
    rule_contexts,
    unary_contexts,
)

# The groups of contexts, as numbers.
LABEL, RULE, PARENT, HEAD_PAIR, DEPENDENT_PAIR, UNARY = range(len(Templates._fields))


class Scorer(NamedTuple):
    weights: Array
    n_rows: int  # where a row of weights may start
    templates: Templates


class RowStarts(NamedTuple):
    """The index at which each current context's row of weights starts."""

    starts: Array  # [group, context]
    counts: Array  # [group]


def make_row_starts() -> RowStarts:
    n_groups = len(Templates._fields)
    return RowStarts(np.zeros((n_groups, MAX_CONTEXTS), uint64), np.zeros(n_groups, np.int64))


@step
def _place(scorer: Scorer, rows: RowStarts, group: int, contexts: Any) -> None:
    chosen, first = scorer.templates[group], FIRST_TEMPLATES[group]
    rows.counts[group] = place_chosen(contexts, chosen, first, scorer.n_rows, rows.starts[group])


@step
def place_labels(scorer: Scorer, rows: RowStarts, skeleton: Skeleton, cell: Cell) -> None:
    _place(scorer, rows, int64(LABEL), label_contexts(skeleton, cell))


@step
def place_binary(
    scorer: Scorer, rows: RowStarts, skeleton: Skeleton, cell: Cell, side: int
) -> None:
    _place(scorer, rows, int64(RULE), rule_contexts(skeleton, cell, side))
    parent, head_pair, dependent_pair = part_contexts(skeleton, cell, side)
    _place(scorer, rows, int64(PARENT), parent)
    _place(scorer, rows, int64(HEAD_PAIR), head_pair)
    _place(scorer, rows, int64(DEPENDENT_PAIR), dependent_pair)


@step
def place_unary(scorer: Scorer, rows: RowStarts, skeleton: Skeleton, cell: Cell) -> None:
    _place(scorer, rows, int64(UNARY), unary_contexts(skeleton, cell))


@step
def binary_outcomes(rule: Any, number: int) -> Any:
    """Return a binary rule's outcome number in each group from RULE to DEPENDENT_PAIR."""
    return number, int64(rule.parent), int64(rule.head_pair), int64(rule.dependent_pair)


@step
def total(scorer: Scorer, rows: RowStarts, group: int, outcome: int) -> float32:
    result = float32(0)  # integers would be gathered into vectors, which is slower for so few
    for i in range(rows.counts[group]):
        result += float32(scorer.weights[rows.starts[group, uint64(i)] + uint64(outcome)])
    return result
