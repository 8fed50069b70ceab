"""How kernels are compiled and cached.

Kernels allocate nothing: callers pass them buffers. That lets numba's reference counting be
switched off, which otherwise costs two atomic operations for each array in each inner call.

A step that returns a tuple gives each field one type on every path, with `int64` where need be.
Most versions of Python copy a `return` into the branches before it, and numba then has to unify
whole tuples, which it cannot do for named ones.
"""

import hashlib
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeAlias, TypeVar, cast

import numba
import numpy as np
from llvmlite import ir
from numba.core import cgutils, event
from numba.extending import intrinsic

from .errors import PadError

if numba.config.DISABLE_JIT:  # type: ignore[attr-defined]
    raise PadError("spacy-pad needs numba's compiler, which NUMBA_DISABLE_JIT turns off; unset it")

F = TypeVar("F", bound=Callable[..., Any])
# Compiled code reads the fields of an array's records as attributes, and treats numpy's integers
# as plain ones. numpy's own types cannot say that. `int64(x)` makes a narrow or constant integer
# the usual kind, so that the step it is passed to is compiled only once.
Array: TypeAlias = Any
int64: Any = np.int64

_OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
_NOT_KEPT = (
    "every run will, as no cache folder is writable. Set NUMBA_CACHE_DIR to a folder that is."
)
_digests: dict[str, str] = {}


def kernel(function: F) -> F:
    """Compile a function that Python calls. It is cached on disk and releases the GIL."""
    # numba names cache files after the function, and notices changes to its own file only.
    function.__qualname__ += "_" + _digest(function)
    try:
        return cast(F, numba.njit(cache=True, nogil=True, **_OPTIONS)(function))
    except RuntimeError:  # no folder is writable
        _announcer.outlook = _NOT_KEPT
        return cast(F, numba.njit(nogil=True, **_OPTIONS)(function))


def step(function: F) -> F:
    """Compile a function that only other compiled functions call, to be inlined in them."""
    _digest(function)
    options: Any = _OPTIONS | {"forceinline": True, "no_cpython_wrapper": True}
    return cast(F, numba.njit(**options)(function))


def _prefetch(_: Any, array: Any, index: Any) -> Any:
    """Ask the processor to start loading array[index]. Any index is harmless."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        data = context.make_array(array)(context, builder, arguments[0]).data
        address = builder.bitcast(builder.gep(data, [arguments[1]]), cgutils.voidptr_t)
        kind = ir.FunctionType(ir.VoidType(), [address.type, *[cgutils.int32_t] * 3])
        function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        builder.call(function, [address, *map(cgutils.int32_t, (0, 3, 1))])  # read, keep, data

    return numba.void(array, index), generate


prefetch: Any = intrinsic(_prefetch)


def _digest(function: Callable[..., Any]) -> str:
    """A hash of the function's module and of the compiled modules that this imports from."""
    module = function.__module__
    if module not in _digests:
        imported = {getattr(value, "__module__", "") for value in function.__globals__.values()}
        digest = hashlib.sha256(str(numba.config.BOUNDSCHECK).encode())  # type: ignore[attr-defined]
        for name in sorted(imported & _digests.keys()):
            digest.update(_digests[name].encode())
        for path in (__file__, function.__code__.co_filename):
            digest.update(Path(path).read_bytes())
        _digests[module] = digest.hexdigest()[:12]
    return _digests[module]


class _Announcer(event.Listener):
    """Says why the program waits, the first time that a kernel is not found in the cache."""

    announced = False
    outlook = "later runs reuse it."

    def on_start(self, started: Any) -> None:
        if not self.announced and started.data["dispatcher"].py_func.__module__ in _digests:
            self.announced = True
            print(f"spacy-pad: compiling for this machine; {self.outlook}", file=sys.stderr)

    def on_end(self, ended: Any) -> None:
        pass


_announcer = _Announcer()
event.register("numba:compile", _announcer)
