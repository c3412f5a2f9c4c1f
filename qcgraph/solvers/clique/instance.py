"""The heaviest clique on one graph. Without weights, every node weighs 1."""

from fractions import Fraction
from functools import partial

import numpy as np

from qcgraph.graph.graph import Graph
from qcgraph.jit import Array
from qcgraph.problems.clique import Clique
from qcgraph.solvers.clique import colouring
from qcgraph.solvers.driver.instance import Checkpoint, Finder, Request, SetInstance
from qcgraph.solvers.driver.lane import NOTHING, Answer, Lane
from qcgraph.solvers.structures import scaling
from qcgraph.solvers.structures.region import Region

_QUICK_STEPS = 2000
"""The finder runs once for each group of a long list, so it gives up a proof early."""


def _clique_size(later_degree: Array) -> int:
    return int(np.count_nonzero(later_degree == np.arange(len(later_degree))))


class CliqueInstance(SetInstance[Clique]):
    hops = 1
    finder_keeps_forced = True

    def __init__(self, problem: Clique, graph: Graph, request: Request) -> None:
        super().__init__(problem, graph, request)
        self.weighted, self.peeling_starts_well = problem.weighted, not problem.weighted
        self.weights = np.ones(len(self.graph.node), np.int64)
        self._heaviest = np.arange(1, int(self.graph.core.max(initial=0)) + 2)
        """The most that 1, 2, 3... nodes can weigh."""
        if problem.weighted and graph.node_weights is not None:
            self._given = given = graph.node_weights[self.graph.node]
            with np.errstate(over="ignore"):
                self._scale = scale = scaling.scale_for(given, float(given.sum()))
            self.weights, self.unit = scale.apply(given), 1 / scale.factor
            self.slack = float(scale.errors(given).max(initial=0)) * len(self._heaviest)
            self._heaviest = np.cumsum(np.sort(self.weights)[::-1][: len(self._heaviest)])
            self.bound = self.floor = -1
            self.start = Answer(self.floor, NOTHING.nodes)
        # Every other node is adjacent to the forced ones, since the graph was cut down to their reach.
        if self.possible and (graph.degrees()[request.forced] == graph.nodes - 1).all():
            self.bound = max(self.floor, int(self._potential().max()))
            self._first_answer()

    def _potential(self) -> Array:
        """The most that a clique can weigh whose earliest member is each node."""
        graph = self.graph
        later = graph.start[1:] - graph.later
        if not self.weighted:
            return later + 1
        # The running sum may wrap around, and its differences are right all the same.
        sums = np.concatenate([[0], np.cumsum(self.weights[graph.neighbours])])
        return self.weights + sums[graph.start[1:]] - sums[graph.later]

    def _first_answer(self) -> None:
        nodes = len(self.graph.node)
        self.consider(*self.answer(np.arange(nodes - _clique_size(self.later_degrees()), nodes)))

    def largest_suffix(self, later_degree: Array) -> int:
        return 0 if self.problem.weighted else _clique_size(later_degree)

    def answer(self, nodes: Array) -> Answer:
        nodes = np.union1d(nodes, self.forced) if len(self.forced) else nodes
        return Answer(int(self.weights[nodes].sum()) if len(nodes) >= self.min_size else self.floor, nodes)

    def worth(self, answer: Answer) -> Fraction | int:
        return sum(map(Fraction, self._given[answer.nodes].tolist())) if self.slack else super().worth(answer)

    def resolves(self, answer: Answer) -> bool:
        return not self.slack or self._scale.resolves(self._given[answer.nodes])

    def degree_to_beat(self, value: int) -> int:
        return max(int(np.searchsorted(self._heaviest, value, "right")), self.min_size - 1)

    def finder(self, region: Region, lane: Lane) -> Finder:
        state = colouring.new_search(region, int(self.graph.core.max(initial=0)) + 1, self.min_size)
        sets = partial(colouring.cliques, state, self.weights, lane=lane)
        return lambda: self.best_listed(sets, _QUICK_STEPS + region.counters["size"], lane)

    def estimate(self, checkpoint: Checkpoint) -> Array:
        enough = self.graph.core >= self.min_size - 1
        if self.min_size > 2:
            enough &= self.in_triangles((self.min_size - 1) * (self.min_size - 2) // 2, checkpoint)
        return np.where(enough, self._potential().clip(1), 0)
