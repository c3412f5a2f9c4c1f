"""The nodes through which a projected graph's nodes are linked."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from qcgraph.jit import Array


def starts(lengths: Array) -> Array:
    """The `indptr` of rows with these lengths."""
    return np.concatenate([[0], np.cumsum(lengths, dtype=np.int64)])


class PassedOver(NamedTuple):
    """A value that some share, and that links nobody."""

    value: Hashable
    title: str
    """Such as "phone 000"."""
    kind: str
    count: int  # type: ignore[assignment]
    why: str


class Uses(NamedTuple):
    """A row for every use of a shared node, repeats included, by shared node and then by time, node and weight."""

    nodes: Array
    shared: Array
    times: Array | None
    """Unix seconds, or NaN for a kind without times."""
    weights: Array | None
    """0 where the source has none."""

    def only(self, rows: Array) -> "Uses":
        times, weights = (None if column is None else column[rows] for column in (self.times, self.weights))
        return Uses(self.nodes[rows], self.shared[rows], times, weights)


@dataclass(frozen=True, eq=False)
class SharedNodes:
    """Only those that link some nodes are kept. They have numbers of their own, from 0."""

    indptr: Array
    """The graph's node v has the shared nodes `indices[indptr[v]:indptr[v + 1]]`."""
    indices: Array
    ids: Array
    labels: Array | None = None
    attributes: Mapping[str, Array] = field(default_factory=dict)
    is_unread: bool = False
    """Whether `ids` are only Neo4j's internal ones, and the rest is still to be looked up."""
    noun: str = "member"
    """What to call a node of the graph, as in "7 accounts share phone p1"."""
    kinds: Array | None = None
    """For each shared node, the place of its kind in `kind_names`: its column, or its relationship type."""
    kind_names: tuple[str, ...] = ()
    kind_links: tuple[int, ...] = ()
    """For each kind, how many distinct links were read, with those to values that nobody else has."""
    multipliers: tuple[float, ...] = ()
    """For each kind, the W of `--via KIND=W`, or 1."""
    passed_over: tuple[PassedOver, ...] = ()
    """The most shared first. A projection lists none."""
    uses: Uses | None = None
    """With `--time`, or with `--weight` on the links to shared nodes."""
    most_shared: tuple[int, ...] = ()
    """For each kind, the limit of `--max-shared`. With `--within`, only kinds without times have been held to it."""
    within: float | None = None
    """The window of `--within`, in seconds. Who shares a node then follows from `uses`, and not from `indices`."""

    def are_timed(self) -> Array:
        """For each shared node, whether the window applies to it."""
        timed = np.zeros(len(self.ids), bool)
        if self.within is not None and self.uses is not None and self.uses.times is not None:
            timed[self.uses.shared[~np.isnan(self.uses.times)]] = True
        return timed

    def only(self, is_kept: Array) -> "SharedNodes":
        """The links to the others count as blanks do: not at all."""
        assert self.kinds is not None
        place, holdings, uses = np.cumsum(is_kept, dtype=np.int32) - 1, is_kept[self.indices], self.uses
        if uses is not None:
            uses = uses.only(is_kept[uses.shared])
            uses = uses._replace(shared=place[uses.shared])
        blanks = np.bincount(self.kinds[self.indices[~holdings]], minlength=len(self.kind_names))
        return replace(
            self,
            indptr=np.searchsorted(np.flatnonzero(holdings), self.indptr),
            indices=place[self.indices[holdings]],
            ids=self.ids[is_kept],
            labels=None if self.labels is None else self.labels[is_kept],
            attributes={name: values[is_kept] for name, values in self.attributes.items()},
            kinds=self.kinds[is_kept],
            kind_links=tuple((self.kind_links - blanks).tolist()),
            uses=uses,
        )

    def untimed(self) -> "SharedNodes":
        """Those that link all their holders."""
        return self if self.within is None else self.only(~self.are_timed())
