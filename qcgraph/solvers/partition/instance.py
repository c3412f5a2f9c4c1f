"""A partition into quasi-cliques on one graph: its density thresholds, its first answer, and its lower bound."""

from fractions import Fraction

import numpy as np

from qcgraph.clock import import_off_the_clock
from qcgraph.graph.graph import Graph
from qcgraph.jit import Array, kernel
from qcgraph.problems.partition import Partition
from qcgraph.solvers.driver.instance import Instance, Request
from qcgraph.solvers.driver.lane import Answer
from qcgraph.solvers.structures import density_thresholds
from qcgraph.solvers.structures.peel import Peeled, peel


class PartitionInstance(Instance):
    unit = Fraction(-1)

    def __init__(self, problem: Partition, graph: Graph, request: Request) -> None:
        self.problem, self.graph, self.size = problem, graph, graph.nodes + graph.edges
        self.cohesive = bool(problem.cohesion) and problem.gamma < 1
        self.connected = problem.connected and problem.reach(2) is None
        self.is_plain = not (self.cohesive or self.connected)
        """Whether density is all that has to be checked."""
        peeled = peel(graph, 0, request.checkpoint)
        self.order = peeled.node
        self.thresholds = density_thresholds.tabulate(problem, graph.nodes + 1)
        self.start = Answer(-graph.nodes, np.arange(graph.nodes, dtype=np.int32))
        self.bound = -self._fewest(peeled) if graph.nodes else 0
        whole = graph.edges >= self.thresholds.edges[graph.nodes]
        if (
            graph.nodes
            and whole
            and not problem.connected
            and graph.degrees().min() >= self.thresholds.degree[graph.nodes]
        ):
            self.start = Answer(-1, np.zeros(graph.nodes, np.int32))

    def _fewest(self, peeled: Peeled) -> int:
        """A node whose group has at most k members counts for 1 / k of a group."""
        graph = self.graph
        largest = density_thresholds.largest_by_cores(self.thresholds, peeled.core[::-1])
        sizes = np.arange(1, largest + 1)
        missing = sizes * (sizes - 1) // 2 - self.thresholds.edges[sizes]
        # A member has neighbours enough for cohesion and for connection, and misses no more than the group may.
        degree = np.maximum.reduce(
            [sizes - 1 - missing, self.thresholds.degree[sizes], (sizes > 1) * self.problem.connected]
        )
        most = np.searchsorted(np.minimum.accumulate(degree[::-1])[::-1], graph.degrees(), "right")
        fewest = int(np.ceil((1 / most).sum() - 1e-6))
        if self.problem.connected or self.problem.reach(2):
            igraph = import_off_the_clock("igraph")
            part = np.array(igraph.Graph(n=graph.nodes, edges=graph.pairs()[0]).connected_components().membership)
            fewest = int(np.ceil(np.bincount(part, 1 / most) - 1e-6).sum())
        # Of any independent set, a group holds only so many that it can afford the edges among them.
        apart = int(np.sqrt(2 * missing.max() + 0.25) + 0.5)
        return max(fewest, -(-_independent(peeled, np.zeros(graph.nodes, np.bool_)) // apart))


@kernel
def _independent(graph: Peeled, covered: Array) -> int:
    """The size of an independent set, taken greedily in peeling order."""
    size = 0
    for v in range(len(covered)):
        if not covered[v]:
            size += 1
            for arc in range(graph.later[v], graph.start[v + 1]):
                covered[graph.neighbours[arc]] = True
    return size
