"""Inside-outside and Viterbi over a forest: a list of edges with children before parents.

A gold tree is a forest too, so training, scoring a tree and parsing share these kernels.
"""

from typing import Any, NamedTuple

import numpy as np

from ...base.jit import Array, kernel, step
from .grammar import LEXICAL, Parameters

# An edge makes the item `parent` from two others by a rule. Item 0 is NOTHING, and item 1 START.
EDGE = np.dtype([("rule", "i4"), ("parent", "i4"), ("left", "i4"), ("right", "i4")], align=True)
EMPTY_ITEM, TOP_ITEM = 0, 1


class Sums(NamedTuple):
    inside: Array  # [item, state]
    outside: Array


def make_sums(n_items: int, states: Array) -> Sums:
    return Sums(np.empty((n_items, states.max())), np.empty((n_items, states.max())))


@step
def _shape(rules: Array, parameters: Parameters, edge: Any) -> tuple[int, int, int]:
    rule, states = rules[edge.rule], parameters.states
    return states[rule.parent], states[rule.left], states[rule.right]


@step
def _inside(
    rules: Array, parameters: Parameters, boosts: Array, edges: Array, inside: Array
) -> float:
    for i in range(len(edges)):
        inside[edges[i].parent, : parameters.states[rules[edges[i].rule].parent]] = 0
    inside[EMPTY_ITEM, 0], inside[TOP_ITEM, 0] = 1, 0
    for i in range(len(edges)):
        edge = edges[i]
        n_parent, n_left, n_right = _shape(rules, parameters, edge)
        block = parameters.values[parameters.offsets[edge.rule] :]
        left, right = inside[edge.left], inside[edge.right]
        for x in range(n_parent):
            total = 0.0
            for y in range(n_left):
                row, inner = block[(x * n_left + y) * n_right :], 0.0
                for z in range(n_right):
                    inner += row[z] * right[z]
                total += inner * left[y]
            inside[edge.parent, x] += total * boosts[edge.rule]
    return inside[TOP_ITEM, 0]


@step
def _outside(
    rules: Array,
    parameters: Parameters,
    boosts: Array,
    edges: Array,
    sums: Sums,
    posteriors: Array,
    counts: Array | None,
) -> None:
    """Compute each edge's posterior, and add the parameters' expected counts to `counts`."""
    inside, outside = sums
    for i in range(len(edges)):
        outside[edges[i].parent, : parameters.states[rules[edges[i].rule].parent]] = 0
    outside[EMPTY_ITEM, 0], outside[TOP_ITEM, 0] = 0, 1 / inside[TOP_ITEM, 0]
    for i in range(len(edges) - 1, -1, -1):
        edge = edges[i]
        n_parent, n_left, n_right = _shape(rules, parameters, edge)
        left, right, to_right = inside[edge.left], inside[edge.right], outside[edge.right]
        posteriors[i] = 0
        for x in range(n_parent):
            above = outside[edge.parent, x] * boosts[edge.rule]
            if not above > 0:
                continue
            for y in range(n_left):
                start = parameters.offsets[edge.rule] + (x * n_left + y) * n_right
                row, weight, inner = parameters.values[start:], above * left[y], 0.0
                for z in range(n_right):
                    inner += row[z] * right[z]
                    to_right[z] += row[z] * weight
                outside[edge.left, y] += inner * above
                posteriors[i] += inner * weight
                if counts is not None:
                    counted = counts[start:]
                    for z in range(n_right):
                        counted[z] += row[z] * weight * right[z]


def word_boosts(rules: Array, plain: Parameters) -> Array:
    """Return factors that scale each word's probability to near 1, which prevents underflow."""
    return np.where(rules["kind"] == LEXICAL, 6 / np.maximum(plain.values, 1e-30), 1.0)


@kernel
def weigh_edges(
    rules: Array, parameters: Parameters, boosts: Array, edges: Array, sums: Sums, posteriors: Array
) -> float:
    """Fill `posteriors`. Return the forest's probability, times the boosts of its words."""
    total = _inside(rules, parameters, boosts, edges, sums.inside)
    if 1e-290 < total < 1e290:
        _outside(rules, parameters, boosts, edges, sums, posteriors, None)
        return total
    return 0.0


@kernel
def expect(
    rules: Array,
    parameters: Parameters,
    boosts: Array,
    edges: Array,
    bounds: Array,
    sums: Sums,
    posteriors: Array,
    counts: Array,
    shares: Array,
    merge_losses: Array,
) -> float:
    """Run the E step over gold trees. Return their log-likelihood.

    If `shares` [symbol, state] is not empty, also estimate the loss of merging each pair of states.
    """
    likelihood = 0.0
    for tree in range(len(bounds) - 1):
        own = edges[bounds[tree] : bounds[tree + 1]]
        total = _inside(rules, parameters, boosts, own, sums.inside)
        if not 1e-290 < total < 1e290:
            continue
        _outside(rules, parameters, boosts, own, sums, posteriors, counts)
        likelihood += np.log(total)
        for i in range(len(own)):
            likelihood -= np.log(boosts[own[i].rule])
            if not len(shares):
                continue
            symbol = rules[own[i].rule].parent
            inside, outside = sums.inside[own[i].parent], sums.outside[own[i].parent]
            for a in range(0, parameters.states[symbol] - 1, 2):
                b = a + 1
                merged = shares[symbol, a] * inside[a] + shares[symbol, b] * inside[b]
                change = merged * (outside[a] + outside[b])
                change -= inside[a] * outside[a] + inside[b] * outside[b]
                merge_losses[symbol, a // 2] -= np.log(max(1 + change, 1e-30))
    return likelihood


@kernel
def best_edges(edges: Array, weights: Array, scores: Array, chosen: Array) -> float:
    """Choose for each item the edge that gives the largest sum of weights below it."""
    for item in range(len(scores)):
        scores[item] = 0 if item == EMPTY_ITEM else -np.inf
    for i in range(len(edges)):
        score = weights[i] + scores[edges[i].left] + scores[edges[i].right]
        if score > scores[edges[i].parent]:
            scores[edges[i].parent], chosen[edges[i].parent] = score, i
    return scores[TOP_ITEM]
