"""A list of every maximal group, for a Python loop."""

import contextlib
import itertools
from collections.abc import Callable, Generator, Hashable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, Generic, TypeAlias, TypeVar

import numpy as np

from qcgraph.jit import Array
from qcgraph.monitor import Monitor
from qcgraph.options.analysis import Analysis, declared_in, refuse_unknown
from qcgraph.options.enumerating import FOR_A_LOOP
from qcgraph.options.reading import Reading
from qcgraph.pipeline import fit
from qcgraph.pipeline.checked import CheckedRun
from qcgraph.pipeline.session import Session
from qcgraph.progress import Progress
from qcgraph.wording.spelling import Spelling

Members: TypeAlias = tuple[Hashable, ...]
_Group = TypeVar("_Group")
_SHARED_IDS = 2_000_000
"""With up to this many nodes, each id is made a Python object once, and not once for every group that it is in."""


@dataclass
class _Place:
    """It is kept apart from the Listing, so that no cycle keeps a dropped one alive."""

    cutters: list[Iterator[Members]] = field(default_factory=list)
    """Of the batch that is being given out."""
    complete: bool = False


class Listing(Generic[_Group]):
    """An iterator over every maximal group, in constant memory. The groups are found as they are asked for."""

    def __init__(self, checked: CheckedRun, notes: list[str]) -> None:
        self.notes = notes
        """What the reader had to assume."""
        self._place = _Place()
        self._batches = _batches(checked, self._place)
        self._groups: Iterator[_Group] = itertools.chain.from_iterable(self._batches)

    def __iter__(self) -> Iterator[_Group]:
        """A loop over this shares its place with `next`, and runs no Python code for each group."""
        return self._groups

    def __next__(self) -> _Group:
        return next(self._groups)

    @property
    def complete(self) -> bool:
        """True once a loop has run to the end of the whole list. It stays False if a limit or `close` ends it."""
        return self._place.complete

    def close(self) -> None:
        """End the list now, and release its threads and memory. Dropping the iterator does that too."""
        self._batches.close()
        self._place.cutters.clear()


def _batches(checked: CheckedRun, place: _Place) -> Generator[Iterator[Any], None, None]:
    graph, sides = checked.graph, checked.graph.sides if checked.analysis.problem.two_sided else None
    ids = graph.ids.astype(object) if graph.nodes <= _SHARED_IDS else graph.ids
    with contextlib.closing(checked.batches()) as batches:
        while True:
            with checked.run.monitor.listening():
                if (batch := next(batches, None)) is None:
                    break
            sizes = batch.sizes
            if sides is not None:
                left = batch.on_left(sides)
                sizes = np.column_stack([left, sizes - left]).ravel()
            place.cutters = _cutters(ids.take(batch.members).astype(object, copy=False), sizes)
            tuples = map(next, place.cutters)
            yield tuples if sides is None else zip(tuples, tuples, strict=False)
    place.complete = not checked.run.solution.cut_short


def _cutters(members: Array, sizes: Array) -> list[Iterator[Members]]:
    """For each size in turn, an iterator that gives that many further members as a tuple, and runs no Python code.

    A `zip` of n times one iterator does that. The members stay an array, which Python's collector does not search.
    """
    rest, tally = members.flat, np.bincount(sizes)
    by_size = np.empty(len(tally), object)
    for size in np.flatnonzero(tally).tolist():
        by_size[size] = zip(*[rest] * size, strict=False)
    return by_size.take(sizes).tolist()


def listing(
    command: str,
    source: object,
    given: Mapping[str, object],
    progress: Callable[[Progress], object] | None,
    spelling: Spelling,
) -> Listing[Any]:
    """The source is read now, and whatever can be refused is refused now."""
    options, monitor = dict(given), Monitor(progress)
    reading = Reading.take(options)
    refuse_unknown(options.keys() - FOR_A_LOOP, [*FOR_A_LOOP, *declared_in(Reading)], spelling)
    analysis = Analysis.take(command, options | {"maximal": True})
    with Session(source, reading, [analysis], monitor, spelling).open() as session:
        read = session.read(analysis)
        monitor = monitor.starting_from(read.notes)
        graph = fit.graph_for(read.graph, analysis.problem, monitor)
    return Listing(CheckedRun(graph, analysis, monitor), list(map(spelling, monitor.notes)))
