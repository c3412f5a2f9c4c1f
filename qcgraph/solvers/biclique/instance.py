"""The largest balanced biclique on one two-sided graph."""

from functools import partial

import numpy as np

from qcgraph.graph.graph import Graph
from qcgraph.jit import Array
from qcgraph.problems.biclique import Biclique
from qcgraph.solvers.biclique import branch
from qcgraph.solvers.biclique.sides import TwoSidedInstance
from qcgraph.solvers.driver.instance import Checkpoint, Finder, Request
from qcgraph.solvers.driver.lane import Answer, Lane
from qcgraph.solvers.structures.region import Region

_QUICK_STEPS = 500
"""The finder runs once for each group of a long list, so it gives up a proof early."""


class BicliqueInstance(TwoSidedInstance):
    def __init__(self, problem: Biclique, graph: Graph, request: Request) -> None:
        super().__init__(problem, graph, request)
        assert graph.sides is not None
        forced_right = graph.sides[request.forced]
        # The graph was cut down to the forced nodes' reach, so each should now see all of the other side.
        across = np.where(forced_right, (~graph.sides).sum(), graph.sides.sum())
        if self.possible and (graph.degrees()[request.forced] == across).all():
            deepest = [self.graph.core[self.right == side][::-1] for side in (False, True)]
            self.bound = max(self.floor, min(int((core > np.arange(len(core))).sum()) for core in deepest))
            last = len(self.right) - 1
            self.consider(*self.answer(np.array([last, self.graph.neighbours[self.graph.start[last]]])))

    def answer(self, nodes: Array) -> Answer:
        """Cut a biclique's larger side down to the smaller. Forced nodes can stand in for any others."""
        if len(self.forced):
            nodes = np.concatenate([self.forced, np.setdiff1d(nodes, self.forced)])
        left, right = nodes[~self.right[nodes]], nodes[self.right[nodes]]
        size = min(len(left), len(right))
        return Answer(size, np.concatenate([left[:size], right[:size]]))

    def extended(self, graph: Graph, group: Array, taken: Array) -> Array:
        """It takes in every node that fits."""
        assert graph.sides is not None
        sides = [group[graph.sides[group] == side] for side in (False, True)]
        # The side that can grow more goes first.
        for side in sorted((0, 1), key=lambda side: -len(_joiners(graph, sides[1 - side], taken))):
            sides[side] = np.concatenate([sides[side], _joiners(graph, sides[1 - side], taken)])
        return np.concatenate(sides)

    def finder(self, region: Region, lane: Lane) -> Finder:
        state = branch.new_branch(region, branch.PRUNING)
        sets = partial(branch.bicliques, state, self.right, 0, lane=lane)
        return lambda: self.best_listed(sets, _QUICK_STEPS, lane)

    def estimate(self, checkpoint: Checkpoint) -> Array:
        """A group's earliest member has all of the other side among its later neighbours."""
        later = self.graph.start[1:] - self.graph.later
        return np.where(later >= self.min_size, np.minimum(later, self.bound), 0)


def _joiners(graph: Graph, side: Array, taken: Array) -> Array:
    """The free nodes that are adjacent to all of one side."""
    side = side[np.argsort(graph.indptr[side + 1] - graph.indptr[side], kind="stable")]
    common = graph.neighbours(side[0])
    common = common[~taken[common]]
    for v in side[1:]:
        neighbours = graph.neighbours(v)
        common = common[neighbours[np.searchsorted(neighbours, common).clip(max=len(neighbours) - 1)] == common]
    return common
