import random
from itertools import accumulate, combinations, pairwise

import pytest
from helpers import nested_spans

from spacy_pad.trees.lengths import cut_costs, piece_cost, shortened
from spacy_pad.trees.tree import Bracket, Bracketing

WORDS = [("the", "DT"), ("of", "IN"), ("harbor", "NN"), ("go", "VB"), (",", ","), ("-", "HYPH")]


@pytest.mark.parametrize("seed", range(4))
def test_the_cuts_are_the_cheapest_that_fit(seed):
    rng = random.Random(seed)
    for _ in range(50):
        n, limit = rng.randint(2, 9), rng.randint(3, 20)
        words, tags = zip(*rng.choices(WORDS, k=n))
        spaces = [rng.random() < 0.8 for _ in words]
        starts = [0, *accumulate(len(word) + space for word, space in zip(words, spaces))][:-1]
        ends = [start + len(word) for start, word in zip(starts, words)]
        tree = Bracketing(words, tags, [Bracket("X", *span) for span in nested_spans(rng, n, 6)])
        costs = cut_costs(tree, spaces)
        allowed = [i for i in range(1, n) if costs[i] < float("inf")]
        totals = {}
        for inner in (c for k in range(n) for c in combinations(allowed, k)):
            pieces = {(i, j): ends[j - 1] - starts[i] for i, j in pairwise([0, *inner, n])}
            if all(
                length <= limit or not any(i < cut < j for cut in allowed)
                for (i, j), length in pieces.items()
            ):
                own = sum(piece_cost(length, limit) for length in pieces.values())
                totals[inner] = own + sum(costs[i] for i in inner)
        found = tuple(shortened(tree, [0, n], starts, ends, limit)[1:-1])
        assert totals[found] == pytest.approx(min(totals.values()))
