"""Read a PCFG off a treebank, and refine it by split-merge EM (Petrov and others 2006)."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ...base.errors import PadError
from ...base.jit import Array
from ...dependencies.tokens import encode, keys_of
from ...trees.alignment import transfer
from ...trees.tree import Tree
from ..converter import TrainingPair
from ..skeleton import empty_skeleton, fill_skeleton, find_word_tags
from .forest import EDGE, expect, make_sums, word_boosts
from .grammar import LEXICAL, MAX_STATES, PRODUCTION, SAME, Parameters, block_offsets, coordinates
from .model import PcfgModel, skeleton_tree
from .treebank import TAG_MARK, Inventory, tree_edges, word_classes


@dataclass(frozen=True)
class Settings:
    """The [pcfg] section of a config. docs/training.md explains each."""

    rounds: int = 3
    split_iterations: int = 20
    merge_iterations: int = 8
    merge_share: float = 0.5
    smoothing: float = 0.01
    word_smoothing: float = 0.1
    min_word_count: int = 3
    prune_medial: bool = True
    seed: int = 0


class Trainer:
    def __init__(self, examples: Sequence[TrainingPair], settings: Settings) -> None:
        if 2**settings.rounds > MAX_STATES or settings.merge_share > 1:
            raise PadError("rounds can be at most 6, and merge_share at most 1")
        self.settings, self.inventory = settings, Inventory()
        self.word_tags = find_word_tags(example.sentence for example in examples)
        trees = list(self._trees(examples))
        if not trees:
            raise PadError("The training data has no sentence with a word in it")
        seen = Counter(
            (self.inventory.symbol(TAG_MARK + leaf.label), name)
            for tree in trees
            for leaf in tree.leaves()
            for name in word_classes(leaf.word or "")
        )

        def word_class(tag: int, word: str) -> str:
            *names, last = word_classes(word)
            return next((n for n in names if seen[tag, n] >= settings.min_word_count), last)

        edges = [tree_edges(tree, self.inventory, word_class) for tree in trees]
        self.bounds = np.cumsum([0, *map(len, edges)])
        self.edges = np.array([edge for own in edges for edge in own], np.int32).view(EDGE).ravel()
        for tag in sorted({tag for tag, _ in seen}):  # every tag can emit an unknown word
            self.inventory.rule((LEXICAL, tag, 0, 0, word_classes("")[-1]))
        self.rules = (
            np.array([key[:4] for key in self.inventory.rules], "<i4").view(PRODUCTION).ravel()
        )
        self._rng = np.random.default_rng(settings.seed)
        counts = np.maximum(np.bincount(self.edges["rule"], minlength=len(self.rules)), 0.5)
        self._unseen = counts < 1
        self._set(np.ones(len(self.inventory.symbols), np.int64), counts)
        self.plain = self.parameters
        self._boosts = word_boosts(self.rules, self.plain)

    def _trees(self, examples: Sequence[TrainingPair]) -> Iterator[Tree]:
        skeleton, batch = empty_skeleton(), encode([example.sentence for example in examples])
        word_tags = keys_of(self.word_tags)
        for i, (sentence, gold) in enumerate(examples):
            if fill_skeleton(batch.sentence(i), word_tags, skeleton):
                yield skeleton_tree(
                    sentence.words, sentence.tags, transfer(gold, sentence.words), skeleton
                )

    def _set(self, states: Array, weights: Array) -> None:
        """Set the numbers of latent states, and normalize `weights` into the new parameters."""
        self._at = at = coordinates(self.rules, states)
        self._state = (np.cumsum(states) - states)[self.rules["parent"]][at.rule] + at.parent
        self._same = (self.rules["kind"] == SAME)[at.rule]
        self.parameters = Parameters(states, block_offsets(self.rules, states), weights)
        self._maximize(weights)

    def _maximize(self, counts: Array) -> None:
        """Run the M step: make each state's rules sum to 1. SAME rules pass the state on."""
        totals = np.bincount(self._state, np.where(self._same, 0, counts))
        values = counts / np.maximum(totals[self._state], 1e-300)
        values[self._same] = (self._at.parent == self._at.left)[self._same]
        self.parameters, self._totals = self.parameters._replace(values=values), totals

    def _expect(self, shares: Array | None = None) -> tuple[float, Array, Array]:
        states, longest = self.parameters.states, int(np.diff(self.bounds).max()) + 2
        counts, losses = (
            np.zeros(len(self.parameters.values)),
            np.zeros((len(states), MAX_STATES // 2)),
        )
        forest = self.rules, self.parameters, self._boosts, self.edges, self.bounds
        shares = np.zeros((0, 0)) if shares is None else shares
        likelihood = expect(
            *forest, make_sums(longest, states), np.empty(longest), counts, shares, losses
        )
        return likelihood, counts, losses

    def iterate(self) -> float:
        """Run one step of EM. Return the log-likelihood before the step."""
        likelihood, counts, _ = self._expect()
        self._maximize(counts)
        return likelihood

    def smooth(self) -> None:
        """Move each state's rules towards the mean of its symbol's states."""
        at, (states, offsets, values) = self._at, self.parameters
        n_parent = states[self.rules["parent"]][at.rule]
        in_first_state = np.arange(len(values)) - at.parent * (
            np.diff(offsets)[at.rule] // n_parent
        )
        mean = np.bincount(in_first_state, values)[in_first_state] / n_parent
        is_word = (self.rules["kind"] == LEXICAL)[at.rule]
        amount = np.where(is_word, self.settings.word_smoothing, self.settings.smoothing)
        values = np.where(
            self._unseen[at.rule], self.plain.values[at.rule], values + amount * (mean - values)
        )
        totals = self._totals
        self._maximize(values)
        self._totals = totals

    def _relabel(self, states: Array, at: Sequence[Array]) -> Array:
        """Return the indices of the values with coordinates `at`, for these numbers of states."""
        rule, parent, left, right = at
        row = parent * states[self.rules["left"]][rule] + left
        return (
            block_offsets(self.rules, states)[rule]
            + row * states[self.rules["right"]][rule]
            + right
        )

    def split(self) -> None:
        old = self.parameters
        states = np.append([1, 1], 2 * old.states[2:])
        rule, *new = coordinates(self.rules, states)
        values = old.values[self._relabel(old.states, (rule, *(state // 2 for state in new)))]
        for child in ("left", "right"):
            values = values / (states // old.states)[self.rules[child]][rule]
        self._set(states, values * self._rng.uniform(0.98, 1.02, len(values)))

    def merge(self) -> None:
        """Undo the splits that added the least likelihood."""
        states = self.parameters.states
        exists = np.arange(MAX_STATES) < states[:, None]
        shares = np.zeros(exists.shape)
        shares[exists] = np.append(self._totals, np.zeros(states.sum() - len(self._totals))) + 1e-30
        shares /= np.maximum(
            shares.reshape(-1, 2).sum(axis=1).repeat(2).reshape(shares.shape), 1e-300
        )
        _, counts, losses = self._expect(shares)
        pairs = exists[:, 1::2]
        merged = pairs & (losses <= np.quantile(losses[pairs], self.settings.merge_share))
        is_new = exists.copy()
        is_new[:, 1::2] &= ~merged
        new_state, new_states = np.cumsum(is_new, axis=1) - 1, is_new.sum(axis=1)
        rule, *old = self._at
        moved = [
            new_state[self.rules[name][rule], state]
            for name, state in zip(("parent", "left", "right"), old)
        ]
        size = block_offsets(self.rules, new_states)[-1]
        self._set(new_states, np.bincount(self._relabel(new_states, (rule, *moved)), counts, size))

    def refine(self) -> Iterator[float]:
        """Run one round of splitting and merging. Yield the log-likelihood at each iteration."""
        settings = self.settings
        for change, count in (
            (self.split, settings.split_iterations),
            (self.merge, settings.merge_iterations),
        ):
            change()
            for _ in range(count):
                yield self.iterate()
                self.smooth()

    def model(self) -> PcfgModel:
        symbols, rules = list(self.inventory.symbols), list(self.inventory.rules)
        refined = self.parameters._replace(values=self.parameters.values.astype(np.float32))
        plain = self.plain._replace(values=self.plain.values.astype(np.float32))
        return PcfgModel(symbols, rules, self.word_tags, plain, refined, self.settings.prune_medial)
