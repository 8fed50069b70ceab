"""The constrained CKY of the paper's Figure 3. One chart loop serves decoding, training and oracle.

An *item* is a symbol on a cell, with its best score and how that was reached. A rule is scored in
two parts. The first is known already: its children's scores and its label's. The second needs the
rule's own features, and is computed only if the first is within `beam` of the cell's best.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy import float32, int64, uint64

from ...jit import step
from ...linear import Array, place_all, sum_rows
from ..phrases import add_phrase
from ..projection import MAX_CHAIN
from ..skeleton import MAX_DEPENDENTS, Skeleton
from .features import (
    LABEL_TEMPLATES,
    MAX_CONTEXTS,
    PART_TEMPLATES,
    RULE_TEMPLATES,
    UNARY_TEMPLATES,
    Cell,
    attached,
    label_contexts,
    make_cell,
    part_contexts,
    rule_contexts,
    side_key,
    symbol_keys,
    unary_contexts,
)
from .grammar import GLUE, LEFT, NO_RULE, RIGHT, SEEN, WORD_SYMBOL, Grammar
from .pruning import BOTH_SIDES, Pruning, look_up

ITEM = np.dtype(
    [
        ("score", "f4"),
        ("head", "i4"),  # the items that the binary rule joined
        ("dependent", "i4"),
        ("symbol", "i2"),
        ("binary", "i2"),
        ("unary", "i2"),
    ],
    align=True,
)
# A cell's items, and a bit for each side that may be attached next.
CELL = np.dtype([("start", "i4"), ("end", "i4"), ("sides", "i4")], align=True)
# A derivation has a row for each step of each word's path: see `step_index`.
STEP = np.dtype([("n_left", "i2"), ("binary", "i2"), ("unary", "i2")], align=True)
# What costs are measured against: for each step, the gold cell and the symbols on it.
GOLD_CELL = np.dtype([("n_left", "i2"), ("symbols", "i2", 1 + MAX_CHAIN)], align=True)

_INFINITY = float32(np.inf)


class Search(NamedTuple):
    """All that decoding reads."""

    grammar: Grammar
    pruning: Pruning
    word_tags: Array
    weights: Array
    n_rows: int  # where a row of weights may start
    prune_rules: bool
    prune_sides: bool
    beam: float32


class Attempt(NamedTuple):
    """How one head is searched. If that gives it no tree, the next attempt searches more widely."""

    rules: int  # SEEN or GLUE
    tag_row: int  # of the pruning tables
    prune_sides: bool
    beam: float32


class Costs(NamedTuple):
    """What each symbol adds to a score on a cell where the gold derivation has it, or has not."""

    right: Array
    wrong: Array


class Chart(NamedTuple):
    items: Array
    cells: Array
    whole: Array  # [word]: the cell of its whole subtree
    candidates: Array  # items whose rule has not been scored yet
    item_of: Array  # [symbol]: a guess at its item in the current cell
    labels: Array  # [symbol]: the current cell's label scores
    rows: Array  # where the current contexts' weights start
    part_rows: Array
    stack: Array  # rows of an item, a head and how many left and right dependents it has
    derivation: Array


def make_chart(grammar: Grammar, width: int, length: int) -> Chart:
    """Room for the worst sentence of this length. Pages that are never used cost no memory."""
    n_cells = length * (MAX_DEPENDENTS // 4 + 3)
    return Chart(
        np.empty(2 * width * n_cells, ITEM),
        np.empty(n_cells, CELL),
        np.empty(length, int64),
        np.empty(4 * len(grammar.binary), ITEM),  # each child may be there before and after unaries
        np.zeros(width, int64),
        np.zeros(width, float32),
        np.empty(MAX_CONTEXTS, uint64),
        np.empty(MAX_CONTEXTS, uint64),
        np.empty((2 * length, 4), int64),
        np.empty(2 * length, STEP),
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
def _sum_weights(weights: Array, rows: Array, count: int, outcome: int) -> Any:
    total = weights[rows[0] + uint64(outcome)]
    for i in range(1, count):
        total += weights[rows[i] + uint64(outcome)]
    return total


@step
def _offer(chart: Chart, item: Any, start: int, end: int) -> int:
    """Keep an item among items[start:end] unless one with its symbol is better. Return the end."""
    at = chart.item_of[item.symbol]
    if not (start <= at < end and chart.items[at].symbol == item.symbol):
        chart.items[end], chart.item_of[item.symbol] = item, end
        return end + 1
    if item.score > chart.items[at].score:
        chart.items[at] = item
    return end


@step
def score_labels(
    search: Search, skeleton: Skeleton, chart: Chart, cell: Cell, gold: Array | None, costs: Any
) -> None:
    contexts, labels = label_contexts(skeleton, cell), chart.labels
    place_all(contexts, LABEL_TEMPLATES, search.n_rows, chart.rows)
    sum_rows(search.weights, chart.rows, len(contexts), labels)
    if gold is not None:
        for symbol in range(len(labels)):
            labels[symbol] += costs.wrong[symbol]
        right = gold[step_index(skeleton, cell.head, cell.n_left + cell.n_right)]
        if right.n_left == cell.n_left:
            for j in range(1 + MAX_CHAIN):
                symbol = right.symbols[j]
                labels[symbol] += costs.right[symbol] - costs.wrong[symbol]


@step
def attach_dependent(
    search: Search,
    skeleton: Skeleton,
    chart: Chart,
    attempt: Attempt,
    cell: Cell,
    side: int,
    heads: Any,
    start: int,
    end: int,
) -> int:
    """Add to items[start:end] what the cell `heads` and the dependent on `side` make together."""
    grammar, items, weights = search.grammar, chart.items, search.weights
    contexts, parts = rule_contexts(skeleton, cell, side), chart.part_rows
    place_all(contexts, RULE_TEMPLATES, search.n_rows, chart.rows)
    place_all(part_contexts(skeleton, cell, side), PART_TEMPLATES, search.n_rows, parts)

    dependents = chart.cells[chart.whole[attached(cell, side)]]
    count, floor = 0, float32(-1e30)
    for head in range(heads.start, heads.end):
        index = grammar.binary_index[attempt.rules, side, items[head].symbol]
        for dependent in range(dependents.start, dependents.end):
            inside, symbol = items[head].score + items[dependent].score, items[dependent].symbol
            for number in range(index[symbol], index[symbol + 1]):
                parent = grammar.binary[number].parent
                score = inside + chart.labels[parent]
                if score >= floor and search.pruning.binary[attempt.tag_row, number]:
                    floor = max(floor, score - attempt.beam)
                    item = chart.candidates[count]
                    item.score, item.head, item.dependent = score, head, dependent
                    item.symbol, item.binary, item.unary = parent, number, NO_RULE
                    count += 1
    for i in range(count):
        item = chart.candidates[i]
        if item.score >= floor:
            rule = grammar.binary[item.binary]
            total = _sum_weights(weights, chart.rows, len(contexts), item.binary)
            for j in range(2):
                total += weights[parts[j] + uint64(rule.parent)]
                total += weights[parts[j + 2] + uint64(rule.head_pair)]
                total += weights[parts[j + 4] + uint64(rule.dependent_pair)]
            item.score += float32(total)
            end = _offer(chart, item, start, end)
    return end


@step
def apply_unaries(
    search: Search, skeleton: Skeleton, chart: Chart, attempt: Attempt, cell: Cell, start: int, end: int
) -> int:
    """Add the items that one unary rule makes from items[start:end]. Return the new end."""
    grammar, items, contexts = search.grammar, chart.items, unary_contexts(skeleton, cell)
    place_all(contexts, UNARY_TEMPLATES, search.n_rows, chart.rows)
    floor = -_INFINITY
    for child in range(start, end):
        floor = max(floor, items[child].score - attempt.beam)
    index, new_end, item = grammar.unary_index[attempt.rules], end, chart.candidates[0]
    for child in range(start, end):
        for number in range(index[items[child].symbol], index[items[child].symbol + 1]):
            chain, score = grammar.unary[number].chain, items[child].score
            for j in range(MAX_CHAIN):
                score += chart.labels[chain[j]]
            if score >= floor and search.pruning.unary[attempt.tag_row, number]:
                chart.candidates[0] = items[child]
                item.score = score + _sum_weights(search.weights, chart.rows, len(contexts), number)
                item.symbol, item.unary = chain[0], number
                floor = max(floor, item.score - attempt.beam)
                new_end = _offer(chart, item, end, new_end)
    return new_end


@step
def _narrow(items: Array, start: int, end: int, beam: float32) -> int:
    """Drop the items that are not within `beam` of the best. Return the new end."""
    floor, kept = -_INFINITY, start
    for i in range(start, end):
        floor = max(floor, items[i].score - beam)
    for i in range(start, end):
        items[kept] = items[i]
        kept += items[i].score >= floor
    return kept


@step
def fill_head(
    search: Search,
    skeleton: Skeleton,
    chart: Chart,
    attempt: Attempt,
    head: int,
    at: int,
    gold: Array | None,
    costs: Any,
) -> int:
    """Fill a head's cells, which follow the cell `at`. Return the last, its whole subtree."""
    node, cells, pruning = skeleton.layout.nodes[head], chart.cells, search.pruning
    row_length = 1 if is_crowded(node) else node.n_right + 1  # a crowded head has one path
    for n_left in range(node.n_left + 1):
        fewest = node.n_right if n_left > 0 and is_crowded(node) else 0
        for n_right in range(fewest, node.n_right + 1):
            start = end = int64(cells[at].end)
            at += 1
            cells[at].start, cells[at].end, cells[at].sides = start, end, 0
            ways = 0
            if n_left > 0:
                ways |= cells[at - row_length].sides & 1 << LEFT
            if n_right > fewest:
                ways |= cells[at - 1].sides & 1 << RIGHT
            if ways == 0 and n_left + n_right > 0:
                continue

            cell = make_cell(skeleton, head, n_left, n_right)
            mask = 0
            if attempt.tag_row:
                sharp, wide = symbol_keys(skeleton, cell)
                mask = look_up(pruning.cells, sharp, 0)
                if mask == 0:
                    mask = look_up(pruning.cells, wide, 0)
            allowed = pruning.symbols[mask]
            chains = allowed[WORD_SYMBOL]
            if ways or chains:
                score_labels(search, skeleton, chart, cell, gold, costs)
                for symbol in range(len(allowed)):
                    chart.labels[symbol] = chart.labels[symbol] if allowed[symbol] else -_INFINITY
                chart.labels[WORD_SYMBOL] = 0
            if ways == 0:
                word = chart.items[end]
                word.score, word.symbol, word.binary, word.unary = 0, WORD_SYMBOL, NO_RULE, NO_RULE
                end += 1
            for side in range(LEFT, RIGHT + 1):
                if ways >> side & 1:
                    heads = cells[at - row_length if side == LEFT else at - 1]
                    end = attach_dependent(search, skeleton, chart, attempt, cell, side, heads, start, end)
            if chains:
                end = apply_unaries(search, skeleton, chart, attempt, cell, start, end)
            cells[at].end = _narrow(chart.items, start, end, attempt.beam)

            if end > start:
                cells[at].sides = BOTH_SIDES
                if attempt.prune_sides and cell.next_left >= 0 and cell.next_right >= 0:
                    cells[at].sides = look_up(pruning.sides, side_key(skeleton, cell), BOTH_SIDES)
    return at


@step
def fill_chart(
    search: Search, skeleton: Skeleton, chart: Chart, n: int, gold: Array | None, costs: Any
) -> int:
    """Fill every head's cells, dependents before heads. Return the item of the best tree."""
    items, at, best = chart.items, int64(0), -1
    chart.cells[at].end = 0
    for i in range(n):
        head = int64(skeleton.layout.order[i])
        for tries in range(3):  # pruned, then with every rule of the treebank, then with glue
            attempt = Attempt(int64(GLUE if tries == 2 else SEEN), int64(0), False, _INFINITY)
            if tries == 0:
                tag_row = look_up(search.pruning.tags, skeleton.words[head].tag, 0)
                prune_sides = search.prune_sides and not is_crowded(skeleton.layout.nodes[head])
                attempt = Attempt(attempt.rules, tag_row * search.prune_rules, prune_sides, search.beam)
            chart.whole[head] = fill_head(search, skeleton, chart, attempt, head, at, gold, costs)
            whole, best = chart.cells[chart.whole[head]], -1
            for item in range(whole.start, whole.end):
                fits = i < n - 1 or items[item].symbol % 2  # the root must be a finished phrase
                if fits and (best < 0 or items[item].score > items[best].score):
                    best = item
            if best >= 0:
                break
        at = chart.whole[head]
    return best


@step
def _push(stack: Array, depth: int, item: int, head: int, n_left: int, n_right: int) -> None:
    stack[depth, 0], stack[depth, 1], stack[depth, 2], stack[depth, 3] = item, head, n_left, n_right


@step
def backtrace(
    grammar: Grammar, skeleton: Skeleton, chart: Chart, n: int, best: int, phrases: Array
) -> int:
    """Write the derivation of an item, and its phrases in pre-order. Return how many those are."""
    nodes, stack = skeleton.layout.nodes, chart.stack
    root = skeleton.layout.order[n - 1]
    count, depth = int64(0), int64(0)
    _push(stack, depth, best, root, nodes[root].n_left, nodes[root].n_right)
    while depth >= 0:
        item = chart.items[stack[depth, 0]]
        head, n_left, n_right = stack[depth, 1], stack[depth, 2], stack[depth, 3]
        cell = make_cell(skeleton, head, n_left, n_right)
        row = chart.derivation[step_index(skeleton, head, n_left + n_right)]
        row.n_left, row.binary, row.unary = n_left, item.binary, item.unary
        if item.unary != NO_RULE:
            for j in range(MAX_CHAIN):
                symbol = grammar.unary[item.unary].chain[j]
                if symbol % 2:
                    count = add_phrase(phrases, count, symbol // 2, cell.start, cell.end, head)
        if item.binary == NO_RULE:
            depth -= 1
            continue
        rule = grammar.binary[item.binary]
        if rule.parent % 2:
            count = add_phrase(phrases, count, rule.parent // 2, cell.start, cell.end, head)
        side = int64(rule.side)  # whichever child is on the left goes on top
        word = attached(cell, side)
        _push(stack, depth + side, item.head, head, n_left - (side == LEFT), n_right - side)
        _push(stack, depth + 1 - side, item.dependent, word, nodes[word].n_left, nodes[word].n_right)
        depth += 1
    return count
