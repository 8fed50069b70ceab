"""Train the parser by logistic regression on the actions of gold trees."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from ...base.errors import PadError
from ...base.jit import Array, int64, kernel, step
from ...base.linear import (
    Optimizer,
    apply_rewards,
    make_optimizer,
    packed_average,
    reward,
    whole_blocks,
)
from ...trees.scoring import PUNCTUATION_TAGS, percent
from ..projectivity import one_projective_tree
from ..right_branching import REGULAR, RELOCATED, REVERSED, mark_arcs
from ..sentence import Sentence
from ..tokens import encode
from .model import NO_HINTS, Parser
from .search import Beam, make_beam
from .transitions import (
    BOTTOM,
    MAX_CONTEXTS,
    NO_KIND,
    REDUCE,
    ROOT_KIND,
    Scorer,
    attach,
    score_actions,
    start,
)


@dataclass(frozen=True)
class Settings:
    """The [parser] section of a config. docs/training.md explains each."""

    epochs: int = 6
    seed: int = 0
    learn_rate: float = 0.1
    l1: float = 0.0
    hash_size: int = 2**22
    prune_weights: float = 0.3


def make_learner(settings: Settings, n_actions: int, n_words: int) -> Optimizer:
    size = min(settings.hash_size, 2000 * n_words) + whole_blocks(n_actions)
    return make_optimizer(
        size + 1, MAX_CONTEXTS * n_actions, settings.learn_rate, settings.l1 / n_words
    )


@step
def learn_action(
    optimizer: Optimizer, rows: Array, count: int, probabilities: Array, right: int
) -> None:
    """Take one gradient step on the log-loss, skipping actions whose gradient is tiny."""
    for action in range(len(probabilities)):
        gradient = (action == right) - np.float64(probabilities[action])
        if abs(gradient) > 0.01:
            reward(optimizer, rows, count, action, gradient)
    apply_rewards(optimizer)


@kernel
def _train(
    scorer: Scorer,
    optimizer: Optimizer,
    beam: Beam,
    words: Array,
    bounds: Array,
    hints: Array,
    heads: Array,
    actions: Array,
    order: Array,
) -> None:
    frames, probabilities = beam.frames, beam.probabilities
    start(frames)
    for i in order:
        first, last, top = bounds[i], bounds[i + 1], int64(BOTTOM)
        sentence, own_hints, at = words[first:last], hints[first:last], int64(0)
        while at < len(sentence):
            count = score_actions(
                scorer, sentence, frames, top, at, own_hints, beam.rows, probabilities
            )
            right = actions[first + at] if frames[top].word == heads[first + at] else REDUCE
            learn_action(optimizer, beam.rows, count, probabilities[: len(scorer.kinds)], right)
            if right == REDUCE:
                top = int64(frames[top].below)
            else:
                top = attach(frames, 1 + 2 * at, top, at, right, scorer.kinds[right])
                at += 1


class Trainer:
    def __init__(
        self, sentences: Sequence[Sentence], settings: Settings, hints: Array = NO_HINTS
    ) -> None:
        self.settings, self._hints, self._batch = settings, hints, encode(sentences)
        if len(self._batch.tokens) == 0:
            raise PadError("The training data has no sentence with a word in it")
        heads: list[int] = []
        arcs: list[tuple[int, str]] = []
        for sentence in sentences:
            labels = [label or "dep" for label in sentence.labels]
            marked = mark_arcs(one_projective_tree(sentence.heads), labels)
            own = [(ROOT_KIND, "ROOT"), *zip(marked.kinds[1:], marked.labels[1:])]
            heads += marked.heads
            arcs += own[: len(marked.heads)]
        every_kind = {(kind, "dep") for kind in (REGULAR, RELOCATED, REVERSED)}
        self._actions = [(NO_KIND, ""), *sorted(every_kind.union(arcs))]
        number = {action: i for i, action in enumerate(self._actions)}
        self._gold = np.array(heads, int64), np.array([number[arc] for arc in arcs], int64)
        self._optimizer = make_learner(settings, len(self._actions), len(heads))
        self._learner = Parser(self._actions, self._optimizer.weights, 1.0)

    def update(self, order: Array) -> None:
        words, bounds, _ = self._batch
        beam = make_beam(int(np.diff(bounds).max()), 1, self._learner.width)
        data = words, bounds, self._hints, *self._gold
        _train(self._learner.scorer, self._optimizer, beam, *data, order)

    def model(self) -> Parser:
        return Parser(self._actions, *packed_average(self._optimizer, self.settings.prune_weights))


def attachment_scores(gold: Iterable[Sentence], test: Iterable[Sentence]) -> dict[str, float]:
    """Return UAS and LAS without punctuation. A root's label is not compared."""
    total = attached = labelled = 0
    for ours, theirs in zip(gold, test, strict=True):
        for tag, head, label, test_head, test_label in zip(ours.tags, *ours[3:], *theirs[3:]):
            if label != "punct" and tag not in PUNCTUATION_TAGS:
                total += 1
                attached += head == test_head
                labelled += head == test_head and (
                    head < 0 or (label or "dep") == (test_label or "dep")
                )
    return {"uas": percent(attached, total), "las": percent(labelled, total)}
