"""The constrained CKY of the paper's Figure 3. One chart loop serves decoding, training and oracle."""

from typing import Any, NamedTuple

import numpy as np
from numpy import float32, int64, uint64

from ...jit import step
from ...linear import Array, place_all, sum_rows
from ..phrases import add_phrase
from ..projection import MAX_CHAIN
from ..skeleton import MAX_DEPENDENTS, MAX_LENGTH, Skeleton
from .features import (
    LABEL_TEMPLATES,
    MAX_CONTEXTS,
    PART_TEMPLATES,
    RULE_TEMPLATES,
    UNARY_TEMPLATES,
    Cell,
    attached,
    binary_keys,
    label_contexts,
    make_cell,
    part_contexts,
    rule_contexts,
    side_key,
    unary_contexts,
    unary_keys,
)
from .grammar import LEFT, NO_RULE, RIGHT, WORD_SYMBOL, Grammar
from .pruning import Pruning, look_up

# A derivation has a row for each step of each word's path: see `step_index`.
STEP = np.dtype([("n_left", "i2"), ("binary", "i2"), ("unary", "i2")], align=True)
# What costs are measured against: for each step, the gold cell and the symbols on it.
GOLD_CELL = np.dtype([("n_left", "i2"), ("symbols", "i2", 1 + MAX_CHAIN)], align=True)

# A head that gets no symbol is decoded again at the next level.
PRUNED, SEEN_RULES, GLUE = 0, 1, 2

_IMPOSSIBLE = float32(-np.inf)
_BOTH_SIDES = 1 << LEFT | 1 << RIGHT
_MAX_CELLS = MAX_LENGTH * (MAX_DEPENDENTS // 4 + 3)


class Search(NamedTuple):
    """All that decoding reads."""

    grammar: Grammar
    pruning: Pruning
    word_tags: Array
    weights: Array
    n_rows: int  # where a row of weights may start
    prune_rules: bool
    prune_sides: bool


class Costs(NamedTuple):
    """What each symbol adds to a score on a cell where the gold derivation has it, or has not."""

    right: Array
    wrong: Array


class Chart(NamedTuple):
    scores: Array  # [cell, symbol], after unary rules
    binary: Array  # [cell, symbol]: the best binary rule that makes the symbol
    unary: Array  # [cell, symbol]: the unary rule that beats it, or NO_RULE
    exits: Array  # [cell]: a bit for each side that may take a dependent next
    first_cell: Array  # [word]
    last_cell: Array  # [word]: the cell of its whole subtree
    inner: Array  # [symbol]: the current cell's scores before unary rules
    labels: Array  # [symbol]: the current cell's label scores
    rows: Array  # where the current contexts' weights start
    part_rows: Array
    stack: Array  # [entry, 2]
    derivation: Array


def make_chart(width: int) -> Chart:
    """Room for the longest sentence. Pages that are never used cost no memory."""
    return Chart(
        np.empty((_MAX_CELLS, width), float32),
        np.empty((_MAX_CELLS, width), np.int16),
        np.empty((_MAX_CELLS, width), np.int16),
        np.empty(_MAX_CELLS, np.uint8),
        np.empty(MAX_LENGTH, int64),
        np.empty(MAX_LENGTH, int64),
        np.empty(width, float32),
        np.empty(width, float32),
        np.empty(MAX_CONTEXTS, uint64),
        np.empty(MAX_CONTEXTS, uint64),
        np.empty((2 * MAX_LENGTH, 2), int64),
        np.empty(2 * MAX_LENGTH, STEP),
    )


@step
def step_index(skeleton: Skeleton, head: int, n_attached: int) -> int:
    """A head has one step more than it has dependents, and heads come in the layout's order."""
    node = skeleton.layout.nodes[head]
    return node.dependents + node.place + n_attached


@step
def is_crowded(node: Any) -> bool:
    return node.n_left + node.n_right > MAX_DEPENDENTS


@step
def _row_length(node: Any) -> int:
    """How far apart the cells (l, r) and (l + 1, r) lie. A crowded head has one path only."""
    return 1 if is_crowded(node) else node.n_right + 1


@step
def _sum_weights(weights: Array, rows: Array, count: int, outcome: int) -> Any:
    total = weights[rows[0] + uint64(outcome)]
    for i in range(1, count):
        total += weights[rows[i] + uint64(outcome)]
    return total


@step
def attach_dependent(
    search: Search, skeleton: Skeleton, chart: Chart, cell: Cell, at: int, side: int, level: int
) -> bool:
    """Try the rules that make a cell from a smaller one and the dependent on `side`."""
    grammar, weights, parts = search.grammar, search.weights, chart.part_rows
    source = at - (_row_length(skeleton.layout.nodes[cell.head]) if side == LEFT else 1)
    if not chart.exits[source] >> side & 1:
        return False
    heads, dependents = chart.scores[source], chart.scores[chart.last_cell[attached(cell, side)]]
    contexts = rule_contexts(skeleton, cell, side)
    place_all(contexts, RULE_TEMPLATES, search.n_rows, chart.rows)
    place_all(part_contexts(skeleton, cell, side), PART_TEMPLATES, search.n_rows, parts)

    start = end = -1
    if level == PRUNED and search.prune_rules:
        start, end = look_up(search.pruning.binary.table, binary_keys(skeleton, cell, side))
    listed = start >= 0
    if not listed:
        start, end = 0, len(grammar.binary) if level == GLUE else grammar.n_seen_binary
    found = False
    for i in range(start, end):
        number = search.pruning.binary.outcomes[i] if listed else i
        rule = grammar.binary[number]
        score = heads[rule.head] + dependents[rule.dependent]
        if score == _IMPOSSIBLE or rule.side != side:
            continue
        total = _sum_weights(weights, chart.rows, len(contexts), number)
        for j in range(2):
            total += weights[parts[j] + uint64(rule.parent)]
            total += weights[parts[j + 2] + uint64(rule.head_pair)]
            total += weights[parts[j + 4] + uint64(rule.dependent_pair)]
        score += float32(total)
        if score > chart.inner[rule.parent]:
            chart.inner[rule.parent] = score
            chart.binary[at, rule.parent] = number
            found = True
    return found


@step
def _add_costs(labels: Array, cell: Cell, gold: Any, costs: Costs) -> None:
    for symbol in range(len(labels)):
        labels[symbol] += costs.wrong[symbol]
    if gold.n_left == cell.n_left:
        for j in range(1 + MAX_CHAIN):
            symbol = gold.symbols[j]
            labels[symbol] += costs.right[symbol] - costs.wrong[symbol]


@step
def label_cell(
    search: Search,
    skeleton: Skeleton,
    chart: Chart,
    cell: Cell,
    at: int,
    level: int,
    gold: Array | None,
    costs: Any,
) -> None:
    """Add the label scores to a cell's symbols, then apply at most one unary rule to each."""
    grammar, inner, labels = search.grammar, chart.inner, chart.labels
    start = end = -1
    if level == PRUNED and search.prune_rules:
        start, end = look_up(search.pruning.unary.table, unary_keys(skeleton, cell))
    listed = start >= 0
    if not listed:
        start, end = 0, len(grammar.unary) if level == GLUE else grammar.n_seen_unary

    if start < end or cell.end - cell.start > 1:  # else it can only be a bare word
        contexts = label_contexts(skeleton, cell)
        place_all(contexts, LABEL_TEMPLATES, search.n_rows, chart.rows)
        sum_rows(search.weights, chart.rows, len(contexts), labels)
        if gold is not None:
            row = step_index(skeleton, cell.head, cell.n_left + cell.n_right)
            _add_costs(labels, cell, gold[row], costs)
        labels[WORD_SYMBOL] = 0
        for symbol in range(len(inner)):
            inner[symbol] += labels[symbol]
    scores, unaries = chart.scores[at], chart.unary[at]
    for symbol in range(len(inner)):
        scores[symbol], unaries[symbol] = inner[symbol], NO_RULE

    chain_contexts = unary_contexts(skeleton, cell)
    place_all(chain_contexts, UNARY_TEMPLATES, search.n_rows, chart.rows)
    for i in range(start, end):
        number = search.pruning.unary.outcomes[i] if listed else i
        rule = grammar.unary[number]
        score = inner[rule.child]
        if score == _IMPOSSIBLE:
            continue
        score += float32(_sum_weights(search.weights, chart.rows, len(chain_contexts), number))
        for j in range(MAX_CHAIN):
            score += labels[rule.chain[j]]
        if score > scores[rule.chain[0]]:
            scores[rule.chain[0]], unaries[rule.chain[0]] = score, number


@step
def _open_sides(search: Search, skeleton: Skeleton, cell: Cell, level: int) -> int:
    if cell.next_left >= 0 and cell.next_right >= 0:
        if is_crowded(skeleton.layout.nodes[cell.head]):
            return 1 << RIGHT
        if level == PRUNED and search.prune_sides:
            start, end = look_up(search.pruning.sides.table, (side_key(skeleton, cell),))
            if end - start == 1:
                return 1 << search.pruning.sides.outcomes[start]
    return _BOTH_SIDES


@step
def _best_phrase(scores: Array) -> int:
    best = 1
    for symbol in range(3, len(scores), 2):
        if scores[symbol] > scores[best]:
            best = symbol
    return best


@step
def fill_chart(
    search: Search, skeleton: Skeleton, chart: Chart, n: int, gold: Array | None, costs: Any
) -> float32:
    """Fill every head's cells, dependents before heads. Return the best tree's score."""
    at, best = -1, _IMPOSSIBLE
    for i in range(n):
        head = int64(skeleton.layout.order[i])
        node = skeleton.layout.nodes[head]
        chart.first_cell[head] = at + 1
        for level in range(PRUNED, GLUE + 1):
            at = chart.first_cell[head] - 1
            for n_left in range(node.n_left + 1):
                fewest = node.n_right if n_left > 0 and is_crowded(node) else 0
                for n_right in range(fewest, node.n_right + 1):
                    at += 1
                    cell = make_cell(skeleton, head, n_left, n_right)
                    for symbol in range(len(chart.inner)):
                        chart.inner[symbol] = _IMPOSSIBLE
                    found = n_left == n_right == 0
                    if found:
                        chart.inner[WORD_SYMBOL] = 0
                    for side in range(LEFT, RIGHT + 1):
                        if n_left > 0 if side == LEFT else n_right > fewest:
                            found |= attach_dependent(search, skeleton, chart, cell, at, side, level)
                    chart.exits[at] = 0
                    if found:
                        label_cell(search, skeleton, chart, cell, at, level, gold, costs)
                        chart.exits[at] = _open_sides(search, skeleton, cell, level)
            if chart.exits[at] and i == n - 1:  # the root must be a finished phrase
                best = chart.scores[at, _best_phrase(chart.scores[at])]
            if chart.exits[at] and (i < n - 1 or best > _IMPOSSIBLE):
                break
        chart.last_cell[head] = at
    return best


@step
def backtrace(grammar: Grammar, skeleton: Skeleton, chart: Chart, n: int) -> None:
    """Write the best derivation, heads before dependents."""
    nodes, order, dependents = skeleton.layout
    symbols = skeleton.stack  # what each word's subtree was chosen to be
    symbols[order[n - 1]] = _best_phrase(chart.scores[chart.last_cell[order[n - 1]]])
    for i in range(n - 1, -1, -1):
        head = int64(order[i])
        node, at, symbol = nodes[head], chart.last_cell[head], symbols[head]
        n_left = int64(node.n_left)
        for n_attached in range(node.n_left + node.n_right, -1, -1):
            row = chart.derivation[step_index(skeleton, head, n_attached)]
            row.n_left, row.unary, row.binary = n_left, chart.unary[at, symbol], NO_RULE
            if n_attached == 0:
                break
            if row.unary != NO_RULE:
                symbol = grammar.unary[row.unary].child
            row.binary = chart.binary[at, symbol]
            rule = grammar.binary[row.binary]
            if rule.side == LEFT:
                n_left -= 1
                position, at = n_left, at - _row_length(node)
            else:
                position, at = node.n_left + n_attached - n_left - 1, at - 1
            symbols[dependents[node.dependents + position]] = rule.dependent
            symbol = rule.head


@step
def list_phrases(grammar: Grammar, skeleton: Skeleton, chart: Chart, n: int, phrases: Array) -> int:
    """Write the derivation's phrases in pre-order, without bar symbols. Return how many."""
    nodes, stack = skeleton.layout.nodes, chart.stack
    root = skeleton.layout.order[n - 1]
    stack[0, 0], stack[0, 1] = root, nodes[root].n_left + nodes[root].n_right
    count, depth = 0, 1
    while depth > 0:
        depth -= 1
        head, n_attached = stack[depth, 0], stack[depth, 1]
        row = chart.derivation[step_index(skeleton, head, n_attached)]
        cell = make_cell(skeleton, head, int64(row.n_left), n_attached - row.n_left)
        if row.unary != NO_RULE:
            for j in range(MAX_CHAIN):
                symbol = grammar.unary[row.unary].chain[j]
                if symbol % 2:
                    count = add_phrase(phrases, count, symbol // 2, cell.start, cell.end, head)
        if n_attached > 0:
            rule = grammar.binary[row.binary]
            if rule.parent % 2:
                count = add_phrase(phrases, count, rule.parent // 2, cell.start, cell.end, head)
            dependent = attached(cell, int64(rule.side))
            own, other = (depth, depth + 1) if rule.side == LEFT else (depth + 1, depth)
            stack[own, 0], stack[own, 1] = head, n_attached - 1
            stack[other, 0] = dependent
            stack[other, 1] = nodes[dependent].n_left + nodes[dependent].n_right
            depth += 2
    return count
