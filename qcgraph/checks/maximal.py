"""Checks lists of maximal groups, which are far too long to count edge by edge."""

from collections.abc import Iterator

import numpy as np

from qcgraph.checks.checker import Fault
from qcgraph.checks.counting.common_neighbours import LACKS_AN_EDGE, MAXIMAL, CommonNeighbours
from qcgraph.graph.graph import Graph
from qcgraph.graph.ids import plain
from qcgraph.jit import Array
from qcgraph.results.groups import Groups

_SUMMED_AT_ONCE = 4096
"""Groups. Their numbers then stay in the processor's cache."""


class MaximalChecker:
    def __init__(self, graph: Graph, two_sided: bool, least: int, forced: Array) -> None:
        self._graph, self._least, self._forced = graph, least, forced
        self._sides = graph.sides if two_sided else None
        self._neighbours = CommonNeighbours(graph, self._sides)

    def faults(self, batch: Groups) -> Iterator[Fault]:
        """The place of each group that breaks the definition, and a phrase that can follow "group 3"."""
        values = batch.least_sizes(self._sides)
        for place in np.flatnonzero(values < self._least).tolist():
            yield place, f"is smaller than {self._least}"
        if len(self._forced):
            held = np.add.reduceat(np.isin(batch.members, self._forced), batch.offsets[:-1], dtype=np.int64)
            for place in np.flatnonzero(held < len(self._forced)).tolist():
                yield place, "lacks a node that it should be around"
        places = np.flatnonzero(values)
        findings = self._neighbours.findings(batch if len(places) == len(batch) else batch.taken(places))
        for place, finding in zip(places[findings != MAXIMAL].tolist(), findings[findings != MAXIMAL], strict=True):
            if finding == LACKS_AN_EDGE:
                yield place, "lacks an edge, or lists a member twice"
            else:
                yield place, f"is not maximal: {plain(self._graph.ids[finding])!r} could join it"

    def measured(self, batch: Groups) -> Groups:
        """The figures of groups without a fault follow from their sizes."""
        sizes = batch.sizes
        edges, degrees = sizes * (sizes - 1) // 2, sizes - 1
        if self._sides is not None:
            left = batch.on_left(self._sides)
            edges, degrees = left * (sizes - left), np.minimum(left, sizes - left)
        elif self._graph.sides is not None:
            batch = batch.in_order(self._graph.sides)
        whole = np.ones(len(sizes), np.bool_)
        return batch.with_columns(
            size=sizes, edges=edges, density=whole.astype(float), min_degree=degrees, connected=whole
        )

    def repeats(self, batch: Groups) -> Iterator[Fault]:
        """The groups that equal an earlier one. Only those with the same sum of random numbers are compared."""
        if not len(batch):
            return
        numbers = np.random.default_rng(0).integers(2**63, size=self._graph.nodes)
        parts = (batch.offsets[at : at + _SUMMED_AT_ONCE + 1] for at in range(0, len(batch), _SUMMED_AT_ONCE))
        sums = np.concatenate(
            [
                np.add.reduceat(numbers.take(batch.members[first[0] : first[-1]]), first[:-1] - first[0])
                for first in parts
            ]
        )
        ordered, seen = np.sort(sums), set[bytes]()
        for place in np.flatnonzero(np.isin(sums, ordered[1:][ordered[1:] == ordered[:-1]])).tolist():
            if (members := batch.members[batch.offsets[place] : batch.offsets[place + 1]].tobytes()) in seen:
                yield place, "is listed twice"
            seen.add(members)
