"""The rings of one graph. A task splits and scores its share of the components."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from qcgraph.graph.graph import Graph
from qcgraph.graph.shared import starts as starts_of
from qcgraph.jit.team import Team
from qcgraph.problems.rings import Rings
from qcgraph.solvers.driver.candidates import Candidate, ScoredInstance, Worker, candidate
from qcgraph.solvers.driver.instance import Request
from qcgraph.solvers.driver.lane import Lane
from qcgraph.solvers.rings.links import COMPARABLE, Links, links_of
from qcgraph.solvers.rings.lockstep import lockstep_of
from qcgraph.solvers.rings.scores import Scorer
from qcgraph.solvers.rings.splitting import components_of, split
from qcgraph.solvers.rings.strengths import strengths_of
from qcgraph.solvers.rings.ties import ties_of

_TASKS = 32
_NOTABLE = 4.0
"""The strength of a pair's tie if 1 in 6 share its kind. Weaker ties link nobody, and lower scores are not listed."""


class RingsInstance(ScoredInstance):
    tasks = _TASKS

    def __init__(self, problem: Rings, graph: Graph, request: Request) -> None:
        super().__init__(request)
        assert graph.shared is not None
        team = Team(request.threads, request.checkpoint)
        lockstep = lockstep_of(graph.shared, team)
        graph = replace(graph, shared=graph.shared.untimed())
        assert graph.shared is not None
        ties = ties_of(graph)
        strengths, strangers = strengths_of(ties, graph, team)
        multipliers = np.array([*graph.shared.multipliers, 1])
        strengths *= multipliers[ties.kinds]
        # In a small or plain network nothing is rare, and its strongest ties must do.
        strongest = max(strengths.max(initial=0), lockstep.strengths.max(initial=0))
        self._least = min(_NOTABLE, COMPARABLE * strongest) or _NOTABLE
        self._links = links_of(ties, strengths, lockstep, self._least, direct_kind=len(multipliers) - 1)
        tails, heads, _ = self._links
        self._task_of = components_of(tails, heads, graph.nodes + len(ties.sizes))[tails] % _TASKS
        self._scorer = Scorer(
            ties, strengths, strangers, lockstep, graph.labels["known"] >= 0 if "known" in graph.labels else None
        )
        self._subjects, self.size = graph.nodes, graph.nodes + len(ties.holders) + len(lockstep.tails)

    def worker(self, lane: Lane) -> Worker:
        def rings(task: int) -> Iterator[list[Candidate] | None]:
            own = self._task_of == task
            nodes, parts = yield from split(Links(*(column[own] for column in self._links)), lane)
            is_subject = nodes < self._subjects
            members, group_of = nodes[is_subject].astype(np.int32), np.unique(parts[is_subject], return_inverse=True)[1]
            scores, starts = self._scorer.scores(members, group_of), starts_of(np.bincount(group_of))
            members = members[np.argsort(group_of, kind="stable")]
            kept = np.flatnonzero(scores >= COMPARABLE * self._least).tolist()
            yield [candidate(scores[group], members[starts[group] : starts[group + 1]]) for group in kept]

        return rings
