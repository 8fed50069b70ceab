"""The cache of compiled kernels, which all of a user's installs share.

Each kernel and signature has one file, named by a hash of all that its machine code depends on.
So there is no index to lock, and no path or file time that could make an entry stale. numba's own
cache would write into the package, see only the kernel's own source file, and refuse to read a
folder that it cannot write.
"""

import hashlib
import inspect
import os
import pickle
import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from importlib.machinery import EXTENSION_SUFFIXES
from numbers import Number
from pathlib import Path
from types import ModuleType
from typing import Any

import llvmlite
import numba
import numpy as np
from numba.core import caching, compiler, serialize
from numba.extending import _Intrinsic, is_jitted
from numba.misc.appdirs import user_cache_dir

from .files import replacing

MAX_BYTES = 256 << 20  # beyond this, the files that were used longest ago are deleted
_SUFFIX = ".kernel"
_CHECKSUM_BYTES = hashlib.sha256().digest_size
_config: Any = numba.config


class KernelCache(caching.NullCache):
    """One kernel's entries. A file that is damaged or cannot be read counts as missing."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self.function = function

    def load_overload(self, signature: Any, context: Any) -> Any:
        context.refresh()
        name = self._file_name(signature, context.codegen())
        for folder in _folders():
            with suppress(Exception):  # unpickling can raise anything
                return compiler.CompileResult._rebuild(context, *_read(folder / name))
        outlook = "later runs reuse it."
        if not any(map(_is_writable, _folders())):
            outlook = (
                "every run will, as no cache folder is writable. "
                "Set NUMBA_CACHE_DIR to a folder that is."
            )
        _notify(f"compiling for this machine; {outlook}")
        return None

    def save_overload(self, signature: Any, result: Any) -> None:
        folder = next(filter(_is_writable, _folders()), None)
        # Dynamic globals are addresses, which hold in this process only.
        if folder is None or result.library.has_dynamic_globals:
            return
        try:
            _write(folder / self._file_name(signature, result.codegen), result._reduce())
            _trim(folder)
        except OSError as error:
            _notify(f"cannot write the cache in {folder}: {error.strerror}; the next run compiles.")

    def _file_name(self, signature: Any, codegen: Any) -> str:
        key = [
            (self.function.__module__, self.function.__qualname__, _describe(signature)),
            (EXTENSION_SUFFIXES[0], numba.__version__, llvmlite.__version__, np.__version__),
            (codegen.magic_tuple(), _config.BOUNDSCHECK, int(_config.OPT), _config.USING_SVML),
        ]
        return f"{self.function.__name__}-{_hash(key)}{_SUFFIX}"


@cache
def source_digest(module: ModuleType) -> str:
    """Hash a module's source and constants, and the same for the compiled modules that it uses."""
    values = vars(module).values()
    imported = {inspect.getmodule(value) for value in values} - {module}
    loader: Any = module.__loader__  # which can read from a zip too
    return _hash(
        [
            loader.get_data(module.__file__),
            # A constant becomes part of the machine code, and may be imported from any module.
            list(filter(None, map(_describe, values))),
            sorted(map(source_digest, filter(_is_compiled, imported))),
        ]
    )


def _is_compiled(module: ModuleType | None) -> bool:
    """Tell whether a module of this package defines kernels, steps or intrinsics."""
    if module is None or not module.__name__.startswith("spacy_pad."):
        return False
    return any(
        (is_jitted(value) or isinstance(value, _Intrinsic)) and value.__module__ == module.__name__
        for value in vars(module).values()
    )


def _describe(value: Any) -> Any:
    """Describe a constant or a numba type, alike in every process. Anything else gives None."""
    if isinstance(value, tuple | numba.types.BaseTuple):
        parts: Any = value
        return _describe(getattr(value, "instance_class", type(value))), *map(_describe, parts)
    if isinstance(value, type) and hasattr(value, "_fields"):  # a named tuple
        return value.__module__, value.__qualname__, value._fields
    if isinstance(value, np.ndarray) and not value.dtype.hasobject:
        return str(value.dtype), value.shape, value.tobytes()
    if isinstance(value, Number | np.dtype | numba.types.Type | numba.core.typing.Signature):
        return str(value)
    return None


def _hash(parts: list[Any]) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:20]


def _folders() -> Iterator[Path]:
    """Yield the folders to read: NUMBA_CACHE_DIR, and the user's own if that cannot be written."""
    if _config.CACHE_DIR:
        yield (chosen := Path(_config.CACHE_DIR, "spacy-pad"))
        if _is_writable(chosen):
            return
    own = Path(user_cache_dir("spacy-pad", appauthor=False), "kernels")
    if own.is_absolute():  # it starts with "~" if the user has no home
        yield own


def _is_writable(folder: Path) -> bool:
    with suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
        return os.access(folder, os.W_OK)
    return False


def _read(path: Path) -> Any:
    """Read an entry. Its checksum is verified, since damaged machine code would crash."""
    data = path.read_bytes()
    checksum, pickled = data[:_CHECKSUM_BYTES], data[_CHECKSUM_BYTES:]
    if checksum != hashlib.sha256(pickled).digest():
        raise ValueError(f"{path} is damaged")
    with suppress(OSError):
        os.utime(path)  # for `_trim`
    return pickle.loads(pickled)


def _write(path: Path, entry: Any) -> None:
    pickled = serialize.dumps(entry)
    with replacing(path) as draft:
        draft.write_bytes(hashlib.sha256(pickled).digest() + pickled)


def _trim(folder: Path) -> None:
    """Keep the most recently used files that fit in MAX_BYTES. Abandoned drafts count too."""
    files = []
    for path in folder.glob(f"*{_SUFFIX}*"):
        with suppress(OSError):  # another process may be trimming too
            files.append((path.stat().st_mtime, path.stat().st_size, path))
    total = 0
    for _, size, path in sorted(files, reverse=True):
        total += size
        if total > MAX_BYTES:
            with suppress(OSError):
                path.unlink()


@cache
def _notify(message: str) -> None:
    """Print a message, once in a process."""
    with suppress(OSError):  # standard error may be on the full disk too
        print(f"spacy-pad: {message}", file=sys.stderr)
