"""A checked list of maximal groups as a result's `communities`. Their figures follow from their sizes."""

import itertools
from collections.abc import Iterator, Sequence
from typing import Any, overload

import numpy as np

from qcgraph.graph.graph import Graph
from qcgraph.jit import Array
from qcgraph.results.bulk import in_bulk
from qcgraph.results.community import Community
from qcgraph.results.groups import Batch


class MaximalGroups(Sequence[Community]):
    """A `Community` takes longer to make than to find, and ten times the memory, so they are made on demand.

    An index or a slice makes only those. A loop makes them all, once.
    """

    def __init__(self, graph: Graph, two_sided: bool, batch: Batch, order: Array, ids: Array) -> None:
        """`order` has each group's place in the batch, and `ids` is beside it."""
        self._graph, self._two_sided, self._batch, self._order, self._ids = graph, two_sided, batch, order, ids
        self._all: list[Community] | None = None

    def __len__(self) -> int:
        return len(self._order)

    def __iter__(self) -> Iterator[Community]:
        if self._all is None:
            self._all = self[:]
        return iter(self._all)

    @overload
    def __getitem__(self, ranks: int) -> Community: ...
    @overload
    def __getitem__(self, ranks: slice) -> list[Community]: ...
    def __getitem__(self, ranks: int | slice) -> Community | list[Community]:
        if self._all is not None:
            return self._all[ranks]
        if isinstance(ranks, slice):
            return self._made(self._order[ranks], self._ids[ranks])
        return self._made(self._order[[ranks]], self._ids[[ranks]])[0]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, list | MaximalGroups) and len(self) == len(other) and list(self) == list(other)

    def __repr__(self) -> str:
        return f"<{len(self):,} maximal groups>"

    @in_bulk()
    def _made(self, places: Array, ids: Array) -> list[Community]:
        graph, batch = self._graph, self._batch.taken(places)
        batch = batch if graph.sides is None or self._two_sided else batch.in_order(graph.sides)
        sizes, left = batch.sizes, None if graph.sides is None else batch.on_left(graph.sides)
        edges, degrees = sizes * (sizes - 1) // 2, sizes - 1
        if self._two_sided and left is not None:
            edges, degrees = left * (sizes - left), np.minimum(left, sizes - left)
        figures = (column.tolist() for column in (ids, sizes, edges, degrees))
        fields: list[dict[str, Any]] = [
            {"id": i, "size": size, "edges": e, "density": 1.0, "min_degree": d, "connected": True, "members": members}
            for i, size, e, d, members in zip(*figures, _by_group(graph.ids, batch), strict=True)
        ]
        for own, count in zip(fields, left.tolist(), strict=True) if left is not None else ():
            own["left"], own["right"] = own["members"][:count], own["members"][count:]
        for own, names in zip(fields, _by_group(graph.names, batch), strict=True) if graph.names is not None else ():
            own["names"] = names
        return Community.from_fields(fields)


def _by_group(values: Array, batch: Batch) -> list[list[object]]:
    """Each member's value. A run of groups of one size is a matrix, which NumPy turns into lists in one call."""
    values = values.astype(object) if len(batch.nodes) > len(values) else values
    runs = np.flatnonzero(np.diff(batch.sizes, prepend=0, append=0)).tolist()
    lists: list[list[object]] = []
    for begin, end in itertools.pairwise(runs):
        lists += values.take(batch.nodes[batch.first[begin] : batch.first[end]]).reshape(end - begin, -1).tolist()
    return lists
