"""Lists many cohesive quasi-cliques, so that each depends only on its surroundings and the seed."""

import functools
from fractions import Fraction
from typing import cast

import numpy as np

from qcgraph.jit import Array
from qcgraph.jit.team import Team
from qcgraph.problems.dense import Dense
from qcgraph.results.groups import Groups
from qcgraph.solvers.driver import top_groups
from qcgraph.solvers.driver.instance import Checkpoint, Instance
from qcgraph.solvers.driver.run import Run
from qcgraph.solvers.structures import density_thresholds
from qcgraph.solvers.structures.cores import cores_from
from qcgraph.solvers.structures.id_hashes import id_hashes
from qcgraph.solvers.structures.triangles import in_triangles
from qcgraph.solvers.sweep.network import network_of
from qcgraph.solvers.sweep.proposer import Proposals, Proposer
from qcgraph.solvers.sweep.rounds import Rounds, levels

_BEYOND_HOPE = 2
"""A seed hardly ever finds a group of this many times the size that it hoped for."""


class ManyGroups:
    def __init__(self, run: Run, forced: Array) -> None:
        self._run, self._problem, self._least = run, cast(Dense, run.problem), run.grouping.least(run.problem)
        self._found = [Proposals(np.zeros(0, np.int32), np.zeros(0, np.int32))]
        self._count = self._best = 0

    def search(self) -> None:
        run, problem, least = self._run, self._problem, self._least
        team = Team(run.searching.threads, _whole(run.greedy_checkpoint(), 0))
        degree = problem.least_degree(least)
        core = cores_from(run.graph, degree, team)
        bound = self._bound(core)
        run.limit(Instance(), bound)
        if bound:
            network = network_of(run.graph, core, degree, team)
            is_seed = in_triangles(network.later, core, density_thresholds.least_triangles(problem, least), team)
            seeds = np.flatnonzero(is_seed & (core >= degree)).astype(np.int32)
            proposer = Proposer(network, problem, least, run.grouping.overlap, bound)
            if run.searching.scheduler is not None:
                from qcgraph.solvers.sweep.remote import RemoteProposer

                proposer = RemoteProposer(run.searching.scheduler, network, problem, least, run.grouping.overlap, bound)
            try:
                self._sweep(proposer, seeds, team)
            finally:
                run.solution.steps += proposer.steps()
            if self._best < bound and proposer.refutes(max(self._best + 1, least), seeds, team.checkpoint):
                run.limit(Instance(), self._best)
        run.solution.stopped = "stalled"

    def _bound(self, core: Array) -> int:
        """On the size of a group, or 0 if there is none."""
        counts = np.bincount(core[core >= self._problem.least_degree(self._least)])
        largest = min(int(counts.sum()), int(2 * (len(counts) - 1) / self._problem.gamma) + 1)
        if largest < self._least:
            return 0
        deepest = len(counts) - 1 - np.searchsorted(np.cumsum(counts[::-1]), np.arange(largest), "right")
        bound = density_thresholds.largest_by_cores(density_thresholds.tabulate(self._problem, largest), deepest)
        return bound if bound >= self._least else 0

    def _sweep(self, proposer: Proposer, seeds: Array, team: Team) -> None:
        run, least, network = self._run, self._least, proposer.network
        hopes = np.maximum(network.core[seeds] / float(self._problem.gamma) + 1, least).astype(np.int32)
        hashes = id_hashes(run.graph.ids[seeds], run.searching.seed)
        rounds = Rounds(network.status, proposer.limits, seeds, hashes, hopes)
        propose, checkpoint = functools.partial(proposer.propose, team=team), run.checkpoint("groups", self._counted)
        sizes = levels(least, int(hopes.max(initial=0)))
        for place, level in enumerate(sizes):
            if self._has_enough(_BEYOND_HOPE * level):
                break
            team.checkpoint(0)
            for accepted in rounds.at_level(level, least, propose):
                self._add(accepted)
                # The time limit has its grace until there is a group to show.
                if self._count:
                    team.checkpoint = _whole(checkpoint, place / len(sizes))
                    team.checkpoint(1)

    def _counted(self) -> int:
        return self._count

    def _add(self, accepted: Proposals) -> None:
        self._found.append(accepted)
        self._count += len(accepted.sizes)
        if (best := int(accepted.sizes.max(initial=0))) > self._best:
            self._best = best
            self._run.solution.history.append((self._run.elapsed(), best))
            self._run.report_best()

    def _has_enough(self, size: int) -> bool:
        """Whether the list can be filled with groups of this size or more."""
        most = self._run.grouping.most
        return self._count >= most and int(np.count_nonzero(self.groups().sizes >= size)) >= most

    def groups(self) -> Groups:
        """Largest first."""
        sizes, members = map(np.concatenate, zip(*self._found, strict=True))
        groups = Groups.of(members, sizes).taken(np.argsort(-sizes, kind="stable"))
        if overlap := self._run.grouping.overlap:
            listed = [top_groups.Group(len(nodes), nodes) for nodes in groups.split(groups.members)]
            return Groups.listed([group.nodes for group in top_groups.ranked(listed, overlap)])
        return groups

    def finish(self) -> Fraction | int:
        groups = self.groups()
        self._run.solution.groups = groups.taken(np.arange(min(len(groups), self._run.grouping.most)))
        return int(groups.sizes.max(initial=0))


def _whole(checkpoint: Checkpoint, done: float) -> Checkpoint:
    """A stage has many passes, so the progress of one would say nothing."""
    return lambda _: checkpoint(done)
