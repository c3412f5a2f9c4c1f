"""Keeps compiled kernels between runs.

Numba's own `cache=True` raises when no folder is writable, raises on a damaged index, and keeps stale
code when a callee in another file changes. This cache has no index: each kernel is one checksummed
file, in a folder named by a hash of its module and of the modules that its code can come from.

The files are pickles, and to load one is to run it. So nothing is used that somebody else could have written.
"""

import contextlib
import functools
import hashlib
import os
import pickle
import re
import stat
import sys
import time
import uuid
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import llvmlite.binding as llvm
import numba
import numpy as np
import platformdirs
from numba.core import caching, compiler, serialize

_ROOT = str(Path(__file__).parents[2])
_IMPORT = re.compile(r"^from (qcgraph[\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)
_DEFINES_KERNELS = re.compile(r"^@(kernel|step|intrinsic)$", re.MULTILINE)
_FOLDER = re.compile(r"(qcgraph(?:\.\w+)+)-[0-9a-f]{16}")
_KERNEL = re.compile(r"\w+-[0-9a-f]{16}(\.[0-9a-f]{32}|\.claim)?")
_KEPT_SECONDS = 45 * 24 * 3600
"""Long enough for another installation that shares the folder, and runs once a month, to keep its kernels."""
_CLAIM_SECONDS = 60
"""Longer than any kernel takes. A process that holds its claim for longer may have been suspended."""


def _trusted(status: os.stat_result) -> bool:
    if os.name != "posix":
        return True
    return status.st_uid in (0, os.getuid()) and not status.st_mode & (stat.S_IWGRP | stat.S_IWOTH)


def _make(folder: Path) -> None:
    """`mkdir(parents=True)` would leave the mode of the parents to the umask."""
    for missing in reversed([path for path in (folder, *folder.parents) if not path.exists()]):
        missing.mkdir(0o700 if missing == folder else 0o755, exist_ok=True)


def cache_folder() -> Path | None:
    """Where kernels are kept, or None if there is no such place or somebody else could plant files there."""
    try:
        folder = Path(os.environ.get("QCGRAPH_CACHE_DIR") or platformdirs.user_cache_dir("qcgraph"))
        if not folder.is_absolute() and "QCGRAPH_CACHE_DIR" not in os.environ:
            return None
        if not folder.exists():
            _make(folder)
        return folder if folder.is_dir() and _trusted(folder.stat()) else None
    except (OSError, RuntimeError):
        return None


def _is_private(folder: Path) -> bool:
    status = folder.lstat()
    return stat.S_ISDIR(status.st_mode) and _trusted(status)


def distrusted(folder: Path) -> list[Path]:
    """This installation's folders of kernels that somebody else could write to, which are never used."""
    return [path for path in sorted(folder.iterdir()) if _is_current(path) and not _is_private(path)]


@functools.cache
def _source(module: str) -> str:
    path = os.path.join(_ROOT, *module.split("."))
    path = os.path.join(path, "__init__.py") if module == __package__ else f"{path}.py"
    return Path(path).read_text(encoding="utf-8") if os.path.isfile(path) else ""


@functools.cache
def can_reach_kernels(module: str) -> bool:
    """Whether a kernel may use a module's names. Options, problems and wording never end up in compiled code."""
    source = _source(module)
    return bool(source) and (module.startswith("qcgraph.solvers.") or _DEFINES_KERNELS.search(source) is not None)


@functools.cache
def _imports(source: str) -> list[str]:
    """The modules that a source imports, and that can reach kernels."""
    imported = []
    for package, names in _IMPORT.findall(source):
        imported += [package, *(f"{package}.{name}" for name in re.findall(r"\w+", names))]
    return list(filter(can_reach_kernels, dict.fromkeys(imported)))


@functools.cache
def _source_hash(module: str) -> str:
    """The libraries' versions count too, so that an upgrade of theirs leaves whole folders to prune."""
    modules = [module]
    for current in modules:
        modules += [other for other in _imports(_source(current)) if other not in modules]
    parts = [
        *map(_source, sorted([*modules, f"{__package__}.pipeline"])),
        numba.__version__,
        np.__version__,
        sys.version,
    ]
    return hashlib.sha256("".join(parts).encode()).hexdigest()[:16]


def _is_current(path: Path) -> bool:
    named = _FOLDER.fullmatch(path.name)
    return named is not None and path.name == f"{named[1]}-{_source_hash(named[1])}"


def prune(folder: Path) -> None:
    """Remove the kernels of other versions that nobody has used for a long time.

    Only names that this cache gives are touched, and no link is followed. A process that loses a kernel
    to another's pruning compiles it again.
    """
    if not os.access(folder, os.W_OK):
        return
    with contextlib.suppress(OSError):
        for path in list(folder.iterdir()):
            with contextlib.suppress(OSError):
                if _FOLDER.fullmatch(path.name) and _is_private(path):
                    _prune_module(path, time.time() - _KEPT_SECONDS)


def _prune_module(folder: Path, long_ago: float) -> None:
    if folder.stat().st_mtime > long_ago:
        return
    named = {path: path.lstat() for path in folder.iterdir() if _KERNEL.fullmatch(path.name)}
    files = {path: status for path, status in named.items() if stat.S_ISREG(status.st_mode)}
    if _is_current(folder):
        # A file with a suffix is what a killed process left half written.
        for path in [path for path in files if path.suffix]:
            path.unlink()
        os.utime(folder)
    # A reader that may not write here leaves no mark but the time of access.
    elif all(max(status.st_atime, status.st_mtime) <= long_ago for status in files.values()):
        for path in files:
            path.unlink()
        folder.rmdir()


_prune_once = functools.cache(prune)


@functools.cache
def _mark_used(folder: Path, day: int) -> None:
    """The day is an argument so that a process that runs for months marks its folders again."""
    with contextlib.suppress(OSError):
        os.utime(folder)


def _open_own(path: str, flags: int) -> int:
    """Whatever the umask, only the owner may write. A link is not followed, and a pipe is not waited for."""
    return os.open(path, flags | getattr(os, "O_NOFOLLOW", 0) | getattr(os, "O_NONBLOCK", 0), 0o644)


def _read(path: Path) -> bytes | None:
    if not _is_private(path.parent):
        return None
    with open(path, "rb", opener=_open_own) as file:
        data = file.read() if _trusted(os.fstat(file.fileno())) else b""
    _mark_used(path.parent, int(time.time() // (24 * 3600)))
    return data[32:] if hashlib.sha256(data[32:]).digest() == data[:32] else None


def _write(path: Path, data: bytes) -> None:
    partial = path.with_name(f"{path.name}.{uuid.uuid4().hex}")
    try:
        path.parent.mkdir(0o755, exist_ok=True)
        if _is_private(path.parent):
            with open(partial, "xb", opener=_open_own) as file:
                file.write(hashlib.sha256(data).digest() + data)
            partial.replace(path)
    except OSError:
        _remove(partial)


@contextlib.contextmanager
def _claimed(path: Path) -> Iterator[None]:
    """Wait while another process compiles this kernel, and then make others wait. A claim ends with its process."""
    import fcntl

    claim = path.with_suffix(".claim")
    with contextlib.ExitStack() as stack:
        with contextlib.suppress(OSError):
            path.parent.mkdir(0o755, exist_ok=True)
            if _is_private(path.parent):
                file = stack.enter_context(open(claim, "ab", opener=_open_own))
                stack.callback(_remove, claim)
                give_up = time.monotonic() + _CLAIM_SECONDS
                while time.monotonic() < give_up and not path.exists():
                    with contextlib.suppress(BlockingIOError):
                        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
                        break
                    time.sleep(0.01)
        yield


def _remove(path: Path) -> None:
    with contextlib.suppress(OSError):
        path.unlink()


def _outline(*symbols: str) -> bytes:
    return llvm.parse_assembly("".join(f'@"{symbol}" = global i8 0\n' for symbol in symbols)).as_bitcode()


def _rebuilt(context: Any, called: dict[str, bytes], library: Any, function: Any, *rest: Any) -> Any:
    """Beside its machine code a kernel keeps bitcode, which takes longer to load, for new kernels that call it.

    Until one does, Numba only wants to know the kernel's symbols, so it gets a module with nothing else.
    """
    name, kind, (machine_code, bitcode) = library
    codegen = context.codegen()
    for symbol, code in called.items():
        if not codegen._engine.is_symbol_defined(symbol):
            codegen.unserialize_library((symbol, kind, (code, _outline(symbol))))
    outline = _outline(function.llvm_func_name, function.llvm_cpython_wrapper_name)
    compiled = compiler.CompileResult._rebuild(context, (name, kind, (machine_code, outline)), function, *rest)
    vars(compiled.library).update(symbol=function.llvm_func_name, machine_code=machine_code, called=called)
    compiled.library._shared_module = None
    compiled.library._get_module_for_linking = functools.cache(lambda: llvm.parse_bitcode(bitcode))
    return compiled


class KernelCache(caching.NullCache):
    """The cache of one kernel, as Numba's dispatcher uses it."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function

    def _path(self, signature: Any, codegen: Any) -> Path | None:
        if (folder := cache_folder()) is None:
            return None
        _prune_once(folder)
        build = (signature, codegen.magic_tuple(), numba.config.BOUNDSCHECK, numba.config.OPT)
        variant = hashlib.sha256(repr(build).encode()).hexdigest()[:16]
        module = self._function.__module__
        return folder / f"{module}-{_source_hash(module)}" / f"{self._function.__name__}-{variant}"

    def claim(self, signature: Any, codegen: Any) -> contextlib.AbstractContextManager[None]:
        """So that processes which share the folder share the work too."""
        path = self._path(signature, codegen)
        return _claimed(path) if path and os.name == "posix" and not os.path.exists(path) else contextlib.nullcontext()

    def load_overload(self, signature: Any, context: Any) -> Any:
        # Whatever is wrong with a cached file, compiling again cures it.
        with contextlib.suppress(Exception):
            if (path := self._path(tuple(signature), context.codegen())) and (data := _read(path)):
                return _rebuilt(context, *pickle.loads(data))
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        if path := self._path(tuple(signature), compiled.codegen):
            _write(path, serialize.dumps((compiled.library.called, *compiled._reduce())))
