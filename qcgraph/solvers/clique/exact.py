"""Proofs for cliques: one small search among the later neighbours of each node."""

import contextlib

import numpy as np

from qcgraph.solvers import roots
from qcgraph.solvers.clique import colouring
from qcgraph.solvers.clique.instance import CliqueInstance
from qcgraph.solvers.lane import Lane, Search
from qcgraph.solvers.region import load, new_region, spent
from qcgraph.solvers.tour import first_useful

_COLOURED_WHOLE = 4096


def exact(instance: CliqueInstance, lane: Lane) -> Search:
    graph = instance.graph
    deepest = int(graph.core[-1]) + 1
    state = colouring.new_search(new_region(graph, max(deepest + 1, _COLOURED_WHOLE)), deepest)
    region, coloured = state.region, 2 * _COLOURED_WHOLE

    def rules() -> roots.Rules:
        degree = instance.degree_to_beat(lane.best.value)
        return roots.Rules(degree + 1, degree, degree - 1, roots.NEVER)

    with contextlib.suppress(roots.TooLarge):
        for loaded in roots.subproblems(graph, region, lane, rules):
            for found in colouring.cliques(state, instance, 1, lambda: lane.best.value, lane) if loaded else ():
                if found is not None:
                    lane.offer(*instance.answer(found))
                yield
            # Colouring all that is left gives a bound to report if the proof is not finished.
            if 0 < 2 * (useful := len(graph.node) - first_useful(instance, lane)) <= coloured:
                coloured = useful
                lane.charge(spent(load(region, graph, len(graph.node) - 1 - np.arange(useful))))
                lane.limit(max(lane.best.value, colouring.bound_on(state, instance, lane)))
            yield
        lane.settle()
