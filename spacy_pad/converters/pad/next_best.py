"""Trees near a best tree: each lacks one of its doubtful phrases, or has one that it lacks."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ...base.bounds import bounds_of, lengths_of
from ...base.jit import Array
from ..constraints import Constraint
from ..converter import Input
from ..parser_scores import SPAN, ParserScores
from ..phrases import Conversion
from .grammar import symbol_of
from .model import PadModel

# What a phrase costs while the best tree without it is searched.
_BAN = 100.0


class NextBest(NamedTuple):
    """Parse i has the trees `bounds[i]` to `bounds[i + 1]`, which need not be distinct."""

    trees: Conversion
    bounds: Array
    losses: Array  # [tree]: how much lower its log-probability is than the best tree's


def next_best(model: PadModel, parses: Input, best: Conversion, count: int) -> Iterator[NextBest]:
    """Find up to `count` trees of each kind for each parse. Adding phrases needs span scores."""
    sentences = np.arange(parses.batch.size).repeat(lengths_of(best.bounds))
    spans = _as_spans(model, parses, best, sentences)
    yield _without_phrases(model, parses, best, sentences, spans, count)
    if parses.scores:
        yield _with_phrases(model, parses, parses.scores, spans, count)


def _as_spans(model: PadModel, parses: Input, best: Conversion, sentences: Array) -> Array:
    """Return the trees' phrases as SPAN rows, which leave out the punctuation at their edges."""
    tokens, starts = parses.batch.tokens, parses.batch.bounds[sentences]
    is_word = (tokens["is_punct"] == 0) | np.isin(tokens["tag"], model.search.word_tags)
    words = np.append(np.flatnonzero(is_word & (tokens["is_space"] == 0)), len(tokens))
    spans = np.zeros(len(best.phrases), SPAN)
    spans["first"] = words[words.searchsorted(starts + best.phrases["start"])]
    spans["reach"] = words[words.searchsorted(starts + best.phrases["end"]) - 1] - spans["first"]
    spans["label"] = best.phrases["label"]
    has_word = spans["first"] < starts + best.phrases["end"]
    spans["first"][~has_word], spans["reach"][~has_word] = starts[~has_word], -1
    return spans


def _without_phrases(
    model: PadModel, parses: Input, best: Conversion, sentences: Array, spans: Array, count: int
) -> NextBest:
    batch = parses.batch
    certainty = model.confidences(batch, best, parses.scores) if model.assessor else sentences
    order = np.lexsort((certainty, sentences))
    banned = order[np.arange(len(order)) - best.bounds[sentences] < count]
    counts = np.bincount(sentences[banned], minlength=batch.size)
    copies, bans = parses.repeated(counts.tolist()), spans[banned]
    bans["first"] += copies.batch.bounds[:-1] - batch.bounds[sentences[banned]]
    bans["label"], bans["log_odds"] = symbol_of(bans["label"]), -_BAN / model.unit
    trees = model.decode(copies, bans)
    losses = np.abs(best.scores.repeat(counts) - trees.scores) * model.constants.next_best_weight
    return NextBest(trees, bounds_of(counts.tolist()), losses)


def _with_phrases(
    model: PadModel, parses: Input, scores: ParserScores, spans: Array, count: int
) -> NextBest:
    present = {(first, reach, label) for first, reach, label, _ in spans.tolist()}
    labels, bounds = list(map(model.labels.index, scores.labels)), parses.batch.bounds.tolist()
    edges = scores.spans["first"].searchsorted(bounds).tolist()
    counts, constraints, log_odds = [], [], []
    for i, shift in enumerate(bounds[:-1]):
        given = parses.constraints[i] if parses.constraints else ()
        absent = [
            (odds, Constraint(first - shift, first - shift + reach + 1, labels[label]))
            for first, reach, label, odds in scores.spans[edges[i] : edges[i + 1]].tolist()
            if (first, reach, labels[label]) not in present
        ]
        chosen = [pair for pair in sorted(absent, reverse=True) if _fits(pair[1], given)][:count]
        counts.append(len(chosen))
        for odds, added in chosen:
            constraints.append(sorted([*given, added], key=lambda span: (span.start, -span.end)))
            log_odds.append(odds)
    trees = model.decode(parses.repeated(counts)._replace(constraints=constraints))
    losses = (1 - np.minimum(log_odds, 0)) * model.constants.next_best_weight
    return NextBest(trees, bounds_of(counts), losses)


def _fits(span: Constraint, others: Sequence[Constraint]) -> bool:
    start, end, _ = span
    return not any(i < start < j < end or start < i < end < j for i, j, _ in others)
