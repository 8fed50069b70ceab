"""Inputs whose trees are near a best tree: each lacks one of its phrases, or has one more.

Both kinds are returned as the number of copies of each parse, those copies, and a value for each.
"""

from collections.abc import Sequence

import numpy as np

from ...base.bounds import lengths_of
from ...base.jit import Array
from ..constraints import Constraint
from ..converter import Input
from ..parser_scores import SPAN, ParserScores
from ..phrases import Conversion

Copies = tuple[list[int], Input, Array]


def as_spans(parses: Input, best: Conversion, word_tags: Array) -> Array:
    """Return the trees' phrases as SPAN rows, which leave out the punctuation at their edges."""
    tokens, starts = parses.batch.tokens, parses.batch.bounds[:-1].repeat(lengths_of(best.bounds))
    is_word = (tokens["is_punct"] == 0) | np.isin(tokens["tag"], word_tags)
    words = np.append(np.flatnonzero(is_word & (tokens["is_space"] == 0)), len(tokens))
    spans = np.zeros(len(best.phrases), SPAN)
    spans["first"] = words[words.searchsorted(starts + best.phrases["start"])]
    spans["reach"] = words[words.searchsorted(starts + best.phrases["end"]) - 1] - spans["first"]
    spans["label"] = best.phrases["label"]
    has_word = spans["first"] < starts + best.phrases["end"]
    spans["first"][~has_word], spans["reach"][~has_word] = starts[~has_word], -1
    return spans


def without_phrases(
    parses: Input, best: Conversion, spans: Array, certainty: Array, count: int
) -> Copies:
    """Copy each parse for each of its least certain phrases. The values are those SPAN rows."""
    batch = parses.batch
    sentences = np.arange(batch.size).repeat(lengths_of(best.bounds))
    order = np.lexsort((certainty, sentences))
    banned = order[np.arange(len(order)) - best.bounds[sentences] < count]
    counts = np.bincount(sentences[banned], minlength=batch.size).tolist()
    copies, bans = parses.repeated(counts), spans[banned]
    bans["first"] += copies.batch.bounds[:-1] - batch.bounds[sentences[banned]]
    return counts, copies, bans


def with_phrases(
    parses: Input, scores: ParserScores, known: list[str], spans: Array, count: int
) -> Copies:
    """Constrain copies to the likeliest phrases that `spans` lacks. The values are log-odds."""
    present = {(first, reach, label) for first, reach, label, _ in spans.tolist()}
    labels, bounds = list(map(known.index, scores.labels)), parses.batch.bounds.tolist()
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
    return counts, parses.repeated(counts)._replace(constraints=constraints), np.array(log_odds)


def _fits(span: Constraint, others: Sequence[Constraint]) -> bool:
    start, end, _ = span
    return not any(i < start < j < end or start < i < end < j for i, j, _ in others)
