import math
from itertools import product

import numpy as np
import pytest
from helpers import sample_examples, sentence, tree

from spacy_pad.converters.converter import TrainingPair
from spacy_pad.converters.pcfg.chart import build_forest, index_rules, make_chart
from spacy_pad.converters.pcfg.forest import make_sums, weigh_edges
from spacy_pad.converters.pcfg.grammar import BINARY, CHAIN, INITIAL, LEXICAL, SAME, START
from spacy_pad.converters.pcfg.training import Settings, Trainer
from spacy_pad.converters.skeleton import empty_skeleton, fill_skeleton
from spacy_pad.dependencies.tokens import encode, keys_of
from spacy_pad.trees.tree import flatten, from_brackets

TREES = [
    "(S (A (t a) (t a)) (t a))",
    "(S (t a) (A (t a) (t a) (t a)))",
    "(S (A (t a)) (t a) (t a) (t a))",
    "(A (S (t a) (t a)) (A (t a) (A (t a))))",
    "(S (A (t a) (t a)))",
]
NOTHING = 0, np.ones(1)


def train(rounds, **settings):
    examples = [
        TrainingPair(sentence(" ".join(["a/t/0"] * len(gold.words))), gold)
        for gold in map(flatten, map(tree, TREES))
    ]
    trainer = Trainer(examples, Settings(min_word_count=1, **settings))
    for _ in range(rounds):
        list(trainer.refine())
    return trainer.model()


def enumerate_trees(model, heads, prune_medial):
    """The probability of each derivation that has every dependency subtree as a span."""
    states, offsets, values = model.refined
    subtrees = [{i} for i in range(len(heads))]
    for word in range(len(heads)):
        head = word
        while (head := heads[head]) >= 0:
            subtrees[head].add(word)
    spans = {(min(words), max(words) + 1) for words in subtrees}

    def apply(kinds, left, right=NOTHING):
        for number, (kind, parent, a, b, text) in enumerate(model.keys):
            if kind in kinds and (a, b) == (left[0], right[0]) and (kind != LEXICAL or text == "a"):
                block = values[offsets[number] : offsets[number + 1]].reshape(
                    states[[parent, a, b]]
                )
                yield parent, block @ right[1] @ left[1]

    def over(i, j):
        if any(a < i < b < j or i < a < j < b for a, b in spans):
            return []
        made = list(apply([LEXICAL], NOTHING)) if j - i == 1 else []
        for k in range(i + 1, j):
            made += [x for pair in product(over(i, k), over(k, j)) for x in apply([BINARY], *pair)]
        if prune_medial and (i, j) in spans:
            made = [item for item in made if not model.symbols[item[0]].startswith("@")]
        return [raised for item in made for raised in apply([CHAIN, SAME], item)]

    return [
        p[0]
        for item in over(0, len(heads))
        for symbol, p in apply([INITIAL], item)
        if symbol == START
    ]


PARSES = ["a/t/2 a/t/0 a/t/2 a/t/2", "a/t/0 a/t/3 a/t/1 a/t/3", "a/t/2 a/t/4 a/t/4 a/t/0 a/t/4"]


@pytest.mark.parametrize(("text", "prune", "rounds"), list(product(PARSES, [False, True], [0, 2])))
def test_inside_probability_equals_enumeration(text, prune, rounds):
    model, parse, skeleton = train(rounds), sentence(text), empty_skeleton()
    n, chart = (
        fill_skeleton(encode([parse]).tokens, keys_of([]), skeleton),
        make_chart(len(model.symbols)),
    )
    index = index_rules(model.rules, np.array([name.startswith("@") for name in model.symbols]))
    word_rule = next(i for i, key in enumerate(model.keys) if key[0] == LEXICAL and key[4] == "a")
    assert build_forest(model.rules, index, skeleton, chart, np.full((n, 1), word_rule), prune)
    edges, sums = chart.edges[: chart.counts[1]], make_sums(chart.counts[0], model.refined.states)
    total = weigh_edges(
        model.rules, model.refined, np.ones(len(model.rules)), edges, sums, np.empty(len(edges))
    )
    assert total == pytest.approx(sum(enumerate_trees(model, parse.heads, prune))) and total > 0


@pytest.mark.parametrize(("text", "prune"), list(product(PARSES, [False, True])))
def test_best_tree_equals_enumeration(text, prune):
    model, parse = train(0, prune_medial=prune), sentence(text)
    best = math.log(max(enumerate_trees(model, parse.heads, prune)))
    assert model.convert(encode([parse])).scores[0] == pytest.approx(best)
    assert model.log_probability(from_brackets(*next(model.bracketings([parse])))) == pytest.approx(
        best
    )


def test_pruning_medial_nodes_makes_each_subtree_a_phrase():
    """The fault of the paper's Figure 4: a subtree that exists only in the binarized tree."""
    flat, nested = "(S (t a) (t a) (t a))", "(S (t a) (A (t a) (t a)))"
    parse = sentence("a/t/0 a/t/3 a/t/1")
    examples = [TrainingPair(parse, flatten(tree(text))) for text in (flat, flat, nested)]
    for prune, expected in ((False, flat), (True, nested)):
        (found,) = Trainer(examples, Settings(prune_medial=prune)).model().bracketings([parse])
        assert str(from_brackets(*found)) == expected


def test_em_never_lowers_the_likelihood():
    trainer = Trainer(sample_examples("collins"), Settings())
    plain = trainer.iterate()
    for change in (trainer.split, trainer.merge, trainer.smooth, trainer.split):
        change()
        likelihoods = [trainer.iterate() for _ in range(15)]
        assert (np.diff(likelihoods) > -1e-8).all()
    assert likelihoods[-1] > plain + 50


def test_a_tree_with_an_unknown_rule_is_impossible():
    assert train(0).log_probability(tree("(Z (t a) (t a))")) == -math.inf
