"""Spans that a tree must respect.

No phrase crosses a constraint, and a constraint with a label is a phrase with that label. Decoding
has three steps: `repair.py` changes the heads that rule a constraint out, PAD's chart finds the
best tree over the words, and `fit_trees` moves the punctuation at the constraints' edges.
"""

from bisect import bisect_left
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..base.bounds import bounds_of
from ..base.jit import Array
from ..dependencies.tokens import Batch
from .parser_scores import ParserScores
from .phrases import PHRASE, UNKNOWN, Conversion
from .repair import repaired_heads
from .skeleton import Skeleton, fill_skeleton

NO_LABEL = -1
# A span that begins at a token must not end after its `latest_end`, and one that ends with it must
# not begin before its `earliest_start`. Each has a limit for all constraints, and one for those
# with a label. The constraints with a label that begin at the token are `first_row` to `last_row`.
LIMITS = np.dtype(
    [("latest_end", "i4", 2), ("earliest_start", "i4", 2), ("first_row", "i4"), ("last_row", "i4")],
    align=True,
)
REQUIRED = np.dtype([("end", "i4"), ("label", "i4")], align=True)


class Constraint(NamedTuple):
    """A span of a sentence's tokens. A sentence's constraints are nested, in pre-order."""

    start: int
    end: int
    label: int = NO_LABEL  # a number in the converter's labels


class ChartConstraints(NamedTuple):
    """The constraints as the chart reads them, without punctuation at their edges."""

    limits: Array  # a LIMITS row for each token of the batch; empty if there are no constraints
    required: Array  # REQUIRED rows


NO_CONSTRAINTS = ChartConstraints(np.empty(0, LIMITS), np.empty(0, REQUIRED))


def prepare(
    batch: Batch,
    constraints: Sequence[Sequence[Constraint]],
    scores: ParserScores | None,
    word_tags: Array,
    skeleton: Skeleton,
) -> tuple[Batch, ChartConstraints, list[list[int]]]:
    """Return a copy of the batch whose heads allow its sentences' constraints, the constraints for
    the chart, and the tokens at which each sentence's words start."""
    batch = batch._replace(tokens=batch.tokens.copy())
    limits, required = np.zeros(len(batch.tokens), LIMITS), []
    limits["latest_end"] = len(batch.tokens)
    word_starts: list[list[int]] = [[] for _ in constraints]
    for i, own in enumerate(constraints):
        if not own:
            continue
        tokens, rows = batch.sentence(i), slice(batch.bounds[i], batch.bounds[i + 1])
        # A space keeps the skeleton from joining hyphenated words across a constraint's edge.
        tokens["spacy"][[edge - 1 for span in own for edge in span[:2] if edge]] = 1
        words = skeleton.words[: fill_skeleton(tokens, word_tags, skeleton)]
        starts, ends = words["start"].tolist(), words["end"].tolist()
        spans = [span for span in _over_words(own, starts) if span.start < span.end]
        labelled = [(start, end, label != NO_LABEL) for start, end, label in spans]
        arcs = scores.arcs[rows] if scores else None
        if heads := repaired_heads(skeleton.layout.nodes[: len(words)], labelled, words, arcs):
            _set_heads(tokens, words, heads)
        # `spans` has outer constraints first, so the innermost one sets a token's limits.
        for start, end, label in spans:
            first, last, kinds = starts[start], ends[end - 1], slice(1 if label == NO_LABEL else 2)
            limits["latest_end"][rows][first + 1 : last, kinds] = last
            limits["earliest_start"][rows][first : last - 1, kinds] = first
            if label != NO_LABEL:
                required.append((rows.start + first, last, label))
        word_starts[i] = starts
    required.sort(key=lambda row: row[0])
    firsts, places = np.array([row[0] for row in required], int), np.arange(len(limits))
    limits["first_row"], limits["last_row"] = firsts.searchsorted([places, places + 1])
    rows_of_labels = np.array([row[1:] for row in required], REQUIRED)
    return batch, ChartConstraints(limits, rows_of_labels), word_starts


def _over_words(spans: Sequence[Sequence[int]], word_starts: list[int]) -> list[Constraint]:
    return [
        Constraint(bisect_left(word_starts, start), bisect_left(word_starts, end), label)
        for start, end, label in spans
    ]


def _set_heads(tokens: Array, words: Array, heads: list[int]) -> None:
    """A former root takes the label that the new root had."""
    places = words["token"].tolist()
    root = next(places[i] for i, head in enumerate(heads) if head == i)
    for (start, end), place, head in zip(words[["start", "end"]].tolist(), places, heads):
        if tokens["head"][place] == 0:
            tokens["dep"][place] = tokens["dep"][root]
        tokens["head"][start:end] = place - np.arange(start, end)
        tokens["head"][place] = places[head] - place


def fit_trees(
    trees: Conversion, constraints: Sequence[Sequence[Constraint]], word_starts: list[list[int]]
) -> Conversion:
    """Make a batch's trees meet their constraints token for token."""
    edges = trees.bounds.tolist()
    fitted = [
        _fit_phrases(trees.phrases[start:end], own, starts) if own else trees.phrases[start:end]
        for start, end, own, starts in zip(edges, edges[1:], constraints, word_starts)
    ]
    phrases = np.frombuffer(bytearray().join(tree.tobytes() for tree in fitted), PHRASE)
    return trees._replace(phrases=phrases, bounds=bounds_of(map(len, fitted)))


def _fit_phrases(
    phrases: Array, constraints: Sequence[Constraint], word_starts: list[int]
) -> Array:
    """Return a sentence's PHRASE rows, in pre-order, changed to meet the constraints.

    The chart has met them word for word, except for labels that its grammar cannot put there. Those
    phrases are added here. The root always covers the whole sentence.
    """
    # A phrase's columns are those of PHRASE, and the tokens of the constraint that fixed it, or -1.
    table = np.full((6, len(phrases)), -1)
    table[:4] = phrases.view("<i4").reshape(-1, 4).T
    length = int(phrases["end"][0])
    words_before = np.searchsorted(word_starts, np.arange(length + 1))
    pairs = zip(constraints, _over_words(constraints, word_starts))
    # Constraints without a word come last, so that until then every phrase has one.
    for constraint, own in sorted(pairs, key=lambda pair: pair[1].start == pair[1].end):
        start, end, label = constraint
        spans = words_before[table[1:3]]
        if own.start == own.end:  # so compare tokens instead
            own, spans = constraint, table[1:3].copy()
        # Of the phrases over the same words, those before `inner` lie around the constraint. An
        # earlier constraint may have fixed some of them, with more punctuation.
        same = ((spans[0] == own.start) & (spans[1] == own.end)).nonzero()[0].tolist()
        taken = [i for i in same if table[4:, i].tolist() not in ([-1, -1], [start, end])]
        outer = inner = max(taken, default=-1) + 1
        if label != NO_LABEL:
            target = _find([i for i in same if i >= inner], table[0], label)
            if target is None:
                target, head = _new_phrase(table[3], spans, own, constraint)
                table = np.insert(table, target, [label, start, end, head, -1, -1], axis=1)
                spans = np.insert(spans, target, own[:2], axis=1)
            table[0, target], table[4:, target] = label, (start, end)
            inner, outer = target, target + 1
        _move_edges(table[1], table[2], spans, own, constraint, inner, outer)
        table[1:3, 0] = 0, length
    return np.ascontiguousarray(table[:4].T, "<i4").view(PHRASE).ravel()


def _find(places: list[int], labels: Array, label: int) -> int | None:
    """Of the phrases at these places, find one with the label, or else one that glue has made."""
    return next((i for wanted in (label, UNKNOWN) for i in places if labels[i] == wanted), None)


def _new_phrase(heads: Array, spans: Array, own: Constraint, tokens: Constraint) -> tuple[int, int]:
    """Return the place of a constraint's phrase, below any others over its span, and its head.

    `own` is the constraint in the units of `spans`.
    """
    firsts, lasts = spans
    place = int(np.count_nonzero((firsts < own.start) | (firsts == own.start) & (lasts >= own.end)))
    # Its head is that of the nearest phrase whose head it holds: one around it, or one inside it.
    nearest = np.concatenate([heads[:place][::-1], heads[place:]])
    held = nearest[(tokens.start <= nearest) & (nearest < tokens.end)]
    return place, held[0] if len(held) else tokens.start


def _move_edges(
    starts: Array,
    ends: Array,
    spans: Array,
    own: Constraint,
    tokens: Constraint,
    inner: int,
    outer: int,
) -> None:
    """Move the phrases' edges over punctuation, so that each is around, within or beside a span.

    Of the phrases over its own words, those before `outer` are around it, and those from `inner` on
    are within it.
    """
    (firsts, lasts), (start, end, _) = spans, tokens
    is_around = (firsts <= own.start) & (own.end <= lasts)
    is_within = (own.start <= firsts) & (lasts <= own.end)
    grows = is_around.copy()
    grows[outer:] &= ~is_within[outer:]
    is_within[:inner] = False
    np.minimum(starts, start, out=starts, where=grows)
    np.maximum(ends, end, out=ends, where=grows)
    np.maximum(starts, start, out=starts, where=is_within)
    np.minimum(ends, end, out=ends, where=is_within)
    overlaps = ~(is_around | is_within) & (starts < end) & (start < ends)
    is_left = starts < start
    ends[overlaps & is_left], starts[overlaps & ~is_left] = start, end
