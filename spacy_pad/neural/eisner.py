"""Eisner's algorithm: the projective trees with one root whose arcs have the highest sums.

An item is a head h with all that it governs on one side, out to a word e. It is `linked` if e is a
dependent of h whose far side is still to come, and `complete` if nothing more can hang from e.

A tree can also be charged for the phrases that it rules out. A phrase needs one word that governs
the rest, and only that word may govern anything outside.

A tree is read off the chart from the top, by choosing a split for each item. Every tree but the
best is an earlier one up to some item, another split there, and the best splits from then on. So
reading one tree finds all the candidates that follow from it (Lawler 1972).
"""

from typing import NamedTuple

import numpy as np
from numpy import float32, uint64

from ..base.jit import Array, int64, kernel, step

_WHOLE, _LINKED, _COMPLETE = range(3)
_NEVER = float32(-np.inf)
# A tree that has the splits of the tree `like` until its item number `turn`, and there `split`.
_CANDIDATE = np.dtype([("score", "f4"), ("like", "i4"), ("turn", "i4"), ("split", "i4")])


class _Chart(NamedTuple):
    linked: Array  # [h, e]
    complete: Array
    totals: Array  # [i, j]: the cost of the phrases that begin before i and end before j
    stack: Array
    splits: Array  # [tree, item]
    ranked: Array  # the best candidates so far


def best_trees(
    arcs: Array, bounds: Array, phrases: Array, phrase_cost: float, k: int
) -> tuple[Array, Array]:
    """Return heads [rank, word], and scores [rank, sentence], which are -inf where trees run out.

    `arcs` is [word, its head's place in the sentence], in which a root is its own head. `phrases`
    are SPAN rows in order. Each step that breaks one costs `phrase_cost` times its log-odds, if
    these are positive.
    """
    n = arcs.shape[1]
    linked, complete, totals = (np.zeros((n + 1, n + 1), float32) for _ in range(3))
    stack, splits = np.empty((2 * n + 1, 3), int64), np.empty((k, 2 * n), int64)
    chart = _Chart(linked, complete, totals, stack, splits, np.empty(k, _CANDIDATE))
    heads, scores = np.empty((k, len(arcs)), int64), np.empty((k, len(bounds) - 1), float32)
    _decode(arcs, bounds, phrases, phrase_cost, chart, heads, scores)
    return heads, scores


@step
def _sum_costs(phrases: Array, cost: float, start: int, n: int, totals: Array) -> None:
    for i in range(n + 1):
        for j in range(n + 1):
            totals[i, j] = 0
    for phrase in phrases:
        i, j = phrase.first - start + 1, phrase.first - start + phrase.reach + 1
        totals[i, j] = max(totals[i, j], phrase.log_odds * float32(cost))
    for i in range(1, n + 1):
        in_row = float32(0)
        for j in range(1, n + 1):
            in_row += totals[i, j]
            totals[i, j] = totals[i - 1, j] + in_row


@step
def _at(table: Array, i: int, j: int) -> float32:
    """Read `table[i, j]` without numba's checks for negative indices."""
    return table[uint64(i), uint64(j)]


@step
def _cost(totals: Array, first_from: int, first_to: int, last_from: int, last_to: int) -> float32:
    """Sum the costs of the phrases whose first and last words are in these half-open ranges."""
    above = _at(totals, first_to, last_to) - _at(totals, first_to, last_from)
    return above - _at(totals, first_from, last_to) + _at(totals, first_from, last_from)


@step
def _splits(kind: int, head: int, end: int) -> tuple[int, int]:
    """Return the range of an item's splits. The whole sentence is an item from 0 to its length."""
    shift = int64(kind == _COMPLETE and head < end)
    return min(head, end) + shift, max(head, end) + shift


@step
def _inside(arcs: Array, chart: _Chart, kind: int, head: int, end: int, k: int) -> float32:
    """Return the score of an item's parts, if it is split at k."""
    if kind == _WHOLE:  # k is the root
        return arcs[k, k] + chart.complete[k, 0] + chart.complete[k, end - 1]
    if kind == _LINKED:  # the facing sides meet after k
        return _at(chart.complete, min(head, end), k) + _at(chart.complete, max(head, end), k + 1)
    # k is the outermost dependent. Its far side must not leave a phrase that holds the head too.
    if head < end:
        leaves = _cost(chart.totals, int64(0), head + 1, k, end)
    else:
        leaves = _cost(chart.totals, end + 1, k + 1, head, len(arcs))
    return _at(chart.linked, head, k) + _at(chart.complete, k, end) - leaves


@step
def _best(arcs: Array, chart: _Chart, kind: int, head: int, end: int) -> tuple[float32, int]:
    first, last = _splits(kind, head, end)
    best, split = _NEVER, first
    for k in range(first, last):
        score = _inside(arcs, chart, kind, head, end, k)
        if score > best:
            best, split = score, k
    return best, split


@step
def _fill(arcs: Array, chart: _Chart) -> None:
    n, totals = len(arcs), chart.totals
    for width in range(1, n):
        for i in range(n - width):
            j = i + width
            between, _ = _best(arcs, chart, int64(_LINKED), i, j)
            chart.linked[i, j], chart.linked[j, i] = between + arcs[j, i], between + arcs[i, j]
            # An item must not end part of the way into a phrase that its head is outside of.
            right, _ = _best(arcs, chart, int64(_COMPLETE), i, j)
            chart.complete[i, j] = right - _cost(totals, i + 1, j + 1, j + 1, n)
            left, _ = _best(arcs, chart, int64(_COMPLETE), j, i)
            chart.complete[j, i] = left - _cost(totals, int64(0), i, i, j)


@step
def _push(stack: Array, depth: int, kind: int, head: int, end: int) -> int:
    stack[depth, 0], stack[depth, 1], stack[depth, 2] = kind, head, end
    return depth + (head != end)


@step
def _offer(ranked: Array, score: float32, like: int, turn: int, split: int) -> None:
    at = len(ranked)
    while at > like + 1 and ranked[at - 1].score < score:
        at -= 1
        if at + 1 < len(ranked):
            ranked[at + 1] = ranked[at]
    if at < len(ranked):
        new = ranked[at]
        new.score, new.like, new.turn, new.split = score, like, turn, split


@step
def _read(arcs: Array, chart: _Chart, rank: int, start: int, heads: Array) -> None:
    """Write the heads of the tree of this rank, and offer the candidates that follow from it."""
    tree, stack, complete = chart.ranked[rank], chart.stack, int64(_COMPLETE)
    depth, turn = _push(stack, int64(0), int64(_WHOLE), int64(0), len(arcs)), int64(0)
    while depth > 0:
        depth -= 1
        kind, head, end = stack[depth, 0], stack[depth, 1], stack[depth, 2]
        best, split = _best(arcs, chart, kind, head, end)
        if turn <= tree.turn:
            split = int64(tree.split) if turn == tree.turn else chart.splits[tree.like, turn]
        elif rank + 1 < len(chart.ranked):
            first, last = _splits(kind, head, end)
            for k in range(first, last):
                if k != split:
                    loss = best - _inside(arcs, chart, kind, head, end, k)
                    _offer(chart.ranked, tree.score - loss, rank, turn, k)
        chart.splits[rank, turn] = split
        turn += 1
        if kind == _WHOLE:
            heads[split] = start + split
            depth = _push(stack, depth, complete, split, int64(0))
            depth = _push(stack, depth, complete, split, end - 1)
        elif kind == _LINKED:
            heads[end] = start + head
            depth = _push(stack, depth, complete, min(head, end), split)
            depth = _push(stack, depth, complete, max(head, end), split + 1)
        else:
            depth = _push(stack, depth, int64(_LINKED), head, split)
            depth = _push(stack, depth, complete, split, end)


@kernel
def _decode(
    arcs: Array,
    bounds: Array,
    phrases: Array,
    phrase_cost: float,
    chart: _Chart,
    heads: Array,
    scores: Array,
) -> None:
    ranked, end = chart.ranked, int64(0)
    for i in range(len(bounds) - 1):
        start, own = bounds[i], arcs[bounds[i] : bounds[i + 1]]
        first = end
        while end < len(phrases) and phrases[end].first < bounds[i + 1]:
            end += 1
        _sum_costs(phrases[first:end], phrase_cost, start, len(own), chart.totals)
        _fill(own, chart)
        for rank in range(len(ranked)):
            ranked[rank].score, ranked[rank].turn = _NEVER, -1
        ranked[0].score, _ = _best(own, chart, int64(_WHOLE), int64(0), len(own))
        for rank in range(len(ranked)):
            scores[rank, i] = ranked[rank].score
            _read(own, chart, rank, start, heads[rank, start:])
