"""Takes a local search, which needs a matrix, to the parts of a graph where a better answer can be."""

from collections.abc import Callable

import numpy as np

from qcgraph.problems.problem import Problem
from qcgraph.solvers.driver.instance import SPARSE, SetInstance
from qcgraph.solvers.driver.lane import Lane, Search
from qcgraph.solvers.driver.portfolio import within
from qcgraph.solvers.structures.region import Region, Scope, choose, fill_matrix, load, spent, widen

_SMALL = 2000
"""A core with so few nodes, or one that is not sparse, is held as one matrix."""
_RELOAD = 0.8
"""The matrix is built again once the useful core has shrunk to this share of it: shorter rows make faster steps."""
_SLOTS_PER_CORE, _SPARE, _HUB = 4, 60, 5000
"""A neighbourhood's room for each hop, by its seed's core number, and the most neighbours of a node to look at."""
_WORK_PER_SLOT, _MOST_DOUBLINGS = 1000, 6
"""The first visits are brief, so that all come soon. They double in length with each pass over the core."""


def first_useful(instance: SetInstance[Problem], lane: Lane) -> int:
    """The papers' Peel: only the nodes from this one on have neighbours enough to beat the best answer."""
    return int(np.searchsorted(instance.graph.core, instance.degree_to_beat(lane.best.value)))


def is_dense(instance: SetInstance[Problem], first: int = 0) -> bool:
    """Whether the nodes from `first` on have so many edges that one matrix is the best way to hold them."""
    graph, nodes = instance.graph, len(instance.graph.node) - first
    return 2 * int((graph.start[first + 1 :] - graph.later[first:]).sum()) >= SPARSE * nodes**2


def visit_regions(instance: SetInstance[Problem], region: Region, lane: Lane, search: Callable[[], Search]) -> Search:
    """Run `search` on the whole useful core if that is small or dense, and else on neighbourhoods in turn.

    Forced nodes take the first slots.
    """
    graph, last, visit = instance.graph, len(instance.graph.node), lane.index
    while (first := first_useful(instance, lane)) < last:
        count = last - first
        fits = count + np.count_nonzero(instance.forced < first) <= len(region.nodes)
        if fits and (count <= _SMALL or is_dense(instance, first)):
            lane.charge(spent(load(region, graph, np.concatenate([instance.forced, np.arange(first, last)[::-1]]))))
            for _ in search():
                yield
                if last - first_useful(instance, lane) < _RELOAD * count:
                    break
            else:
                return
            continue
        while first_useful(instance, lane) == first:
            visit += lane.count
            # Every other visit is to the next deepest node, and the rest are at random.
            in_order = visit // lane.count % 2 == 1
            seed = last - 1 - visit // 2 % count if in_order else lane.random.integers(first, last)
            room, scope = _SLOTS_PER_CORE * int(graph.core[seed]) + _SPARE, Scope(first, _HUB)
            choose(region, np.append(instance.forced, np.int32(seed)))
            for hop in range(1, instance.hops + 1):
                widen(region, graph, scope, 1, hop * room)
            fill_matrix(region, graph)
            lane.charge(spent(region) + 20_000)
            work = _WORK_PER_SLOT * int(region.counters["size"]) * 2 ** min(visit // count, _MOST_DOUBLINGS)
            yield from within(lane, work, search())
    lane.limit(lane.best.value)
