import random
from functools import cache
from itertools import pairwise, product

import numpy as np
import pytest
from helpers import projective_heads, random_sentence, sample_examples, sentence, tree

from spacy_pad import PadError
from spacy_pad.base.jit import kernel
from spacy_pad.base.linear import place_all
from spacy_pad.converters.constraints import NO_LABEL, Constraint
from spacy_pad.converters.converter import Input, TrainingPair
from spacy_pad.converters.pad import features
from spacy_pad.converters.pad.grammar import LEFT, RIGHT
from spacy_pad.converters.pad.model import PadModel
from spacy_pad.converters.pad.obligations import LACKING, WORD_KIND, build_obligations, table_widths
from spacy_pad.converters.pad.training import Settings, Trainer, oracle
from spacy_pad.converters.parser_scores import SPAN, ParserScores
from spacy_pad.converters.projection import project_all
from spacy_pad.converters.skeleton import empty_skeleton, fill_skeleton
from spacy_pad.dependencies.schemes import load_scheme, to_dependencies
from spacy_pad.dependencies.tokens import encode, key_of, keys_of
from spacy_pad.trees.tree import flatten, from_brackets


@kernel
def find_rows(skeleton, head, n_left, n_right, side, size, rows):
    """Of every template, used or not."""
    cell = features.make_cell(skeleton, head, n_left, n_right)
    place_all(features.label_contexts(skeleton, cell), 0, size, rows[0:])
    place_all(features.unary_contexts(skeleton, cell), 300, size, rows[300:])
    if side >= 0:
        place_all(features.rule_contexts(skeleton, cell, side), 100, size, rows[100:])
        for i, contexts in enumerate(features.part_contexts(skeleton, cell, side)):
            place_all(contexts, 200 + 2 * i, size, rows[200 + 2 * i :])


@pytest.fixture
def free_model(small_model):
    """The small model without obligatory phrases."""
    model = small_model.with_weights(small_model.search.scorer.weights, small_model.unit)
    model.set_obligations(build_obligations(model.search.grammar))
    return model


def all_scores(*arguments):
    return [score for score, _ in all_trees(*arguments)]


def all_trees(model, parse, span_score=lambda first, last, label: 0):
    """The score and phrases of every derivation of a whole tree, with no maximum taken on the way."""
    obligations = model.search.obligations
    row_of = {(tag, relation): row for tag, relation, row in obligations.kinds.tolist()}
    tags, relations = keys_of(parse.tags).tolist(), keys_of(parse.labels).tolist()
    relations[parse.heads.index(-1)] = key_of("ROOT")
    kinds = [row_of.get((t, r), row_of.get((t, 0), 0)) for t, r in zip(tags, relations)]

    def cost(*parts):
        total = sum(map(int, parts))
        return total * float(model.search.cost_unit) if total < LACKING else np.inf

    grammar, weights, skeleton = (
        model.search.grammar,
        model.search.scorer.weights.astype(int),
        empty_skeleton(),
    )
    fill_skeleton(encode([parse]).tokens, keys_of([]), skeleton)
    binary, unary = (
        grammar.binary[: grammar.n_seen_binary].tolist(),
        grammar.unary[: grammar.n_seen_unary].tolist(),
    )
    words = range(len(parse.heads))
    lefts = [[d for d in reversed(words) if parse.heads[d] == h and d < h] for h in words]
    rights = [[d for d in words if parse.heads[d] == h and d > h] for h in words]

    used = np.array(features.template_numbers(model.search.scorer.templates))

    def rows_at(*place):
        rows = np.zeros(400, np.uint64)
        find_rows(skeleton, *place, model.search.scorer.n_rows, rows)
        groups = pairwise([0, 100, 200, 202, 204, 300, 400])
        return [rows[used[(low <= used) & (used < high)]].astype(int) for low, high in groups]

    @cache
    def derivations(head, n_left, n_right):
        label_rows, *_, unary_rows = rows_at(head, n_left, n_right, -1)
        first = last = head
        for word in lefts[head][:n_left]:
            first = min(first, skeleton.layout.nodes["start"][word])
        for word in rights[head][:n_right]:
            last = max(last, skeleton.layout.nodes["end"][word] - 1)

        def label_score(symbol):
            given = span_score(first, last, model.labels[symbol // 2]) if symbol % 2 else 0
            return weights[label_rows + symbol].sum() + given

        def phrases(*symbols):
            return tuple((first, last + 1, symbol // 2) for symbol in symbols if symbol % 2)

        made = [(0, 0, ())] if n_left == n_right == 0 else []
        for side, count, own in ((LEFT, n_left, lefts), (RIGHT, n_right, rights)):
            if count:
                _, rule_rows, *parts, _ = rows_at(head, n_left, n_right, side)
                word = own[head][count - 1]
                heads = derivations(head, n_left - (side == LEFT), n_right - (side == RIGHT))
                dependents = derivations(word, len(lefts[word]), len(rights[word]))
                for number, (rule_side, a, b, parent, *pairs) in enumerate(binary):
                    score = label_score(parent) + weights[rule_rows + number].sum()
                    score += sum(weights[r + o].sum() for r, o in zip(parts, [parent, *pairs]))
                    score -= cost(
                        obligations.as_head[kinds[head], pairs[0]],
                        obligations.as_dependent[kinds[word], pairs[1]],
                    )
                    children = product(
                        [x for x in heads if x[0] == a], [x for x in dependents if x[0] == b]
                    )
                    made += [
                        (parent, score + x[1] + y[1], phrases(parent) + x[2] + y[2])
                        for x, y in children
                        if rule_side == side
                    ]
        raised = []
        for number, (child, chain) in enumerate(unary):
            score = weights[unary_rows + number].sum() + sum(label_score(s) for s in chain if s)
            score -= cost(obligations.in_unary[kinds[head], number])
            raised += [
                (chain[0], score + x[1], phrases(*chain) + x[2]) for x in made if x[0] == child
            ]
        return made + raised

    root = parse.heads.index(-1)
    return [
        (score, phrases)
        for symbol, score, phrases in derivations(root, len(lefts[root]), len(rights[root]))
        if symbol % 2
    ]


def test_best_score_equals_enumeration(small_model):
    rng, largest = random.Random(0), 0
    for seed in range(40):
        weights = np.random.default_rng(seed).integers(-127, 128, 5000).astype(np.int8)
        every = list(features.TEMPLATE_NUMBERS.values())
        templates = features.choose_templates(
            random.Random(seed).sample(every, 52 if seed % 2 else 20)
        )
        grammar, pruning, *_ = small_model.search
        model = PadModel(small_model.labels, [], grammar, pruning, templates, weights, 1.0, 0)
        model.set_pruning(rules=False, sides=False, beam=False)
        parse = random_sentence(
            rng, projective_heads(rng, rng.randint(1, 6)), sample_examples("spacy")
        )
        scores = all_scores(model, parse)
        assert model.convert(encode([parse])).scores[0] == max(scores)
        largest = max(largest, len(scores))
    assert largest > 100


def test_the_best_tree_under_obligations_equals_enumeration(free_model):
    rng, grammar, checked, changed = random.Random(0), free_model.search.grammar, 0, 0
    for seed in range(150):
        numbers = np.random.default_rng(seed)
        model = free_model.with_weights(numbers.integers(-9, 10, 5000).astype(np.int8), 0.1)
        model.set_pruning(rules=False, sides=False, beam=False)
        heads = projective_heads(rng, rng.randint(1, 5))
        parse = random_sentence(rng, heads, sample_examples("spacy"))
        free = max(all_scores(model, parse), default=-np.inf)
        # Some words are known by their tag and relation, some by their tag, and some not at all.
        pairs = zip(keys_of(parse.tags).tolist(), keys_of(parse.labels).tolist())
        keys = sorted({key for tag, label in pairs for key in ((tag, label), (tag, 0))})
        kinds = np.array(
            [(*key, rng.randint(1, 3)) for key in keys if rng.random() < 0.7], WORD_KIND
        )
        rows = numbers.choice([0, 0, 0, 7, 20, LACKING], (3, sum(table_widths(grammar))))
        rows[:, 0] = 0
        model.set_obligations(
            build_obligations(grammar, kinds.tobytes(), bytes(rows.ravel().tolist()))
        )
        if (best := max(all_scores(model, parse), default=-np.inf)) > -np.inf:
            assert model.convert(encode([parse])).scores[0] == pytest.approx(best * 0.1)
            checked, changed = checked + 1, changed + (best < free)
    assert checked > 80 and changed > 40


def test_templates_are_known_by_name_and_by_number():
    by_name = features.choose_templates(["label.length", "rule.head_word", "unary.word_after"])
    assert by_name == features.choose_templates([4, 104, 306])
    assert features.template_numbers(by_name) == [4, 104, 306]
    with pytest.raises(PadError, match="no template 'rule.length2'"):
        features.choose_templates(["rule.length2"])


def test_span_scores_add_to_the_scores_of_their_phrases(free_model):
    rng, labels = random.Random(0), ["NP", "unknown", "S", "VP"]
    model = free_model.with_weights(
        np.random.default_rng(0).integers(-3, 4, 5000).astype(np.int8), 1.0
    )
    model.set_pruning(rules=True, sides=True, beam=False)  # only the beam prunes beside span scores
    for _ in range(20):
        parse = random_sentence(
            rng, projective_heads(rng, n := rng.randint(1, 5)), sample_examples("spacy")
        )
        spans = [(i, j, k) for i in range(n) for j in range(i, n) for k in range(4)]
        odds = {span: rng.randint(-5, 30) for span in spans if rng.random() < 0.4}
        # The second of two sentences, so that its spans do not count from 0.
        rows = np.array([(n + i, j - i, k, value) for (i, j, k), value in odds.items()], SPAN)
        found = model.decode(Input(encode([parse] * 2), ParserScores(labels, rows, None))).scores[1]
        named = {(i, j, labels[k]): value for (i, j, k), value in odds.items()}
        best = max(all_scores(model, parse, lambda *span: named.get(span, -6)))  # noqa: B023
        assert found == pytest.approx(best)


def meets(phrases, constraint):
    start, end, label = constraint
    if any(i < start < j < end or start < i < end < j for i, j, _ in phrases):
        return False
    candidates = phrases[:1] if phrases[0][:2] == (start, end) else phrases
    return label == NO_LABEL or (start, end, label) in candidates


def test_the_best_tree_under_constraints_equals_enumeration(free_model):
    rng, checked, changed = random.Random(0), 0, 0
    for seed in range(200):
        weights = np.random.default_rng(seed).integers(-127, 128, 5000).astype(np.int8)
        model = free_model.with_weights(weights, 1.0)
        model.set_pruning(rules=False, sides=False, beam=False)
        heads = projective_heads(rng, rng.randint(2, 5))
        parse = random_sentence(rng, heads, sample_examples("spacy"))
        if not (trees := all_trees(model, parse)):  # only glue can join these words
            continue
        # The phrases of any one tree are constraints that the heads allow.
        spans = {(i, j): label for i, j, label in reversed(rng.choice(trees)[1])}
        wanted = [
            Constraint(i, j, rng.choice([label, label, NO_LABEL]))
            for (i, j), label in sorted(spans.items(), key=lambda x: (x[0][0], -x[0][1]))
            if rng.random() < 0.6
        ]
        best = max(score for score, phrases in trees if all(meets(phrases, x) for x in wanted))
        found = model.decode(Input(encode([parse] * 2), None, [[], wanted]))
        assert found.scores.tolist() == [max(trees)[0], best]
        checked, changed = checked + bool(wanted), changed + (best < max(trees)[0])
    assert checked > 100 and changed > 50


def test_head_rules_recover_the_input_dependencies(small_model):
    parses = [parse for part in ("train", "dev") for parse, _ in sample_examples("collins", part)]
    for parse, decoded in zip(parses, small_model.bracketings(parses), strict=True):
        recovered = to_dependencies(from_brackets(*decoded), load_scheme("collins"))
        words = [i for i, word in enumerate(parse.words) if word[-1].isalnum()]  # not punctuation
        assert [recovered.heads[i] for i in words] == [parse.heads[i] for i in words]


def test_the_heads_of_any_decoded_tree_give_back_the_input(small_model):
    rng = random.Random(1)
    for seed in range(100):
        model = small_model.with_weights(
            np.random.default_rng(seed).integers(-9, 9, 5000).astype(np.int8), 1.0
        )
        parse = random_sentence(
            rng, projective_heads(rng, rng.randint(1, 12)), sample_examples("collins")
        )
        (decoded,) = model.bracketings([parse])
        for _, start, end, head in decoded.brackets:
            assert [i for i in range(start, end) if not start <= parse.heads[i] < end] == [head]


@pytest.mark.parametrize("scheme", ["collins", "spacy", "ud"])
def test_training_fits_the_sample(scheme):
    examples = sample_examples(scheme)
    trainer = Trainer(examples, Settings(l1=0.0))
    untrained = trainer.model()
    untrained.set_obligations(build_obligations(untrained.search.grammar))
    before = untrained.evaluate(examples).f1
    for _ in range(15):
        trainer.update(trainer.gold, np.arange(len(examples)))
    ceiling = oracle(trainer.model(), examples).f1
    assert before < 80 and ceiling > (99.9 if scheme == "collins" else 97)
    assert ceiling - 1 < trainer.model().evaluate(examples).f1 <= ceiling


def test_the_oracle_ignores_costs_that_weights_could_outbid():
    examples = sample_examples("collins")
    model = Trainer(examples, Settings()).model()
    grammar, kinds = model.search.grammar, model.search.obligations.kinds.copy()
    kinds["row"] = 1
    costs = np.random.default_rng(0).choice([0, LACKING // 2], sum(table_widths(grammar)) - 1)
    model.set_obligations(build_obligations(grammar, kinds.tobytes(), bytes([0, *costs.tolist()])))
    assert oracle(model, examples).f1 > 99.9


def test_l1_shrinks_the_weights():
    def norm(l1):
        trainer = Trainer(sample_examples("spacy"), Settings(l1=l1))
        for _ in range(5):
            trainer.update(trainer.gold, np.arange(32))
        model = trainer.model()
        return np.abs(model.search.scorer.weights * model.unit).sum()

    assert 0 < norm(20.0) < 0.8 * norm(0.0)


def test_a_chain_of_conjuncts_ends_in_a_bar_symbol():
    parse = sentence("a/N/0/ROOT b/N/1/conj and/C/2/cc c/N/2/conj")
    example = TrainingPair(parse, flatten(tree("(NP (NP (N a)) (NP (N b)) (C and) (NP (N c)))")))
    ((paths, _),) = project_all([example], encode([parse]), keys_of([]))
    assert [step.top for step in paths[1]] == [("NP", False), ("NP", True), ("NP", True)]
    assert paths[0][-1].top == ("NP", False)


def test_glue_joins_what_no_rule_can():
    example = TrainingPair(sentence("a/N/2 b/V/0"), flatten(tree("(S (N a) (V b))")))
    (found,) = Trainer([example], Settings()).model().bracketings([sentence("b/V/0 a/N/1 a/N/1")])
    assert str(from_brackets(*found)) == "(X (V b) (N a) (N a))"
