"""The tightened integer program of section 4.3.5 of Yi Zhou's thesis (2017), solved by HiGHS."""

import contextlib
import threading
from types import ModuleType
from typing import Any

import numpy as np

from qcgraph.errors import import_extra
from qcgraph.jit import Array
from qcgraph.solvers.biclique import bounds
from qcgraph.solvers.biclique.exact import rules_for
from qcgraph.solvers.biclique.instance import BicliqueInstance
from qcgraph.solvers.biclique.tabu import FOR_SPARSE, tabu_search
from qcgraph.solvers.driver.lane import Lane, Returning, Search
from qcgraph.solvers.driver.portfolio import within
from qcgraph.solvers.exact import subproblems
from qcgraph.solvers.structures.region import Region, load, matrix_of, new_region

_ONE_PROGRAM = 1000
"""The program has a row for each missing edge. With more nodes than this, each subproblem gets one."""
_LIFTED_ROWS = 200
"""The most for each side. Finding one takes several passes over the matrix."""
_TABU_WORK_PER_SIZE = 2000
_POLL_SECONDS = 0.005


def highs() -> ModuleType:
    return import_extra("highspy", "mip", "--method mip")


def mip(instance: BicliqueInstance, lane: Lane) -> Search:
    if lane.index:
        lane.settle()
        return
    graph, bound = instance.graph, instance.graph.core.copy()
    # A first answer rules out most nodes. Without one, a large graph means thousands of programs.
    if len(graph.node) > _ONE_PROGRAM:
        yield from within(lane, _TABU_WORK_PER_SIZE * instance.size, tabu_search(instance, lane, *FOR_SPARSE))
    yield from bounds.propagate(graph, bound, lane)
    region, useful = new_region(graph), np.flatnonzero(bound > lane.best.value)
    if len(useful) <= _ONE_PROGRAM:
        if (yield from _solve(instance, load(region, graph, useful), bound, lane, rooted=False)):
            lane.settle()
        return
    whole, solved = lane.alone(), True
    with contextlib.suppress(subproblems.TooLarge):
        for loaded in subproblems.subproblems(graph, region, whole, lambda: rules_for(lane)):
            if loaded and bound[region.nodes[0]] > lane.best.value:
                solved &= yield from _solve(instance, region, bound, lane, rooted=True)
            yield
        if solved:
            lane.settle()


def _solve(instance: BicliqueInstance, region: Region, bound: Array, lane: Lane, rooted: bool) -> Returning[bool]:
    """Returns whether the region was searched to the end. With `rooted`, its first slot is in every answer."""
    slots = np.flatnonzero(bound[region.nodes[: region.counters["size"]]] > lane.best.value)
    nodes = region.nodes[slots]
    right = instance.right[nodes]
    if min(right.sum(), (~right).sum()) <= lane.best.value:
        return True
    solver = _program(matrix_of(region)[np.ix_(slots, slots)].astype(bool), right, bound[nodes], lane.best.value + 1)
    if rooted:
        solver.changeColBounds(0, 1, 1)
    found: list[Array] = []
    solver.cbMipImprovingSolution.subscribe(lambda event: found.append(np.array(event.data_out.mip_solution)))
    solver.HandleUserInterrupt = True
    thread = threading.Thread(target=solver.run, daemon=True, name="qcgraph-highs")
    thread.start()
    try:
        while thread.is_alive():
            thread.join(_POLL_SECONDS)
            while found:
                lane.offer(*instance.answer(nodes[found.pop() > 0.5]))
            lane.idle()
            yield
    finally:
        solver.cancelSolve()
        thread.join()
    status = highs().HighsModelStatus
    if solver.getModelStatus() == status.kOptimal:
        lane.offer(*instance.answer(nodes[np.array(solver.getSolution().col_value) > 0.5]))
    return solver.getModelStatus() in (status.kOptimal, status.kInfeasible)


def _program(adjacent: Array, right: Array, bound: Array, least: int) -> Any:
    library, size = highs(), len(right)
    solver, every = library.Highs(), np.arange(size, dtype=np.int32)
    for option, value in (("output_flag", False), ("mip_rel_gap", 0.0), ("threads", 1)):
        solver.setOptionValue(option, value)
    solver.addVars(size, np.zeros(size), np.ones(size))
    solver.changeColsIntegrality(size, every, np.ones(size, np.uint8))
    solver.changeColsCost(size, every, -right.astype(float))
    solver.addRow(0, 0, size, every, np.where(right, 1.0, -1.0))
    solver.addRow(least, library.kHighsInf, size, every, right.astype(float))
    apart = np.argwhere(~adjacent & ~right[:, None] & right).astype(np.int32)
    ones, starts = np.ones(len(apart)), 2 * np.arange(len(apart), dtype=np.int32)
    solver.addRows(len(apart), 0 * ones, ones, apart.size, starts, apart.ravel(), np.ones(apart.size))
    for side in (every[right], every[~right]):
        most = int(bound[side].max())
        solver.addRow(0, most, len(side), side, np.ones(len(side)))
        for lifted in _lifted_sets(adjacent[side], bound[side] < most):
            solver.addRow(0, most, len(side), side, np.where(lifted, most - bound[side] + 1.0, 1.0))
    return solver


def _lifted_sets(neighbours: Array, weak: Array) -> list[Array]:
    """For some weak nodes, a maximal set of weak nodes around each in which no two share a neighbour."""
    sets = []
    for first in np.flatnonzero(weak)[:_LIFTED_ROWS]:
        chosen, free, v = np.zeros(len(weak), bool), weak.copy(), first
        while free[v]:
            chosen[v] = True
            free &= ~neighbours[:, neighbours[v]].any(axis=1) & ~chosen
            v = free.argmax()
        sets.append(chosen)
    return sets
