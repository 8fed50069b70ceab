"""Gold derivations, and the grammar and pruning tables that are read off them."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ...base.jit import Array, int64, kernel
from ...dependencies.tokens import Batch, encode
from ..converter import TrainingPair
from ..projection import project_all
from ..skeleton import Skeleton, empty_skeleton, fill_skeleton_step
from .features import binary_keys, make_cell, side_key, unary_keys
from .grammar import (
    NO_RULE,
    BinaryRule,
    Grammar,
    UnaryRule,
    binary_rule,
    build_grammar,
    number_symbols,
)
from .guidance import GOLD_CELL
from .items import STEP, step_index
from .pruning import Pruning, count_outcomes

_KEYS = np.dtype(
    [("binary", "u8", 3), ("unary", "u8", 3), ("sides", "u8"), ("side", "i8")], align=True
)


class Derivations(NamedTuple):
    """Sentence i of the batch has `steps[bounds[i]:bounds[i + 1]]`."""

    batch: Batch
    steps: Array
    bounds: Array


class RuleNumbers(NamedTuple):
    """The number of each rule, in the order in which rules are first seen."""

    binary: dict[BinaryRule, int]
    unary: dict[UnaryRule, int]


def derive(examples: Sequence[TrainingPair], word_tags: Array, numbers: RuleNumbers) -> Derivations:
    batch = encode([example.sentence for example in examples])
    derivations = [np.empty(0, STEP)]
    for paths, skeleton in project_all(examples, batch, word_tags):
        rows = []
        for head in skeleton.layout.order[: len(paths)].tolist():
            for i, step in enumerate(paths[head]):
                binary = unary = NO_RULE
                if i > 0:
                    rule = binary_rule(paths, paths[head][i - 1], step)
                    binary = numbers.binary.setdefault(rule, len(numbers.binary))
                if step.chain:
                    unary = numbers.unary.setdefault((step.symbol, step.chain), len(numbers.unary))
                rows.append((step.n_left, min(binary, 2**15 - 1), min(unary, 2**15 - 1)))
        derivations.append(np.array(rows, STEP))
    steps = np.frombuffer(bytearray().join(rows.tobytes() for rows in derivations), STEP)
    return Derivations(batch, steps, np.cumsum([len(rows) for rows in derivations]))


def _sort_rules(numbers: RuleNumbers, labels: list[str], steps: Array) -> None:
    """Renumber the rules, in `numbers` and `steps`, so that competing rules share cache lines."""
    tables: list[dict[Any, int]] = [numbers.binary, numbers.unary]
    for field, rules, rows in zip(("binary", "unary"), tables, number_symbols(labels, *numbers)):
        ranks = np.argsort(np.lexsort(rows.T[::-1]))
        steps[field] = np.append(ranks, NO_RULE)[steps[field]]
        ranked = sorted(zip(ranks.tolist(), rules))
        rules.clear()
        rules.update((rule, rank) for rank, rule in ranked)


def read_grammar(numbers: RuleNumbers, labels: list[str], steps: Array) -> Grammar:
    _sort_rules(numbers, labels, steps)
    return build_grammar(len(labels), *number_symbols(labels, *numbers))


def gold_cells(steps: Array, grammar: Grammar) -> Array:
    cells = np.zeros(len(steps), GOLD_CELL)
    cells["n_left"] = steps["n_left"]
    made, chained = steps["binary"] != NO_RULE, steps["unary"] != NO_RULE
    cells["symbols"][made, 0] = grammar.binary["parent"][steps["binary"][made]]
    cells["symbols"][chained, 1:] = grammar.unary["chain"][steps["unary"][chained]]
    return cells


@kernel
def _collect_keys(
    grammar: Grammar, word_tags: Array, skeleton: Skeleton, tokens: Array, steps: Array, keys: Array
) -> None:
    for head in range(fill_skeleton_step(tokens, word_tags, skeleton)):
        node = skeleton.layout.nodes[head]
        for n_attached in range(node.n_left + node.n_right + 1):
            i = step_index(skeleton, head, n_attached)
            cell = make_cell(skeleton, head, int64(steps[i].n_left), n_attached - steps[i].n_left)
            for j, key in enumerate(unary_keys(skeleton, cell)):
                keys[i].unary[j] = key
            if n_attached > 0:
                side = int64(grammar.binary[steps[i].binary].side)
                for j, key in enumerate(binary_keys(skeleton, cell, side)):
                    keys[i].binary[j] = key
            if cell.next_left >= 0 and cell.next_right >= 0:
                keys[i].sides = side_key(skeleton, cell)
                keys[i].side = grammar.binary[steps[i + 1].binary].side


def count_pruning(
    gold: Derivations,
    grammar: Grammar,
    word_tags: Array,
    min_count: int,
    rule_threshold: float,
    side_threshold: float,
) -> Pruning:
    keys, skeleton = np.zeros(len(gold.steps), _KEYS), empty_skeleton(normalizes=True)
    for i, (start, end) in enumerate(zip(gold.bounds, gold.bounds[1:])):
        tokens = gold.batch.sentence(i)
        _collect_keys(grammar, word_tags, skeleton, tokens, gold.steps[start:end], keys[start:end])
    rules, made, chosen = gold.steps["binary"], gold.steps["binary"] != NO_RULE, keys["sides"] != 0
    return Pruning(
        count_outcomes(keys["binary"][made], rules[made], min_count, rule_threshold),
        count_outcomes(keys["unary"], gold.steps["unary"], min_count, rule_threshold),
        count_outcomes(
            keys["sides"][chosen, None], keys["side"][chosen], min_count, 1 - side_threshold
        ),
    )
