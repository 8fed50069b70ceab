"""Choose tags that fit the phrases.

The scorers judge tags and spans separately, so a rare verb may be tagged as a noun although it
heads a VP. A tag therefore loses score if the treebank seldom has it directly under the phrase that
the span scores put the word in. Where that casts doubt on a tag, the word's relation counts too.
"""

from typing import NamedTuple

import numpy as np
from numpy import float32

from ..base.jit import Array, kernel, step

# A tag that fits its phrase this well is kept, since another could gain little.
_GOOD_FIT = 0.9


class TagFit(NamedTuple):
    """How well tags fit: from just above 0 for never, to 1 for often enough."""

    phrases: Array  # [label of the word's parent, tag]
    relations: Array  # [relation, tag]


def fitting_tags(fit: TagFit, scores: Array, relations: Array, spans: Array) -> Array:
    """Return each word's best tag, given the tagger's scores [word, tag] and SPAN rows."""
    tags, parents = scores.argmax(axis=1), np.zeros((len(scores), len(fit.phrases) + 1), float32)
    _fit_tags(*fit, np.ascontiguousarray(scores), relations, spans, parents, tags)
    return tags


@kernel
def _fit_tags(
    fit: Array,
    by_relation: Array,
    scores: Array,
    relations: Array,
    spans: Array,
    parents: Array,
    tags: Array,
) -> None:
    _find_parents(spans, parents)
    for word in range(len(tags)):
        if _fit(fit, parents[word], tags[word]) < _GOOD_FIT:
            best_score = float32(-np.inf)
            for tag in range(scores.shape[1]):
                if scores[word, tag] > best_score:
                    own = _fit(fit, parents[word], tag) * by_relation[relations[word], tag]
                    score = scores[word, tag] + np.log(own)
                    if score > best_score:
                        tags[word], best_score = tag, score


@step
def _find_parents(spans: Array, parents: Array) -> None:
    """Estimate the probability [word, label] that a word's parent has each label.

    The last column is their total. A span gets only the probability that the spans inside it have
    left. The labels of one span do not compete, since the scores do not say which is innermost.
    """
    end = len(spans)
    while end > 0:  # spans that start later come first, and of those the shorter ones
        start = end - 1
        while start > 0 and spans[start - 1].first == spans[start].first:
            start -= 1
        taken = float32(0)
        for i in range(start, end):
            span = spans[i]
            probability = float32(1) / (float32(1) + np.exp(-span.log_odds))
            is_last_label = i + 1 == end or spans[i + 1].reach != span.reach
            taken += probability
            for word in range(span.first, span.first + span.reach + 1):
                own = parents[word]
                own[span.label] += min(probability, float32(1) - own[-1])
                if is_last_label:
                    own[-1] = min(own[-1] + taken, float32(1))
            if is_last_label:
                taken = float32(0)
        end = start


@step
def _fit(fit: Array, parents: Array, tag: int) -> float32:
    """Return a tag's expected fit. Any tag fits where the word's parent is not listed."""
    total = float32(1) - parents[-1]
    for label in range(len(fit)):
        total += parents[label] * fit[label, tag]
    return min(total, float32(1))
