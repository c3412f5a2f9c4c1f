"""How a run tells its caller what it is doing, and keeps compiling off its clock."""

import contextlib
import importlib
import threading
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from types import ModuleType


@dataclass(frozen=True)
class Progress:
    """One report to a `progress` callback.

    `phase` is "read", "build", "compile", "peel", "search", "groups", "list", "percolate" or "write". `done` counts
    that phase's `unit`, out of `total` if that is known. A search also reports its best `value` and its `bound`.
    """

    phase: str
    done: float = 0
    total: float | None = None
    unit: str = ""
    value: float | None = None
    bound: float | None = None


@dataclass(frozen=True)
class Remarks:
    """What a Watch has collected for the user up to some moment."""

    notes: tuple[str, ...]
    weights_unused: str | None


def import_off_the_clock(module: str) -> ModuleType:
    """For a library that only some searches need. igraph takes most of a second where Matplotlib is installed."""
    from numba.core.compiler_lock import global_compiler_lock

    # Every Watch stops its clock while this lock is held.
    with global_compiler_lock:
        return importlib.import_module(module)


class Watch:
    """Passes progress on, collects notes for the user, and tells the time less the time spent compiling."""

    def __init__(self, callback: Callable[[Progress], object] | None = None) -> None:
        self.notes: list[str] = []
        self.understanding: list[str] = []
        self.weights_unused: str | None = None
        self._callback = callback
        self._lock = threading.Lock()
        self._compiled = 0.0
        self._charged = 0.0
        self._compilers = 0
        self._compiling_since = 0.0

    def report(self, progress: Progress) -> None:
        if self._callback:
            self._callback(progress)

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def understood(self, phrase: str) -> None:
        """A reader says what it took its source to be, such as "ends from 'payer' and 'payee', no weights"."""
        if phrase not in self.understanding:
            self.understanding.append(phrase)

    def unused_weights(self, name: str) -> None:
        """A reader says that its source has weights, under this name, which nothing asked for."""
        self.weights_unused = name

    def remarks(self) -> Remarks:
        return Remarks(tuple(self.notes), self.weights_unused)

    def go_back_to(self, remarks: Remarks) -> None:
        """Forget whatever else has been noted."""
        self.notes, self.weights_unused = list(remarks.notes), remarks.weights_unused

    def _all_compile_seconds(self) -> float:
        with self._lock:
            return self._compiled + (time.perf_counter() - self._compiling_since if self._compilers else 0)

    @property
    def compile_seconds(self) -> float:
        return self._all_compile_seconds() - self._charged

    def restart_compile_seconds(self) -> None:
        """Count them from zero again. The clock of `now` runs on."""
        self._charged = self._all_compile_seconds()

    def now(self) -> float:
        return time.perf_counter() - self._all_compile_seconds()

    def discount(self, seconds: float) -> None:
        """Take off the clock the time that other machines spent compiling."""
        with self._lock:
            self._compiled += seconds

    def _count_compilers(self, change: int) -> None:
        with self._lock:
            if not self._compilers:
                self._compiling_since = time.perf_counter()
            self._compilers += change
            if not self._compilers:
                self._compiled += time.perf_counter() - self._compiling_since

    @contextlib.contextmanager
    def listening(self) -> Iterator["Watch"]:
        """Stop the clock whenever Numba compiles a kernel or loads one from the cache."""
        from numba.core import event

        watch = self

        class Stopwatch(event.Listener):
            def on_start(self, _: object) -> None:
                watch._count_compilers(+1)

            def on_end(self, _: object) -> None:
                watch._count_compilers(-1)

        class Herald(event.Listener):
            def on_start(self, _: object) -> None:
                watch.report(Progress("compile"))

            def on_end(self, _: object) -> None:
                pass

        with (
            event.install_listener("numba:compiler_lock", Stopwatch()),
            event.install_listener("numba:compile", Herald()),
        ):
            yield self
