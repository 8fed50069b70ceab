import random

import numpy as np
import pytest
from helpers import all_trees, nested_spans, projective_heads

from spacy_pad import Sentence
from spacy_pad.converters import repair
from spacy_pad.converters.skeleton import empty_skeleton, fill_skeleton
from spacy_pad.dependencies.tokens import encode, keys_of


def allows(heads, start, end, is_phrase):
    inside, subtrees = set(range(start, end)), [{word} for word in range(len(heads))]
    for word in range(len(heads)):
        above = word
        while heads[above] != above:
            subtrees[above := heads[above]].add(word)
    if any(own & inside and own - inside and inside - own for own in subtrees):
        return False
    return not is_phrase or sum(heads[i] == i or heads[i] not in inside for i in inside) == 1


def repaired(heads, spans):
    n, skeleton = len(heads), empty_skeleton()
    batch = encode([Sentence(["a"] * n, ["X"] * n, [""] * n, heads, [""] * n)])
    fill_skeleton(batch.tokens, keys_of([]), skeleton)
    return repair.repaired_heads(skeleton.layout.nodes[:n], spans, skeleton.words[:n], None)


@pytest.mark.parametrize("n", range(2, 7))
def test_the_fewest_heads_change_as_by_enumeration(n):
    rng = random.Random(n)
    for _ in range(40):
        heads = projective_heads(rng, n)
        spans = [(i, j, rng.random() < 0.5) for i, j in nested_spans(rng, n, 3)]
        old = [i if head < 0 else head for i, head in enumerate(heads)]
        allowed = [t for t in all_trees(n).tolist() if all(allows(t, *span) for span in spans)]
        found = repaired(heads, spans) or old
        assert found in allowed
        assert np.not_equal(found, old).sum() == np.not_equal(allowed, old).sum(axis=1).min()

        scores = np.random.default_rng(n).normal(size=(n, n))
        best = max(allowed, key=lambda tree: scores[range(n), tree].sum())  # noqa: B023
        assert repair.best_heads(scores, spans) == best


def test_long_sentences_are_repaired_without_the_search(monkeypatch):
    monkeypatch.setattr(repair, "MAX_SEARCHED", 0)
    rng, trees = random.Random(0), all_trees(6).tolist()
    for _ in range(300):
        heads, spans = projective_heads(rng, 6), [(*span, True) for span in nested_spans(rng, 6, 4)]
        found = repaired(heads, spans) or [i if head < 0 else head for i, head in enumerate(heads)]
        assert found in trees and all(allows(found, *span) for span in spans)
