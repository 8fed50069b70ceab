"""Train PAD as a structured SVM, and find a model's oracle trees."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy import float32

from ...base.errors import PadError
from ...base.jit import Array, int64, kernel, step
from ...base.linear import (
    Optimizer,
    apply_rewards,
    make_optimizer,
    packed_average,
    reward,
)
from ...dependencies.tokens import keys_of
from ...trees.scoring import Score
from ..converter import TrainingPair, evaluate
from ..phrases import PHRASE, Conversion
from ..projection import MAX_CHAIN
from ..skeleton import MAX_LENGTH, Skeleton, fill_skeleton_step, find_word_tags
from .backtrace import backtrace
from .chart import fill_chart
from .derivations import Derivations, RuleNumbers, count_pruning, derive, gold_cells, read_grammar
from .features import (
    CHOSEN_TEMPLATES,
    MAX_CONTEXTS,
    choose_templates,
    make_cell,
)
from .grammar import NO_RULE, WORD_SYMBOL, count_symbols, list_labels
from .guidance import NO_GUIDANCE, Guidance, Loss
from .items import Chart, step_index
from .model import MAX_PHRASES_PER_WORD, PadModel, row_room
from .scoring import LABEL, RULE, UNARY, binary_outcomes, place_binary, place_labels, place_unary
from .search import Search
from .spines import count_obligations


@dataclass(frozen=True)
class Settings:
    """The [pad] section of a config. docs/training.md explains each."""

    epochs: int = 6
    seed: int = 0
    learn_rate: float = 0.05
    l1: float = 0.5
    hash_size: int = 2**20
    prune_weights: float = 0.1
    prune_rules: bool = True
    prune_sides: bool = True
    min_count: int = 100
    beam: float = 2.3
    final_beam: float = 1.3
    rule_threshold: float = 0.0001
    side_threshold: float = 0.99
    bar_cost: float = 0.3
    templates: Sequence[int | str] = CHOSEN_TEMPLATES


@step
def _reward_step(
    search: Search,
    skeleton: Skeleton,
    chart: Chart,
    optimizer: Optimizer,
    head: int,
    n_attached: int,
    row: Array,
    amount: float,
) -> None:
    """Add `amount` to the update of the features that `fill_chart` sums for a derivation step."""
    cell = make_cell(skeleton, head, int64(row.n_left), n_attached - row.n_left)
    scorer, rows = search.scorer, chart.rows
    place_labels(scorer, rows, skeleton, cell)
    if row.unary != NO_RULE:
        for j in range(MAX_CHAIN):
            symbol = int64(search.grammar.unary[row.unary].chain[j])
            if symbol != WORD_SYMBOL:
                reward(optimizer, rows.starts[LABEL], rows.counts[LABEL], symbol, amount)
        place_unary(scorer, rows, skeleton, cell)
        reward(optimizer, rows.starts[UNARY], rows.counts[UNARY], int64(row.unary), amount)
    if row.binary != NO_RULE:
        rule = search.grammar.binary[row.binary]
        place_binary(scorer, rows, skeleton, cell, int64(rule.side))
        reward(optimizer, rows.starts[LABEL], rows.counts[LABEL], int64(rule.parent), amount)
        for group, outcome in enumerate(binary_outcomes(rule, int64(row.binary)), RULE):
            reward(optimizer, rows.starts[group], rows.counts[group], outcome, amount)


@kernel
def _train(
    search: Search,
    skeleton: Skeleton,
    chart: Chart,
    optimizer: Optimizer,
    loss: Loss,
    no_guidance: Guidance,
    tokens: Array,
    token_bounds: Array,
    steps: Array,
    step_bounds: Array,
    order: Array,
    phrases: Array,
) -> int:
    """Take one subgradient step for each sentence. Return the number of wrong derivation steps."""
    mistakes = 0
    for i in order:
        n = fill_skeleton_step(
            tokens[token_bounds[i] : token_bounds[i + 1]], search.word_tags, skeleton
        )
        if n == 0:
            continue
        gold = steps[step_bounds[i] :]
        own = Loss(loss.gold_cells[step_bounds[i] :], loss.if_gold, loss.otherwise)
        best = fill_chart(search, skeleton, chart, n, own, no_guidance)
        backtrace(search.grammar, skeleton, chart, n, best, phrases)
        for head in range(n):
            node = skeleton.layout.nodes[head]
            for n_attached in range(node.n_left + node.n_right + 1):
                j = step_index(skeleton, head, n_attached)
                wanted, found = gold[j], chart.derivation[j]
                is_same = wanted.binary == found.binary and wanted.unary == found.unary
                if not is_same or wanted.n_left != found.n_left:
                    mistakes += 1
                    for row, amount in ((wanted, 1.0), (found, -1.0)):
                        _reward_step(
                            search, skeleton, chart, optimizer, head, n_attached, row, amount
                        )
        apply_rewards(optimizer)
    return mistakes


def _hamming_loss(cells: Array, width: int, phrase: float, bar: float) -> Loss:
    """Return costs that sum to the Hamming distance between labelled cells, minus a constant."""
    wrong = np.resize(np.array([bar, phrase], float32), width)
    return Loss(cells, -wrong, wrong)


class Trainer:
    """Extracts a grammar from the examples, then learns its weights."""

    def __init__(self, examples: Sequence[TrainingPair], settings: Settings) -> None:
        self.settings = settings
        word_tags = find_word_tags(example.sentence for example in examples)
        numbers = RuleNumbers({}, {})
        self.gold = derive(examples, keys_of(word_tags), numbers)
        if len(self.gold.steps) == 0:
            raise PadError("The training data has no sentence with a word in it")
        labels = list_labels(*numbers)
        grammar = read_grammar(numbers, labels, self.gold.steps)
        limits = settings.min_count, settings.rule_threshold, settings.side_threshold
        pruning = count_pruning(self.gold, grammar, keys_of(word_tags), *limits)
        # A small treebank has few features, so it gets a smaller weight table.
        size = min(settings.hash_size, 200 * len(self.gold.steps)) + row_room(labels, grammar)
        parts = labels, word_tags, grammar, pruning, choose_templates(settings.templates)
        self._learner = PadModel(*parts, np.zeros(size, np.int8), 1.0, settings.beam)
        self._learner.set_pruning(
            rules=settings.prune_rules, sides=settings.prune_sides, beam=settings.prune_rules
        )
        # Train towards the best trees that pruning allows: unreachable ones would never converge.
        _closest_trees(self._learner, self.gold, gold_cells(self.gold.steps, grammar))
        # Only the finished model obeys these. Training has to reach the trees of wrong heads.
        self._obligations = count_obligations(examples, self._learner)
        self.restart()

    def restart(self) -> None:
        """Reset the weights to zero."""
        self._optimizer = make_optimizer(
            len(self._learner.search.scorer.weights),
            most_touched=4 * MAX_LENGTH * MAX_CONTEXTS * (MAX_CHAIN + 4),
            learn_rate=self.settings.learn_rate,
            l1=self.settings.l1 / self.gold.batch.size,
        )
        self._learner = self._learner.with_weights(self._optimizer.weights, 1.0)

    def derive(self, examples: Sequence[TrainingPair]) -> Derivations:
        """Return the closest derivations to gold that grammar and pruning allow, for `update`."""
        return _oracle_derivations(self._learner, examples)[0]

    def update(self, gold: Derivations, order: Array) -> int:
        """Train on the sentences of `gold` that `order` lists. Return the number of wrong steps."""
        learner = self._learner
        cells = gold_cells(gold.steps, learner.search.grammar)
        loss = _hamming_loss(cells, learner.width, 1.0, self.settings.bar_cost)
        data = NO_GUIDANCE, gold.batch.tokens, gold.batch.bounds, gold.steps, gold.bounds
        skeleton, chart = learner.buffers(gold.batch)
        phrases = np.empty(MAX_PHRASES_PER_WORD * MAX_LENGTH, PHRASE)
        return _train(learner.search, skeleton, chart, self._optimizer, loss, *data, order, phrases)

    def model(self) -> PadModel:
        """Return the model as trained so far, with averaged weights."""
        weights, unit = packed_average(self._optimizer, self.settings.prune_weights)
        model = self._learner.with_weights(weights, unit, self.settings.final_beam)
        model.set_obligations(self._obligations)
        return model


def oracle(model: PadModel, examples: Sequence[TrainingPair]) -> Score:
    """Score the best trees that the model's grammar and pruning tables allow."""
    return evaluate(examples, _oracle_derivations(model, examples)[1])


def _oracle_derivations(
    model: PadModel, examples: Sequence[TrainingPair]
) -> tuple[Derivations, Conversion]:
    numbers = RuleNumbers({}, {})
    gold = derive(examples, model.search.word_tags, numbers)
    labels = list(dict.fromkeys(model.labels + list_labels(*numbers)))
    cells = gold_cells(gold.steps, read_grammar(numbers, labels, gold.steps))
    cells["symbols"][cells["symbols"] >= count_symbols(len(model.labels))] = WORD_SYMBOL
    return gold, _closest_trees(model, gold, cells)


def _closest_trees(model: PadModel, gold: Derivations, cells: Array) -> Conversion:
    """Decode with the costs reversed and no weights. The derivations replace `gold.steps`."""
    search = model.search
    # Weights could outweigh a rare rule's cost, so a large unit makes it vanish. Bans still hold.
    blank = model.with_weights(np.zeros(row_room(model.labels, search.grammar) + 1, np.int8), 1e6)
    blank.set_pruning(rules=search.prune_rules, sides=search.prune_sides, beam=False)
    return blank.convert_with_loss(
        gold.batch, _hamming_loss(cells, model.width, -1.0, -0.001), gold.steps
    )
