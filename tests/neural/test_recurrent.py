import numpy as np
import pytest

from spacy_pad import PadError
from spacy_pad.base import bundled
from spacy_pad.base.archive import read_model, unpack_model
from spacy_pad.neural.matmul import make_rows
from spacy_pad.neural.parser import NeuralParser
from spacy_pad.neural.recurrent.encoder import _look_up


def test_a_words_input_has_numpys_bits_for_every_finite_half():
    halves = np.arange(2**16, dtype=np.uint16).view(np.float16)
    pieces = halves[np.isfinite(halves)].reshape(2, -1)
    features = np.random.default_rng(0).normal(size=(4, 9)).astype("f4")
    expected = np.concatenate([pieces[1], pieces[0], sum(features[[3, 0, 3, 2]])], dtype="f4")
    joined, rows = np.empty_like(expected), np.array([[1, 0, 3, 0, 3, 2]])
    _look_up(pieces.view(np.uint16), features, rows, joined, *make_rows(1, len(joined)))
    assert joined.tobytes() == expected.tobytes()


@pytest.mark.parametrize("table", ["encoder.pieces", "encoder.clues"])
def test_a_table_with_a_third_axis_is_refused(table):
    archive = read_model(bundled.NEURAL["small"], lambda archive: archive)
    archive.meta["shapes"][table].append(1)
    with pytest.raises(PadError, match="word pieces"):
        unpack_model(archive.to_bytes(), NeuralParser.from_archive)
