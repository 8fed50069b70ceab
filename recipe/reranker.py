"""Train the reranker on a parser's n best parses of sentences that have gold trees."""

from collections.abc import Sequence

import numpy as np
import spacy

from spacy_pad.base.jit import Array, int64, kernel
from spacy_pad.base.linear import Optimizer, apply_rewards, make_optimizer, packed_average, reward
from spacy_pad.components.arrays import to_batch
from spacy_pad.components.nbest import gather_candidates
from spacy_pad.components.treebank_docs import pretokenized
from spacy_pad.converters.candidates import Candidates, softmax
from spacy_pad.converters.converter import Converter, Input, bracketings
from spacy_pad.converters.reranker import Reranker, find_features
from spacy_pad.trees.scoring import score
from spacy_pad.trees.tree import Bracketing

_SIZE = 2**21


def candidates_with_errors(
    nlp: spacy.Language, converter: Converter, golds: list[Bracketing]
) -> tuple[Candidates, Array]:
    docs = list(nlp.pipe(pretokenized(nlp, gold.words) for gold in golds))
    candidates = gather_candidates(
        nlp.get_pipe("parser"), converter, batch := to_batch(docs), Input(batch.batch), 16
    )
    repeated = [
        gold for gold, count in zip(golds, np.diff(candidates.bounds)) for _ in range(count)
    ]
    scores = (
        score([pair])
        for pair in zip(repeated, bracketings(repeated, candidates.trees), strict=True)
    )
    return candidates, np.array(
        [(s.gold + s.test).total() - 2 * s.matched.total() for s in scores], float
    )


@kernel
def _learn(optimizer: Optimizer, rows: Array, bounds: Array, gradients: Array) -> None:
    for i in range(len(gradients)):
        reward(optimizer, rows[bounds[i] :], bounds[i + 1] - bounds[i], int64(0), gradients[i])
    apply_rewards(optimizer)


def train_reranker(
    data: Sequence[tuple[Candidates, Array]],
    epochs: int = 2,
    learn_rate: float = 0.03,
    seed: int = 0,
) -> Reranker:
    """Learn from candidates and their numbers of bracket errors: fewer errors, more probability."""
    sentences = []
    for candidates, errors in data:
        rows, bounds, parser = find_features(candidates, _SIZE)
        for first, last in zip(candidates.bounds, candidates.bounds[1:]):
            if np.ptp(errors[first:last]) > 0:
                target = softmax(-errors[first:last])
                own = rows[bounds[first] : bounds[last]]
                sentences.append(
                    (own, bounds[first : last + 1] - bounds[first], parser[first:last], target)
                )
    optimizer = make_optimizer(
        _SIZE, max((len(rows) for rows, *_ in sentences), default=0), learn_rate, 0.0
    )
    parser_weights, squares, rng = np.array([0.5, 0.0]), np.ones(2), np.random.default_rng(seed)
    for _ in range(epochs):
        for i in rng.permutation(len(sentences)):
            rows, bounds, parser, target = sentences[i]
            scores = np.add.reduceat(optimizer.weights[rows], bounds[:-1]) + parser @ parser_weights
            gradients = target - softmax(scores)
            _learn(optimizer, rows, bounds, gradients)
            squares += (gradients @ parser) ** 2
            parser_weights += 0.1 * (gradients @ parser) / np.sqrt(squares)
    return Reranker(*packed_average(optimizer, prune=0.1), parser_weights)
