import numpy as np
import pytest
from helpers import sample_examples

from spacy_pad.converters.parser_scores import SPAN
from spacy_pad.neural.tagging import TagFit, fitting_tags
from spacy_pad.training.targets import count_tag_fit, list_labels, make_targets

NP, S, VP = range(3)
NOUN, VERB = range(2)
ANY, OBJECT = range(2)
FIT = TagFit(np.float32([[1, 0.01], [0.01, 0.01], [0.01, 1]]), np.float32([[1, 1], [1, 0.01]]))


@pytest.mark.parametrize(
    ("lead", "spans", "tags"),
    [
        (1, [(0, 1, S, 5), (0, 1, VP, 5), (1, 0, NP, 5)], [VERB, NOUN]),
        (9, [(0, 1, S, 5), (0, 1, VP, 5), (1, 0, NP, 5)], [NOUN, NOUN]),  # the tagger is sure
        (1, [(0, 0, NP, 5), (0, 1, S, 5), (1, 0, VP, 5)], [NOUN, VERB]),
        (1, [(0, 1, VP, 5), (1, 0, NP, 0.5)], [VERB, NOUN]),  # the NP is likely enough
        (1, [(0, 1, VP, -3)], [NOUN, NOUN]),
        (1, [], [NOUN, NOUN]),
    ],
)
def test_a_doubtful_tag_follows_the_innermost_phrase(lead, spans, tags):
    scores = np.array([[lead, 0]] * 2, np.float32)
    assert fitting_tags(FIT, scores, np.array([ANY, ANY]), np.array(spans, SPAN)).tolist() == tags


def test_the_relation_counts_only_where_the_phrase_casts_doubt():
    scores, relations = np.float32([[1, 0], [0, 1]]), np.array([OBJECT, OBJECT])
    spans = np.array([(0, 0, VP, 5), (1, 0, VP, 5)], SPAN)
    assert fitting_tags(FIT, scores, relations, spans).tolist() == [NOUN, VERB]


def test_the_fit_is_counted_under_each_words_parent():
    targets = make_targets(sample_examples("spacy"))
    labels = list_labels(targets)
    fit = count_tag_fit(targets * 100, labels).phrases
    noun, verb = fit[:, labels.tags.index("NN")], fit[:, labels.tags.index("VBD")]
    in_np, in_vp = labels.phrases.index("NP"), labels.phrases.index("VP")
    assert noun[in_np] == verb[in_vp] == 1 and max(noun[in_vp], verb[in_np]) < 0.01
