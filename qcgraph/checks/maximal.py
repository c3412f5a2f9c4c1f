"""Checks lists of maximal groups, which are far too long to count edge by edge."""

from collections.abc import Iterator

import numpy as np

from qcgraph.checks.common_neighbours import LACKS_AN_EDGE, MAXIMAL, CommonNeighbours
from qcgraph.graph.graph import Graph
from qcgraph.graph.ids import plain
from qcgraph.jit import Array
from qcgraph.results.groups import Batch

_SUMMED_AT_ONCE = 4096
"""Groups. Their numbers then stay in the processor's cache."""


class MaximalChecker:
    def __init__(self, graph: Graph, two_sided: bool, least: int, forced: Array) -> None:
        self._graph, self._least, self._forced = graph, least, forced
        self._sides = graph.sides if two_sided else None
        self._neighbours = CommonNeighbours(graph, self._sides)

    def faults(self, batch: Batch) -> Iterator[tuple[int, str]]:
        """The place of each group that breaks the definition, and a phrase that can follow "group 3"."""
        values = batch.values(self._sides)
        for place in np.flatnonzero(values < self._least).tolist():
            yield place, f"is smaller than {self._least}"
        if len(self._forced):
            held = np.add.reduceat(np.isin(batch.nodes, self._forced), batch.first[:-1], dtype=np.int64)
            for place in np.flatnonzero(held < len(self._forced)).tolist():
                yield place, "lacks a node that it should be around"
        places = np.flatnonzero(values)
        findings = self._neighbours.findings(batch if len(places) == batch.groups else batch.taken(places))
        for place, finding in zip(places[findings != MAXIMAL].tolist(), findings[findings != MAXIMAL], strict=True):
            if finding == LACKS_AN_EDGE:
                yield place, "lacks an edge, or lists a member twice"
            else:
                yield place, f"is not maximal: {plain(self._graph.ids[finding])!r} could join it"

    def repeats(self, batch: Batch) -> Iterator[tuple[int, str]]:
        """The groups that equal an earlier one. Only those with the same sum of random numbers are compared."""
        if not batch.groups:
            return
        numbers = np.random.default_rng(0).integers(2**63, size=self._graph.nodes)
        parts = (batch.first[at : at + _SUMMED_AT_ONCE + 1] for at in range(0, batch.groups, _SUMMED_AT_ONCE))
        sums = np.concatenate(
            [np.add.reduceat(numbers.take(batch.nodes[first[0] : first[-1]]), first[:-1] - first[0]) for first in parts]
        )
        ordered, seen = np.sort(sums), set[bytes]()
        for place in np.flatnonzero(np.isin(sums, ordered[1:][ordered[1:] == ordered[:-1]])).tolist():
            if (members := batch.nodes[batch.first[place] : batch.first[place + 1]].tobytes()) in seen:
                yield place, "is listed twice"
            seen.add(members)
