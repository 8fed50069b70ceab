import re

import numpy as np
import pytest
from helpers import PROJECT, python, succeeded

from spacy_pad.neural.matmul import linear, pack, quantize, stack

PRODUCT = """
import hashlib, numpy as np
from spacy_pad.neural.matmul import Rows, linear, pack, quantize
rng = np.random.default_rng(0)
rows, weight, bias = (rng.normal(size=shape).astype("f4") for shape in ((39, 191), (70, 191), 70))
floats = linear(Rows(rows, np.ones(39, "f4")), pack(weight, bias, for_floats=True))
print(hashlib.sha256(linear(quantize(rows), pack(weight, bias)).tobytes() + floats.tobytes()).hexdigest())
"""


def real_values(rows):
    return rows.values * rows.scales[:, None].astype(float)


@pytest.mark.parametrize("width", [1, 7, 192, 1536])
def test_products_are_exact_and_close(width):
    rng = np.random.default_rng(width)
    rows = (rng.normal(size=(63, width)) * 10.0 ** rng.integers(-4, 4, (63, 1))).astype("f4")
    rows[0], rows[1] = 0, np.abs(rows[1])
    # Rows that are alike give the largest sums.
    weight = np.vstack([rng.normal(size=(30, width)), rows[:30]]).astype("f4")
    found = linear(quantize(rows), pack(weight))
    assert (found[:, :60] == real_values(quantize(rows)) @ real_values(quantize(weight)).T).all()
    assert not found[:, 60:].any()
    lengths = np.outer(np.linalg.norm(rows, axis=1), np.linalg.norm(weight, axis=1))
    assert (np.abs(found[:, :60] - rows @ weight.T) <= 0.01 * lengths).all()


def test_panels_start_on_a_cache_line():
    layers = [pack(np.ones((40, 6), "f4")) for _ in range(8)]
    stacks = [stack(layers[:n]) for n in range(1, 9)]
    assert {weights.panels.ctypes.data % 64 for weights in layers + stacks} == {0}


def test_other_processors_give_the_same_bits(tmp_path):
    expected = succeeded(python("-c", PRODUCT))
    generic = {"NUMBA_CPU_NAME": "generic", "NUMBA_CACHE_DIR": str(tmp_path / "generic")}
    assert succeeded(python("-c", PRODUCT, env=generic)) == expected
    arms_loop = "from spacy_pad.neural import matmul; matmul._add_pairs = matmul._add_singly"
    own_cache = {"NUMBA_CACHE_DIR": str(tmp_path / "arm")}
    assert succeeded(python("-c", arms_loop + PRODUCT, env=own_cache)) == expected


def test_the_inner_loop_compiles_to_widening_multiplications():
    table = succeeded(python(PROJECT / "benchmarks" / "instructions.py", "no treebanks"))
    count = re.search(r"\| apple-m1 \| 128 \| (\d+) \| 32 \| smlal, smlal2 \|", table)
    assert count and int(count[1]) <= 50, table
    assert re.search(r"\| haswell \| 128 \| \d+ \| 8 \| vpmaddwd \|", table), table
