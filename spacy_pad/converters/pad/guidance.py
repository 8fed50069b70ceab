"""What changes a cell's scores besides the model: span scores, constraints and training loss.

None of these is in the paper's chart. Each acts on the score of a symbol on a cell.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy import float32

from ...base.jit import Array, int64, step
from ...base.linear import sum_rows
from ..constraints import NO_CONSTRAINTS, ChartConstraints
from ..parser_scores import SPAN
from ..projection import MAX_CHAIN
from ..skeleton import Skeleton
from .features import Cell
from .grammar import WORD_SYMBOL, bar_symbols, phrase_symbol, phrase_symbols
from .items import IMPOSSIBLE, Chart, step_index
from .scoring import LABEL, place_labels
from .search import BEAM, GLUE, Search

# For each step of a gold derivation: its cell, and the symbols on it.
GOLD_CELL = np.dtype([("n_left", "i2"), ("symbols", "i2", 1 + MAX_CHAIN)], align=True)

# What constraints allow on a cell. A number above these is the one symbol that they require.
NOTHING, ONLY_BARS, ANYTHING = -2, -1, 0


class Loss(NamedTuple):
    """The costs of loss-augmented decoding, for gold symbols and for others."""

    gold_cells: Array  # GOLD_CELL rows
    if_gold: Array  # [symbol]
    otherwise: Array  # [symbol]


class Guidance(NamedTuple):
    """One sentence's span scores and constraints. An empty array means that there are none.

    Token i is the first of `spans[starts[i]:starts[i + 1]]`. These are SPAN rows, with symbols for
    labels and scores for log-odds.
    """

    spans: Array
    starts: Array
    unlisted: float32  # the score of any other phrase
    only_listed: bool  # whether other phrases are tried only where a head has no tree without them
    splice_cost: float32  # of a bar symbol over the subtree of a word that usually has a phrase
    constraints: ChartConstraints


NO_GUIDANCE = Guidance(
    np.empty(0, SPAN), np.empty(0, int64), float32(0), False, float32(0), NO_CONSTRAINTS
)


@step
def guidance_from(guidance: Guidance, token: int) -> Guidance:
    """Turn a batch's guidance into that of the sentence that begins at a token."""
    spans, starts, unlisted, only_listed, splice_cost, (limits, required) = guidance
    constraints = ChartConstraints(limits[token:], required)
    return Guidance(spans, starts[token:], unlisted, only_listed, splice_cost, constraints)


@step
def allowed_over(guidance: Guidance, skeleton: Skeleton, level: int, start: int, end: int) -> int:
    """Look up what the constraints allow over these words. Glue only keeps from crossing them."""
    limits, required = guidance.constraints
    if len(limits) == 0:
        return int64(ANYTHING)
    start, end = skeleton.words[start].start, skeleton.words[end - 1].end
    first, last = limits[start], limits[end - 1]
    if level < GLUE and (end > first.latest_end[1] or start < last.earliest_start[1]):
        return int64(NOTHING)
    if end > first.latest_end[0] or start < last.earliest_start[0]:
        return int64(ONLY_BARS)
    if level < GLUE:
        for i in range(first.first_row, first.last_row):
            if required[i].end == end:
                return phrase_symbol(int64(required[i].label))
    return int64(ANYTHING)


@step
def _spans_from(guidance: Guidance, skeleton: Skeleton, cell: Cell) -> Any:
    """Return the listed spans that begin where a cell does, and the cell's own reach."""
    first, last = skeleton.words[cell.start].start, skeleton.words[cell.end - 1].end - 1
    return guidance.spans[guidance.starts[first] : guidance.starts[first + 1]], last - first


@step
def may_be_phrase(guidance: Guidance, skeleton: Skeleton, level: int, cell: Cell) -> bool:
    """Tell whether the span scores let any phrase be tried on a cell."""
    if level > BEAM or not guidance.only_listed:
        return True
    (spans, reach), found = _spans_from(guidance, skeleton, cell), False
    for span in spans:
        found |= span.reach == reach
    return found


@step
def score_symbols(
    search: Search,
    skeleton: Skeleton,
    chart: Chart,
    level: int,
    cell: Cell,
    allowed: int,
    loss: Loss | None,
    guidance: Guidance,
) -> None:
    """Write each symbol's score on a cell to `chart.labels`."""
    scorer, labels = search.scorer, chart.labels
    place_labels(scorer, chart.rows, skeleton, cell)
    sum_rows(scorer.weights, chart.rows.starts[LABEL], chart.rows.counts[LABEL], labels)
    if loss is not None:
        _add_loss(loss, skeleton, cell, labels)
    elif len(guidance.starts):
        guided, only_listed = chart.guided, guidance.only_listed and level == BEAM
        for symbol in phrase_symbols(len(labels)):
            guided[symbol] = labels[symbol] + guidance.unlisted
            labels[symbol] = IMPOSSIBLE if only_listed else guided[symbol]
        spans, reach = _spans_from(guidance, skeleton, cell)
        for span in spans:
            if span.reach == reach:
                guided[span.label] += span.log_odds - guidance.unlisted
                labels[span.label] = guided[span.label]
        # Where a phrase's extent is uncertain, every extent has negative log-odds.
        is_whole = cell.next_left < 0 and cell.next_right < 0
        if is_whole and search.obligations.is_phrasal[chart.kinds[cell.head]]:
            for symbol in bar_symbols(len(labels)):
                labels[symbol] -= guidance.splice_cost
    if allowed == ONLY_BARS:
        for symbol in phrase_symbols(len(labels)):
            labels[symbol] = IMPOSSIBLE
    labels[WORD_SYMBOL] = 0


@step
def _add_loss(loss: Loss, skeleton: Skeleton, cell: Cell, labels: Array) -> None:
    for symbol in range(len(labels)):
        labels[symbol] += loss.otherwise[symbol]
    gold = loss.gold_cells[step_index(skeleton, cell.head, cell.n_left + cell.n_right)]
    if gold.n_left == cell.n_left:
        for j in range(1 + MAX_CHAIN):
            symbol = gold.symbols[j]
            labels[symbol] += loss.if_gold[symbol] - loss.otherwise[symbol]
