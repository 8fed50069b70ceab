"""A trained PAD model: converting with it, saving it and loading it."""

from typing import Any

import numpy as np
from numpy import float32

from ...base.archive import Archive, require
from ...base.jit import Array, int64, kernel
from ...base.linear import whole_blocks
from ...base.logistic import Logistic
from ...dependencies.tokens import Batch, keys_of, read_marks
from ..converter import Converter
from ..hints import HINT, LEAST_LOG_ODDS, Hints
from ..phrases import PHRASE, Conversion, restore_punctuation
from ..projection import MAX_CHAIN
from ..skeleton import Skeleton, build_skeleton, make_skeleton
from .chart import Chart, Gold, Hinted, Search, backtrace, fill_chart, is_crowded, make_chart
from .features import ALL_TEMPLATES, Templates, choose_templates, template_numbers
from .grammar import Grammar, build_grammar, seen_rules
from .pruning import ENTRY, Candidates, Pruning, check_pruning
from .scoring import Scorer

MAX_PHRASES_PER_WORD = 2 * (MAX_CHAIN + 1)


# How much a neural parser's log-odds count beside the model's own scores, and the beam that goes
# with them. Tuned on MASC dev.
HINT_WEIGHT = 1.0
HINTED_BEAM = 6.0
NO_HINTS = Hinted(np.empty(0, HINT), np.empty(0, int64), float32(0))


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
    gold: Gold | None,
    hinted: Hinted,
    derivations: Array | None,
) -> bool:
    crowded, first_step = False, 0
    for i in range(len(scores)):
        sentence, out = tokens[token_bounds[i] : token_bounds[i + 1]], phrases[bounds[i] :]
        n = build_skeleton(sentence, search.word_tags, skeleton)
        count = int64(0)
        if n > 0:
            hints = Hinted(hinted.rows, hinted.starts[token_bounds[i] :], hinted.unlisted)
            if gold is None:
                best = fill_chart(search, skeleton, chart, n, None, hints)
            else:
                own = Gold(gold.cells[first_step:], gold.right, gold.wrong)
                best = fill_chart(search, skeleton, chart, n, own, hints)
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
    version = 2  # of the model format; a model of version 1 is run and saved as that
    assessor: Logistic | None = None  # gives confidences

    def __init__(
        self,
        labels: list[str],
        word_tags: list[str],
        grammar: Grammar,
        pruning: Pruning,
        templates: Templates,
        weights: Array,
        unit: float,
        beam: float,
    ) -> None:
        """A weight of 1 in `weights` stands for `unit`."""
        super().__init__()
        self.labels, self.word_tags, self.unit, self.beam = labels, word_tags, unit, beam
        self._symbols = {label: 2 * i + 1 for i, label in enumerate(labels)}
        self.width = whole_blocks(2 * len(labels) + 1)
        scorer = Scorer(weights, len(weights) - row_room(labels, grammar), templates)
        self.search = Search(grammar, pruning, keys_of(word_tags), scorer, True, True, float32(0))
        self.set_pruning(rules=True, sides=True, beam=True)

    def set_pruning(self, *, rules: bool, sides: bool, beam: bool) -> None:
        width = float32(self.beam / self.unit if beam else np.inf)
        self.search = self.search._replace(prune_rules=rules, prune_sides=sides, beam=width)

    def with_weights(self, weights: Array, unit: float, beam_share: float = 1.0) -> "PadModel":
        grammar, pruning, _, scorer, rules, sides, beam = self.search
        parts = self.labels, self.word_tags, grammar, pruning, scorer.templates
        model = PadModel(*parts, weights, unit, self.beam * beam_share)
        model.version = self.version
        model.set_pruning(rules=rules, sides=sides, beam=bool(np.isfinite(beam)))
        return model

    def with_templates(self, templates: Templates) -> "PadModel":
        model = self.with_weights(self.search.scorer.weights, self.unit)
        model.search = model.search._replace(
            scorer=model.search.scorer._replace(templates=templates)
        )
        return model

    def buffers(self, batch: Batch) -> tuple[Skeleton, Chart]:
        def make(length: int) -> tuple[Skeleton, Chart]:
            chart = make_chart(self.width, length)
            return make_skeleton(evens_out=self.version > 1, joins_hyphens=self.version > 1), chart

        return self._reused(make, batch)

    def convert(self, batch: Batch) -> Conversion:
        return self._decode(self.search, batch, None, NO_HINTS, None)

    def convert_hinted(self, batch: Batch, hints: Hints) -> Conversion:
        """Hints may know better than the tables of rules and sides, so only a wide beam prunes."""
        symbols = [self._symbols.get(label, 0) for label in hints.labels]
        rows, scale = hints.rows.copy(), HINT_WEIGHT / self.unit
        rows["label"] = np.array(symbols)[rows["label"]]
        rows["log_odds"] *= scale
        starts = rows["first"].searchsorted(np.arange(len(batch.tokens) + 1))
        hinted = Hinted(rows, starts, float32(LEAST_LOG_ODDS * scale))
        beam = float32(HINTED_BEAM / self.unit if np.isfinite(self.search.beam) else np.inf)
        search = self.search._replace(prune_rules=False, prune_sides=False, beam=beam)
        return self._decode(search, batch, None, hinted, None)

    def convert_with_costs(self, batch: Batch, gold: Gold, derivations: Array) -> Conversion:
        """`derivations` gets the trees' steps."""
        return self._decode(self.search, batch, gold, NO_HINTS, derivations)

    def _decode(self, search: Search, batch: Batch, *extras: Any) -> Conversion:
        if self.version == 1:  # it must give the trees that it always gave
            batch = batch._replace(tokens=batch.tokens.copy())
            read_marks(batch.tokens, batch.strings, as_written=True)
        phrases = np.empty(MAX_PHRASES_PER_WORD * len(batch.tokens), PHRASE)
        bounds, scores = np.zeros(batch.size + 1, int64), np.zeros(batch.size)
        arrays = batch.tokens, batch.bounds, phrases, bounds, scores
        crowded = _convert(search, *self.buffers(batch), *arrays, *extras)
        return Conversion(self.labels, phrases[: bounds[-1]], bounds, scores * self.unit, crowded)

    def confidences(self, batch: Batch, trees: Conversion, hints: Hints | None) -> Array:
        if self.assessor is None:
            return super().confidences(batch, trees, hints)
        from ..confidence import confidences

        return confidences(self.assessor, batch, trees, hints)

    def to_archive(self) -> Archive:
        grammar, pruning, _, (weights, _, templates), *_ = self.search
        meta: dict[str, Any] = {"kind": self.method, "labels": self.labels}
        meta |= {"word_tags": self.word_tags, "unit": self.unit, "beam": self.beam}
        binary, unary = seen_rules(grammar)
        arrays = {"binary_rules": binary, "unary_rules": unary, "weights": weights}
        for name, (table, outcomes) in pruning._asdict().items():
            arrays |= {f"{name}_table": table, f"{name}_outcomes": outcomes}
        if self.version > 1:
            meta |= {"format_version": self.version, "templates": template_numbers(templates)}
        if self.assessor:
            arrays["confidence"], meta["confidence_unit"] = self.assessor
        return Archive(meta, {name: array.tobytes() for name, array in arrays.items()})

    @classmethod
    def from_archive(cls, archive: Archive) -> "PadModel":
        labels, meta = archive.labels(), archive.meta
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
        unit, beam = float(meta["unit"]), float(meta["beam"])
        require(1e-12 < unit < 1e12 and 0 <= beam < 1e12, "scale of weights")
        templates = choose_templates(meta["templates"]) if archive.version > 1 else ALL_TEMPLATES
        word_tags = archive.strings("word_tags")
        model = cls(labels, word_tags, grammar, pruning, templates, weights, unit, beam)
        model.version = archive.version
        if "confidence" in archive.blobs:
            weights = archive.array("confidence", np.int8)
            model.assessor = Logistic.checked(weights, meta["confidence_unit"])
        return model
