import numpy as np
from helpers import sentence

from recipe.reranker import train_reranker
from spacy_pad.converters.candidates import Candidates, choose
from spacy_pad.converters.converter import Input
from spacy_pad.converters.loading import load_converter
from spacy_pad.converters.reranker import Reranker
from spacy_pad.dependencies.tokens import encode

HIGH = "eat/VB/0/ROOT soup/NN/1/dobj with/IN/1/prep spoons/NNS/3/pobj"
LOW = HIGH.replace("with/IN/1", "with/IN/2")


def candidates(parses, log_probabilities):
    batch = encode([sentence(text) for text in parses])
    trees = load_converter("rules").convert(batch)
    return Candidates(Input(batch), trees, np.array([0, len(parses)]), np.array(log_probabilities))


def chosen(reranker, found):
    return found.trees.brackets(*choose(found, reranker.scores(found, "rules")))


def test_candidates_that_agree_outweigh_the_likeliest():
    found = candidates([LOW, HIGH, HIGH], [-1.0, -1.3, -1.3])
    reranker = Reranker(np.zeros(1, np.int8), 1.0, np.array([1.0, 0.0]))
    assert chosen(reranker, found) == found.trees.brackets(1) != found.trees.brackets(0)


def test_it_learns_to_overrule_the_parser():
    found = candidates([LOW, HIGH], [-0.5, -1.0])
    for errors, winner in (([4.0, 0.0], 1), ([0.0, 4.0], 0)):
        reranker = train_reranker([(found, np.array(errors))], epochs=20)
        assert chosen(reranker, found) == found.trees.brackets(winner)
