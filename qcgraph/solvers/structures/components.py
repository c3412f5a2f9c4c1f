"""Connected components, and an order of the nodes in which no component depends on another."""

from collections.abc import Callable

import numpy as np

from qcgraph.graph.graph import Graph
from qcgraph.jit import Array, kernel
from qcgraph.solvers.structures.peel import Peeled, filled
from qcgraph.solvers.structures.union_find import root

_ARCS_PER_SLICE = 2_000_000
_HUB = 64
"""Nodes with fewer neighbours go by their ids alone, so that a new edge nearby seldom moves them."""


def in_steady_order(peeled: Peeled, graph: Graph, checkpoint: Callable[[float], None]) -> Peeled:
    """The same core, ordered by core number and then by id. `peeled` is used up.

    Peeling breaks its ties by what it has met anywhere. This order keeps the cores as suffixes, but a node may have
    more later neighbours than its core number. Hubs come last in their core, which keeps that number small.
    """
    degrees = np.diff(peeled.start)
    order = np.lexsort((peeled.node, np.frexp(degrees // _HUB)[1], peeled.core))
    start = np.concatenate([[0], np.cumsum(degrees[order])])
    steady = Peeled(peeled.node[order], peeled.core, start, peeled.later, peeled.neighbours)
    return filled(steady, graph, checkpoint)


def components_of(graph: Peeled, checkpoint: Callable[[float], None]) -> Array:
    """The number of each node's component, from 0."""
    parent, done = np.arange(len(graph.node), dtype=np.int32), 0
    while done < len(parent):
        done = _unite(graph, parent, done)
        checkpoint(done / len(parent))
    while (parent != (higher := parent[parent])).any():
        parent = higher
    return (np.cumsum(parent == np.arange(len(parent)), dtype=np.int32) - 1)[parent]


@kernel
def _unite(graph: Peeled, parent: Array, v: int) -> int:
    arcs = 0
    while v < len(parent) and arcs < _ARCS_PER_SLICE:
        for u in graph.neighbours[graph.later[v] : graph.start[v + 1]]:
            one, other = root(parent, v), root(parent, u)
            parent[min(one, other)] = max(one, other)
        arcs += 1 + graph.start[v + 1] - graph.later[v]
        v += 1
    return v


def subgraph(graph: Peeled, nodes: Array, place: Array) -> Graph:
    """On these ascending nodes of a graph in steady order. `place` is scratch space, with -1 for each node."""
    place[nodes] = np.arange(len(nodes), dtype=np.int32)
    indptr = np.zeros(len(nodes) + 1, np.int64)
    indices = np.empty(int((graph.start[nodes + 1] - graph.start[nodes]).sum()), np.int32)
    _copy_rows(graph, nodes.astype(np.int32), place, indptr, indices)
    place[nodes] = -1
    return Graph(nodes, indptr, indices[: indptr[-1]])


@kernel
def _copy_rows(graph: Peeled, nodes: Array, place: Array, indptr: Array, indices: Array) -> None:
    end = 0
    for i in range(len(nodes)):
        for u in graph.neighbours[graph.start[nodes[i]] : graph.start[nodes[i] + 1]]:
            if place[u] >= 0:
                indices[end] = place[u]
                end += 1
        indptr[i + 1] = end
