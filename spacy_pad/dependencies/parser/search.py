"""Beam search. The beam advances a word at a time, so a beam of 1 is nearly greedy."""

from typing import NamedTuple

import numpy as np

from ...base.jit import Array, int64, kernel, step
from .transitions import BOTTOM, FRAME, MAX_CONTEXTS, REDUCE, Scorer, attach, score_actions, start

HYPOTHESIS = np.dtype(
    [("score", "f8"), ("previous", "i4"), ("top", "i4"), ("head", "i4"), ("action", "i4")],
    align=True,
)


class Beam(NamedTuple):
    hypotheses: Array  # [words attached, rank]
    frames: Array
    rows: Array
    probabilities: Array


def make_beam(length: int, size: int, width: int) -> Beam:
    return Beam(
        np.zeros((length + 1, size), HYPOTHESIS),
        np.zeros(2 * length * size + 1, FRAME),
        np.zeros(MAX_CONTEXTS, np.uint64),
        np.zeros(width, np.float32),
    )


@step
def _insert(ranked: Array, score: float, previous: int, top: int, action: int) -> None:
    i = len(ranked) - 1
    while i > 0 and ranked[i - 1].score < score:
        ranked[i] = ranked[i - 1]
        i -= 1
    new = ranked[i]
    new.score, new.previous, new.top, new.action = score, previous, top, action


@step
def _advance(scorer: Scorer, beam: Beam, words: Array, hints: Array, at: int) -> None:
    """Extend each hypothesis by any number of reductions and one arc, and keep the best."""
    old, new = beam.hypotheses[at], beam.hypotheses[at + 1]
    frames, probabilities = beam.frames, beam.probabilities
    last = len(new) - 1
    for rank in range(len(new)):
        new[rank].score = -np.inf
    for rank in range(len(old)):
        score, top = old[rank].score, int64(old[rank].top)
        while score > new[last].score:
            score_actions(scorer, words, frames, top, at, hints, beam.rows, probabilities)
            for action in range(REDUCE + 1, len(scorer.kinds)):
                chance = probabilities[action]
                if chance > 0 and score + np.log(chance) > new[last].score:
                    _insert(new, score + np.log(chance), rank, top, action)
            score, top = score + np.log(probabilities[REDUCE]), int64(frames[top].below)
    for rank in range(len(new)):
        if new[rank].score > -np.inf:
            top, action = int64(new[rank].top), int64(new[rank].action)
            new[rank].head = frames[top].word
            free = 1 + 2 * (at * len(new) + rank)
            new[rank].top = attach(frames, free, top, at, action, scorer.kinds[action])


@kernel
def search(
    scorer: Scorer,
    beam: Beam,
    words: Array,
    bounds: Array,
    hints: Array,
    heads: Array,
    actions: Array,
    scores: Array,
) -> None:
    """Fill `heads` and `actions` [rank, word], and `scores` [rank, sentence] (-inf if no parse)."""
    start(beam.frames)
    for rank in range(len(scores)):
        empty = beam.hypotheses[0, rank]
        empty.score, empty.top = -np.inf if rank else 0, BOTTOM
    for i in range(len(bounds) - 1):
        first, n = bounds[i], bounds[i + 1] - bounds[i]
        for at in range(n):
            _advance(scorer, beam, words[first : first + n], hints[first : first + n], at)
        for rank in range(len(scores)):
            scores[rank, i], place = beam.hypotheses[n, rank].score, rank
            if scores[rank, i] == -np.inf:  # the sentence has fewer parses than the beam
                continue
            for at in range(n - 1, -1, -1):
                hypothesis = beam.hypotheses[at + 1, place]
                heads[rank, first + at] = hypothesis.head
                actions[rank, first + at] = hypothesis.action
                place = hypothesis.previous
