import shutil
from pathlib import Path

from helpers import python

import spacy_pad

CODE = "from spacy_pad.dependencies.projectivity import lift_arcs; print(lift_arcs([-1, 0]))"


def test_with_nowhere_to_cache_it_says_so(tmp_path):
    ignored = shutil.ignore_patterns("__pycache__", "data")
    shutil.copytree(Path(spacy_pad.__file__).parent, tmp_path / "spacy_pad", ignore=ignored)
    # Files stand where the folders would be, which stops root too.
    for blocked in ("home", "spacy_pad/dependencies/__pycache__"):
        (tmp_path / blocked).touch()
    env = dict.fromkeys(("HOME", "XDG_CACHE_HOME"), str(tmp_path / "home"))
    result = python("-c", CODE, cwd=tmp_path, env=env | {"NUMBA_CACHE_DIR": ""})
    assert result.stdout == "[-1, 0]\n"
    assert "Set NUMBA_CACHE_DIR" in result.stderr and "reuse" not in result.stderr


def test_without_the_compiler_it_says_so():
    result = python("-m", "spacy_pad", "parse", "-", stdin="Hi", env={"NUMBA_DISABLE_JIT": "1"})
    assert result.stderr.startswith("error: spacy-pad needs numba's compiler")
