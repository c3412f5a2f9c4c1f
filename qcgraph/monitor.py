"""What every stage of a run is handed: where progress goes, the clock, and the notes for the user."""

import contextlib
import itertools
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace

from qcgraph.clock import Clock
from qcgraph.progress import Progress


class Notes(list[str]):
    """What was assumed on the way, and what deserves a second look. Each is said once."""

    def add(self, text: str) -> None:
        if text not in self:
            self.append(text)


@dataclass(frozen=True)
class Monitor:
    callback: Callable[[Progress], object] | None = None
    clock: Clock = field(default_factory=Clock)
    notes: Notes = field(default_factory=Notes)

    def report(self, progress: Progress) -> None:
        if self.callback:
            self.callback(progress)

    def starting_from(self, notes: Iterable[str]) -> "Monitor":
        """One for a part of the run whose further notes are its own."""
        return replace(self, notes=Notes(notes))

    @contextlib.contextmanager
    def listening(self) -> Iterator["Monitor"]:
        """Stop the clock whenever Numba compiles a kernel or loads one from the cache, and report the first."""
        compiled = itertools.count()
        timing = on_event(
            "numba:compiler_lock", lambda: self.clock.count_compilers(1), lambda: self.clock.count_compilers(-1)
        )
        reporting = on_event(
            "numba:compile", lambda: self.report(Progress("compile", next(compiled), unit="functions"))
        )
        with timing, reporting:
            yield self


def on_event(
    kind: str, started: Callable[[], None], ended: Callable[[], None] = lambda: None
) -> contextlib.AbstractContextManager[None]:
    """Listen to one kind of Numba's events, on any thread."""
    from numba.core import event

    class Listener(event.Listener):
        def on_start(self, _: object) -> None:
            started()

        def on_end(self, _: object) -> None:
            ended()

    return event.install_listener(kind, Listener())
