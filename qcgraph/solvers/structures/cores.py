"""Core numbers on all threads, a level at a time, as in Kabir and Madduri's PKC (2017). It gives no peeling order."""

import numpy as np

from qcgraph.graph.graph import Graph
from qcgraph.jit import Array, kernel, prefetch
from qcgraph.jit.team import Team
from qcgraph.solvers.structures import atomic

_REMOVED = 2**29
"""Added to a degree by the thread that removes the node. At most two threads try, so the sum fits 32 bits."""
_LEAST_CHUNK, _MOST_CHUNK = 2**11, 2**15
_QUEUE = 2 * _MOST_CHUNK
"""A longer cascade is left for the next pass, in which all threads share it."""
_FAR, _NEAR = 8, 4
"""How far ahead in the queue a row's place, and then the row, are fetched."""


def cores_from(graph: Graph, least: int, team: Team) -> Array:
    """Each node's core number, or `least` - 1 if it is lower."""
    degree, core = graph.degrees().astype(np.int32), np.empty(graph.nodes, np.int32)
    waiting, queues = np.arange(graph.nodes, dtype=np.int32), np.empty((team.threads, _QUEUE), np.int32)
    level, left = least - 1, graph.nodes

    def remove(thread: int, begin: int, end: int) -> int:
        return _remove(graph.indptr, graph.indices, degree, core, waiting[begin:end], level, queues[thread])

    while left:
        removed = team.share(remove, len(waiting), _LEAST_CHUNK, _MOST_CHUNK)
        left -= sum(removed)
        if max(removed) < _QUEUE:
            level += 1
        if left and (2 * left < len(waiting) or not any(removed)):
            waiting = waiting[degree[waiting] < _REMOVED]
            level = max(level, int(degree[waiting].min()))
    return core


@kernel
def _remove(indptr: Array, indices: Array, degree: Array, core: Array, nodes: Array, level: int, queue: Array) -> int:
    """Remove those of these nodes that have at most `level` neighbours, and those that fall with them."""
    count = done = 0
    for v in nodes:
        if degree[v] <= level and atomic.add(degree, v, _REMOVED) < _REMOVED:
            queue[count] = v
            count += 1
    while done < count:
        if done + _FAR < count:
            prefetch(indptr, queue[done + _FAR])
            prefetch(indices, indptr[queue[done + _NEAR]])
            v = queue[done + 1]
            for arc in range(indptr[v], indptr[v + 1]):
                prefetch(degree, indices[arc])
        v = queue[done]
        core[v] = level
        done += 1
        for arc in range(indptr[v], indptr[v + 1]):
            u = indices[arc]
            falls = degree[u] < _REMOVED and atomic.add(degree, u, -1) == level + 1
            if falls and count < _QUEUE and atomic.add(degree, u, _REMOVED) < _REMOVED:
                queue[count] = u
                count += 1
    return count
