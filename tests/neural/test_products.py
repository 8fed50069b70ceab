import numpy as np
import pytest

from spacy_pad.neural.products import factor, rounded


@pytest.mark.parametrize("width", [1, 7, 192, 1536])
def test_products_are_exact_and_close(width):
    rng = np.random.default_rng(width)
    rows = rng.normal(size=(60, width)) * 10.0 ** rng.integers(-4, 4, (60, 1))
    rows[0], rows[1] = 0, np.abs(rows[1])
    weight = np.vstack([rng.normal(size=(30, width)), rows[:30]])  # like rows give the largest sums
    left, right = rounded(rows), factor(weight)
    assert (left @ right == left.astype(float) @ right.astype(float)).all()
    lengths = np.outer(np.linalg.norm(rows, axis=1), np.linalg.norm(weight, axis=1))
    assert (np.abs(left @ right - rows @ weight.T) <= 0.01 * lengths).all()
