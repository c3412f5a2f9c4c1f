"""The largest quasi-clique on one graph: its first answer, its bound, and its quick local solver."""

from fractions import Fraction

import numpy as np

from qcgraph.graph.graph import Graph
from qcgraph.jit import Array, Counters, boolean, int64, kernel
from qcgraph.problems.dense import Dense
from qcgraph.solvers.driver.instance import Checkpoint, Finder, Request, SetInstance
from qcgraph.solvers.driver.lane import NOTHING, Answer, Lane
from qcgraph.solvers.exact.pruning import Wanted
from qcgraph.solvers.quasi_clique import swaps
from qcgraph.solvers.quasi_clique.polish import polish
from qcgraph.solvers.structures import bits, density_thresholds
from qcgraph.solvers.structures.region import Region

_QUICK_STEPS, _STEPS_PER_MEMBER = 10, 3
"""The finder's patience at each size. It runs once for each group of a long list."""


class QuasiCliqueInstance(SetInstance[Dense]):
    def __init__(self, problem: Dense, graph: Graph, request: Request) -> None:
        super().__init__(problem, graph, request)
        self.holes = bool(problem.cohesion) or len(self.forced) > 0
        """Whether some size can be impossible though a larger one is possible."""
        self.budget_rules = not len(self.forced) and (problem.cohesion or 0) <= max(2 * problem.gamma - 1, Fraction(0))
        """Whether gamma says more of a member's degree than cohesion does. The weakest miss about twice their share."""
        self.hops = density_thresholds.hops(problem)
        core = self.graph.core[::-1]
        largest = self._largest(core)
        self.thresholds = density_thresholds.tabulate(problem, largest)
        if self.possible:
            self.bound = max(self.floor, density_thresholds.largest_by_cores(self.thresholds, core[:largest]))
            self._first_answer()

    def _largest(self, later_degree: Array) -> int:
        """A set of k nodes has at most k times the largest core number of edges."""
        return min(len(later_degree), int(2 * int(later_degree.max(initial=0)) / self.problem.gamma) + 1)

    def largest_suffix(self, later_degree: Array) -> int:
        degree = later_degree[: self._largest(later_degree)]
        thresholds = density_thresholds.tabulate(self.problem, len(degree))
        return density_thresholds.largest_with(thresholds, np.cumsum(degree, dtype=np.int64), degree)

    def wanted(self, size: int) -> Wanted:
        """The valid sets of this size, as the exact search takes them."""
        missing = size * (size - 1) // 2 - int(self.thresholds.edges[size])
        return Wanted(size, size - int(self.thresholds.degree[size]), missing)

    def part_of(self, size: int, largest: int) -> Wanted:
        """What any valid set of `size` to `largest` nodes holds. Its weakest members can go, unless they are forced."""
        _, s, missing = self.wanted(largest)
        return Wanted(size, s, missing if len(self.forced) else self.wanted(size).missing)

    def last_with_same_s(self, size: int) -> int:
        """The largest size at which cohesion lets a member miss no more others than at this one."""
        s = np.arange(len(self.thresholds.degree)) - self.thresholds.degree
        return int(np.searchsorted(s, s[size], "right")) - 1

    def _first_answer(self) -> None:
        nodes = len(self.graph.node)
        if len(self.forced) == 1:
            self.consider(1, self.forced)
        size = self.largest_suffix(self.later_degrees())
        if self.forced.min(initial=nodes) >= nodes - size:
            self.consider(size, np.arange(nodes - size, nodes))

    def may_miss(self, size: int) -> int:
        """How many edges a set of this size can lack, wherever they fall, and still be valid."""
        _, s, missing = self.wanted(size)
        return min(missing, s - 1) if self.problem.cohesion else missing

    def has_enough_edges(self, size: int, edges: int) -> bool:
        return 2 * edges >= self.problem.gamma * size * (size - 1)

    def polish(self, answer: Answer, lane: Lane) -> Answer:
        """Where the definition bounds the hops between members, a group is connected already."""
        if self.problem.reach(answer.value):
            return answer
        return polish(self.graph, self.forced, self.thresholds, self.wanted(answer.value), answer, lane)

    def finder(self, region: Region, lane: Lane) -> Finder:
        state = swaps.new_swaps(region, self.thresholds, lane)
        slots, best = np.arange(len(region.nodes), dtype=np.int32), np.zeros(len(region.nodes), np.int32)
        # A neighbourhood holds most of a dense group. Such a part is returned too, for the caller to grow.
        least = density_thresholds.least_part(self.problem, self.min_size)
        seed = state.random.copy()

        def find() -> Answer:
            """Each call draws the same numbers, so that its answer depends only on the region."""
            state.random[:] = seed
            size = _climb(state, slots, least, 1 + self.holes, best, lane.meter)
            return Answer(size, best[:size].copy()) if size >= least else NOTHING

        return find

    def estimate(self, checkpoint: Checkpoint) -> Array:
        guess = np.minimum(
            self.graph.core * (1 if self.hops == 1 else 1 / float(self.problem.gamma)) + 1, self.bound
        ).astype(np.int64)
        if least := density_thresholds.least_triangles(self.problem, self.min_size):
            return np.where(self.in_triangles(least, checkpoint), guess.clip(self.min_size), 0)
        return np.where(self.graph.core > 0, guess.clip(self.min_size), int(self.min_size == 1))


@kernel
def _climb(state: swaps.Swaps, slots: Array, least: int, tries: int, best: Array, meter: Counters) -> int:
    """Peel the region, and then swap briefly at each larger size. With cohesion, a size may be skipped."""
    region = state.region
    swaps.begin(state, slots[: region.counters.size])
    swaps.resize(state, int64(1), boolean(True))
    size = bits.unpack(state.inside, region.counters.words, best)
    wanted = max(size + 1, least)
    while wanted <= min(region.counters.size, max(size, least - 1) + tries):
        swaps.resize(state, wanted, boolean(False))
        if (
            swaps.advance(state, meter, min(region.counters.size, _QUICK_STEPS + _STEPS_PER_MEMBER * wanted))
            == swaps.FOUND
        ):
            size = bits.unpack(state.inside, region.counters.words, best)
        wanted += 1
    for i in range(size):
        best[i] = region.nodes[best[i]]
    return size
