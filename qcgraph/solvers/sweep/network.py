"""The graph as the sweep sees it. Nodes keep their numbers, since to renumber them would be work for one thread."""

from typing import NamedTuple

import numpy as np

from qcgraph.graph.graph import Graph
from qcgraph.jit import Array, kernel
from qcgraph.jit.team import Team
from qcgraph.solvers.structures.triangles import Later

FREE, TAKEN, SHALLOW = 0, 1, 2
"""A node is in no group yet, or is in one, or has too low a core number for any."""
HUB = 1000
"""A search sees only the deeper neighbours of a node with more, so that a hub cannot make every proposal slow."""
_MOST_DEEP = 2 * HUB
"""Beyond twice the hub's core number, which leaves room for a large group."""
_LEAST_CHUNK, _MOST_CHUNK = 2**11, 2**15
_DEGREE_STEP = 16
"""Degrees are compared in steps of this many, so that a new edge seldom changes which end of another is the later."""


class Network(NamedTuple):
    indptr: Array
    indices: Array
    later: Later
    """Without the shallow nodes."""
    deep: Array
    """After a hub's later neighbours come this many earlier ones: those at least half as deep as itself."""
    core: Array
    status: Array


def network_of(graph: Graph, core: Array, least_degree: int, team: Team) -> Network:
    later = Later(np.empty(graph.nodes, np.int64), np.empty(graph.nodes, np.int64), np.empty_like(graph.indices))
    rank, status = np.empty(graph.nodes, np.int32), np.empty(graph.nodes, np.uint8)
    network = Network(graph.indptr, graph.indices, later, np.zeros(graph.nodes, np.int32), core, status)

    def rank_nodes(thread: int, begin: int, end: int) -> None:
        """By core number, and then by degree."""
        is_deep, degrees = core[begin:end] >= least_degree, np.diff(graph.indptr[begin : end + 1])
        rank[begin:end] = np.where(is_deep, 256 * core[begin:end] + np.minimum(degrees // _DEGREE_STEP, 255), -1)
        status[begin:end] = np.where(is_deep, FREE, SHALLOW)

    def orient(thread: int, begin: int, end: int) -> None:
        _orient(network, rank, begin, end)

    team.share(rank_nodes, graph.nodes, _MOST_CHUNK, _MOST_CHUNK)
    team.share(orient, graph.nodes, _LEAST_CHUNK, _MOST_CHUNK)
    return network


@kernel
def _orient(network: Network, rank: Array, first: int, last: int) -> None:
    """A chunk packs its lists into the place that its rows have in the graph."""
    indptr, indices, later = network.indptr, network.indices, network.later
    end = indptr[first]
    for v in range(first, last):
        later.begin[v] = end
        if rank[v] >= 0:
            for arc in range(indptr[v], indptr[v + 1]):
                u = later.neighbours[np.uint64(end)] = indices[np.uint64(arc)]
                end += rank[np.uint32(u)] + (u > v) > rank[v]
        later.end[v] = end
        if rank[v] >= 0 and indptr[v + 1] - indptr[v] > HUB:
            most = end + _MOST_DEEP + 2 * network.core[v]
            for arc in range(indptr[v], indptr[v + 1]):
                u = indices[arc]
                if rank[v] // 2 <= rank[u] <= rank[v] - (u > v) and end < most:
                    later.neighbours[end] = u
                    end += 1
            network.deep[v] = end - later.end[v]
