"""The searches of one analysis: their clock, their budgets, where they run, and what they add up to."""

import copy
import functools
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction

from qcgraph.graph.graph import Graph
from qcgraph.monitor import Monitor
from qcgraph.options.analysis import Analysis
from qcgraph.options.grouping import FEW
from qcgraph.problems.problem import Problem
from qcgraph.progress import Progress
from qcgraph.solvers.driver.instance import Checkpoint, Instance, Request, SetInstance, as_shown
from qcgraph.solvers.driver.lane import ENDLESS, MILLISECOND, Lane
from qcgraph.solvers.driver.methods import Solver, solver_for
from qcgraph.solvers.driver.search import Budget, Outcome, search
from qcgraph.solvers.driver.solution import Proof, Solution, judge

WHOLE_SEARCHES_WORK = 100 * MILLISECOND
"""For more than a few groups, whole searches go on until they have used this much work."""
_GRACE_SECONDS = 0.3
"""Peeling may overrun the time limit by this much, since without it there is no answer at all."""
_GREEDY_GRACE_SECONDS = 2.0
"""And the greedy answer by this much, since what comes before it is of little use."""
_REPORT_SECONDS = 0.1
_PATIENCE_PER_SIZE, _LEAST_PATIENCE, _MOST_PATIENCE = 200_000, 200 * MILLISECOND, 2000 * MILLISECOND
"""Long enough for a small graph's proof, and for a sweep over a large one's dense places."""
_HURRY = 16
"""With more than a few groups to list, a search has this many times less patience."""


class OutOfTime(Exception):
    pass


class Run:
    def __init__(self, graph: Graph, analysis: Analysis, monitor: Monitor) -> None:
        self.graph, self.analysis, self.monitor = graph, analysis, monitor
        self.problem, self.searching, self.grouping = analysis.problem, analysis.searching, analysis.grouping
        self._began = monitor.clock.now()
        limit = self.searching.time_limit
        self._deadline = None if limit is None else self._began + limit
        self.solution = Solution()
        self.least = self.problem.percolates() or self.grouping.least(self.problem)
        """The smallest group that an enumeration gives. A caller that has enough may raise it at any time."""
        self._searched = False
        self._proof: Proof | None = None
        """From the first search. Later ones see only a part of the graph."""

    @functools.cached_property
    def solver(self) -> Solver:
        """A sweep uses none of the methods, which are slow to import."""
        return solver_for(self.problem, self.searching)

    def for_all_groups(self) -> "Run":
        """A run on the same clock that asks for every group, and has a solution of its own."""
        run = copy.copy(self)
        run.grouping, run.solution = replace(self.grouping, top="all"), Solution()
        return run

    def elapsed(self) -> float:
        return self.monitor.clock.now() - self._began

    def checkpoint(self, phase: str, groups: Callable[[], int], grace: float = 0) -> Checkpoint:
        """Reports progress, with the number of groups so far. It raises OutOfTime `grace` seconds past the limit."""
        due = 0.0

        def checkpoint(done: float) -> None:
            nonlocal due
            now = self.monitor.clock.now()
            if self._deadline is not None and now > self._deadline + grace:
                raise OutOfTime
            if now >= due:
                due = now + _REPORT_SECONDS
                self.monitor.report(Progress(phase, done, 1, value=groups() or None))

        return checkpoint

    def peeling_checkpoint(self, groups: Callable[[], int] = lambda: 0) -> Checkpoint:
        return self.checkpoint("peel", groups, _GRACE_SECONDS)

    def greedy_checkpoint(self, groups: Callable[[], int] = lambda: 0) -> Checkpoint:
        return self.checkpoint("peel", groups, _GREEDY_GRACE_SECONDS)

    def groups_checkpoint(self) -> Checkpoint:
        return self.checkpoint("groups", lambda: 0, _GRACE_SECONDS)

    def lane(self, instance: Instance) -> Lane:
        """A lane for work outside a search."""
        return Lane(0, 1, self.searching.seed, instance.start, instance.bound, {})

    def set_instance(self, graph: Graph, request: Request) -> SetInstance[Problem]:
        instance = self.solver.instance(self.problem, graph, replace(request, threads=self.searching.threads))
        assert isinstance(instance, SetInstance)
        return instance

    @staticmethod
    def set_up_work(graph: Graph) -> int:
        """What a whole search costs before its first step."""
        return 2 * MILLISECOND + 100 * (graph.nodes + graph.edges)

    def _budget(self, instance: Instance, searches_left: int, aimed: bool) -> Budget:
        searching, many = self.searching, self.grouping.most > FEW
        now = self.monitor.clock.now()
        deadline = None if self._deadline is None else now + (self._deadline - now) / searches_left
        unlimited = searching.time_limit is None and searching.max_steps is None
        patience = None
        if not self.solver.method.exhaustive and (unlimited or many):
            patience = min(max(_PATIENCE_PER_SIZE * instance.size, _LEAST_PATIENCE), _MOST_PATIENCE)
            patience = (instance.patience or patience) // (_HURRY if many else 1)
        target = instance.reaching(searching.target) if aimed and searching.target is not None else None
        limits = (deadline, searching.max_steps, target, patience)
        return Budget(
            self.monitor.clock.now,
            *limits,
            threads=searching.threads,
            seed=searching.seed,
            negligible=instance.negligible,
        )

    def search(self, instance: Instance, searches_left: int = 1, aimed: bool = True, here: bool = False) -> Outcome:
        """One search, with an equal share of the time that is left. The user's target ends it only if `aimed`.

        With `here`, it runs on this machine even if there is a cluster.
        """

        def report(outcome: Outcome) -> None:
            value, bound = instance.shown(outcome.best.value), None
            if outcome.bound < ENDLESS:
                bound = instance.shown(outcome.bound)
            self.monitor.report(Progress("search", self.elapsed(), self.searching.time_limit, "s", value, bound))

        budget = self._budget(instance, searches_left, aimed)
        if self.searching.scheduler is None or here:
            outcome = search(instance, self.solver.method, self.solver.settings, budget, report)
        else:
            from qcgraph.solvers.driver import distributed

            outcome = distributed.search(self.searching.scheduler, instance, self.solver, budget, report, self.monitor)
        self._record(instance, outcome)
        return outcome

    def report_best(self) -> None:
        """The progress of work outside any one search."""
        best, bound = max((value for _, value in self.solution.history), default=0), self._proof and self._proof.bound
        shown = None if bound is None else as_shown(bound)
        self.monitor.report(Progress("search", self.elapsed(), self.searching.time_limit, "s", best, shown))

    def limit(self, instance: Instance, bound: int) -> None:
        """Record a proof, made outside any one search, that no answer is worth more."""
        self._proof = Proof(instance, Fraction(instance.shown(bound)), False)

    def _record(self, instance: Instance, outcome: Outcome) -> None:
        solution = self.solution
        solution.steps += outcome.steps
        if not self._searched:
            self._searched = True
            if outcome.bound < ENDLESS:
                bound = outcome.bound * instance.unit if instance.shown(outcome.bound) else Fraction(0)
                proved = outcome.best.value >= outcome.bound and instance.resolves(outcome.best)
                self._proof = Proof(instance, bound, proved)
            solution.history = [(when - self._began, instance.shown(value)) for when, value in outcome.history]
        if not solution.stopped or outcome.stopped == "interrupted":
            solution.stopped = outcome.stopped

    def conclude(self, value: Fraction | int) -> Solution:
        """The solution, whose groups are worth this much."""
        self.solution.value = as_shown(value)
        if self._proof is not None:
            judge(self.solution, value, self._proof, self.monitor)
            self.solution.components = self._proof.instance.components(self.solution.bound == self.solution.value)
        return self.solution
