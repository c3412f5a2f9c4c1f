"""The modules of one graph. A task grows a group from each of its share of the seeds."""

from collections.abc import Iterator

import numpy as np

from qcgraph.graph.graph import Graph
from qcgraph.jit import Array
from qcgraph.jit.team import Team
from qcgraph.problems import modules
from qcgraph.problems.values import ceilings
from qcgraph.solvers.driver.candidates import Candidate, ScoredInstance, Worker, rounded
from qcgraph.solvers.driver.instance import Request
from qcgraph.solvers.driver.lane import Lane
from qcgraph.solvers.modules import growth
from qcgraph.solvers.modules.strengths import edge_strengths
from qcgraph.solvers.structures.id_hashes import id_hashes

_TASKS = 64


class ModulesInstance(ScoredInstance):
    tasks = _TASKS

    def __init__(self, problem: modules.Modules, graph: Graph, request: Request) -> None:
        super().__init__(request)
        self.gamma, self.size = problem.gamma or 0, graph.nodes + graph.edges
        team = Team(request.threads, request.checkpoint)
        strengths = edge_strengths(graph, modules.FULL_WEIGHT_QUANTILE, modules.LONE_EDGE, team)
        degrees, totals = graph.degrees(), np.zeros(graph.nodes)
        totals[degrees > 0] = np.add.reduceat(strengths, graph.indptr[:-1][degrees > 0])
        limits = (modules.UNSEEN_STRENGTH, modules.LEAST_SCORE, modules.FEWEST_MEMBERS)
        self.network = growth.StrengthGraph(graph.indptr, graph.indices, strengths, totals, *limits)
        seeds = self.near_forced(graph, hops=2) if len(request.forced) else np.flatnonzero(totals)
        self.seeds, self._task_of = seeds.astype(np.int32), _tasks_of(graph)[seeds]

    def worker(self, lane: Lane) -> Worker:
        state = growth.new_growth(self.network)
        counters, gamma = state.counters, float(self.gamma)

        def grow(task: int) -> Iterator[list[Candidate]]:
            seeds, has_more = self.seeds[self._task_of == task], True
            counters["task"], counters["seed"] = task, 0
            while has_more:
                has_more = growth.advance(state, seeds, gamma, lane.meter)
                yield self._found(state)

        return grow

    def _found(self, state: growth.Growth) -> list[Candidate]:
        """Each group of the last batch once."""
        scores, sizes, edges = (column[: state.counters["found"]] for column in state.found[:3])
        ends, members = np.cumsum(sizes), state.found.members[: state.counters["members"]]
        members = np.sort(np.repeat(np.arange(len(sizes)), sizes) << 32 | members).astype(np.int32)
        places = np.flatnonzero(edges >= ceilings(self.gamma, sizes * (sizes - 1) // 2))
        spans = zip((ends - sizes)[places].tolist(), ends[places].tolist(), scores[places].tolist(), strict=True)
        text = members.tobytes()
        unique = {text[4 * begin : 4 * end]: (begin, end, score) for begin, end, score in spans}
        groups = [Candidate(rounded(score), members[begin:end]) for begin, end, score in unique.values()]
        return list(filter(self.holds_forced, groups)) if len(self.request.forced) else groups


def _tasks_of(graph: Graph) -> Array:
    """A node goes by the least hash among itself and its neighbours.

    The members of a group then mostly share a task, which grows a large group only once.
    """
    hashes, has_edges = id_hashes(graph.ids, 0).astype(np.uint32), graph.degrees() > 0
    least = np.minimum.reduceat(hashes[graph.indices], graph.indptr[:-1][has_edges])
    hashes[has_edges] = np.minimum(hashes[has_edges], least)
    return (hashes % _TASKS).astype(np.uint8)
