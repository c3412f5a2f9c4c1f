"""The decorators that compile kernels, and the types that kernels share."""

import functools
from collections.abc import Callable
from typing import Any, Protocol, SupportsInt, TypeAlias, TypeVar

import numba
import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.compiler_lock import global_compiler_lock
from numba.extending import intrinsic

from qcgraph.jit.cache import KernelCache
from qcgraph.jit.pipeline import KernelCompiler, StepCompiler

Function = TypeVar("Function", bound=Callable[..., Any])
Array: TypeAlias = np.ndarray[Any, Any]
int64: Callable[[SupportsInt], int] = np.int64  # type: ignore[assignment]
boolean: Callable[[object], bool] = np.bool_  # type: ignore[assignment]
"""Casts for kernels. Numba compiles a function again for each width of integer, and for each literal."""

# Without Numba's runtime a kernel cannot allocate, and so never counts references: the atomic counts
# on arrays that threads share would otherwise cost more than the moves themselves.
_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


class Counters(Protocol):
    """A record of named integers. A kernel reads and writes its fields as attributes, and Python by their names."""

    def __getattr__(self, name: str) -> int: ...
    def __setattr__(self, name: str, value: int) -> None: ...
    def __getitem__(self, name: str) -> int: ...
    def __setitem__(self, name: str, value: SupportsInt) -> None: ...


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It releases the GIL and is cached on disk."""
    compiled = numba.njit(nogil=True, pipeline_class=KernelCompiler, **_OPTIONS)(function)
    compiled._cache, compile_or_load = KernelCache(function), compiled.compile

    def compile_once(signature: Any) -> Any:
        # Every clock stands still while this lock is held.
        with global_compiler_lock, compiled._cache.claim(tuple(signature), compiled.targetctx.codegen()):
            return compile_or_load(signature)

    compiled.compile = compile_once
    return compiled


def step(function: Function) -> Function:
    """Compile a function that only kernels call. A call from Python is an error."""
    return numba.njit(no_cpython_wrapper=True, forceinline=True, pipeline_class=StepCompiler, **_OPTIONS)(function)


@intrinsic
def prefetch(typing: Any, array: Any, offset: Any) -> Any:
    """Start to load an item of a contiguous array, so that many cache misses overlap."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        data = context.make_array(signature.args[0])(context, builder, values[0]).data
        address, option = builder.bitcast(builder.gep(data, [values[1]]), cgutils.voidptr_t), ir.IntType(32)
        kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, option, option, option])
        hint = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        builder.call(hint, [address, option(0), option(3), option(1)])

    return types.void(array, types.int64), generate


def new_counters(names: str) -> Counters:
    """A zeroed record with one 64-bit integer for each of the space-separated names."""
    return np.zeros(1, _record_type(names))[0]


@functools.cache
def _record_type(names: str) -> np.dtype[Any]:
    # Numba's dispatch is fast only for a dtype object that it has seen before.
    return np.dtype([(name, np.int64) for name in names.split()], align=True)
