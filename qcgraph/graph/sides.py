"""Gives a graph two sides, or shows why it has none."""

from dataclasses import replace

import numpy as np

from qcgraph.errors import InputError
from qcgraph.graph.graph import Graph
from qcgraph.jit import Array, kernel

_FEWEST_EDGES, _FEWEST_CYCLES = 4, 2
"""Any tree has two sides, and so may a graph with one cycle, by chance."""


def is_plainly_two_sided(graph: Graph) -> bool:
    """Whether its sides are given, are the two columns of its rows, or hold through several cycles."""
    if graph.edges < _FEWEST_EDGES:
        return False
    depth, queue = np.full(graph.nodes, -1, np.int32), np.empty(graph.nodes, np.int32)
    components = _layer(graph.indptr, graph.indices, depth, queue)
    cycles = graph.edges - graph.nodes + components
    return components > 0 and (graph.sides is not None or graph.ends_apart or cycles >= _FEWEST_CYCLES)


@kernel
def _layer(indptr: Array, indices: Array, depth: Array, queue: Array) -> int:
    """Search each component breadth first. Returns how many there are, or 0 at the first odd cycle."""
    components = head = tail = 0
    for root in range(len(depth)):
        if depth[root] < 0:
            depth[root], queue[tail] = 0, root
            components, tail = components + 1, tail + 1
        while head < tail:
            v, head = queue[head], head + 1
            for u in indices[indptr[v] : indptr[v + 1]]:
                if depth[u] == depth[v]:
                    return 0
                if depth[u] < 0:
                    depth[u], queue[tail] = depth[v] + 1, u
                    tail += 1
    return components


def with_sides(graph: Graph) -> Graph:
    pairs, _ = graph.pairs()
    if graph.sides is None:
        return replace(graph, sides=sides_of(graph.ids, pairs))
    if len(inside := pairs[graph.sides[pairs[:, 0]] == graph.sides[pairs[:, 1]]]):
        u, v = graph.ids[inside[0]].tolist()
        raise InputError(f"The edge {u!r} - {v!r} joins two nodes of one side, so there are no two sides.")
    return graph


def sides_of(ids: Array, pairs: Array) -> Array:
    """The first node of each component is on the left."""
    import igraph

    # One search from an extra node, joined to the first node of each component, gives every parity.
    forest = igraph.Graph(n=len(ids) + 1, edges=pairs)
    _, firsts = np.unique(forest.connected_components().membership[:-1], return_index=True)
    forest.add_edges([(len(ids), v) for v in firsts.tolist()])
    order, layers, parents = forest.bfs(len(ids))
    depth = np.empty(len(ids) + 1, np.int64)
    depth[order] = np.repeat(np.arange(len(layers) - 1), np.diff(layers))
    level = pairs[depth[pairs[:, 0]] == depth[pairs[:, 1]]]
    if not len(level):
        return depth[:-1] % 2 == 0
    up, down = ([node] for node in level[0].tolist())
    while up[-1] != down[-1]:
        up.append(parents[up[-1]])
        down.append(parents[down[-1]])
    cycle = [repr(node) for node in ids[[*up, *down[-2::-1], up[0]]].tolist()]
    shown = " - ".join(cycle if len(cycle) < 14 else [*cycle[:6], "...", *cycle[-6:]])
    raise InputError(
        f"The graph has no two sides: {shown} is an odd cycle. In Neo4j, name the sides with --left and --right."
    )
