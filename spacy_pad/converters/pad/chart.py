"""The constrained CKY of Kong, Rush and Smith (2015), Figure 3 (right) and section 3.3.

The paper's item (<i, j>, h, A) says that the words i to j make the symbol A, with the head h. The
dependencies fix where a head's spans can begin and end, so here <i, j> and h are a *cell*,
(head, n_left, n_right): the head with that many of its nearest dependents on each side, each with
its whole subtree. An *item* is a symbol on a cell, with its best score and how that was reached.

    The paper   Here, where m is the dependent and `whole(m)` the cell of its subtree

    Premise     (h, 0, 0): WORD                                              `add_word`
    Right rule  (h, l, r - 1): B   whole(m): C   =>   (h, l, r): A           `attach_dependent`
    Left rule   whole(m): C   (h, l - 1, r): B   =>   (h, l, r): A           `attach_dependent`
    Unary rule  (h, l, r): B   =>   (h, l, r): A                             `apply_unaries`
    Goal        whole(root): any phrase                                      `best_item`
    Pruning     Method 1, of rules by the head's tag          `binary_rules` and `unary_rules`
                Method 2, of the order of dependents                         `next_sides`

`fill_head` and `fill_cell` are the recurrence. They serve decoding, training and the oracle. What
we added to it has modules of its own:

    search.py       `level`: a beam, and a wider search for a head that gets no tree
    obligations.py  a rule's `cost`, above all where it leaves out a phrase that a word must have
    guidance.py     `guidance` and `loss`: span scores, constraints, and the loss in training
"""

from typing import Any

from numpy import float32, uint64

from ...base.jit import Array, int64, step
from ..projection import MAX_CHAIN
from ..skeleton import Skeleton
from .features import Cell, attached, make_cell
from .grammar import LEFT, NO_RULE, RIGHT, WORD_SYMBOL, is_phrase
from .guidance import (
    ANYTHING,
    NOTHING,
    Guidance,
    Loss,
    allowed_over,
    may_be_phrase,
    score_symbols,
)
from .items import DEPENDENT, HEAD, IMPOSSIBLE, Chart, index_by_symbol, keep_best, open_cell
from .obligations import LACKING, kind_of
from .scoring import RULE, UNARY, binary_outcomes, place_binary, place_unary, total
from .search import (
    BEAM,
    GLUE,
    LENIENT,
    NO_CELL,
    UNPRUNED,
    Search,
    beam_at,
    binary_rules,
    fewest_right,
    inner_cells,
    next_sides,
    unary_rules,
)


@step
def fill_chart(
    search: Search,
    skeleton: Skeleton,
    chart: Chart,
    n: int,
    loss: Loss | None,
    guidance: Guidance,
) -> int:
    """Fill every head's cells, dependents before heads. Return the item of the best tree."""
    last, best = int64(0), int64(-1)
    chart.cells[last].end = 0
    for i in range(n):
        head = int64(skeleton.layout.order[i])
        chart.kinds[head] = kind = kind_of(search.obligations, skeleton.words[head])
        for level in range(BEAM, GLUE + 1):
            whole = fill_head(search, skeleton, chart, level, head, last, loss, guidance)
            if i == n - 1:
                goal = allowed_over(guidance, skeleton, level, int64(0), n)
                needs_phrase = True
            else:
                goal = int64(ANYTHING)
                needs_phrase = level < UNPRUNED and search.obligations.is_phrasal[kind]
            best = best_item(chart.items, chart.cells[whole], needs_phrase, goal)
            if best >= 0:
                break
        chart.whole[head] = last = whole
    return best


@step
def fill_head(
    search: Search,
    skeleton: Skeleton,
    chart: Chart,
    level: int,
    head: int,
    last: int,
    loss: Loss | None,
    guidance: Guidance,
) -> int:
    """Fill a head's cells, which follow the cell `last`. Return the cell of its whole subtree."""
    node = skeleton.layout.nodes[head]
    for n_left in range(node.n_left + 1):
        for n_right in range(fewest_right(node, n_left), node.n_right + 1):
            last = open_cell(chart.cells, last)
            inner = inner_cells(chart.cells, last, node, n_left, n_right)
            if n_left + n_right == 0 or inner != (NO_CELL, NO_CELL):
                cell, own = make_cell(skeleton, head, n_left, n_right), chart.cells[last]
                fill_cell(search, skeleton, chart, level, cell, own, inner, loss, guidance)
    return last


@step
def fill_cell(
    search: Search,
    skeleton: Skeleton,
    chart: Chart,
    level: int,
    cell: Cell,
    own: Any,
    inner: Any,
    loss: Loss | None,
    guidance: Guidance,
) -> None:
    """Deduce a cell's items into the CELL `own`. `inner[side]` lacks that side's last dependent."""
    allowed = allowed_over(guidance, skeleton, level, cell.start, cell.end)
    if allowed == NOTHING:
        return
    unaries, first, last = unary_rules(search, skeleton, level, cell)
    has_unaries = allowed > 0 or (first < last and may_be_phrase(guidance, skeleton, level, cell))
    is_word = cell.end - cell.start == 1
    if has_unaries or not is_word:
        score_symbols(search, skeleton, chart, level, cell, allowed, loss, guidance)
    kind = int64(0) if allowed > 0 else chart.kinds[cell.head]  # constraints outrank obligations
    if is_word:
        add_word(chart.items, own)
    for side in range(LEFT, RIGHT + 1):
        if inner[side] != NO_CELL:
            attach_dependent(search, skeleton, chart, level, cell, kind, own, side, inner[side])
    if has_unaries:
        apply_unaries(search, skeleton, chart, level, cell, kind, own, unaries[first:last], allowed)
    if own.end > own.start:
        own.sides = next_sides(search, skeleton, level, cell)


@step
def add_word(items: Array, own: Any) -> None:
    """The premise. A word's tag is a feature, so every word has the same symbol."""
    word = items[own.end]
    word.score, word.symbol, word.binary, word.unary = 0, WORD_SYMBOL, NO_RULE, NO_RULE
    own.end += 1


@step
def attach_dependent(
    search: Search,
    skeleton: Skeleton,
    chart: Chart,
    level: int,
    cell: Cell,
    kind: int,
    own: Any,
    side: int,
    inner: int,
) -> None:
    """The left and right rules: join the cell `inner` with the dependent on `side`."""
    items, scores, places = chart.items, chart.child_scores, chart.child_items
    dependent, beam = attached(cell, side), beam_at(search, level)
    for child, at in ((HEAD, inner), (DEPENDENT, chart.whole[dependent])):
        index_by_symbol(items, chart.cells[at], beam, scores[child], places[child])
    place_binary(search.scorer, chart.rows, skeleton, cell, side)
    head_costs = search.obligations.as_head[kind]
    dependent_costs = search.obligations.as_dependent[chart.kinds[dependent]]

    start, end = int64(own.start), int64(own.end)
    for number in chart.rules[: binary_rules(search, skeleton, chart, level, cell, side)]:
        rule = search.grammar.binary[uint64(number)]
        score = scores[HEAD, uint64(rule.head)] + scores[DEPENDENT, uint64(rule.dependent)]
        cost = head_costs[uint64(rule.head_pair)] + dependent_costs[uint64(rule.dependent_pair)]
        if cost >= LACKING and level < LENIENT:
            continue
        score -= float32(cost) * search.cost_unit
        for group, outcome in enumerate(binary_outcomes(rule, int64(number)), RULE):
            score += total(search.scorer, chart.rows, group, outcome)
        item = items[uint64(end)]
        item.score = score + chart.labels[uint64(rule.parent)]
        item.head, item.dependent = places[HEAD, rule.head], places[DEPENDENT, rule.dependent]
        item.symbol, item.binary, item.unary = rule.parent, number, NO_RULE
        end = keep_best(items, chart.item_of, start, end)
    own.end = end


@step
def apply_unaries(
    search: Search,
    skeleton: Skeleton,
    chart: Chart,
    level: int,
    cell: Cell,
    kind: int,
    own: Any,
    numbers: Array,
    required: int,
) -> None:
    """The unary rule, once on each item. One rule may stack several labels.

    If a constraint makes a symbol `required`, only the items that have it stay alive.
    """
    items, scores, places = chart.items, chart.child_scores[HEAD], chart.child_items[HEAD]
    index_by_symbol(items, own, beam_at(search, level), scores, places)
    place_unary(search.scorer, chart.rows, skeleton, cell)
    rule_costs = search.obligations.in_unary[kind]

    start = end = int64(own.end)
    for number in numbers:
        rule = search.grammar.unary[uint64(number)]
        score, cost = scores[uint64(rule.child)], rule_costs[uint64(number)]
        if score == IMPOSSIBLE or (cost >= LACKING and level < LENIENT):
            continue
        score -= float32(cost) * search.cost_unit
        fits = required <= 0 or rule.child == required
        for j in range(MAX_CHAIN):
            score += chart.labels[uint64(rule.chain[j])]
            fits |= rule.chain[j] == required
        if fits and score > IMPOSSIBLE:
            items[end] = items[places[rule.child]]
            item = items[end]
            item.score = score + total(search.scorer, chart.rows, int64(UNARY), int64(number))
            item.symbol, item.unary = rule.chain[0], number
            end = keep_best(items, chart.item_of, start, end)
    if required > 0:
        for i in range(own.start, start):
            if items[i].symbol != required:
                items[i].score = IMPOSSIBLE
    own.end = end


@step
def best_item(items: Array, cell: Any, needs_phrase: bool, required: int) -> int:
    """The goal: return a CELL's best item that is a phrase or the required symbol, or else -1."""
    best, best_score = int64(-1), IMPOSSIBLE
    for i in range(cell.start, cell.end):
        symbol = int64(items[i].symbol)
        fits = symbol == required if required > 0 else is_phrase(symbol) or not needs_phrase
        if fits and items[i].score > best_score:
            best, best_score = int64(i), items[i].score
    return best
