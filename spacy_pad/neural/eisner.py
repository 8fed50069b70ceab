"""Eisner's algorithm: the projective tree with one root whose arcs have the highest sum.

An item is a head h with all that it governs on one side, out to a word e. It is `linked` if e is a
dependent of h whose far side is still to come, and `complete` if nothing more can hang from e.

A tree can also be charged for the phrases that it rules out. A phrase needs one word that governs
the rest, and only that word may govern anything outside.
"""

from typing import NamedTuple

import numpy as np
from numpy import float32

from ..base.jit import Array, int64, kernel, step


class _Chart(NamedTuple):
    linked: Array  # [h, e]
    complete: Array
    linked_split: Array  # [h, e]: where h's own part ends
    complete_split: Array  # [h, e]: h's outermost dependent
    stack: Array


def best_tree(arcs: Array, phrases: Array | None = None) -> Array:
    """Each word's head, for `arcs` [word, its head], in which a root is its own head.

    `phrases` [first word, last word] is what each step that breaks that phrase costs.
    """
    n = len(arcs)
    totals, heads = np.zeros((n + 1, n + 1), float32), np.zeros(n, int64)
    if phrases is not None:
        totals[1:, 1:] = phrases.cumsum(0).cumsum(1)
    scores, splits = np.zeros((2, n, n), float32), np.zeros((2, n, n), int64)
    chart = _Chart(scores[0], scores[1], splits[0], splits[1], np.empty((2 * n, 3), int64))
    if n:
        _decode(np.ascontiguousarray(arcs, float32), totals, chart, heads)
    return heads


@step
def _cost(totals: Array, first_from: int, first_to: int, last_from: int, last_to: int) -> float32:
    """Of the phrases whose first and last words are in these half-open ranges."""
    above = totals[first_to, last_to] - totals[first_to, last_from]
    return above - totals[first_from, last_to] + totals[first_from, last_from]


@step
def _link(arcs: Array, chart: _Chart, i: int, j: int) -> None:
    """Join the facing sides of i and j, by an arc in either direction."""
    best, split = float32(-np.inf), i
    for k in range(i, j):
        score = chart.complete[i, k] + chart.complete[j, k + 1]
        if score > best:
            best, split = score, k
    chart.linked[i, j], chart.linked_split[i, j] = best + arcs[j, i], split
    chart.linked[j, i], chart.linked_split[j, i] = best + arcs[i, j], split + 1


@step
def _complete(totals: Array, chart: _Chart, head: int, end: int) -> None:
    """Add the far side of the head's outermost dependent."""
    n, i, j = len(chart.complete), min(head, end), max(head, end)
    best, split = float32(-np.inf), end
    for k in range(i + (head == i), j + (head == i)):
        # That side must not leave a phrase that holds both the head and the dependent.
        leaves = _cost(totals, 0, i + 1, k, j) if head == i else _cost(totals, i + 1, k + 1, j, n)
        score = chart.linked[head, k] + chart.complete[k, end] - leaves
        if score > best:
            best, split = score, k
    # Nor may the item end part of the way into a phrase that its head is outside of.
    cuts = _cost(totals, i + 1, j + 1, j + 1, n) if head == i else _cost(totals, 0, i, i, j)
    chart.complete[head, end], chart.complete_split[head, end] = best - cuts, split


@step
def _push(stack: Array, depth: int, is_linked: bool, head: int, end: int) -> int:
    stack[depth, 0], stack[depth, 1], stack[depth, 2] = is_linked, head, end
    return depth + (head != end)


@kernel
def _decode(arcs: Array, totals: Array, chart: _Chart, heads: Array) -> None:
    n, stack = len(arcs), chart.stack
    for width in range(1, n):
        for i in range(n - width):
            _link(arcs, chart, i, i + width)
            _complete(totals, chart, i, i + width)
            _complete(totals, chart, i + width, i)
    best, root = float32(-np.inf), int64(0)
    for word in range(n):
        score = arcs[word, word] + chart.complete[word, 0] + chart.complete[word, n - 1]
        if score > best:
            best, root = score, word

    heads[root] = root
    depth = _push(stack, int64(0), False, root, int64(0))
    depth = _push(stack, depth, False, root, n - 1)
    while depth > 0:
        depth -= 1
        is_linked, head, end = stack[depth, 0], stack[depth, 1], stack[depth, 2]
        if is_linked:
            heads[end], split = head, chart.linked_split[head, end]
            depth = _push(stack, depth, False, head, split)
            depth = _push(stack, depth, False, end, split + np.sign(end - head))
        else:
            split = chart.complete_split[head, end]
            depth = _push(stack, depth, True, head, split)
            depth = _push(stack, depth, False, split, end)
