"""Which nodes lie in enough triangles: the cheapest sign that a dense group may be near."""

from typing import NamedTuple

import numpy as np

from qcgraph.jit import Array, kernel, prefetch
from qcgraph.jit.team import Team
from qcgraph.solvers.structures import atomic

_DENSE = 64
"""From this core number on, counting costs the most and would seldom rule a node out."""
_LEAST_CHUNK, _MOST_CHUNK = 2**10, 2**14
_FAR, _NEAR = 4, 2
"""For the nodes this far on, the places of their neighbours' lists and then the lists are fetched early."""


class Later(NamedTuple):
    """Each edge once, at its end in the shallower core: node v has `neighbours[begin[v]:end[v]]`."""

    begin: Array
    end: Array
    neighbours: Array


def in_triangles(later: Later, core: Array, least: int, team: Team) -> Array:
    """Marks the nodes in at least so many triangles, and those of deep cores without a look."""
    if least <= 0:
        return np.ones(len(core), np.bool_)
    least = min(least, _DENSE**2)
    counts, near = np.zeros(len(core), np.int32), np.zeros((team.threads, len(core)), np.bool_)
    counts[core >= _DENSE] = least

    def count(thread: int, begin: int, end: int) -> None:
        _count(later, counts, least, near[thread], begin, end)

    team.share(count, len(core), _LEAST_CHUNK, _MOST_CHUNK)
    return counts >= least


@kernel
def _count(later: Later, counts: Array, least: int, near: Array, first: int, last: int) -> None:
    """A count stops at about `least`, so that threads seldom write to the same hub."""
    begin, end, neighbours = later
    for v in range(first, last):
        if v + _FAR < last:
            for arc in range(begin[v + _FAR], end[v + _FAR]):
                prefetch(begin, neighbours[arc])
                prefetch(end, neighbours[arc])
            for arc in range(begin[v + _NEAR], end[v + _NEAR]):
                prefetch(neighbours, begin[neighbours[arc]])
        lacking = 0
        for arc in range(begin[v], end[v]):
            near[neighbours[arc]] = True
            lacking += counts[neighbours[arc]] < least
        for arc in range(begin[v], end[v]):
            u = neighbours[arc]
            if lacking or counts[v] < least:
                for onward in range(begin[u], end[u]):
                    w = neighbours[np.uint64(onward)]
                    if near[np.uint32(w)]:
                        for corner in (np.int32(v), u, w):
                            if counts[corner] < least:
                                atomic.add(counts, corner, 1)
        for arc in range(begin[v], end[v]):
            near[neighbours[arc]] = False
