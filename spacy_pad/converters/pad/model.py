"""A trained PAD model: converting with it, saving it and loading it."""

from collections.abc import Iterator
from functools import lru_cache
from typing import Any

import numpy as np
from numpy import float32

from ...base.archive import Archive, require
from ...base.bounds import bounds_of
from ...base.jit import Array, int64, kernel
from ...base.linear import whole_blocks
from ...base.logistic import Logistic
from ...dependencies.tokens import Batch, keys_of, read_marks
from .. import constraints
from ..confidence import EvidenceWeights, evidence, phrase_contexts
from ..converter import Converter, Input, NextBest
from ..parser_scores import ParserScores
from ..phrases import PHRASE, Conversion, restore_punctuation
from ..projection import MAX_CHAIN
from ..skeleton import Skeleton, empty_skeleton, fill_skeleton_step
from .backtrace import backtrace
from .chart import fill_chart
from .constants import Constants
from .features import Templates, choose_templates, template_numbers
from .grammar import Grammar, build_grammar, count_symbols, seen_rules, symbol_of
from .guidance import NO_GUIDANCE, Guidance, Loss, guidance_from
from .items import Chart, make_chart
from .next_best import as_spans, with_phrases, without_phrases
from .obligations import (
    COST_UNIT,
    Obligations,
    build_obligations,
    pack_obligations,
    read_obligations,
)
from .pruning import ENTRY, OutcomeTable, Pruning, check_pruning
from .scoring import Scorer
from .search import Search, is_crowded

MAX_PHRASES_PER_WORD = 2 * (MAX_CHAIN + 1)
# What a phrase costs while the best tree without it is searched.
_BAN = 100.0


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
    loss: Loss | None,
    guidance: Guidance,
    derivations: Array | None,
) -> bool:
    crowded, first_step = False, 0
    for i in range(len(scores)):
        sentence, out = tokens[token_bounds[i] : token_bounds[i + 1]], phrases[bounds[i] :]
        n = fill_skeleton_step(sentence, search.word_tags, skeleton)
        count = int64(0)
        if n > 0:
            given = guidance_from(guidance, token_bounds[i])
            if loss is None:
                best = fill_chart(search, skeleton, chart, n, None, given)
            else:
                own = Loss(loss.gold_cells[first_step:], loss.if_gold, loss.otherwise)
                best = fill_chart(search, skeleton, chart, n, own, given)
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
    """Return how far a row of weights reaches beyond its start."""
    return max(whole_blocks(count_symbols(len(labels))), len(grammar.binary), len(grammar.unary))


@lru_cache(maxsize=16)
def _symbols(labels: tuple[str, ...], known: tuple[str, ...]) -> Array:
    """Return the symbol of each label, or 0 if a model that has the labels `known` lacks it."""
    return np.array([symbol_of(known.index(x)) if x in known else 0 for x in labels], np.int32)


class PadModel(Converter):
    method = "pad"
    takes_constraints = True
    constants, evidence_weights = Constants(), EvidenceWeights()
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
        self.width = whole_blocks(count_symbols(len(labels)))
        scorer = Scorer(weights, len(weights) - row_room(labels, grammar), templates)
        tables = grammar, pruning, keys_of(word_tags), scorer, build_obligations(grammar)
        self.search = Search(*tables, float32(COST_UNIT / unit), float32(beam / unit))

    def set_pruning(self, *, rules: bool, sides: bool, beam: bool) -> None:
        width = float32(self.beam / self.unit if beam else np.inf)
        self.search = self.search._replace(prune_rules=rules, prune_sides=sides, beam=width)

    def set_obligations(self, obligations: Obligations) -> None:
        self.search = self.search._replace(obligations=obligations)

    def with_weights(self, weights: Array, unit: float, beam_share: float = 1.0) -> "PadModel":
        grammar, pruning, _, scorer, obligations, _, beam, rules, sides = self.search
        parts = self.labels, self.word_tags, grammar, pruning, scorer.templates
        model = PadModel(*parts, weights, unit, self.beam * beam_share)
        model.constants = self.constants
        model.set_obligations(obligations)
        model.set_pruning(rules=rules, sides=sides, beam=bool(np.isfinite(beam)))
        return model

    @property
    def language(self) -> str:
        return self.constants.language

    @property
    def joins_code(self) -> bool:  # type: ignore[override]
        return self.constants.joins_code and self.language == "en"  # the noun is English

    @property
    def tree_weight(self) -> float:  # type: ignore[override]
        return self.constants.tree_weight

    @property
    def candidate_weight(self) -> float:  # type: ignore[override]
        return self.constants.candidate_weight

    def buffers(self, batch: Batch) -> tuple[Skeleton, Chart]:
        def make(length: int) -> tuple[Skeleton, Chart]:
            skeleton = empty_skeleton(self.constants.normalizes, self.constants.joins_hyphens)
            return skeleton, make_chart(self.width, length)

        return self._reused(make, batch)

    def convert(self, batch: Batch) -> Conversion:
        return self.decode(Input(batch))

    def decode(self, parses: Input, bans: Array | None = None) -> Conversion:
        """`bans` are SPAN rows, with symbols for labels, whose log-odds add to the scores."""
        batch, scores, wanted = parses
        if not self.constants.plain_marks:
            batch = batch._replace(tokens=batch.tokens.copy())
            read_marks(batch.tokens, batch.strings, as_written=True)
        search, guidance = self._guided(len(batch.tokens), scores, bans)
        if not wanted or not any(wanted):
            return self._run(search, batch, None, guidance, None)
        skeleton, word_tags = self.buffers(batch)[0], search.word_tags
        batch, limits, word_starts = constraints.prepare(batch, wanted, scores, word_tags, skeleton)
        trees = self._run(search, batch, None, guidance._replace(constraints=limits), None)
        return constraints.fit_trees(trees, wanted, word_starts)

    def _guided(
        self, n_tokens: int, scores: ParserScores | None, bans: Array | None
    ) -> tuple[Search, Guidance]:
        if scores is None and bans is None:
            return self.search, NO_GUIDANCE
        search, spans, unlisted, splice_cost = self.search, NO_GUIDANCE.spans, 0.0, 0.0
        if scores:
            symbols = _symbols(tuple(scores.labels), tuple(self.labels))
            spans, scale = scores.spans.copy(), self.constants.span_weight / self.unit
            spans["label"] = symbols.take(spans["label"])
            spans["log_odds"] *= scale
            unlisted = self.constants.unlisted_log_odds * scale
            splice_cost = self.constants.splice_cost / self.unit
            # Span scores may know better than the tables of rules and sides, so only a beam prunes.
            beam = self.constants.span_beam / self.unit if np.isfinite(search.beam) else np.inf
            search = search._replace(prune_rules=False, prune_sides=False, beam=float32(beam))
        if bans is not None:
            spans = np.concatenate([spans, bans])
            spans = spans[spans["first"].argsort(kind="stable")]
        only_listed = bool(scores and self.constants.only_listed and np.isfinite(search.beam))
        starts = spans["first"].searchsorted(np.arange(n_tokens + 1, dtype=np.int32))
        settings = float32(unlisted), only_listed, float32(splice_cost)
        return search, Guidance(spans, starts, *settings, constraints.NO_CONSTRAINTS)

    def next_best(self, parses: Input, best: Conversion, count: int) -> Iterator[NextBest]:
        """Ban doubtful phrases, one at a time. With span scores, also add likely ones."""
        spans, scores = as_spans(parses, best, self.search.word_tags), parses.scores
        weight, certainty = self.constants.next_best_weight, np.zeros(len(spans))
        if self.assessor:
            certainty = self.confidences(parses.batch, best, scores)
        counts, copies, bans = without_phrases(parses, best, spans, certainty, count)
        bans["label"], bans["log_odds"] = symbol_of(bans["label"]), -_BAN / self.unit
        trees = self.decode(copies, bans)
        losses = np.abs(best.scores.repeat(counts) - trees.scores)
        yield NextBest(trees, bounds_of(counts), losses * weight)
        if scores:
            counts, copies, log_odds = with_phrases(parses, scores, self.labels, spans, count)
            losses = 1 - np.minimum(log_odds, 0)
            yield NextBest(self.decode(copies), bounds_of(counts), losses * weight)

    def convert_with_loss(self, batch: Batch, loss: Loss, derivations: Array) -> Conversion:
        """Decode with costs against gold trees, and write the trees' steps to `derivations`."""
        return self._run(self.search, batch, loss, NO_GUIDANCE, derivations)

    def _run(self, search: Search, batch: Batch, *extras: Any) -> Conversion:
        phrases = np.empty(MAX_PHRASES_PER_WORD * len(batch.tokens), PHRASE)
        bounds, scores = np.zeros(batch.size + 1, int64), np.zeros(batch.size)
        arrays = batch.tokens, batch.bounds, phrases, bounds, scores
        crowded = _convert(search, *self.buffers(batch), *arrays, *extras)
        return Conversion(self.labels, phrases[: bounds[-1]], bounds, scores * self.unit, crowded)

    def confidences(
        self, batch: Batch, trees: Conversion, scores: ParserScores | None = None
    ) -> Array:
        if self.assessor is None:
            return super().confidences(batch, trees, scores)
        log_odds = self.assessor.log_odds(phrase_contexts(batch, trees))
        if scores:
            found = evidence(log_odds, batch, trees, scores, self.constants.unlisted_log_odds)
            log_odds = (found * self.evidence_weights).sum(axis=1)
        return 1 / (1 + np.exp(-log_odds))

    def to_archive(self) -> Archive:
        grammar, pruning, _, (weights, _, templates), *_ = self.search
        meta: dict[str, Any] = {"labels": self.labels, "word_tags": self.word_tags}
        meta |= {"unit": self.unit, "beam": self.beam, "templates": template_numbers(templates)}
        binary, unary = seen_rules(grammar)
        arrays = {"binary_rules": binary, "unary_rules": unary, "weights": weights}
        arrays |= pack_obligations(self.search.obligations)
        for name, (table, outcomes) in pruning._asdict().items():
            arrays |= {f"{name}_table": table, f"{name}_outcomes": outcomes}
        meta["constants"] = self.constants._asdict()
        meta["evidence_weights"] = self.evidence_weights._asdict()
        if self.assessor:
            arrays["confidence"], meta["confidence_unit"] = self.assessor
        return Archive.of(self.method, meta, arrays)

    @classmethod
    def from_archive(cls, archive: Archive) -> "PadModel":
        archive = archive.upgraded()  # a pickle holds its release's format
        labels, meta = archive.labels(), archive.meta
        grammar = build_grammar(
            len(labels),
            archive.array("binary_rules", "<i2").reshape(-1, 4),
            archive.array("unary_rules", "<i2").reshape(-1, 1 + MAX_CHAIN),
        )
        pruning = Pruning._make(
            OutcomeTable(
                archive.array(f"{name}_table", ENTRY), archive.array(f"{name}_outcomes", "<i2")
            )
            for name in Pruning._fields
        )
        check_pruning(pruning, grammar)
        weights = archive.array("weights", np.int8)
        require(len(weights) > row_room(labels, grammar), "number of weights")
        unit, beam = float(meta["unit"]), float(meta["beam"])
        require(1e-12 < unit < 1e12 and 0 <= beam < 1e12, "scale of weights")
        templates = choose_templates(meta["templates"])
        word_tags = archive.strings("word_tags")
        model = cls(labels, word_tags, grammar, pruning, templates, weights, unit, beam)
        model.constants = archive.constants("constants", Constants())
        model.evidence_weights = archive.constants("evidence_weights", EvidenceWeights())
        model.set_obligations(read_obligations(archive, grammar))
        if "confidence" in archive.blobs:
            weights = archive.array("confidence", np.int8)
            model.assessor = Logistic.checked(weights, meta["confidence_unit"])
        return model
