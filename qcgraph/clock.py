"""The time that a run is charged for, which leaves out compiling."""

import importlib
import threading
import time
from types import ModuleType


def import_off_the_clock(module: str) -> ModuleType:
    """For a library that only some searches need. igraph takes most of a second where Matplotlib is installed."""
    from numba.core.compiler_lock import global_compiler_lock

    # Every clock stands still while this lock is held.
    with global_compiler_lock:
        return importlib.import_module(module)


class Clock:
    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._compiled = self._charged = self._compiling_since = 0.0
        self._compilers = 0

    def now(self) -> float:
        return time.perf_counter() - self._compile_seconds()

    def take_compile_seconds(self) -> float:
        """Those that no earlier call has taken, so that each analysis of a job reports its own."""
        before, self._charged = self._charged, self._compile_seconds()
        return self._charged - before

    def discount(self, seconds: float) -> None:
        """Take off the clock the time that other machines spent compiling."""
        with self._lock:
            self._compiled += seconds

    def count_compilers(self, change: int) -> None:
        """The clock stands still while any thread compiles."""
        with self._lock:
            if not self._compilers:
                self._compiling_since = time.perf_counter()
            self._compilers += change
            if not self._compilers:
                self._compiled += time.perf_counter() - self._compiling_since

    def _compile_seconds(self) -> float:
        with self._lock:
            return self._compiled + (time.perf_counter() - self._compiling_since if self._compilers else 0)
