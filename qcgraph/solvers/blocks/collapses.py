"""Starts for blocks that are too large or too lopsided for a walk.

Peeling removes the nodes whose degree is within a limit, and raises the limit. A block holds out for as long as
its members hold each other up. Then one removal brings down most of it, whatever lies deeper in the network.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from qcgraph.jit import Array, Counters, int64, kernel, new_counters, step
from qcgraph.solvers.blocks.state import BlockGraph
from qcgraph.solvers.driver.lane import Lane, running, tick

SHAPES = ((1, 1), (1, 8), (8, 1), (1, 64), (64, 1))
"""By how much the limit rises on each side. In a lopsided block, the side with fewer nodes has the higher degrees."""
_PAUSED, _FOUND, _EXHAUSTED = range(3)
_LEAST_SIDE = 3
"""Smaller collapses are many, and walks find what they would lead to."""


class _Peeling(NamedTuple):
    network: BlockGraph
    counters: Counters
    """A pass at one `level` has `read` so many of the `waiting` nodes, and `kept` some for the next. The collapse
    in hand has `size` nodes, of which `on_right` are on the right and `done` have been taken from their neighbours."""
    rises: Array
    degree: Array
    """Among the nodes that are left, or -1 for a node that is not."""
    waiting: Array
    fallen: Array


def collapses(network: BlockGraph, shape: tuple[int, int], lane: Lane) -> Iterator[Array | None]:
    """Each set of nodes that falls together. None means a pause."""
    count, counters = len(network.degrees), new_counters("level waiting read kept size on_right done")
    counters["level"], counters["waiting"] = 1, count
    lists = (np.diff(network.start).astype(np.int32), np.arange(count, dtype=np.int32), np.zeros(count, np.int32))
    state = _Peeling(network, counters, np.array(shape, np.int64), *lists)
    while (status := _advance(state, lane.meter)) != _EXHAUSTED:
        yield state.fallen[: counters["size"]].copy() if status == _FOUND else None


@step
def _limit(state: _Peeling, v: int) -> int:
    return state.counters.level * state.rises[int64(state.network.right[v])]


@step
def _remove(state: _Peeling, v: int) -> None:
    state.degree[v], state.fallen[state.counters.size] = -1, v
    state.counters.size += 1
    state.counters.on_right += state.network.right[v]


@step
def _weaken_neighbours(state: _Peeling, v: int, meter: Counters) -> None:
    """A neighbour that only reaches its limit does not follow, so a stray edge seldom joins two blocks."""
    network = state.network
    tick(meter, 30 + 8 * (network.start[v + 1] - network.start[v]))
    for arc in range(network.start[v], network.start[v + 1]):
        u = int64(network.neighbours[arc])
        if state.degree[u] >= 0:
            state.degree[u] -= 1
            if state.degree[u] < _limit(state, u):
                _remove(state, u)


@kernel
def _advance(state: _Peeling, meter: Counters) -> int:
    """A node waits for no more levels than it has neighbours, so the whole peeling takes linear time."""
    counters = state.counters
    while running(meter):
        if counters.done < counters.size:
            _weaken_neighbours(state, int64(state.fallen[counters.done]), meter)
            counters.done += 1
            if (
                counters.done == counters.size
                and min(counters.on_right, counters.size - counters.on_right) >= _LEAST_SIDE
            ):
                return _FOUND
        elif counters.read < counters.waiting:
            v = int64(state.waiting[counters.read])
            counters.read += 1
            meter.work += 5
            if state.degree[v] > _limit(state, v):
                state.waiting[counters.kept] = v
                counters.kept += 1
            elif state.degree[v] >= 0:
                counters.size = counters.on_right = counters.done = 0
                _remove(state, v)
        elif counters.kept:
            counters.level, counters.waiting, counters.read, counters.kept = counters.level + 1, counters.kept, 0, 0
        else:
            return _EXHAUSTED
    return _PAUSED
