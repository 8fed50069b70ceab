from functools import cache
from itertools import product

import numpy as np
import pytest

from spacy_pad.dependencies.sentence import find_cycle
from spacy_pad.neural.eisner import best_tree


@cache
def all_trees(n):
    """Every projective tree with one root, which is its own head."""

    def is_tree(heads):
        marked = [-1 if head == i else head for i, head in enumerate(heads)]
        arcs = [sorted(arc) for arc in enumerate(marked)]
        crosses = any(a < c < b < d for a, b in arcs for c, d in arcs)
        return marked.count(-1) == 1 and not crosses and find_cycle(marked) is None

    return np.array(list(filter(is_tree, product(range(n), repeat=n))))


def allows(heads, first, last):
    """Whether all arcs in and out of the span touch one word, whose own head is not in it."""
    inside = range(first, last + 1)
    tops = {i for i in inside if heads[i] == i or heads[i] not in inside}
    governing = {head for i, head in enumerate(heads) if i not in inside and head in inside}
    return len(tops | governing) == 1


@pytest.mark.parametrize("n", range(1, 7))
def test_the_best_tree_equals_enumeration(n):
    rng, trees = np.random.default_rng(n), all_trees(n)
    for _ in range(50):
        arcs = rng.normal(size=(n, n))
        assert best_tree(arcs).tolist() == trees[arcs[np.arange(n), trees].sum(1).argmax()].tolist()


@pytest.mark.parametrize("n", range(2, 7))
def test_a_costly_phrase_is_never_ruled_out_and_nothing_else_is_charged(n):
    rng = np.random.default_rng(n)
    for _ in range(50):
        arcs, phrases = rng.normal(size=(n, n)), np.zeros((n, n))
        spans = [sorted(rng.integers(n, size=2)) for _ in range(2)]
        trees = np.array([t for t in all_trees(n) if all(allows(t, *span) for span in spans)])
        if len(trees):
            phrases[tuple(zip(*spans))] = 100
            best = trees[arcs[np.arange(n), trees].sum(1).argmax()]
            assert best_tree(arcs, phrases).tolist() == best.tolist()
