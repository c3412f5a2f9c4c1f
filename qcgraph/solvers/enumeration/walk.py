"""What the enumerations share: a depth-first walk that hands back what it has found after each short slice."""

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from qcgraph.jit import Array, Counters, new_counters, step
from qcgraph.results.groups import Groups

BATCH_MEMBERS = 1 << 16
"""A slice ends with about this many members. They, and their rows of CSV, then fit the processor's cache."""
SLICE_WORK = 5_000_000
"""Or after this much work, in rough nanoseconds."""


class Found(NamedTuple):
    counters: Counters
    """The roots from `root` to `stop` are still to come, and `depth` is -1 between two of them.

    Groups of at least `least` are counted, and stored if `keeps`. This slice has `groups` of them, and took `work`.
    """
    nodes: Array
    first: Array
    roots: Array
    """The members and offsets of Groups, and a member of each. Neighbours with one root are quick to check."""
    counts: Array
    """How many groups this slice has of each size."""


class Slice(NamedTuple):
    batch: Groups
    """Empty if groups are only counted."""
    counts: Array


class Walk(ABC):
    """One thread's state. Each group belongs to one root, and the order within a root never depends on the slices."""

    def __init__(self, largest: int, keeps: bool) -> None:
        """No group has more than `largest` members."""
        self.found = Found(
            new_counters("root stop depth least keeps groups work"),
            np.empty(BATCH_MEMBERS + largest, np.int32),
            np.zeros(BATCH_MEMBERS + 2, np.int64),
            np.empty(BATCH_MEMBERS + 1, np.int32),
            np.zeros(largest + 1, np.int64),
        )
        self.found.counters["keeps"], self.found.counters["depth"] = keeps, -1

    def begin(self, roots: range) -> None:
        self.found.counters["root"], self.found.counters["stop"] = roots.start, roots.stop

    @property
    def ended(self) -> bool:
        return self.found.counters["root"] == self.found.counters["stop"] and self.found.counters["depth"] < 0

    def advance(self, least: int) -> Slice:
        """`least` may rise from one slice to the next. That leaves the larger groups in the same order."""
        counters, nodes, first, roots, counts = self.found
        counters["least"], counters["groups"], counters["work"], counts[:] = least, 0, 0, 0
        self.run()
        groups = counters["groups"]
        batch = Groups(first[: groups + 1].copy(), nodes[: first[groups]], {"root": roots[:groups]})
        return Slice(self.in_graph(batch), counts[: np.flatnonzero(counts).max(initial=0) + 1].copy())

    @abstractmethod
    def run(self) -> None:
        """Call the kernel."""

    @abstractmethod
    def in_graph(self, batch: Groups) -> Groups:
        """A copy of the kernel's groups, as nodes of the Graph."""


@step
def may_go_on(found: Found) -> bool:
    return found.counters.work < SLICE_WORK and found.first[found.counters.groups] < BATCH_MEMBERS


@step
def close_group(found: Found, end: int, root: int) -> None:
    """Its members have been written, up to `end`."""
    found.roots[found.counters.groups] = root
    found.counters.groups += 1
    found.first[found.counters.groups] = end
