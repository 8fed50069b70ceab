"""How kernels are compiled.

Kernels allocate nothing: callers pass them buffers. That lets numba's reference counting be
switched off, which otherwise costs two atomic operations for each array in each inner call.

A step that returns a tuple gives each field one type on every path, with `int64` where need be.
Most versions of Python copy a `return` into the branches before it, and numba then has to unify
whole tuples, which it cannot do for named ones.

This module and the cache rely on numba's private API, so pyproject.toml allows only the versions
that CI runs.
"""

import gc
import sys
from collections.abc import Callable
from types import SimpleNamespace
from typing import Any, TypeAlias, TypeVar, cast

import numba
import numpy as np
from llvmlite import ir
from numba.core import cgutils, codegen, compiler
from numba.extending import intrinsic

from .errors import PadError
from .kernel_cache import KernelCache, source_digest

if numba.config.DISABLE_JIT:  # type: ignore[attr-defined]
    raise PadError("spacy-pad needs numba's compiler, which NUMBA_DISABLE_JIT turns off; unset it")

F = TypeVar("F", bound=Callable[..., Any])
# Compiled code reads the fields of an array's records as attributes, and treats numpy's integers
# as plain ones. numpy's own types cannot say that. `int64(x)` makes a narrow or constant integer
# the usual kind, so that the step it is passed to is compiled only once.
Array: TypeAlias = Any
int64: Any = np.int64

_OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
# The garbage collector's first threshold while a kernel compiles. Python's own is 700 or 2,000.
_GC_THRESHOLD = 50_000
_UNUSED_PASSES = "InlineClosureLikes", "NopythonRewrites"


def kernel(function: F) -> F:
    """Compile a function that Python calls. It is cached on disk and releases the GIL."""
    # The name is the cache's key, and keeps apart the machine code of two versions in one process.
    for module in (function.__module__, __name__):
        function.__qualname__ += "_" + source_digest(sys.modules[module])
    compiled: Any = numba.njit(nogil=True, pipeline_class=_KernelCompiler, **_OPTIONS)(function)
    compiled._cache = KernelCache(function)
    return cast(F, compiled)


def step(function: F) -> F:
    """Compile a function that only other compiled functions call, to be inlined in them.

    A step has no access to Python objects, so it cannot `print`.
    """
    options: Any = _OPTIONS | {"forceinline": True, "no_cpython_wrapper": True}
    return cast(F, numba.njit(pipeline_class=_StepCompiler, **options)(function))


def has_cpu_feature(name: str) -> bool:
    """Tell whether kernels are compiled for a processor with a feature, as LLVM names it."""
    chosen = numba.config.CPU_FEATURES  # type: ignore[attr-defined]
    return f"+{name}" in (codegen.get_host_cpu_features() if chosen is None else chosen).split(",")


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


class _Compiler(compiler.Compiler):
    """Saves the time of numba's passes for closures and array expressions, which no kernel has."""

    def define_pipelines(self) -> Any:
        (pipeline,) = super().define_pipelines()
        pipeline.passes = [own for own in pipeline.passes if own[0].__name__ not in _UNUSED_PASSES]
        pipeline.finalize()
        return [pipeline]


class _KernelCompiler(_Compiler):
    """Collects garbage less often, since numba makes millions of objects that mostly stay alive."""

    def compile_extra(self, function: Any) -> Any:
        thresholds = gc.get_threshold()
        gc.set_threshold(thresholds[0] and max(thresholds[0], _GC_THRESHOLD))  # 0 means never
        try:
            return super().compile_extra(function)
        finally:
            gc.set_threshold(*thresholds)


class _StepCompiler(_Compiler):
    """Compiles into a `_StepLibrary`."""

    def compile_extra(self, function: Any) -> Any:
        self.state.library = _StepLibrary(self.state.targetctx.codegen(), function.__qualname__)
        return super().compile_extra(function)


class _StepLibrary(codegen.JITCodeLibrary):
    """A step's LLVM IR, which becomes machine code only as part of a kernel.

    numba's own library would inline, optimize and assemble a step again at every level of nesting.
    """

    # Without machine code, there is no place for the pointer to the step's Python environment.
    codegen: Any = SimpleNamespace(set_env=lambda name, environment: None)

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        return 0
