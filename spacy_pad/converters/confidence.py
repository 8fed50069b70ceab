"""How likely each phrase of a finished tree is to be right.

A linear classifier looks at the phrase, its place in the tree, and the arcs around it: a parser's
mistakes cluster in a few kinds of attachment.
"""

from collections.abc import Iterator

import numpy as np
from numpy import uint64

from ..base.jit import Array, int64, kernel, step
from ..base.linear import mix
from ..base.logistic import Logistic
from ..dependencies.tokens import Batch, keys_of
from .hints import LEAST_LOG_ODDS, Hints
from .phrases import Conversion

N_CONTEXTS = 20
# After a neural parser: the weights of the classifier's log-odds, of the parser's for the phrase,
# and of its log-probabilities for the arc into the phrase and the least sure one inside; a bias.
HINTED_WEIGHTS = np.array([0.2, 0.5, 0.5, 0.5, 0.0])

_NONE = uint64(1)


def confidences(model: Logistic, batch: Batch, trees: Conversion, hints: Hints | None) -> Array:
    log_odds = model.log_odds(phrase_contexts(batch, trees))
    if hints:
        log_odds = hinted_evidence(log_odds, batch, trees, hints) @ HINTED_WEIGHTS
    return 1 / (1 + np.exp(-log_odds))


def hinted_evidence(log_odds: Array, batch: Batch, trees: Conversion, hints: Hints) -> Array:
    """[phrase, kind of evidence], in the order of HINTED_WEIGHTS."""
    evidence = np.ones((len(log_odds), len(HINTED_WEIGHTS)))
    evidence[:, 0] = log_odds
    evidence[:, 1:4] = np.reshape(list(_parsers_view(batch, trees, hints)), (-1, 3))
    return evidence


def _parsers_view(
    batch: Batch, trees: Conversion, hints: Hints
) -> Iterator[tuple[float, float, float]]:
    known = {(i, i + reach, hints.labels[k]): odds for i, reach, k, odds in hints.rows.tolist()}
    is_mark = ((batch.tokens["is_punct"] | batch.tokens["is_space"]) != 0).tolist()
    arcs = np.where(is_mark, 0, np.log(np.maximum(hints.sureness, 1e-3))).tolist()
    for i, shift in enumerate(batch.bounds[:-1].tolist()):
        for label, *places in trees.brackets(i):
            start, end, head = (place + shift for place in places)
            # A hint may leave out any of the punctuation at the phrase's edges.
            firsts = range(
                start, next(j for j in range(start, end) if not is_mark[j] or j == head) + 1
            )
            lasts = range(next(j for j in range(end)[::-1] if not is_mark[j] or j == head), end)
            odds = max(known.get((a, b, label), LEAST_LOG_ODDS) for a in firsts for b in lasts)
            yield odds, arcs[head], min([0.0, *arcs[start:head], *arcs[head + 1 : end]])


def phrase_contexts(batch: Batch, trees: Conversion) -> Array:
    """[phrase, template]"""
    contexts = np.empty((len(trees.phrases), N_CONTEXTS), uint64)
    phrases = np.require(trees.phrases, requirements="W")  # numba would compile for read-only too
    scratch = np.empty(len(phrases), int64), np.empty((len(batch.tokens), 2), int64)
    labels = keys_of(trees.labels)
    _find_contexts(batch.tokens, batch.bounds, phrases, trees.bounds, labels, *scratch, contexts)
    return contexts


@step
def _about(tokens: Array, i: int) -> tuple[uint64, uint64, uint64]:
    if 0 <= i < len(tokens):
        return tokens[i].lower, tokens[i].tag, tokens[i].dep
    return _NONE, _NONE, _NONE


@step
def _find_outermost(tokens: Array, outermost: Array) -> None:
    """Each token's first dependent on the left and last on the right, punctuation aside, or -1."""
    for i in range(len(tokens)):
        outermost[i, 0] = outermost[i, 1] = -1
    for i in range(len(tokens)):
        head = i + tokens[i].head
        is_arc = head != i and 0 <= head < len(tokens) and not tokens[i].is_punct
        if is_arc and not tokens[i].is_space and (head < i or outermost[head, 0] < 0):
            outermost[head, int64(head < i)] = i


@step
def _describe(
    tokens: Array, outermost: Array, phrase: Array, label: uint64, above: Array, out: Array
) -> None:
    """`above` is the labels of the parent and grandparent."""
    start, end, head = int64(phrase.start), int64(phrase.end), int64(phrase.head)
    parent, grandparent = above
    word, tag, relation = _about(tokens, head)
    governor = head + tokens[head].head if tokens[head].head else int64(-1)
    governor_word, governor_tag, governor_relation = _about(tokens, governor)
    _, left_tag, left_relation = _about(tokens, outermost[head, 0])
    right_word, right_tag, right_relation = _about(tokens, outermost[head, 1])
    (before, before_tag, _), (first, first_tag, _) = (
        _about(tokens, start - 1),
        _about(tokens, start),
    )
    (last, last_tag, _), (after, after_tag, next_relation) = (
        _about(tokens, end - 1),
        _about(tokens, end),
    )
    length = uint64(np.log2(end - start) * 2)
    reach = uint64(np.log2(abs(governor - head) + 1) * 2)
    # An arc that is easily attached wrongly puts both the phrases around it at risk.
    inside = uint64(0)
    for i in range(start, min(end, start + 12)):
        is_loose = tokens[i].head < 0 and i + tokens[i].head != head
        inside = tokens[i].dep if is_loose and -tokens[i].head > 2 else inside
    is_last = uint64(end >= len(tokens) - 1)
    contexts = (
        mix(label, parent, grandparent),
        mix(label, word),
        mix(label, tag, relation, parent),
        mix(label, governor_word, relation),
        mix(label, governor_tag, governor_relation, relation),
        mix(label, relation, reach, is_last),
        mix(label, left_relation, left_tag, tag),
        mix(label, right_relation, right_tag, tag),
        mix(label, right_word, right_relation),
        mix(label, first),
        mix(label, last),
        mix(label, before, parent),
        mix(label, after, parent),
        mix(label, before_tag, first_tag),
        mix(label, last_tag, after_tag, next_relation),
        mix(label, length, is_last),
        mix(label, length, after_tag),
        mix(label, inside, is_last, relation),
        mix(label, after, next_relation, length),
        mix(label, uint64(np.log2(len(tokens)) * 2), uint64(start == 0), first_tag),
    )
    for i in range(N_CONTEXTS):
        out[i] = contexts[i]


@kernel
def _find_contexts(
    tokens: Array,
    token_bounds: Array,
    phrases: Array,
    bounds: Array,
    labels: Array,
    parents: Array,
    outermost: Array,
    contexts: Array,
) -> None:
    for i in range(len(bounds) - 1):
        sentence, first = tokens[token_bounds[i] : token_bounds[i + 1]], bounds[i]
        _find_outermost(sentence, outermost)
        for j in range(first, bounds[i + 1]):
            parent = j - 1 if j > first else -1
            while parent >= 0 and phrases[parent].end <= phrases[j].start:
                parent = parents[parent]
            parents[j], grandparent = parent, parents[parent] if parent >= 0 else -1
            above = (
                labels[phrases[parent].label] if parent >= 0 else _NONE,
                labels[phrases[grandparent].label] if grandparent >= 0 else _NONE,
            )
            _describe(sentence, outermost, phrases[j], labels[phrases[j].label], above, contexts[j])
