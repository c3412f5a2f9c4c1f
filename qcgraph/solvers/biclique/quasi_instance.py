"""The largest equal sides with a share gamma, below 1, of their possible edges: a quasi-biclique.

Dropping the weakest member of each side never lowers the density. So, unless nodes are forced, the feasible
sizes have no holes, and refuting k + 1 proves k.
"""

import math
from functools import partial

import numpy as np

from qcgraph.graph.graph import Graph
from qcgraph.jit import Array
from qcgraph.problems.biclique import Biclique
from qcgraph.solvers.biclique import quasi_swaps
from qcgraph.solvers.biclique.sides import TwoSidedInstance
from qcgraph.solvers.driver.instance import Checkpoint, Finder, Request
from qcgraph.solvers.driver.lane import Answer, Lane
from qcgraph.solvers.structures.region import Region

_QUICK_STEPS = 400


class QuasiBicliqueInstance(TwoSidedInstance):
    def __init__(self, problem: Biclique, graph: Graph, request: Request) -> None:
        super().__init__(problem, graph, request)
        most = self._most_edges()
        roomy = np.flatnonzero(most >= float(problem.gamma) * np.arange(len(most)) ** 2 * (1 - 1e-9))
        self.needed = np.array([math.ceil(problem.gamma * size * size) for size in range(roomy[-1] + 1)])
        """The edges that each size needs."""
        self.bound = max(self.floor, int(np.flatnonzero(most[: len(self.needed)] >= self.needed)[-1]))
        self._consider_deepest()

    def _most_edges(self) -> Array:
        """For each size from 0, a bound on the edges, by the degrees of each side and by the core numbers."""
        degrees = np.diff(self.graph.start)
        sides = [np.sort(degrees[self.right == side])[::-1] for side in (False, True)]
        most = min(map(len, sides))
        # From the last to be peeled, a member adds at most its core number, and j members have at most j * j / 4.
        by_cores = np.cumsum(np.minimum(self.graph.core[::-1][: 2 * most], np.arange(1, 2 * most + 1) // 2))[1::2]
        return np.append(0, np.minimum.reduce([by_cores, *(np.cumsum(side[:most]) for side in sides)]))

    def _consider_deepest(self) -> None:
        """A first answer: the forced nodes, and those of each side that are peeled last."""
        graph, most = self.graph, len(self.needed) - 1
        free = np.setdiff1d(np.arange(len(graph.node)), self.forced, assume_unique=True)
        order = np.concatenate([self.forced, free[::-1]])
        sides = [order[self.right[order] == side][:most] for side in (False, True)]
        rank = np.full(len(order), most)
        rank[sides[0]] = rank[sides[1]] = np.arange(most)
        added = np.zeros(most + 2, np.int64)
        for place, v in enumerate(sides[0].tolist()):
            np.add.at(added, rank[graph.neighbours[graph.start[v] : graph.start[v + 1]]].clip(place) + 1, 1)
        size = int(np.flatnonzero(np.cumsum(added)[:-1] >= self.needed)[-1])
        self.consider(size, np.concatenate([side[:size] for side in sides]))

    def answer(self, nodes: Array) -> Answer:
        return Answer(len(nodes) // 2, nodes)

    def spare(self, size: int) -> int:
        """The edges that a group of this size may miss."""
        return math.floor((1 - self.problem.gamma) * size * size)

    def degree_to_beat(self, value: int) -> int:
        return 0 if len(self.forced) else max(value + 1 - self.spare(value + 1), 0)

    def extended(self, graph: Graph, group: Array, taken: Array) -> Array:
        """One side takes in each node that is adjacent to a share gamma of the other."""
        assert graph.sides is not None
        nodes, links = np.unique(graph.indices[graph.arcs_of(group)[1]], return_counts=True)
        fit = nodes[~taken[nodes] & (links >= math.ceil(self.problem.gamma * len(group) / 2))]
        return np.concatenate([group, max(fit[~graph.sides[fit]], fit[graph.sides[fit]], key=len)])

    def finder(self, region: Region, lane: Lane) -> Finder:
        state = quasi_swaps.new_swaps(region, self.needed, lane)
        sets = partial(quasi_swaps.improvements, state, self.right, self.forced, lane=lane)
        return lambda: self.best_listed(sets, _QUICK_STEPS + 2 * int(region.counters["size"]), lane)

    def estimate(self, checkpoint: Checkpoint) -> Array:
        """An early member of a group has about a share gamma of the other side among its later neighbours."""
        later = self.graph.start[1:] - self.graph.later
        guess = np.minimum(later / float(self.problem.gamma), self.bound).astype(np.int64)
        return np.where(guess >= self.min_size, guess, 0)
