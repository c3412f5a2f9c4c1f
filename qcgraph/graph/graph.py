"""The one graph type: simple, undirected, and held in compressed sparse rows."""

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, TypedDict

import numpy as np

from qcgraph.graph.ids import number_in, whole_number
from qcgraph.graph.shared import SharedNodes
from qcgraph.jit import Array

if TYPE_CHECKING:
    import igraph


class Origin(TypedDict):
    """How a graph was read. It holds no secret."""

    source: str
    options: dict[str, Any]
    """The options for reading that were given, as JSON values."""
    summary: str


@dataclass(frozen=True, eq=False, repr=False)
class Graph:
    """A network as qcgraph reads it. Get one from `qcgraph.read`, and pass it to any number of analyses.

    Nodes are numbered in the order of their ids, left side first, so the arrays do not depend on the
    order of the rows that they came from.
    """

    ids: Array
    """The user's id of each node."""
    indptr: Array
    """Node v's neighbours are `indices[indptr[v]:indptr[v + 1]]`. 64-bit."""
    indices: Array
    """Ascending within each node. 32-bit."""
    columns: Mapping[str, Array] = field(default_factory=dict)
    """Beside `indices`: each edge column that was read, with the values of a pair's rows merged."""
    rows: Array | None = None
    """Beside `indices`: how many rows gave that pair, if any was repeated and the rows were weighed or counted."""
    distance: bool = False
    """Whether the weights are distances. A pair then has the least of its rows', and `rows` is None."""
    node_weights: Array | None = None
    """NaN where the source gave none."""
    sides: Array | None = None
    """True for the nodes on the right, in a two-sided network."""
    side_names: tuple[str | None, str | None] = (None, None)
    """The heading or label of each side, where the source has one."""
    shared: SharedNodes | None = None
    """What links the nodes, if this is a projection."""
    names: Array | None = None
    """A name to display for each node, or None."""
    attributes: Mapping[str, Array] = field(default_factory=dict)
    """Other values for each node, by name."""
    labels: Mapping[str, Array] = field(default_factory=dict)
    """By the option that gave them: a number for each node's label, or -1 if it has none."""
    answers: Array | None = None
    """A row for each reviewed pair: its two nodes, and 1 for a match or else 0."""
    source_order: Array | None = None
    """Each node's number in its source, if that numbers them, as igraph or a matrix does."""
    loops: int = 0
    """Loops that were dropped."""
    repeats: int = 0
    """Rows that were merged into an earlier one."""
    one_way: int | None = None
    """Edges that were dropped for not being there in both directions. None if directions were not looked at."""
    ends_apart: bool = False
    """Whether no node was first in one row and second in another."""
    origin: Origin | None = None
    unused_weights: str | None = None
    """What the source calls its weights, if it has some that nothing asked for."""
    is_part: bool = False
    """Whether nodes that cannot matter to the request were left unread."""
    notes: tuple[str, ...] = field(default=())
    """What the reader had to assume."""

    @property
    def weights(self) -> Array | None:
        return self.columns.get("weight")

    @property
    def sign(self) -> int:
        """A weight times this is the larger, the closer its pair is."""
        return -1 if self.distance else 1

    @property
    def nodes(self) -> int:
        return len(self.ids)

    @property
    def edges(self) -> int:
        return len(self.indices) // 2

    def __repr__(self) -> str:
        return f"<qcgraph.Graph: {self.nodes:,} nodes, {self.edges:,} edges>"

    def degrees(self) -> Array:
        return np.diff(self.indptr)

    def neighbours(self, node: int) -> Array:
        return self.indices[self.indptr[node] : self.indptr[node + 1]]

    def arcs_of(self, nodes: Array) -> tuple[Array, Array]:
        """For each arc that leaves `nodes`: where its tail is in `nodes`, and where it is in `indices`."""
        first = self.indptr[nodes]
        degrees = self.indptr[nodes + 1] - first
        tails = np.repeat(np.arange(len(nodes), dtype=np.int32), degrees)
        return tails, np.arange(len(tails)) + (first - np.cumsum(degrees) + degrees)[tails]

    def pairs(self) -> tuple[Array, Array | None]:
        """Each edge once, as a row of two node numbers, and its weight."""
        tails = np.repeat(np.arange(self.nodes, dtype=np.int32), self.degrees())
        once = tails < self.indices
        weights = None if self.weights is None else self.weights[once]
        return np.column_stack([tails[once], self.indices[once]]), weights

    def find(self, wanted: Iterable[Hashable], side: bool | None = None) -> Array:
        """The number of the node with each id, or -1. An id also matches its text: "7" finds 7 or 7.0."""
        wanted = list(wanted)
        if self.sides is not None and side is None:
            left, right = self.find(wanted, False), self.find(wanted, True)
            return np.where(left >= 0, left, right)
        among = np.arange(self.nodes) if self.sides is None else np.flatnonzero(self.sides == side)
        ids = self.ids[among]
        if ids.dtype == np.int64 and len(ids):
            whole = [whole_number(str(item)) for item in wanted]
            keys = np.array([number or 0 for number in whole], np.int64)
            at = np.searchsorted(ids, keys).clip(max=len(ids) - 1)
            known = np.array([number is not None for number in whole], bool)
            return np.where(known & (ids[at] == keys), among[at], -1)
        listed = list(zip(ids.tolist(), among.tolist(), strict=True))
        number: dict[Hashable, int] = {str(item): v for item, v in listed}
        if ids.dtype == object:
            number.update(listed)
        found = [number.get(item, number.get(str(item), -1)) for item in wanted]
        if ids.dtype == object:
            for place in [place for place, v in enumerate(found) if v < 0]:
                found[place] = number.get(number_in(str(wanted[place])), -1)
        return np.array(found, np.int64)

    def induced(self, nodes: Array) -> "Graph":
        """The subgraph on these node numbers, which must ascend."""
        number = np.full(self.nodes, -1, np.int32)
        number[nodes] = np.arange(len(nodes), dtype=np.int32)
        tails, arcs = self.arcs_of(nodes)
        kept = number[self.indices[arcs]] >= 0
        arcs = arcs[kept]
        indptr = np.concatenate([[0], np.cumsum(np.bincount(tails[kept], minlength=len(nodes)))])
        return replace(
            self,
            ids=self.ids[nodes],
            indptr=indptr.astype(np.int64),
            indices=number[self.indices[arcs]],
            columns={name: values[arcs] for name, values in self.columns.items()},
            rows=pick(self.rows, arcs),
            node_weights=pick(self.node_weights, nodes),
            sides=pick(self.sides, nodes),
            names=pick(self.names, nodes),
            attributes={name: values[nodes] for name, values in self.attributes.items()},
            labels={name: values[nodes] for name, values in self.labels.items()},
            answers=None,
            source_order=None,
            shared=None,
        )

    def with_arcs(self, kept: Array) -> "Graph":
        """All the nodes, and the arcs that a mask beside `indices` marks. It must mark both of an edge, or neither."""
        indptr = np.concatenate([[0], np.cumsum(kept, dtype=np.int64)])[self.indptr]
        columns = {name: values[kept] for name, values in self.columns.items()}
        return replace(self, indptr=indptr, indices=self.indices[kept], columns=columns, rows=pick(self.rows, kept))

    def summary(self) -> str:
        """What was read, in a line: which columns, which weight, and how many nodes and edges."""
        return repr(self) if self.origin is None else self.origin["summary"]

    def to_igraph(self) -> "igraph.Graph":
        """The same graph in igraph, with the ids in the attribute `name`. It is built once.

        A graph that came from igraph gets its vertex numbers back.
        """
        return self._igraph

    @cached_property
    def _igraph(self) -> "igraph.Graph":
        import igraph

        pairs, weights = self.pairs()
        order = np.arange(self.nodes) if self.source_order is None else self.source_order
        graph = igraph.Graph(n=self.nodes, edges=order[pairs])
        for name, values in (("name", self.ids), ("type", self.sides), ("label", self.names)):
            if values is not None:
                graph.vs[name] = values[np.argsort(order)].tolist()
        if weights is not None:
            graph.es["weight"] = weights.tolist()
        return graph


def pick(values: Array | None, at: Array) -> Array | None:
    return None if values is None else values[at]
