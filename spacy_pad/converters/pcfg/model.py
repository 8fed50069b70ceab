"""A trained PCFG: converting with it, the probability of a tree, saving and loading."""

from collections.abc import Sequence
from itertools import accumulate, compress
from typing import Any, NamedTuple

import numpy as np

from ...base.archive import Archive, require
from ...base.jit import Array
from ...base.spelling import plain_marks
from ...dependencies.sentence import ROOT, Sentence
from ...dependencies.tokens import Batch, encode, keys_of
from ...trees.binary import BAR
from ...trees.normalize import TOP, normalize
from ...trees.tree import UNKNOWN_LABEL, UNKNOWN_TAG, Bracket, Tree, flatten, from_brackets
from ..converter import Converter, convert_each
from ..phrases import Conversion
from ..rules import load_rules
from ..skeleton import Skeleton, empty_skeleton, fill_skeleton
from .chart import MAX_EDGES, MAX_ITEMS, Chart, build_forest, index_rules, make_chart
from .forest import EDGE, TOP_ITEM, Sums, best_edges, make_sums, weigh_edges, word_boosts
from .grammar import BINARY, CHAIN, LEXICAL, PRODUCTION, Parameters, make_parameters
from .treebank import TAG_MARK, Inventory, RuleKey, tree_edges, word_classes

# Coarse-to-fine pruning: the latent grammar scores only the edges whose posterior under the plain
# grammar is above this.
COARSE_THRESHOLD = 1e-5


class _Buffers(NamedTuple):
    skeleton: Skeleton
    chart: Chart
    sums: Sums
    posteriors: Array


def skeleton_tree(
    words: Sequence[str], tags: Sequence[str], brackets: Sequence[Bracket], skeleton: Skeleton
) -> Tree:
    """Build the tree over only the skeleton's words, which leaves out punctuation."""
    is_word = (skeleton.word_of[: len(words)] >= 0).tolist()
    edges = [0, *accumulate(is_word)]
    moved = (Bracket(label, edges[i], edges[j]) for label, i, j, _ in brackets if label != TOP)
    kept = [bracket for bracket in dict.fromkeys(moved) if bracket.start < bracket.end]
    if not kept or kept[0][1:3] != (0, edges[-1]):
        kept.insert(0, Bracket(UNKNOWN_LABEL, 0, edges[-1]))
    return from_brackets(list(compress(words, is_word)), list(compress(tags, is_word)), kept)


class PcfgModel(Converter):
    method = "pcfg"
    tree_weight = 0.3  # tuned on MASC dev

    def __init__(
        self,
        symbols: list[str],
        rules: list[RuleKey],
        word_tags: list[str],
        plain: Parameters,
        refined: Parameters,
        prune_medial: bool,
    ) -> None:
        super().__init__()
        self.symbols, self.keys, self.word_tags = symbols, rules, word_tags
        self.plain, self.refined, self.prune_medial = plain, refined, prune_medial
        self.rules = np.array([key[:4] for key in rules], "<i4").view(PRODUCTION).ravel()
        self._inventory = Inventory(
            {s: i for i, s in enumerate(symbols)}, {k: i for i, k in enumerate(rules)}
        )
        self._index = index_rules(self.rules, np.array([name.startswith(BAR) for name in symbols]))
        self._boosts = word_boosts(self.rules, plain)
        self._tags = {name[1:]: i for i, name in enumerate(symbols) if name.startswith(TAG_MARK)}
        self._word_tags = keys_of(word_tags)
        self._fallback = load_rules("rules")
        made = {label for rule in rules for label in self._labels_of(rule)}
        self.labels = sorted(made.union(self._fallback.labels))

    def _labels_of(self, rule: RuleKey) -> list[str]:
        kind, parent, _, _, chain = rule
        names = chain.split() if kind == CHAIN else [self.symbols[parent]] if kind == BINARY else []
        return [name for name in names if not name.startswith(BAR)]

    def _make_buffers(self, _: int) -> _Buffers:
        sums = make_sums(MAX_ITEMS, self.refined.states)
        return _Buffers(empty_skeleton(), make_chart(len(self.symbols)), sums, np.empty(MAX_EDGES))

    def _word_class(self, tag: int, word: str) -> str:
        *names, last = word_classes(word)
        return next((n for n in names if (LEXICAL, tag, 0, 0, n) in self._inventory.rules), last)

    def _word_rule(self, tag: int, word: str) -> int:
        return self._inventory.rules.get((LEXICAL, tag, 0, 0, self._word_class(tag, word)), -1)

    def convert(self, batch: Batch) -> Conversion:
        buffers = self._reused(self._make_buffers, batch)
        return convert_each(
            batch, buffers.skeleton, lambda tokens: self._parse(tokens, batch, buffers)
        )

    def _parse(self, tokens: Array, batch: Batch, buffers: _Buffers) -> tuple[list[Bracket], float]:
        """Parse with the given tags. Fall back to all tags, and then to the rule converter."""
        skeleton, strings = buffers.skeleton, batch.strings
        n = fill_skeleton(tokens, self._word_tags, skeleton)
        if n == 0:
            return [], 0.0
        orths = tokens["orth"][skeleton.words["token"][:n]].tolist()
        words = [plain_marks(strings[key]) for key in orths]
        tags = [
            self._tags.get(strings[key] or UNKNOWN_TAG)
            for key in skeleton.words["tag"][:n].tolist()
        ]
        # Every subtree is a phrase only in parses from head rules, which have no arc labels.
        prune_medial = self.prune_medial and np.count_nonzero(skeleton.words["label"][:n]) == 1
        every_tag = list(self._tags.values())
        for options, prune in (
            ([[t] if t else every_tag for t in tags], prune_medial),
            ([every_tag] * n, False),
        ):
            word_rules = np.full((n, max(map(len, options))), -1)
            for i, (word, choices) in enumerate(zip(words, options)):
                word_rules[i, : len(choices)] = [self._word_rule(tag, word) for tag in choices]
            if found := self._search(word_rules, prune, buffers):
                return found
        return self._fallback.phrases(tokens, batch, skeleton), -np.inf

    def _search(
        self, word_rules: Array, prune_medial: bool, buffers: _Buffers
    ) -> tuple[list[Bracket], float] | None:
        skeleton, chart, sums, posteriors = buffers
        if not build_forest(self.rules, self._index, skeleton, chart, word_rules, prune_medial):
            return None
        n_items, edges = chart.counts[0], chart.edges[: chart.counts[1]]
        weights = self.plain.values[edges["rule"]].astype(float)
        if self.refined.states.max() > 1:  # max-rule decoding: weigh edges by their posteriors
            for parameters, threshold in ((self.plain, COARSE_THRESHOLD), (self.refined, 0.0)):
                sums.inside[:n_items] = 0  # some items have lost all their edges
                if not weigh_edges(self.rules, parameters, self._boosts, edges, sums, posteriors):
                    return None
                kept = posteriors[: len(edges)] > threshold
                edges, weights = edges[kept], posteriors[: len(kept)][kept]
        chosen = np.zeros(n_items, np.int64)
        if (
            best_edges(edges, np.log(np.maximum(weights, 1e-300)), np.empty(n_items), chosen)
            == -np.inf
        ):
            return None

        tree, stack = [], [TOP_ITEM]
        while stack:
            tree.append(chosen[stack.pop()])
            stack += [item for item in edges[tree[-1]].tolist()[:1:-1] if item]
        own = edges[tree]
        return self._brackets(own, chart, skeleton, len(word_rules)), self._log_probability(
            own[::-1].copy(), sums
        )

    def _brackets(self, edges: Array, chart: Chart, skeleton: Skeleton, n: int) -> list[Bracket]:
        rank = skeleton.layout.nodes["rank"][:n].tolist()  # a head ranks before its dependents
        brackets = []
        for rule, (_, start, end) in zip(
            edges["rule"].tolist(), chart.items[edges["parent"]].tolist()
        ):
            for label in self._labels_of(self.keys[rule]):
                head = min(range(start, end), key=rank.__getitem__)
                brackets.append(Bracket(label, start, end, head))
        return brackets

    def _log_probability(self, edges: Array, sums: Sums) -> float:
        total = weigh_edges(
            self.rules, self.refined, self._boosts, edges, sums, np.empty(len(edges))
        )
        return (
            float(np.log(total) - np.log(self._boosts[edges["rule"]]).sum()) if total else -np.inf
        )

    def log_probability(self, tree: Tree) -> float:
        """Sum over the latent states, without punctuation. An unknown rule gives -inf."""
        words, tags, brackets = flatten(normalize(tree))
        blank, skeleton = [""] * len(words), empty_skeleton()
        tokens = encode([Sentence(words, tags, blank, [ROOT] * len(words), blank)]).tokens
        if not fill_skeleton(tokens, self._word_tags, skeleton):
            return -np.inf
        inventory = Inventory(dict(self._inventory.symbols), dict(self._inventory.rules))
        edges = tree_edges(
            skeleton_tree(words, tags, brackets, skeleton), inventory, self._word_class
        )
        if len(inventory.rules) > len(self._inventory.rules):
            return -np.inf
        sums = make_sums(len(edges) + 2, self.refined.states)
        return self._log_probability(np.array(edges, np.int32).view(EDGE).ravel(), sums)

    def to_archive(self) -> Archive:
        meta: dict[str, Any] = {"symbols": self.symbols, "word_tags": self.word_tags}
        meta |= {"texts": [key[4] for key in self.keys], "prune_medial": self.prune_medial}
        meta["tree_weight"] = self.tree_weight
        arrays = {"rules": self.rules, "states": self.refined.states}
        arrays |= {"plain": self.plain.values, "refined": self.refined.values}
        return Archive.of(self.method, meta, arrays)

    @classmethod
    def from_archive(cls, archive: Archive) -> "PcfgModel":
        symbols, texts = archive.strings("symbols"), archive.strings("texts")
        rules, states = archive.array("rules", PRODUCTION), archive.array("states", "<i8")
        require(len(texts) == len(rules) > 0 and len(states) == len(symbols), "rules")
        require(
            all(name.split() == [name] for name in symbols[2:] if name[:1] != TAG_MARK), "symbols"
        )
        require(any(name.startswith(TAG_MARK) for name in symbols), "symbols")
        plain = make_parameters(rules, np.ones_like(states), archive.array("plain", "<f4"))
        refined = make_parameters(rules, states, archive.array("refined", "<f4"))
        keys: list[Any] = [(*rule, text) for rule, text in zip(rules.tolist(), texts)]
        word_tags, prune_medial = archive.strings("word_tags"), bool(archive.meta["prune_medial"])
        model = cls(symbols, keys, word_tags, plain, refined, prune_medial)
        model.tree_weight = float(archive.meta.get("tree_weight", 0.3))  # older files lack it
        return model
