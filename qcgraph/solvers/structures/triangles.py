"""How many triangles each node lies in: the cheapest sign that a dense group may be near."""

from collections.abc import Callable

import numpy as np

from qcgraph.jit import Array, kernel, prefetch
from qcgraph.solvers.structures.peel import Peeled

_ARCS_PER_SLICE = 10_000_000
_DENSE = 64
"""From this core number on, counting costs the most and would seldom rule a node out."""
PLENTY = 2**40
_AHEAD = 2
"""The lists of the node this far on are fetched early, so that their cache misses overlap."""


def triangle_counts(graph: Peeled, checkpoint: Callable[[float], None]) -> Array:
    """Nodes of deep cores are taken to have plenty without a look."""
    counts, near = np.zeros(len(graph.node), np.int64), np.zeros(len(graph.node), np.bool_)
    shallow, done = int(np.searchsorted(graph.core, _DENSE)), 0
    counts[shallow:] = PLENTY
    while done < shallow:
        done = _count(graph, counts, near, done, shallow)
        checkpoint(done / shallow)
    return counts


@kernel
def _count(graph: Peeled, counts: Array, near: Array, v: int, end: int) -> int:
    start, later, neighbours = graph.start, graph.later, graph.neighbours
    arcs = 0
    while v < end and arcs < _ARCS_PER_SLICE:
        coming = min(v + _AHEAD, end - 1)
        for arc in range(later[coming], start[coming + 1]):
            prefetch(later, neighbours[arc])
            prefetch(start, neighbours[arc] + 1)
        for arc in range(later[v], start[v + 1]):
            prefetch(neighbours, later[neighbours[arc]])
            near[neighbours[arc]] = True
        for arc in range(later[v], start[v + 1]):
            u = neighbours[arc]
            arcs += 10 + start[u + 1] - later[u]
            for onward in range(later[u], start[u + 1]):
                if near[neighbours[onward]]:
                    counts[v] += 1
                    counts[u] += 1
                    counts[neighbours[onward]] += 1
        for arc in range(later[v], start[v + 1]):
            near[neighbours[arc]] = False
        arcs += 1
        v += 1
    return v
