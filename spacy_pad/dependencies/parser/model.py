"""A trained parser: parsing with it, saving it and loading it."""

from collections.abc import Sequence

import numpy as np

from ...base.archive import Archive, require
from ...base.jit import Array
from ...base.linear import whole_blocks
from ..right_branching import REGULAR, RELOCATED, REVERSED, MarkedArcs, unmark_arcs
from ..sentence import Parse, Sentence
from ..tokens import Batch, encode
from .search import make_beam, search
from .transitions import NO_KIND, ROOT_KIND, Scorer

KIND = "parser"
NO_HINTS = np.empty(0, np.int64)

Action = tuple[int, str]  # a kind of arc, and its label


class Parser:
    def __init__(self, actions: list[Action], weights: Array, unit: float) -> None:
        self.actions, self.width = actions, whole_blocks(len(actions))
        kinds = np.array([kind for kind, _ in actions], np.int64)
        self.scorer = Scorer(kinds, weights, len(weights) - self.width, unit)

    def n_best(self, batch: Batch, beam: int, hints: Array = NO_HINTS) -> list[list[Parse]]:
        """Return up to `beam` parses of each sentence, best first. Each is a projective tree."""
        words, bounds = batch.tokens, batch.bounds
        heads, actions = np.zeros((2, beam, len(words)), np.int64)
        scores = np.zeros((beam, batch.size))
        buffers = make_beam(int(np.diff(bounds).max(initial=0)), beam, self.width)
        search(self.scorer, buffers, words, bounds, hints, heads, actions, scores)
        names = np.array([label for _, label in self.actions], object)
        parses: list[list[Parse]] = [[] for _ in range(batch.size)]
        edges = bounds.tolist()
        for rank in range(beam):
            marked, labels = heads[rank].tolist(), names[actions[rank]].tolist()
            kinds = (self.scorer.kinds[actions[rank]] % ROOT_KIND).tolist()
            for found, score, i, j in zip(parses, scores[rank].tolist(), edges, edges[1:]):
                if score > -np.inf:
                    arcs = MarkedArcs(marked[i:j], labels[i:j], kinds[i:j])
                    found.append(Parse(score, *unmark_arcs(arcs)))
        return parses

    def parse(
        self, sentences: Sequence[Sentence], beam: int = 1, hints: Array = NO_HINTS
    ) -> list[Sentence]:
        return [
            sentence._replace(heads=best.heads, labels=best.labels)
            for sentence, (best, *_) in zip(sentences, self.n_best(encode(sentences), beam, hints))
        ]

    def to_archive(self) -> Archive:
        kinds, weights, _, unit = self.scorer
        meta = {"labels": [label for _, label in self.actions], "unit": unit}
        return Archive.of(KIND, meta, {"kinds": kinds.astype("<i8"), "weights": weights})

    @classmethod
    def from_archive(cls, archive: Archive) -> "Parser":
        archive.expect(KIND, "a parser")
        labels, kinds = archive.strings("labels"), archive.array("kinds", "<i8").tolist()
        weights, unit = archive.array("weights", np.int8), float(archive.meta["unit"])
        require(len(kinds) == len(labels) and kinds[:1] == [NO_KIND], "actions")
        require(set(kinds[1:]) == {REGULAR, RELOCATED, REVERSED, ROOT_KIND}, "actions")
        require(len(weights) > whole_blocks(len(kinds)) and 1e-12 < unit < 1e12, "weights")
        return cls(list(zip(kinds, labels)), weights, unit)
