"""Read a tree off a filled chart."""

from ...base.jit import Array, int64, step
from ..phrases import add_phrase
from ..projection import MAX_CHAIN
from ..skeleton import Skeleton
from .features import attached, make_cell
from .grammar import LEFT, NO_RULE, Grammar, is_phrase, label_of
from .items import Chart, step_index


@step
def _push(stack: Array, depth: int, item: int, head: int, n_left: int, n_right: int) -> None:
    stack[depth, 0], stack[depth, 1], stack[depth, 2], stack[depth, 3] = item, head, n_left, n_right


@step
def backtrace(
    grammar: Grammar, skeleton: Skeleton, chart: Chart, n: int, best: int, phrases: Array
) -> int:
    """Write the derivation of an item, and its phrases in pre-order. Return how many those are."""
    nodes, stack = skeleton.layout.nodes, chart.stack
    root = int64(skeleton.layout.order[n - 1])
    count, depth = int64(0), int64(0)
    _push(stack, depth, best, root, int64(nodes[root].n_left), int64(nodes[root].n_right))
    while depth >= 0:
        item = chart.items[stack[depth, 0]]
        head, n_left, n_right = stack[depth, 1], stack[depth, 2], stack[depth, 3]
        cell = make_cell(skeleton, head, n_left, n_right)
        row = chart.derivation[step_index(skeleton, head, n_left + n_right)]
        row.n_left, row.binary, row.unary = n_left, item.binary, item.unary
        if item.unary != NO_RULE:
            for j in range(MAX_CHAIN):
                symbol = int64(grammar.unary[item.unary].chain[j])
                if is_phrase(symbol):
                    count = add_phrase(phrases, count, label_of(symbol), cell.start, cell.end, head)
        if item.binary == NO_RULE:
            depth -= 1
            continue
        rule = grammar.binary[item.binary]
        symbol, side = int64(rule.parent), int64(rule.side)
        if is_phrase(symbol):
            count = add_phrase(phrases, count, label_of(symbol), cell.start, cell.end, head)
        word = int64(attached(cell, side))  # whichever child is on the left goes on top
        _push(stack, depth + side, int64(item.head), head, n_left - (side == LEFT), n_right - side)
        n_left, n_right = int64(nodes[word].n_left), int64(nodes[word].n_right)
        _push(stack, depth + 1 - side, int64(item.dependent), word, n_left, n_right)
        depth += 1
    return count
