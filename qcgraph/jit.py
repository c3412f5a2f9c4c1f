"""The decorators that compile kernels, and the cache that keeps them between runs.

Numba's own `cache=True` raises when no folder is writable, raises on a damaged index, and keeps stale
code when a callee in another file changes. This cache has no index: each kernel is one checksummed
file, in a folder named by a hash of its module and of every qcgraph module that it imports.
"""

import contextlib
import functools
import hashlib
import os
import pickle
import re
import stat
import sys
import uuid
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeAlias, TypeVar

import numba
import numpy as np
import platformdirs
from llvmlite import ir
from numba import types
from numba.core import caching, cgutils, compiler, serialize
from numba.extending import intrinsic

Function = TypeVar("Function", bound=Callable[..., Any])
Array: TypeAlias = np.ndarray[Any, Any]
Counters: TypeAlias = Any
"""A record of named integers. A kernel reads and writes its fields as attributes."""
int64: Callable[[Any], int] = np.int64  # type: ignore[assignment]
boolean: Callable[[Any], bool] = np.bool_  # type: ignore[assignment]
"""Casts for kernels. Numba compiles a function again for each width of integer, and for each literal."""

# Without Numba's runtime a kernel cannot allocate, and so never counts references: the atomic counts
# on arrays that threads share would otherwise cost more than the moves themselves.
_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
_IMPORT = re.compile(r"^from (qcgraph[\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It releases the GIL and is cached on disk."""
    compiled = numba.njit(nogil=True, **_OPTIONS)(function)
    compiled._cache = _Cache(function)
    return compiled


def step(function: Function) -> Function:
    """Compile a function that only kernels call. It has no entry for Python, and a call from there crashes."""
    return numba.njit(no_cpython_wrapper=True, forceinline=True, **_OPTIONS)(function)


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


def counters(names: str) -> Counters:
    """A zeroed record with one 64-bit integer for each of the space-separated names."""
    return np.zeros(1, _record_type(names))[0]


@functools.cache
def _record_type(names: str) -> np.dtype[Any]:
    # Numba's dispatch is fast only for a dtype object that it has seen before.
    return np.dtype([(name, np.int64) for name in names.split()], align=True)


def cache_folder() -> Path | None:
    """Where kernels are kept, or None if somebody else could plant files there: they are pickles."""
    try:
        folder = Path(os.environ.get("QCGRAPH_CACHE_DIR") or platformdirs.user_cache_dir("qcgraph"))
        if not folder.is_absolute() and "QCGRAPH_CACHE_DIR" not in os.environ:
            return None
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        status = folder.stat()
    except (OSError, RuntimeError):
        return None
    if os.name == "posix" and (status.st_uid not in (0, os.getuid()) or status.st_mode & stat.S_IWOTH):
        return None
    return folder


@functools.cache
def _source(module: str) -> str:
    base = Path(__file__).parents[1].joinpath(*module.split("."))
    files = [path for path in (base.with_suffix(".py"), base / "__init__.py") if path.is_file()]
    return files[0].read_text(encoding="utf-8") if files else ""


@functools.cache
def _source_hash(module: str) -> str:
    modules = [module]
    for current in modules:
        for package, names in _IMPORT.findall(_source(current)):
            imported = [package, *(f"{package}.{name}" for name in re.findall(r"\w+", names))]
            modules += [other for other in imported if other not in modules and _source(other)]
    return hashlib.sha256("".join(map(_source, sorted(modules))).encode()).hexdigest()[:16]


class _Cache(caching.NullCache):
    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function

    def _path(self, signature: Any, codegen: Any) -> Path | None:
        if (folder := cache_folder()) is None:
            return None
        build = (signature, codegen.magic_tuple(), numba.__version__, np.__version__, sys.version)
        variant = hashlib.sha256(repr((build, numba.config.BOUNDSCHECK)).encode()).hexdigest()[:16]
        module = self._function.__module__
        return folder / f"{module}-{_source_hash(module)}" / f"{self._function.__name__}-{variant}"

    def load_overload(self, signature: Any, context: Any) -> Any:
        # Whatever is wrong with a cached file, compiling again cures it.
        with contextlib.suppress(Exception):
            if path := self._path(tuple(signature), context.codegen()):
                data = path.read_bytes()
                if hashlib.sha256(data[32:]).digest() == data[:32]:
                    return compiler.CompileResult._rebuild(context, *pickle.loads(data[32:]))
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        if (path := self._path(tuple(signature), compiled.codegen)) is None:
            return
        data = serialize.dumps(compiled._reduce())
        partial = path.with_name(f"{path.name}.{uuid.uuid4().hex}")
        try:
            path.parent.mkdir(exist_ok=True)
            partial.write_bytes(hashlib.sha256(data).digest() + data)
            partial.replace(path)
        except OSError:
            with contextlib.suppress(OSError):
                partial.unlink()
