"""Solves one analysis, and lets only checked groups through."""

import contextlib
from collections.abc import Generator, Iterable
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

from qcgraph.checks.verdict import Verdict, check
from qcgraph.errors import VerificationError
from qcgraph.graph.graph import Graph
from qcgraph.monitor import Monitor
from qcgraph.options.analysis import Analysis
from qcgraph.pipeline import fit, significance
from qcgraph.problems.declaration import Strategy
from qcgraph.problems.problem import Problem
from qcgraph.problems.table import checker_module, solver_package
from qcgraph.results.groups import Groups
from qcgraph.results.over_time.changes import Membership
from qcgraph.solvers.driver.run import OutOfTime, Run
from qcgraph.solvers.strategies.solve import solve
from qcgraph.wording.phrases import both
from qcgraph.wording.spelling import flag

if TYPE_CHECKING:
    from qcgraph.checks.maximal import MaximalChecker


class CheckedRun:
    def __init__(self, graph: Graph, analysis: Analysis, monitor: Monitor, earlier: Membership | None = None) -> None:
        """The `earlier` groups stand where they are valid and the search finds nothing better."""
        self._earlier = earlier
        self.graph, self.forced = graph, fit.find_around(graph, analysis.grouping.around)
        self.run = Run(graph, analysis, monitor)
        self.run.problem = _calibrated(self.run)
        self.analysis = replace(analysis, problem=self.run.problem)
        # A community may hold the forced nodes though none of its cliques does.
        self._in_every_batch = self.forced[:0] if analysis.problem.percolates() else self.forced
        self.search_seconds = 0.0
        """Without the check of a search's answer."""
        self.findings: dict[str, Any] = {}

    @cached_property
    def maximal(self) -> "MaximalChecker":
        from qcgraph.checks.maximal import MaximalChecker

        return MaximalChecker(self.graph, self.analysis.problem.two_sided, self.run.least, self._in_every_batch)

    def batches(self) -> Generator[Groups, None, None]:
        """A search gives one, which is measured. An enumeration's are measured only on demand, by `maximal`."""
        solution = self.run.solution
        with contextlib.closing(solve(self.run, self._in_every_batch)) as batches:
            for groups in batches:
                self.search_seconds = self.run.elapsed()
                if self.analysis.strategy is Strategy.ENUMERATION:
                    require_none(f"a group {fault}" for _, fault in self.maximal.faults(groups))
                    yield groups
                    continue
                verdict = self.verdict(groups)
                if not verdict.agrees(solution.value):
                    require_none([f"it is worth {verdict.value}, not {solution.value}"])
                solution.bound = verdict.value if solution.bound == solution.value else solution.bound
                if self._earlier and not solution.cut_short and solution.stopped != "interrupted":
                    verdict = self._steadied(verdict, self._earlier)
                if self.analysis.explaining.significant:
                    verdict = self._beyond_chance(verdict)
                solution.value, self.findings = verdict.value, verdict.findings
                yield verdict.groups

    def _steadied(self, found: Verdict, earlier: Membership) -> Verdict:
        """An earlier answer may be the better one. The search's bound holds for it too."""
        from qcgraph.pipeline.follow_up.standing import Standing

        solution = self.run.solution
        verdict = Standing(self.graph, self.analysis, self.forced).steadied(found, earlier)
        if verdict.value != found.value:
            solution.bound = verdict.value if solution.bound == found.value else solution.bound
            solution.history.append((self.run.elapsed(), verdict.value))
        return verdict

    def _beyond_chance(self, verdict: Verdict) -> Verdict:
        """The value is that of the best group that stays. The bound still holds."""
        groups = significance.beyond_chance(verdict.groups, self.run.monitor.notes)
        problem = self.analysis.problem
        checker = checker_module(type(problem)).CHECKER(problem, self.graph)
        return verdict._replace(groups=groups, value=checker.value(groups.columns) if len(groups) else 0)

    def verdict(self, groups: Groups) -> Verdict:
        analysis = self.analysis
        verdict = check(
            self.graph, analysis.problem, analysis.grouping, groups, self.forced, analysis.searching.threads
        )
        require_none(verdict.faults)
        return verdict


def require_none(faults: Iterable[str]) -> None:
    if fault := next(iter(faults), None):
        raise VerificationError(f"The answer failed verification, which is a bug in qcgraph: {fault}.")


def _calibrated(run: Run) -> Problem:
    """The problem with numbers for the parameters that the user left to the data."""
    asked = problem = run.problem
    if not asked.needs_calibration():
        return asked
    checkpoint, haste, remarks = run.peeling_checkpoint(), "", list[str]()
    try:
        for problem, done, *remarks in solver_package(type(asked)).CALIBRATE(asked, run.graph):  # noqa: B007 (the last is kept)
            if done < 1:
                checkpoint(done)
    except OutOfTime:
        haste = " The time limit cut the choice short, so a longer --time-limit may choose better."
    chosen = [
        f"{flag(name)} {value}" for name, value in problem.parameters().items() if value != asked.parameters().get(name)
    ]
    run.monitor.notes.add(f"Chose {both(chosen)} from the scores.{haste}")
    for remark in remarks:
        run.monitor.notes.add(remark)
    return problem
