import math
import random

import numpy as np
import pytest
from helpers import projective_heads, random_sentence, sample_examples

from spacy_pad.dependencies.parser.model import Parser
from spacy_pad.dependencies.parser.training import Settings, Trainer, attachment_scores
from spacy_pad.dependencies.parser.transitions import NO_KIND, ROOT_KIND
from spacy_pad.dependencies.projectivity import lift_arcs
from spacy_pad.dependencies.tokens import encode

EXAMPLES = sample_examples("spacy")


def test_it_learns_its_training_data():
    sentences = [sentence for sentence, _ in EXAMPLES]
    trainer = Trainer(sentences, Settings())
    before = attachment_scores(sentences, trainer.model().parse(sentences))["las"]
    for _ in range(10):
        trainer.update(np.arange(len(sentences)))
    assert (
        before < 20 and attachment_scores(sentences, trainer.model().parse(sentences))["las"] > 97
    )


@pytest.mark.parametrize("n", [1, 2, 3, 4, 5])
def test_a_wide_beam_finds_each_projective_tree_once(n):
    actions = [(NO_KIND, ""), (0, "a"), (1, "a"), (2, "a"), (ROOT_KIND, "ROOT")]
    parser = Parser(actions, np.random.default_rng(n).integers(-9, 9, 999).astype(np.int8), 0.02)
    rng = random.Random(n)
    (parses,) = parser.n_best(
        encode([random_sentence(rng, projective_heads(rng, n), EXAMPLES)]), 500
    )
    assert (
        len({tuple(parse.heads) for parse in parses})
        == len(parses)
        == math.comb(3 * n - 2, n - 1) // n
    )
    assert all(lift_arcs(p.heads) == p.heads and p.heads.count(-1) == 1 for p in parses)
    scores = [parse.log_probability for parse in parses]
    assert scores == sorted(scores, reverse=True)
    assert np.exp(scores).sum() == pytest.approx(1, abs=1e-4)
