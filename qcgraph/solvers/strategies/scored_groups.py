"""Solves a problem that ranks its groups by a score: one search for candidates, and then the choice among them."""

import itertools
from fractions import Fraction

import numpy as np

from qcgraph.jit import Array
from qcgraph.results.groups import Groups
from qcgraph.solvers.driver.candidates import Candidate, ScoredInstance, listed
from qcgraph.solvers.driver.instance import Request
from qcgraph.solvers.driver.run import Run


class ScoredGroups:
    def __init__(self, run: Run, forced: Array) -> None:
        self._run, self._forced = run, forced
        self._candidates: list[Candidate] = []

    def search(self) -> None:
        run, solution = self._run, self._run.solution
        if run.searching.scheduler is not None:
            run.monitor.notes.add(f"{run.problem.name} searches on this machine only, whatever --scheduler is.")
        request = Request(
            forced=self._forced,
            checkpoint=run.peeling_checkpoint(),
            seed=run.searching.seed,
            threads=run.searching.threads,
        )
        instance = run.solver.instance(run.problem, run.graph, request)
        assert isinstance(instance, ScoredInstance)
        try:
            run.search(instance, here=True)
        finally:
            # In an order that does not depend on which lane found what first.
            found = instance.candidates.copy()
            self._candidates = [found[key] for key in sorted(found)]
        if len(instance.finished) == instance.tasks and solution.stopped != "interrupted":
            solution.stopped = "stalled"
        solution.cut_short = solution.stopped != "stalled"
        if solution.stopped != "interrupted":
            checkpoint = run.groups_checkpoint()
            self._candidates = instance.reconciled(
                self._candidates, run.grouping.overlap, run.lane(instance), checkpoint
            )
            self._candidates = list(filter(instance.holds_forced, self._candidates))

    def finish(self) -> Fraction | int:
        """Put the best groups in the solution, and return the score of the first."""
        run, solution, least = self._run, self._run.solution, self._run.grouping.least(self._run.problem)
        candidates = self._candidates
        if len(self._forced):
            # Otherwise a small group is left out last, so that --min-size only shortens the list.
            candidates = [group for group in candidates if len(group.nodes) >= least]
        large = (group for group in listed(candidates, run.grouping.overlap) if len(group.nodes) >= least)
        kept = list(itertools.islice(large, min(run.grouping.most, len(candidates))))
        solution.groups = Groups.listed(
            [group.nodes for group in kept], score=np.array([group.score for group in kept])
        )
        best = kept[0].score if kept else 0
        # A candidate may have scored more than any group that was kept.
        solution.history = [point for point in solution.history if point[1] < best] + [(run.elapsed(), best)]
        return Fraction(best)
