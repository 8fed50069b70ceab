"""How the chart's cells and items are laid out in memory.

The cells of one head are consecutive, and so are the items of one cell. A cell has at most one
item for each symbol that a binary rule made, followed by at most one for each that a unary rule
made.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy import float32, uint64

from ...base.jit import Array, int64, step
from ..skeleton import MAX_DEPENDENTS, Skeleton
from .scoring import RowStarts, make_row_starts

ITEM = np.dtype(
    [
        ("score", "f4"),
        ("head", "i4"),  # the items that the binary rule joined
        ("dependent", "i4"),
        ("symbol", "i2"),
        ("binary", "i2"),  # the rules that made it, or NO_RULE
        ("unary", "i2"),
    ],
    align=True,
)
# A cell's items, and a bit for each side that may be attached next.
CELL = np.dtype([("start", "i4"), ("end", "i4"), ("sides", "i4")], align=True)
# A derivation has a row for each step of each word's path: see `step_index`.
STEP = np.dtype([("n_left", "i2"), ("binary", "i2"), ("unary", "i2")], align=True)

IMPOSSIBLE = float32(-np.inf)
# The two children of a binary rule.
HEAD, DEPENDENT = 0, 1


class Chart(NamedTuple):
    items: Array
    cells: Array
    whole: Array  # [word]: the cell of its whole subtree
    kinds: Array  # [word]: its row in the tables of `Obligations`
    # Scratch space for the cell that is being filled
    item_of: Array  # [symbol]: the index of its item. It may be stale, so `keep_best` checks it
    child_scores: Array  # [HEAD or DEPENDENT, symbol]: the items that rules may build on
    child_items: Array  # the indices of those items
    labels: Array  # [symbol]: its score on this cell
    guided: Array  # [symbol]: the same with the span scores, even if the phrase is not tried
    rules: Array  # the binary rules to try
    rows: RowStarts
    # For reading a tree off the chart
    stack: Array  # rows of an item, a head and how many left and right dependents it has
    derivation: Array


def make_chart(width: int, length: int) -> Chart:
    """Make room for the worst sentence of this length. Pages that are never used cost no memory."""
    n_cells = length * (MAX_DEPENDENTS // 4 + 3)
    return Chart(
        items=np.empty(2 * width * n_cells, ITEM),
        cells=np.empty(n_cells, CELL),
        whole=np.empty(length, int64),
        kinds=np.empty(length, int64),
        item_of=np.zeros(width, int64),
        child_scores=np.zeros((2, width), float32),
        child_items=np.zeros((2, width), int64),
        labels=np.zeros(width, float32),
        guided=np.zeros(width, float32),
        rules=np.empty(2**15, "<i2"),
        rows=make_row_starts(),
        stack=np.empty((2 * length, 4), int64),
        derivation=np.empty(2 * length, STEP),
    )


@step
def step_index(skeleton: Skeleton, head: int, n_attached: int) -> int:
    """Number a step. A head has one more step than dependents, and heads are in layout order."""
    node = skeleton.layout.nodes[head]
    return node.dependents + node.place + n_attached


@step
def open_cell(cells: Array, last: int) -> int:
    """Begin an empty cell after the cell `last`, and return its index."""
    cell = cells[last + 1]
    cell.start, cell.end, cell.sides = cells[last].end, cells[last].end, 0
    return last + 1


@step
def keep_best(items: Array, item_of: Array, start: int, end: int) -> int:
    """Add items[end] to items[start:end], which has one item for each symbol. Return the end."""
    item = items[uint64(end)]
    at = item_of[uint64(item.symbol)]
    if not (start <= at < end and items[uint64(at)].symbol == item.symbol):
        item_of[uint64(item.symbol)] = end
        return end + 1
    if item.score > items[at].score:
        items[at] = item
    return end


@step
def index_by_symbol(items: Array, cell: Any, beam: float32, scores: Array, places: Array) -> None:
    """Write each symbol's best score and item in a CELL, if that is within `beam` of the best."""
    for i in range(len(scores)):
        scores[i] = IMPOSSIBLE
    best = IMPOSSIBLE
    for i in range(cell.start, cell.end):
        best = max(best, items[uint64(i)].score)
    for i in range(cell.start, cell.end):
        symbol, score = uint64(items[uint64(i)].symbol), items[uint64(i)].score
        is_kept = (score > scores[symbol]) & (score >= best - beam)
        scores[symbol] = score if is_kept else scores[symbol]
        places[symbol] = i if is_kept else places[symbol]
