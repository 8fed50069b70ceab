"""These fail if spaCy's private beam API changes."""

import numpy as np
import pytest

from spacy_pad.components.beam import beam_parses


def test_the_best_of_the_beam_is_the_greedy_parse(spacys_own):
    doc = spacys_own(
        "He put the rope on the deck near the mast. She saw the boat with a telescope."
    )
    for sentence, parses in zip(
        doc.sents, beam_parses(spacys_own.get_pipe("parser"), list(doc.sents), 8), strict=True
    ):
        assert parses[0].heads == [
            -1 if t.head == t else t.head.i - sentence.start for t in sentence
        ]
        assert parses[0].labels == [token.dep_ for token in sentence]
        assert len(parses) <= 8 and len({tuple(parse.heads) for parse in parses}) > 1
        assert np.exp([parse.log_probability for parse in parses]).sum() == pytest.approx(
            1, abs=1e-3
        )
