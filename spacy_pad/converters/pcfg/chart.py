"""Wang and Zong's Algorithm 1: CKY over each head's own word and its dependents' subtrees."""

from typing import NamedTuple

import numpy as np

from ...base.jit import Array, int64, kernel, step
from ..skeleton import MAX_LENGTH, Skeleton
from .forest import EDGE, EMPTY_ITEM, TOP_ITEM
from .grammar import BINARY, CHAIN, INITIAL, NOTHING, SAME, START

MAX_EDGES = 3_000_000
MAX_ITEMS = 300_000
# A head's parts are its own word and its dependents' subtrees. With more parts than this, only
# right-branching trees and phrases of up to three parts are searched.
MAX_PARTS = 20
_WIDEST = 700

ITEM = np.dtype([("symbol", "i4"), ("start", "i4"), ("end", "i4")], align=True)


class RuleIndex(NamedTuple):
    """`order[starts[kind, symbol]:starts[kind, symbol + 1]]` are the rules with that left child."""

    order: Array
    starts: Array
    is_medial: Array  # [symbol]: whether it comes from binarization


class Chart(NamedTuple):
    items: Array
    edges: Array
    counts: Array  # of items and of edges
    cells: Array  # [first part, last part]: a range of items
    subtrees: Array  # [word]: the range of items for its whole subtree
    made: Array  # [symbol]: its item in the current cell; may be stale, so it is checked
    on_right: Array  # [symbol]: its item in the right child's cell; may be stale too


def index_rules(rules: Array, is_medial: Array) -> RuleIndex:
    size = len(is_medial) + 1
    keys = rules["kind"] * size + rules["left"]
    order = np.argsort(keys, kind="stable")
    return RuleIndex(
        order, np.searchsorted(keys[order], np.arange(5 * size)).reshape(5, size), is_medial
    )


def make_chart(n_symbols: int) -> Chart:
    return Chart(
        np.zeros(MAX_ITEMS, ITEM),
        np.zeros(MAX_EDGES, EDGE),
        np.zeros(2, int64),
        np.zeros((_WIDEST, _WIDEST, 2), np.int32),
        np.zeros((MAX_LENGTH, 2), np.int32),
        np.zeros(n_symbols, int64),
        np.zeros(n_symbols, int64),
    )


@step
def _add_edge(
    rules: Array, chart: Chart, rule: int, left: int, right: int, first: int, start: int, end: int
) -> None:
    """Add an edge, and its parent item unless that is among the items from `first` on."""
    n_items, n_edges, symbol = chart.counts[0], chart.counts[1], rules[rule].parent
    if n_items == MAX_ITEMS or n_edges == MAX_EDGES:
        return
    item = TOP_ITEM if symbol == START else chart.made[symbol]
    if symbol != START and not (first <= item < n_items and chart.items[item].symbol == symbol):
        item = chart.made[symbol] = n_items
        chart.items[item].symbol, chart.items[item].start, chart.items[item].end = (
            symbol,
            start,
            end,
        )
        chart.counts[0] += 1
    edge = chart.edges[n_edges]
    edge.rule, edge.parent, edge.left, edge.right = rule, item, left, right
    chart.counts[1] += 1


@step
def _combine(
    rules: Array, index: RuleIndex, chart: Chart, lefts: Array, rights: Array, first: int
) -> None:
    items = chart.items
    for right in range(rights[0], rights[1]):
        chart.on_right[items[right].symbol] = right
    for left in range(lefts[0], lefts[1]):
        symbol = items[left].symbol
        for i in range(index.starts[BINARY, symbol], index.starts[BINARY, symbol + 1]):
            wanted = rules[index.order[i]].right
            right = chart.on_right[wanted]
            if rights[0] <= right < rights[1] and items[right].symbol == wanted:
                start, end = int64(items[left].start), int64(items[right].end)
                _add_edge(rules, chart, index.order[i], int64(left), right, first, start, end)


@step
def _apply_unary(
    rules: Array,
    index: RuleIndex,
    chart: Chart,
    first: int,
    kinds: range,
    medial: bool,
    cell: Array,
) -> None:
    """Apply one-child rules to the items from `first` on. The results are the cell's items."""
    last = chart.counts[0]
    for child in range(first, last):
        item = chart.items[child]
        for kind in kinds if medial or not index.is_medial[item.symbol] else range(0):
            for i in range(index.starts[kind, item.symbol], index.starts[kind, item.symbol + 1]):
                start, end = int64(item.start), int64(item.end)
                _add_edge(rules, chart, index.order[i], child, int64(EMPTY_ITEM), last, start, end)
    cell[0], cell[1] = last, chart.counts[0]


@kernel
def build_forest(
    rules: Array,
    index: RuleIndex,
    skeleton: Skeleton,
    chart: Chart,
    word_rules: Array,
    prune_medial: bool,
) -> bool:
    """Fill the chart with a sentence's parse forest. Return whether the whole forest fitted.

    `word_rules` [word, option] has each word's lexical rules, padded with -1.
    """
    nodes, order, dependents = skeleton.layout
    cells, unary = chart.cells, range(CHAIN, SAME + 1)
    chart.counts[0], chart.counts[1] = 2, 0
    chart.items[EMPTY_ITEM].symbol, chart.items[TOP_ITEM].symbol = NOTHING, START
    first = 0
    for head in order[: len(word_rules)]:
        node = nodes[head]
        n_parts = node.n_left + node.n_right + 1
        if n_parts > _WIDEST:
            return False
        for part in range(n_parts):
            if part == node.n_left:
                first, empty = chart.counts[0], int64(EMPTY_ITEM)
                for rule in word_rules[head]:
                    if rule >= 0:
                        _add_edge(rules, chart, rule, empty, empty, first, int64(head), head + 1)
                _apply_unary(rules, index, chart, first, unary, n_parts > 0, cells[part, part])
            else:
                place = node.n_left - 1 - part if part < node.n_left else part - 1
                subtree = chart.subtrees[dependents[node.dependents + place]]
                cells[part, part, 0], cells[part, part, 1] = subtree[0], subtree[1]
        for size in range(2, n_parts + 1):
            for i in range(n_parts - size + 1):
                j, first = i + size - 1, chart.counts[0]
                n_splits = size - 1
                if n_parts > MAX_PARTS and size > 3:  # such a span only branches to the right
                    n_splits = 1 if j == n_parts - 1 else 0
                for k in range(i, i + n_splits):
                    _combine(rules, index, chart, cells[i, k], cells[k + 1, j], first)
                _apply_unary(
                    rules,
                    index,
                    chart,
                    first,
                    unary,
                    size < n_parts or not prune_medial,
                    cells[i, j],
                )
        whole = cells[0, n_parts - 1]
        chart.subtrees[head, 0], chart.subtrees[head, 1] = whole[0], whole[1]
        first = whole[0]
    _apply_unary(rules, index, chart, first, range(INITIAL, INITIAL + 1), first < 0, cells[0, 0])
    return chart.counts[0] < MAX_ITEMS and chart.counts[1] < MAX_EDGES
