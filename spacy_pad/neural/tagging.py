"""Choose tags that fit the phrases.

The scorers judge tags and spans separately, so a rare verb may be tagged as a noun although it
heads a VP. A tag therefore loses score if the treebank seldom has it directly under the phrase that
the span scores put the word in.
"""

import numpy as np
from numpy import float32

from ..base.jit import Array, kernel, step

# The name of a parser's table [label of a word's parent, tag]. It goes from just above 0, for a tag
# that never has that parent, to 1 for one that has it often enough.
TAG_FIT = "tag_fit"
# A tag that fits this well is kept: the span scores are in doubt, and do not contradict it.
_GOOD_FIT = 0.3


def fitting_tags(fit: Array, scores: Array, spans: Array) -> Array:
    """Return each word's best tag, given the tagger's scores [word, tag] and SPAN rows."""
    tags, parents = scores.argmax(axis=1), np.zeros((len(scores), len(fit) + 1), float32)
    _fit_tags(fit, np.ascontiguousarray(scores), spans, parents, tags)
    return tags


@kernel
def _fit_tags(fit: Array, scores: Array, spans: Array, parents: Array, tags: Array) -> None:
    _find_parents(spans, parents)
    for word in range(len(tags)):
        best_fit = _fit(fit, parents[word], tags[word])
        if best_fit < _GOOD_FIT:
            best_score = scores[word, tags[word]] + np.log(best_fit)
            for tag in range(scores.shape[1]):
                if scores[word, tag] > best_score:
                    score = scores[word, tag] + np.log(_fit(fit, parents[word], tag))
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
