"""The nodes through which a projected graph's nodes are linked."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field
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
