"""Proofs for bicliques: one search over each node's later neighbours, and the nodes that share enough of them."""

import contextlib

from qcgraph.jit import Array
from qcgraph.solvers.biclique import bounds, branch
from qcgraph.solvers.biclique.instance import BicliqueInstance
from qcgraph.solvers.driver.lane import Lane, Search
from qcgraph.solvers.exact import subproblems
from qcgraph.solvers.structures.region import new_region


def rules_for(lane: Lane) -> subproblems.Rules:
    size = lane.best.value + 1
    return subproblems.Rules(2 * size, size, 0, size if size > 1 else subproblems.NEVER)


def prove(instance: BicliqueInstance, lane: Lane, rule: int = branch.PRUNING, bound: Array | None = None) -> Search:
    region = new_region(instance.graph)
    state = branch.new_branch(region, rule)
    with contextlib.suppress(subproblems.TooLarge):
        for loaded in subproblems.subproblems(instance.graph, region, lane, lambda: rules_for(lane)):
            if loaded and bound is not None:
                state.bound[: region.counters["size"]] = bound[region.nodes[: region.counters["size"]]]
            if loaded and state.bound[0] > lane.best.value:
                lane.charge(15_000)
                for found in branch.bicliques(state, instance.right, 1, lambda: lane.best.value, lane):
                    if found is not None:
                        lane.offer(*instance.answer(found))
                    yield
            yield
        lane.settle()


def _with_propagation(instance: BicliqueInstance, lane: Lane, rule: int) -> Search:
    bound = instance.graph.core.copy()
    yield from bounds.propagate(instance.graph, bound, lane)
    yield from prove(instance, lane, rule, bound)


def ext_bbclq(instance: BicliqueInstance, lane: Lane) -> Search:
    return _with_propagation(instance, lane, branch.ALTERNATING)


def ext_uni_bbclq(instance: BicliqueInstance, lane: Lane) -> Search:
    return _with_propagation(instance, lane, branch.ONE_SIDED)
