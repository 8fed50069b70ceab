"""Change as few of a sentence's heads as possible, so that they allow some spans.

Heads allow a span if no word's subtree crosses it. A span that must be a phrase also needs one word
that governs the rest. The search is the O(n^4) bilexical CKY of Eisner and Satta (1999): unlike
Eisner's cubic algorithm, it sees both ends of a subtree at once.
"""

from collections.abc import Sequence

import numpy as np

from ..base.jit import Array, int64, kernel, step

# A longer sentence is repaired one span at a time, which may change more heads than necessary.
MAX_SEARCHED = 128
# Keeping a head outweighs any difference between the scores of new ones.
_KEPT, _UNLISTED = 1e6, -12.0

# A start, an end, and whether the span must be a phrase.
WantedSpan = tuple[int, int, bool]


def repaired_heads(
    nodes: Array, spans: Sequence[WantedSpan], words: Array, arcs: Array | None
) -> list[int] | None:
    """Return new heads for a skeleton's nodes, or None if its heads allow the spans already.

    A root is its own head. `arcs` has a neural parser's ARCS row for each token.
    """
    heads = np.where(nodes["head"] < 0, np.arange(len(nodes)), nodes["head"])
    ruled_out = (
        _crosses(nodes["start"], nodes["end"], start, end).any()
        or (is_phrase and len(_tops(heads, start, end)) > 1)
        for start, end, is_phrase in spans
    )
    if not any(ruled_out):
        return None
    if len(heads) > MAX_SEARCHED:
        return _repair_greedily(heads, spans)
    scores = _closeness(heads) if arcs is None else _parsers_scores(words, arcs)
    scores[np.arange(len(heads)), heads] += _KEPT
    return best_heads(scores, spans)


def _crosses(starts: Array, ends: Array, start: int, end: int) -> Array:
    from_left = (starts < start) & (start < ends) & (ends < end)
    return from_left | ((start < starts) & (starts < end) & (end < ends))


def _tops(heads: Array, start: int, end: int) -> Array:
    """Return the words of a span whose heads are outside it, and the root if it is inside."""
    own = heads[start:end]
    return start + np.flatnonzero((own < start) | (own >= end) | (own == np.arange(start, end)))


def _closeness(heads: Array) -> Array:
    """Score a new head by how near it is to the old one in the tree, and then in the text."""
    places = np.arange(len(heads))
    ancestors, current = np.zeros((len(heads), len(heads))), places
    for _ in places:
        ancestors[places, current], current = 1, heads[current]
    depths = ancestors.sum(axis=1)
    distances = depths[:, None] + depths - 2 * ancestors @ ancestors.T
    return -distances[heads] - np.abs(places[:, None] - places) / 100


def _parsers_scores(words: Array, arcs: Array) -> Array:
    """Score a head by the parser's log-probability, and an unlisted head by its distance."""
    places = np.arange(len(words))
    scores = _UNLISTED - np.abs(places[:, None] - places) / 100
    own = arcs[words["token"]]
    tokens = words["token"][:, None] + own["offsets"]
    heads = np.maximum(words["start"].searchsorted(tokens, "right") - 1, 0)
    np.maximum.at(scores, (places[:, None], heads), own["log_probabilities"])
    return scores


def _repair_greedily(heads: Array, spans: Sequence[WantedSpan]) -> list[int]:
    """Let each span's highest word take over all arcs that enter or leave the span."""
    for start, end, _ in reversed(spans):
        tops = _tops(heads, start, end)
        top = min(tops.tolist(), key=lambda word: _depth(heads, word))
        is_inside = (start <= heads) & (heads < end)
        is_inside[start:end] = False
        heads[is_inside], heads[tops[tops != top]] = top, top
    return heads.tolist()


def _depth(heads: Array, word: int) -> int:
    depth = 0
    while heads[word] != word:
        word, depth = heads[word], depth + 1
    return depth


def best_heads(scores: Array, spans: Sequence[WantedSpan]) -> list[int]:
    """Return the best projective tree that allows the spans. `scores` is [word, its head]."""
    n = len(scores)
    starts, ends = np.arange(n)[:, None], np.arange(n + 1)
    crosses = np.zeros((2, n, n + 1), bool)  # any span, and a span that must be a phrase
    for start, end, is_phrase in spans:
        crosses[: 1 + is_phrase] |= _crosses(starts, ends, start, end)
    inside, attached = np.full((2, n, n + 1, n), -np.inf)
    heads, stack = np.empty(n, int64), np.empty((2 * n, 3), int64)
    _search(scores, crosses, inside, attached, stack, heads)
    return heads.tolist()


@step
def _best_split(inside: Array, attached: Array, i: int, j: int, head: int) -> tuple[float, int]:
    """Find where the head's outermost dependent begins or ends, in the span from i to j."""
    best, split = -np.inf, int64(0)
    for k in range(i + 1, j):
        if k <= head:
            score = attached[i, k, head] + inside[k, j, head]
        else:
            score = inside[i, k, head] + attached[k, j, head]
        if score > best:
            best, split = score, k
    return best, split


@step
def _best_top(scores: Array, inside: Array, i: int, j: int, head: int) -> tuple[float, int]:
    """Find the best word to govern the span, under `head`, or as the root if that is -1."""
    best, top = -np.inf, int64(0)
    for word in range(i, j):
        score = inside[i, j, word] + scores[word, word if head < 0 else head]
        if score > best:
            best, top = score, word
    return best, top


@kernel
def _search(
    scores: Array, crosses: Array, inside: Array, attached: Array, stack: Array, heads: Array
) -> None:
    """`inside[i, j, h]` is a word h with dependents that span i to j. `attached[i, j, h]` is a
    whole subtree over that span, with its arc to a word h outside."""
    n = len(scores)
    for width in range(1, n + 1):
        for i in range(n - width + 1):
            j = i + width
            if not crosses[1, i, j]:
                for head in range(i, j):
                    inside[i, j, head] = (
                        _best_split(inside, attached, i, j, head)[0] if width > 1 else 0
                    )
            if crosses[0, i, j]:
                continue
            for head in range(n):
                if not i <= head < j:
                    attached[i, j, head] = _best_top(scores, inside, i, j, head)[0]
    root = _best_top(scores, inside, int64(0), int64(n), int64(-1))[1]
    heads[root], depth = root, 1
    stack[0, 0], stack[0, 1], stack[0, 2] = 0, n, root
    while depth > 0:
        depth -= 1
        i, j, head = stack[depth, 0], stack[depth, 1], stack[depth, 2]
        while j - i > 1:
            k = _best_split(inside, attached, i, j, head)[1]
            start, end, i, j = (i, k, k, j) if k <= head else (k, j, i, k)
            top = _best_top(scores, inside, start, end, head)[1]
            heads[top] = head
            stack[depth, 0], stack[depth, 1], stack[depth, 2] = start, end, top
            depth += 1
