"""A trained PAD model: converting with it, saving it and loading it."""

from typing import Any

import numpy as np
from numpy import float32

from ...base.archive import Archive, require
from ...base.jit import Array, int64, kernel
from ...base.linear import whole_blocks
from ...dependencies.tokens import Batch, keys_of
from ..converter import Converter
from ..phrases import PHRASE, Conversion, restore_punctuation
from ..projection import MAX_CHAIN
from ..skeleton import Skeleton, build_skeleton, make_skeleton
from .chart import Chart, Costs, Search, backtrace, fill_chart, is_crowded, make_chart
from .grammar import Grammar, build_grammar, seen_rules
from .pruning import ENTRY, Candidates, Pruning, check_pruning

MAX_PHRASES_PER_WORD = 2 * (MAX_CHAIN + 1)


@kernel
def _convert(
    search: Search,
    skeleton: Skeleton,
    chart: Chart,
    tokens: Array,
    token_bounds: Array,
    phrases: Array,
    bounds: Array,
    scores: Array,
    gold: Array | None,
    costs: Any,
    derivations: Array | None,
) -> bool:
    crowded, first_step = False, 0
    for i in range(len(scores)):
        sentence, out = tokens[token_bounds[i] : token_bounds[i + 1]], phrases[bounds[i] :]
        n = build_skeleton(sentence, search.word_tags, skeleton)
        count = int64(0)
        if n > 0:
            if gold is None:
                best = fill_chart(search, skeleton, chart, n, None, None)
            else:
                best = fill_chart(search, skeleton, chart, n, gold[first_step:], costs)
            scores[i] = chart.items[best].score
            count = backtrace(search.grammar, skeleton, chart, n, best, out)
            if derivations is not None:
                for j in range(2 * n - 1):
                    derivations[first_step + j] = chart.derivation[j]
            first_step += 2 * n - 1
        bounds[i + 1] = bounds[i] + restore_punctuation(sentence, skeleton, out, count)
        for word in range(n):
            crowded |= is_crowded(skeleton.layout.nodes[word])
    return crowded


def row_room(labels: list[str], grammar: Grammar) -> int:
    """How far a row of weights reaches beyond its start."""
    return max(whole_blocks(2 * len(labels) + 1), len(grammar.binary), len(grammar.unary))


class PadModel(Converter):
    method = "pad"

    def __init__(
        self,
        labels: list[str],
        word_tags: list[str],
        grammar: Grammar,
        pruning: Pruning,
        weights: Array,
        unit: float,
        beam: float,
    ) -> None:
        """A weight of 1 in `weights` stands for `unit`."""
        super().__init__()
        self.labels, self.word_tags, self.unit, self.beam = labels, word_tags, unit, beam
        self.width = whole_blocks(2 * len(labels) + 1)
        n_rows = len(weights) - row_room(labels, grammar)
        self.search = Search(
            grammar, pruning, keys_of(word_tags), weights, n_rows, True, True, float32(0)
        )
        self.set_pruning(rules=True, sides=True, beam=True)

    def set_pruning(self, *, rules: bool, sides: bool, beam: bool) -> None:
        width = float32(self.beam / self.unit if beam else np.inf)
        self.search = self.search._replace(prune_rules=rules, prune_sides=sides, beam=width)

    def with_weights(self, weights: Array, unit: float) -> "PadModel":
        grammar, pruning, *_, rules, sides, beam = self.search
        model = PadModel(self.labels, self.word_tags, grammar, pruning, weights, unit, self.beam)
        model.set_pruning(rules=rules, sides=sides, beam=bool(np.isfinite(beam)))
        return model

    def buffers(self, batch: Batch) -> tuple[Skeleton, Chart]:
        def make(length: int) -> tuple[Skeleton, Chart]:
            return make_skeleton(), make_chart(self.width, length)

        return self._reused(make, batch)

    def convert(
        self,
        batch: Batch,
        gold: Array | None = None,
        costs: Costs | None = None,
        derivations: Array | None = None,
    ) -> Conversion:
        """With gold cells, `costs` are added to the scores. `derivations` gets the trees' steps."""
        phrases = np.empty(MAX_PHRASES_PER_WORD * len(batch.tokens), PHRASE)
        bounds, scores = np.zeros(batch.size + 1, int64), np.zeros(batch.size)
        arrays = batch.tokens, batch.bounds, phrases, bounds, scores
        crowded = _convert(self.search, *self.buffers(batch), *arrays, gold, costs, derivations)
        return Conversion(self.labels, phrases[: bounds[-1]], bounds, scores * self.unit, crowded)

    def to_archive(self) -> Archive:
        meta = {"kind": self.method, "labels": self.labels, "word_tags": self.word_tags}
        binary, unary = seen_rules(self.search.grammar)
        arrays = {"binary_rules": binary, "unary_rules": unary, "weights": self.search.weights}
        for name, (table, outcomes) in self.search.pruning._asdict().items():
            arrays |= {f"{name}_table": table, f"{name}_outcomes": outcomes}
        blobs = {name: array.tobytes() for name, array in arrays.items()}
        return Archive(meta | {"unit": self.unit, "beam": self.beam}, blobs)

    @classmethod
    def from_archive(cls, archive: Archive) -> "PadModel":
        labels = archive.labels()
        grammar = build_grammar(
            len(labels),
            archive.array("binary_rules", "<i2").reshape(-1, 4),
            archive.array("unary_rules", "<i2").reshape(-1, 1 + MAX_CHAIN),
        )
        pruning = Pruning._make(
            Candidates(
                archive.array(f"{name}_table", ENTRY), archive.array(f"{name}_outcomes", "<i2")
            )
            for name in Pruning._fields
        )
        check_pruning(pruning, grammar)
        weights = archive.array("weights", np.int8)
        require(len(weights) > row_room(labels, grammar), "number of weights")
        unit, beam = float(archive.meta["unit"]), float(archive.meta["beam"])
        require(1e-12 < unit < 1e12 and 0 <= beam < 1e12, "scale of weights")
        return cls(labels, archive.strings("word_tags"), grammar, pruning, weights, unit, beam)
