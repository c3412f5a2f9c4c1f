"""The modules of one graph. A task grows a group from each of its share of the seeds."""

from collections.abc import Iterator

import numpy as np

from qcgraph.graph.graph import Graph
from qcgraph.problems import modules
from qcgraph.solvers.driver.candidates import Candidate, ScoredInstance, Worker, candidate
from qcgraph.solvers.driver.instance import Request
from qcgraph.solvers.driver.lane import Lane
from qcgraph.solvers.modules import growth
from qcgraph.solvers.modules.strengths import edge_strengths

_TASKS = 16
"""Each task may grow a large group once more, so there are few."""


class ModulesInstance(ScoredInstance):
    tasks = _TASKS

    def __init__(self, problem: modules.Modules, graph: Graph, request: Request) -> None:
        super().__init__(request)
        self.gamma, self.size = problem.gamma or 0, graph.nodes + graph.edges
        strengths = edge_strengths(graph, modules.FULL_WEIGHT_QUANTILE, modules.LONE_EDGE, request.checkpoint)
        degrees, totals = graph.degrees(), np.zeros(graph.nodes)
        totals[degrees > 0] = np.add.reduceat(strengths, graph.indptr[:-1][degrees > 0])
        limits = (modules.UNSEEN_STRENGTH, modules.LEAST_SCORE, modules.FEWEST_MEMBERS)
        self.network = growth.StrengthGraph(graph.indptr, graph.indices, strengths, totals, *limits)
        seeds = self.near_forced(graph, hops=2) if len(request.forced) else np.flatnonzero(totals)
        self.seeds = seeds.astype(np.int32)

    def worker(self, lane: Lane) -> Worker:
        state = growth.new_growth(self.network)
        counters, gamma = state.counters, float(self.gamma)

        def grow(task: int) -> Iterator[Candidate | None]:
            seeds = self.seeds[task :: self.tasks].copy()
            counters["task"], counters["seed"] = task, 0
            while (status := growth.advance(state, seeds, gamma, lane.meter)) != growth.EXHAUSTED:
                size = int(counters["size"])
                found = status == growth.FOUND and 2 * int(counters["edges"]) >= self.gamma * size * (size - 1)
                group = candidate(state.sums[2], growth.members(state)) if found else None
                yield group if group and self.holds_forced(group) else None

        return grow
