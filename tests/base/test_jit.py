import os
import shutil
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from helpers import python, succeeded

import spacy_pad

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs $HOME, users or resource limits")

# A kernel that calls a step, which calls an intrinsic, each from a module of its own.
MODULES = {
    "sizes": """
from collections import namedtuple

STEP, TABLE = 20, (0, 0)
Pair = namedtuple("Pair", "left right")
""",
    "intrinsics": """
from numba import int64
from numba.extending import intrinsic

@intrinsic
def constant(_):
    return int64(), lambda context, *_: context.get_constant(int64, 100)
""",
    "steps": """
from . import intrinsics
from .base.jit import step
from .sizes import STEP, TABLE

@step
def add(x):
    return x + intrinsics.constant() + STEP + TABLE[1] + 0
""",
    "kernels": """
from .base.jit import kernel
from .steps import add

@kernel
def run(pair):
    return add(pair.left)
""",
}
# `run` imports these modules afresh, as a new process would, without loading numba again.
RUN = """
import gc, importlib, sys
from pathlib import Path

def run():
    for name in ("sizes", "intrinsics", "steps", "kernels"):
        sys.modules.pop(f"spacy_pad.{name}", None)
        module = importlib.import_module(f"spacy_pad.{name}")
    pair = sys.modules["spacy_pad.sizes"].Pair(3, 4)
    print(module.run(pair), "cached" if module.run.stats.cache_hits else "compiled")
"""


@pytest.fixture
def start(tmp_path):
    """Return a function that runs code after RUN, in a package of MODULES and the real `base`."""
    package = tmp_path / "spacy_pad"
    ignored = shutil.ignore_patterns("__pycache__")
    shutil.copytree(Path(spacy_pad.__file__).parent / "base", package / "base", ignore=ignored)
    for name, source in (MODULES | {"__init__": ""}).items():
        (package / f"{name}.py").write_text(source)
    usual = dict.fromkeys(("HOME", "XDG_CACHE_HOME"), str(tmp_path / "home"))
    usual["NUMBA_CACHE_DIR"] = str(tmp_path / "cache")
    return lambda code, cwd=tmp_path, **env: python("-Bc", RUN + code, cwd=cwd, env=usual | env)


@pytest.fixture
def outputs(start):
    return lambda code, **options: succeeded(start(code, **options)).splitlines()


def test_changing_a_step_an_intrinsic_a_constant_or_a_tuple_compiles_the_kernel_again(outputs):
    code = """
run()
run()
for name, old, new in [
    ("steps", "+ 0", "+ 10"),
    ("intrinsics", "100", "200"),
    ("sizes", "20", "21"),
    ("sizes", "0)", "1)"),
    ("sizes", "left right", "right left"),
]:
    path = Path(f"spacy_pad/{name}.py")
    path.write_text(path.read_text().replace(old, new))
    run()
"""
    changed = [f"{value} compiled" for value in (133, 233, 234, 235, 236)]
    assert outputs(code) == ["123 compiled", "123 cached", *changed]


def test_other_versions_of_the_libraries_have_entries_of_their_own(outputs):
    code = """
import numba, numpy
run()
for library in (numba, numpy):
    version, library.__version__ = library.__version__, "0.1"
    run()
    library.__version__ = version
run()
"""
    assert outputs(code) == [*["123 compiled"] * 3, "123 cached"]


def test_a_damaged_file_in_the_cache_is_written_again(outputs):
    code = """
run()
(path,) = Path("cache").glob("*/*")
for damage in (lambda data: data[:-9], lambda data: b"", lambda data: data.replace(b"run", b"nur")):
    path.write_bytes(damage(path.read_bytes()))
    run()
    run()
"""
    assert outputs(code) == ["123 compiled", *["123 compiled", "123 cached"] * 3]


@posix_only
def test_processes_fill_the_users_cache_at_once_and_an_install_in_a_zip_reads_it(outputs, tmp_path):
    before = set((tmp_path / "spacy_pad").rglob("*"))
    with ThreadPoolExecutor() as pool:
        both = pool.map(lambda _: outputs("run()", NUMBA_CACHE_DIR=""), range(2))
    assert [lines[0][:3] for lines in both] == ["123", "123"]
    assert set((tmp_path / "spacy_pad").rglob("*")) == before
    assert len(list((tmp_path / "home").rglob("kernels/*"))) == 1

    archive = shutil.make_archive(tmp_path / "zipped", "zip", tmp_path, "spacy_pad")
    found = outputs("run()", cwd=tmp_path / "home", PYTHONPATH=archive, NUMBA_CACHE_DIR="")
    assert found == ["123 cached"]


@posix_only
def test_a_cache_that_cannot_be_written_is_read(outputs):
    code = """
import os
run()
for path in [Path("."), *Path(".").rglob("*")]:
    path.chmod(0o555)
del sys.modules["spacy_pad.kernels"]
from spacy_pad.kernels import run as again
from spacy_pad.sizes import Pair
if os.getuid() == 0:  # root may write anywhere
    os.setuid(65534)
print(os.access("cache/spacy-pad", os.W_OK), again(Pair(3, 4)), len(again.stats.cache_hits))
"""
    # The path is relative, as the other user may not enter the folders above it.
    assert outputs(code, NUMBA_CACHE_DIR="cache") == ["123 compiled", "False 123 1"]


@posix_only
def test_a_full_disk_gives_one_notice_and_leaves_no_file(start, tmp_path):
    code = """
import resource
resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))
run()
run()
"""
    result = start(code)
    assert succeeded(result) == "123 compiled\n" * 2
    assert result.stderr.count("cannot write the cache") == 1
    assert list((tmp_path / "cache").glob("*/*")) == []


def test_the_files_that_were_used_longest_ago_make_room(outputs):
    code = """
import os, numba
from spacy_pad.base import kernel_cache
run()
(used,) = Path("cache").glob("*/*")
unused = used.with_name("unused.kernel")
unused.write_bytes(used.read_bytes())
os.utime(used, (1, 1)), os.utime(unused, (2, 2))
kernel_cache.MAX_BYTES = 2.5 * used.stat().st_size
run()
numba.__version__ = "0.1"
run()
print(used.exists(), unused.exists(), len(list(used.parent.iterdir())))
"""
    assert outputs(code) == ["123 compiled", "123 cached", "123 compiled", "True False 2"]


def test_only_the_kernel_becomes_machine_code_and_the_collector_is_left_as_it_was(outputs):
    code = """
thresholds = gc.get_threshold()
run()
print(gc.get_threshold() == thresholds)
for compiled in (sys.modules["spacy_pad.steps"].add, sys.modules["spacy_pad.kernels"].run):
    (result,) = compiled.overloads.values()
    print(result.target_context.codegen()._engine.is_symbol_defined(result.fndesc.mangled_name))
"""
    assert outputs(code) == ["123 compiled", "True", "False", "True"]


@posix_only
def test_with_nowhere_to_cache_it_says_so(start, tmp_path):
    for blocked in (
        "home",
        "cache",
    ):  # files stand where the folders would be, which stops root too
        (tmp_path / blocked).touch()
    result = start("run()")
    assert result.stdout == "123 compiled\n"
    assert "Set NUMBA_CACHE_DIR" in result.stderr and "reuse" not in result.stderr


def test_without_the_compiler_it_says_so():
    result = python("-m", "spacy_pad", "parse", "-", stdin="Hi", env={"NUMBA_DISABLE_JIT": "1"})
    assert result.stderr.startswith("error: spacy-pad needs numba's compiler")
