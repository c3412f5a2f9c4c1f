"""Which nodes lie in enough triangles: the cheapest sign that a dense group may be near."""

from typing import NamedTuple

import numpy as np

from qcgraph.jit import Array, kernel, prefetch, step
from qcgraph.jit.team import Team
from qcgraph.solvers.structures import atomic

_DENSE = 64
"""From this core number on, counting costs the most and would seldom rule a node out."""
_LEAST_CHUNK, _MOST_CHUNK = 2**10, 2**14
_FAR, _NEAR = 4, 2
"""For the nodes this far on, the places of their neighbours' lists and then the lists are fetched early."""
_TABLE, _EMPTY, _SEVERAL = 4096, -1, -2
"""A node's neighbours are held by their last bits, in a table that stays in the cache however large the graph is."""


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
    counts, near = np.zeros(len(core), np.int32), np.full((team.threads, _TABLE), _EMPTY, np.int32)
    counts[core >= _DENSE] = least

    def count(thread: int, begin: int, end: int) -> None:
        _count(later, counts, least, near[thread], begin, end)

    team.share(count, len(core), _LEAST_CHUNK, _MOST_CHUNK)
    return counts >= least


@step
def _has(later: Later, v: int, w: int) -> bool:
    count = 0
    for arc in range(later.begin[v], later.end[v]):
        count += later.neighbours[arc] == w
    return count > 0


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
        is_done = counts[v] >= least
        for arc in range(begin[v], end[v]):
            u = neighbours[arc]
            near[u & (_TABLE - 1)] = u if near[u & (_TABLE - 1)] == _EMPTY else _SEVERAL
            is_done = is_done and counts[u] >= least
        for arc in range(begin[v], begin[v] if is_done else end[v]):
            u = neighbours[arc]
            for onward in range(begin[u], end[u]):
                w = neighbours[np.uint64(onward)]
                held = near[w & (_TABLE - 1)]
                if held != _EMPTY and (held == w or (held == _SEVERAL and _has(later, v, w))):
                    for corner in (np.int32(v), u, w):
                        if counts[corner] < least:
                            atomic.add(counts, corner, 1)
        for arc in range(begin[v], end[v]):
            near[neighbours[arc] & (_TABLE - 1)] = _EMPTY
