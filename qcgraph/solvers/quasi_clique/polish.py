"""Among quasi-cliques of one size, users would rather have a denser one, and a connected one."""

import contextlib

import numpy as np

from qcgraph.jit import Array
from qcgraph.solvers.driver.lane import MILLISECOND, Answer, Lane
from qcgraph.solvers.exact import near_cliques, subproblems
from qcgraph.solvers.exact.connected import connected_among
from qcgraph.solvers.exact.pruning import Wanted, new_pruning
from qcgraph.solvers.quasi_clique import swaps
from qcgraph.solvers.structures.density_thresholds import DensityThresholds
from qcgraph.solvers.structures.peel import Peeled
from qcgraph.solvers.structures.region import (
    Scope,
    choose,
    fill_matrix,
    is_connected,
    load,
    new_region,
    slots_in,
    widen,
)

_LARGEST, _OUTSIDERS, _PATIENCE, _EFFORT = 2000, 500, 100, 30 * MILLISECOND
"""Polishing comes after the search, outside its budget, so its matrix is kept small and its search short."""


def polish(
    graph: Peeled, forced: Array, thresholds: DensityThresholds, wanted: Wanted, answer: Answer, lane: Lane
) -> Answer:
    size = answer.value
    if not 1 < size <= _LARGEST:
        return answer
    region = new_region(graph, _LARGEST + _OUTSIDERS)
    choose(region, np.concatenate([forced, answer.nodes]))
    widen(region, graph, Scope(), 1, size + _OUTSIDERS)
    fill_matrix(region, graph)

    raised = DensityThresholds(thresholds.edges.copy(), thresholds.degree)
    state = swaps.new_swaps(region, raised, lane)
    state.counters["fixed"] = len(forced)
    slots = np.arange(size, dtype=np.int32)
    swaps.begin(state, slots)
    lane.meter["checkpoint"] = lane.work + _EFFORT
    while True:
        raised.edges[size] = state.counters["edges"] + 1
        swaps.resize(state, size, False)
        if swaps.advance(state, lane.meter, _PATIENCE) != swaps.FOUND:
            break
        slots = slots_in(region, state.inside)
    answer = Answer(size, region.nodes[slots])
    if is_connected(load(region, graph, answer.nodes), np.arange(size)):
        return answer

    with contextlib.suppress(subproblems.TooLarge):
        sets = near_cliques.every_set(new_pruning(region), graph, forced, wanted, lane)
        return connected_among(sets, region, lane) or answer
    return answer
