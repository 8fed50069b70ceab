"""Which part of the chart is searched: the paper's two pruning methods, and our beam and back-off.

Each head is first searched narrowly. If that finds no tree, the head is searched again at the next
level, so a sentence always gets a tree.
"""

from typing import Any, NamedTuple

from numpy import float32, uint64

from ...base.jit import Array, int64, step
from ..skeleton import MAX_DEPENDENTS, Skeleton
from .features import Cell, binary_keys, side_key, unary_keys
from .grammar import LEFT, RIGHT, Grammar
from .items import DEPENDENT, HEAD, IMPOSSIBLE, Chart
from .obligations import Obligations
from .pruning import Pruning, look_up
from .scoring import Scorer

BEAM = 0  # both pruning methods, and the beam
PRUNED = 1  # both pruning methods
UNPRUNED = 2  # every rule of the treebank
LENIENT = 3  # also those that leave out an obligatory phrase, at a high cost
GLUE = 4  # only the glue rules, which join anything

NO_CELL = -1
_BOTH_SIDES = 1 << LEFT | 1 << RIGHT


class Search(NamedTuple):
    """All that decoding reads of a model."""

    grammar: Grammar
    pruning: Pruning
    word_tags: Array
    scorer: Scorer
    obligations: Obligations
    cost_unit: float32  # the score that a cost of 1 in `obligations` takes away
    beam: float32  # an item further than this below its cell's best is not built on
    prune_rules: bool = True
    prune_sides: bool = True


@step
def beam_at(search: Search, level: int) -> float32:
    return search.beam if level == BEAM else -IMPOSSIBLE


@step
def is_crowded(node: Any) -> bool:
    """Tell whether a head has so many dependents that it takes all its right ones first."""
    return node.n_left + node.n_right > MAX_DEPENDENTS


@step
def fewest_right(node: Any, n_left: int) -> int:
    """Return how many right dependents a head has in its first cell with `n_left` left ones."""
    return int64(node.n_right if n_left > 0 and is_crowded(node) else 0)


@step
def inner_cells(cells: Array, at: int, node: Any, n_left: int, n_right: int) -> Any:
    """Return the cells that lack the last left and the last right dependent of the cell `at`.

    Each is NO_CELL unless it has items and may take that side next.
    """
    left, right = at - (1 if is_crowded(node) else node.n_right + 1), at - 1
    from_left = n_left > 0 and cells[left].sides & 1 << LEFT
    from_right = n_right > fewest_right(node, n_left) and cells[right].sides & 1 << RIGHT
    return int64(left if from_left else NO_CELL), int64(right if from_right else NO_CELL)


@step
def binary_rules(
    search: Search, skeleton: Skeleton, chart: Chart, level: int, cell: Cell, side: int
) -> int:
    """Pruning method 1: list the rules that were seen with such a head and dependent.

    Those whose children both have an item are written to `chart.rules`. Returns how many.
    """
    if search.prune_rules and level <= PRUNED:
        seen = search.pruning.binary
        first, last = look_up(seen.table, binary_keys(skeleton, cell, side))
        if first >= 0:
            count, scores = int64(0), chart.child_scores
            for number in seen.outcomes[first:last]:  # with no branch to mispredict
                rule, chart.rules[uint64(count)] = search.grammar.binary[uint64(number)], number
                score = scores[HEAD, uint64(rule.head)] + scores[DEPENDENT, uint64(rule.dependent)]
                count += (score > IMPOSSIBLE) & (rule.side == side)
            return count
    return _list_joining_rules(search.grammar, int64(level == GLUE), side, chart)


@step
def _list_joining_rules(grammar: Grammar, is_glue: int, side: int, chart: Chart) -> int:
    """List the binary rules whose children and parent all have a score. Return how many."""
    count, starts = int64(0), grammar.children_starts[is_glue, side]
    for head in range(len(starts)):
        if chart.child_scores[HEAD, head] == IMPOSSIBLE:
            continue
        for dependent in range(len(starts)):
            if chart.child_scores[DEPENDENT, dependent] > IMPOSSIBLE:
                for i in range(starts[head, dependent], starts[head, dependent + 1]):
                    chart.rules[uint64(count)] = number = grammar.by_children[uint64(i)]
                    parent = grammar.binary[uint64(number)].parent
                    count += chart.labels[uint64(parent)] > IMPOSSIBLE
    return count


@step
def unary_rules(search: Search, skeleton: Skeleton, level: int, cell: Cell) -> Any:
    """Pruning method 1, for unary rules."""
    grammar, seen = search.grammar, search.pruning.unary
    if search.prune_rules and level <= PRUNED:
        first, last = look_up(seen.table, unary_keys(skeleton, cell))
        if first >= 0:
            return seen.outcomes, first, last
    if level == GLUE:
        return grammar.unary_numbers, grammar.n_seen_unary, len(grammar.unary)
    return grammar.unary_numbers, int64(0), grammar.n_seen_unary


@step
def next_sides(search: Search, skeleton: Skeleton, level: int, cell: Cell) -> int:
    """Pruning method 2: return a bit for each side from which a cell may take a dependent next."""
    has_choice = cell.next_left >= 0 and cell.next_right >= 0
    is_pruned = search.prune_sides and level <= PRUNED
    if has_choice and is_pruned and not is_crowded(skeleton.layout.nodes[cell.head]):
        likely = search.pruning.sides
        first, last = look_up(likely.table, (side_key(skeleton, cell),))
        if last - first == 1:
            return int64(1 << likely.outcomes[first])
    return int64(_BOTH_SIDES)
