"""A problem made ready for search on one graph. This is all that the driver knows of a problem."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Generic, TypeAlias, TypeVar

import numpy as np

from qcgraph.graph.graph import Graph
from qcgraph.jit import Array
from qcgraph.jit.team import Team
from qcgraph.problems.problem import Problem
from qcgraph.solvers.driver.lane import NOTHING, Answer, Lane
from qcgraph.solvers.structures import triangles
from qcgraph.solvers.structures.peel import Peeled, core_of, smallest_last
from qcgraph.solvers.structures.region import Region

_Problem = TypeVar("_Problem", bound=Problem, covariant=True)
Checkpoint: TypeAlias = Callable[[float], None]
"""Called between slices of long work outside a search, with the share done. It may raise."""
Finder: TypeAlias = Callable[[], Answer]
"""Returns a good group among the nodes now in a region, quickly, as nodes of the peeled graph."""
SetSearch: TypeAlias = Callable[[Callable[[], int]], Iterator[Array | None]]
"""Lists sets that beat a value, which it asks for anew each time. None means that it has run out of steps."""
SPARSE = 0.05
"""Real networks have less than this share of their possible edges, and graphs that are made to be hard have more."""
_HUBS = 2
"""The hubs are this many times as many as the largest clique that the graph's edges could form."""


@dataclass(frozen=True)
class Request:
    """What is asked for, beside the problem's own parameters."""

    min_size: int = 1
    forced: Array = field(default_factory=lambda: np.zeros(0, np.int32))
    """Nodes of the Graph that the answer must hold."""
    checkpoint: Checkpoint = lambda done: None
    seed: int = 0
    """For random choices that must not depend on the lane."""
    only_best: bool = False
    """Whether nodes may be dropped that no best answer holds."""
    threads: int = 1
    """For the work that an instance does outside the search."""


def as_shown(exact: Fraction | int) -> float:
    return int(exact) if exact.denominator == 1 else float(exact)


class Instance:
    start: Answer = NOTHING
    """The answer to beat."""
    bound: int
    unit: Fraction = Fraction(1)
    """What one point of an answer's value is worth to the user. Negative where fewer is better."""
    size: int
    """The nodes and edges that are left to search, for judging how long to go on."""
    slack: float = 0
    """The most by which rounded weights overstate an answer, in the user's units. They never understate one."""
    patience: int | None = None
    """The work without improvement after which a search has stalled, if that does not follow from `size`."""
    negligible: int = 0
    """An improvement of no more than this does not count for that."""

    def shown(self, value: int) -> float:
        return as_shown(value * self.unit)

    def worth(self, answer: Answer) -> Fraction | int:
        """An answer's value by the user's own weights."""
        return answer.value if self.unit == 1 else answer.value * self.unit

    def resolves(self, answer: Answer) -> bool:
        """Whether a proof of this answer holds for the user's own weights."""
        return True

    def placed(self, answer: Answer) -> Array:
        """The group of each node of the Graph, for a problem that places every node."""
        return answer.nodes

    def components(self, optimal: bool) -> dict[str, int] | None:
        """The `total` of the parts that can be solved apart, and how many were `proved`."""
        return None

    def reaching(self, target: float) -> int:
        """The least value that meets a user's target."""
        wanted = Fraction(str(target))
        if self.slack:
            # The target may be a value that an earlier run showed, to 12 digits.
            wanted += Fraction(self.slack) - abs(wanted) / (2 * 10**11)
        return math.ceil(wanted / self.unit)


class SetInstance(Instance, Generic[_Problem]):
    """A problem whose answer is one set of nodes. Answers hold nodes of the peeled graph."""

    floor: int
    """An answer must be worth more than this. One with this value and no nodes stands for none."""
    hops: int = 2
    """How far from a node its group is looked for."""
    peeling_starts_well: bool = True
    """Whether the first answer, which goes by degrees alone, is as good as a greedy one would be."""
    finder_keeps_forced: bool = False
    """Whether the groups of `finder` always hold the forced nodes."""

    def __init__(self, problem: _Problem, graph: Graph, request: Request) -> None:
        self.problem, self.min_size, self._threads = problem, request.min_size, request.threads
        self.graph = self._peeled(graph, request)
        self.size = len(self.graph.node) + len(self.graph.neighbours) // 2
        self.sparse = 2 * graph.edges < SPARSE * graph.nodes**2
        """Of the whole graph. What peeling leaves of a real network may well be dense."""
        self.forced = np.zeros(0, np.int32)
        if len(request.forced):
            self.forced = np.flatnonzero(np.isin(self.graph.node, request.forced)).astype(np.int32)
        self.possible = len(self.forced) == len(request.forced) and len(self.graph.node) >= request.min_size
        """False if peeling alone shows that there is no answer."""
        self.bound = self.floor = max(request.min_size, len(request.forced)) - 1
        self.start = Answer(self.floor, NOTHING.nodes)

    def _peeled(self, graph: Graph, request: Request) -> Peeled:
        """The core that can hold an answer. An answer among the hubs often rules out most nodes by degree alone."""
        least = self.problem.least_degree(request.min_size)
        if not request.only_best or len(request.forced) or not self.problem.least_degree(graph.nodes):
            return core_of(graph, smallest_last(graph, least, request.checkpoint), least, request.checkpoint)
        others = graph.nodes - int(_HUBS * len(graph.indices) ** 0.5) - 1
        threshold = max(least, int(np.partition(graph.degrees(), others)[others]) if others > graph.nodes / 2 else 0)
        while True:
            order = smallest_last(graph, threshold, request.checkpoint)
            least = max(least, self.problem.least_degree(max(self.largest_suffix(order.later_degree[::-1]), 1)))
            if least >= threshold:
                return core_of(graph, order, least, request.checkpoint)
            threshold = least

    def largest_suffix(self, later_degree: Array) -> int:
        """How many of the last nodes of a peeling order are an answer, or 0. The last node's figure comes first."""
        return 0

    def later_degrees(self) -> Array:
        """For `largest_suffix`."""
        return (self.graph.start[1:] - self.graph.later)[::-1]

    def shown(self, value: int) -> float:
        return super().shown(value) if value > self.floor else 0

    def reaching(self, target: float) -> int:
        return max(super().reaching(target), self.floor + 1)

    def consider(self, value: int, nodes: Array) -> None:
        """Offer a first answer."""
        if value > self.start.value:
            self.start = Answer(int(value), np.array(nodes, np.int32))

    def answer(self, nodes: Array) -> Answer:
        """What a set that a search found is worth, with the members to report."""
        return Answer(len(nodes), nodes)

    def best_listed(self, sets: SetSearch, steps: int, lane: Lane) -> Answer:
        """The best set that an exact search finds in so many steps."""
        best = Answer(self.floor, NOTHING.nodes)
        with lane.briefly(steps):
            for found in sets(lambda: best.value):  # noqa: B023 (it is meant to see each new best)
                if found is None:
                    break
                best = self.answer(found)
        return best

    def has_enough_edges(self, size: int, edges: int) -> bool:
        """Whether a set whose members all have the problem's least degree is valid with this many edges."""
        return True

    def degree_to_beat(self, value: int) -> int:
        """The neighbours that each member of a better answer has."""
        return self.problem.least_degree(value + 1)

    def polish(self, answer: Answer, lane: Lane) -> Answer:
        """An answer of the same value that a user would rather have."""
        return answer

    def finished(self, graph: Graph, groups: list[Array]) -> list[Array]:
        """The groups to report, for these groups of the whole Graph."""
        return groups

    def finder(self, region: Region, lane: Lane) -> Finder:
        raise NotImplementedError

    def in_triangles(self, least: int, checkpoint: Checkpoint) -> Array:
        """Marks the nodes that may lie in so many triangles."""
        later = triangles.Later(self.graph.later, self.graph.start[1:], self.graph.neighbours)
        return triangles.in_triangles(later, self.graph.core, least, Team(self._threads, checkpoint))

    def estimate(self, checkpoint: Checkpoint) -> Array:
        """For each node, a guess at the value of the best group near it. 0 where there is none."""
        raise NotImplementedError
