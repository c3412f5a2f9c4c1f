"""Assembles one analysis from the parts: peel, search, and list further groups."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from qcgraph.graph import Graph
from qcgraph.jit import Array
from qcgraph.options import Analysis
from qcgraph.solvers import groups
from qcgraph.solvers.instance import Instance, Request, SetInstance
from qcgraph.solvers.lane import ENDLESS, MILLISECOND, Answer, Lane
from qcgraph.solvers.methods import solver_for
from qcgraph.solvers.search import Budget, Outcome, search
from qcgraph.watch import Progress, Watch

_FEW = 10
"""Up to this many groups each get a whole search of their own."""
_LEADERS_WORK = 100 * MILLISECOND
"""For more groups, whole searches go on until they have used this much work."""
_GRACE_SECONDS = 0.3
"""Peeling may overrun the time limit by this much, since without it there is no answer at all."""


@dataclass
class Solution:
    groups: list[Array] = field(default_factory=list)
    """Nodes of the Graph, best group first."""
    value: float = 0
    bound: float | None = None
    stopped: str = ""
    cut_short: bool = False
    """Whether time ran out outside a search, so that work was left undone."""
    steps: int = 0
    history: list[tuple[float, float]] = field(default_factory=list)


class _OutOfTime(Exception):
    pass


def solve(graph: Graph, analysis: Analysis, forced: Array, watch: Watch) -> Solution:
    """Ctrl-C and the time limit end the work early, and what has been found by then is returned."""
    run = _Run(graph, analysis, watch)
    try:
        if analysis.problem.partitions:
            run.place_every_node()
        else:
            run.pick_groups(forced)
    except _OutOfTime:
        run.solution.stopped, run.solution.cut_short = "time", True
    except KeyboardInterrupt:
        run.solution.stopped = "interrupted"
    return run.finish()


class _Run:
    def __init__(self, graph: Graph, analysis: Analysis, watch: Watch) -> None:
        self.graph, self.watch = graph, watch
        self.problem, self.searching, self.grouping = analysis.problem, analysis.searching, analysis.grouping
        self.solver = solver_for(self.problem, self.searching)
        self.began = watch.now()
        limit = self.searching.time_limit
        self.deadline = None if limit is None else self.began + limit
        self.solution = Solution()
        self.instance: Any = None
        self.found: list[Answer] = []
        """Groups so far, as nodes of the Graph."""

    def _pause(self, phase: str, grace: float = 0) -> Callable[[float], None]:
        due = 0.0

        def pause(done: float) -> None:
            nonlocal due
            now = self.watch.now()
            if self.deadline is not None and now > self.deadline + grace:
                raise _OutOfTime
            if now >= due:
                due = now + 0.1
                self.watch.report(Progress(phase, done, 1, value=len(self.found) or None))

        return pause

    def _budget(self, instance: Instance, searches_left: int) -> Budget:
        searching, many = self.searching, self.grouping.most > _FEW
        now = self.watch.now()
        deadline = None if self.deadline is None else now + (self.deadline - now) / searches_left
        unlimited = searching.time_limit is None and searching.max_steps is None
        patience = None
        if not self.solver.method.exhaustive and (unlimited or many):
            # Long enough for a small graph's proof, and for a sweep over a large one's dense places.
            patience = min(max(200_000 * instance.size, 200 * MILLISECOND), 2000 * MILLISECOND)
            patience //= 16 if many else 1
        target = None if searching.target is None or self.found else instance.reaching(searching.target)
        limits = (deadline, searching.max_steps, target, patience)
        return Budget(self.watch.now, *limits, threads=searching.threads, seed=searching.seed)

    def _search(self, instance: Instance, searches_left: int = 1) -> Outcome:
        def report(outcome: Outcome) -> None:
            value, bound = instance.shown(outcome.best.value), instance.shown(outcome.bound)
            elapsed = self.watch.now() - self.began
            self.watch.report(Progress("search", elapsed, self.searching.time_limit, "s", value, bound))

        budget = self._budget(instance, searches_left)
        if self.searching.scheduler is None:
            outcome = search(instance, self.solver.method, self.solver.settings, budget, report)
        else:
            from qcgraph.solvers import spread

            outcome = spread.search(self.searching.scheduler, instance, self.solver, budget, report, self.watch)
        solution = self.solution
        solution.steps += outcome.steps
        if self.instance is None:
            self.instance = instance
            solution.bound = instance.shown(outcome.bound) if outcome.bound < ENDLESS else None
            solution.history = [(when - self.began, instance.shown(value)) for when, value in outcome.history]
        if not solution.stopped or outcome.stopped == "interrupted":
            solution.stopped = outcome.stopped
        return outcome

    def _lane(self, instance: Instance) -> Lane:
        return Lane(0, 1, self.searching.seed, instance.start, instance.bound, {})

    def place_every_node(self) -> None:
        solution = self.solution
        request = Request(pause=self._pause("peel", _GRACE_SECONDS))
        instance = self.solver.instance(self.problem, self.graph, request)
        best = self._search(instance).best
        solution.value, solution.groups = instance.shown(best.value), _split(best.nodes)

    def _lead(self, nodes: Array | None, forced: Array) -> int:
        """Search all of the graph, or all of these nodes, for one more group. Returns the work it took."""
        graph = self.graph if nodes is None else self.graph.induced(nodes)
        forced = forced if nodes is None else np.searchsorted(nodes, forced)
        request = Request(self.grouping.least(self.problem), forced, self._pause("peel", _GRACE_SECONDS))
        instance: SetInstance = self.solver.instance(self.problem, graph, request)
        most = self.grouping.most
        outcome = self._search(instance, most - len(self.found) if most <= _FEW else 2)
        if not len(outcome.best.nodes):
            return ENDLESS

        def placed(answer: Answer) -> Answer:
            members = instance.graph.node[answer.nodes]
            worth = answer.value * instance.unit / self.instance.unit
            return Answer(round(worth), members if nodes is None else nodes[members])

        self.found.append(placed(outcome.best))
        if outcome.stopped != "interrupted":
            self.found[-1] = placed(instance.polish(outcome.best, self._lane(instance)))
        return outcome.work + 2 * MILLISECOND + 100 * (graph.nodes + graph.edges)

    def pick_groups(self, forced: Array) -> None:
        most, overlap = self.grouping.most, self.grouping.overlap
        work = self._lead(self._within_reach(forced), forced)
        while len(self.found) < most and not overlap and self.solution.stopped != "interrupted":
            if work >= (ENDLESS if most <= _FEW else _LEADERS_WORK):
                break
            work += self._lead(np.flatnonzero(~self._taken()), forced)
        proved_empty = not self.found and self.solution.stopped == "proved"
        if len(self.found) < most and not (proved_empty or len(forced) or self.solution.stopped == "interrupted"):
            self._sweep()

    def _taken(self) -> Array:
        taken = np.zeros(self.graph.nodes, np.bool_)
        for group in self.found:
            taken[group.nodes] = True
        return taken

    def _within_reach(self, forced: Array) -> Array | None:
        """The nodes that can share a group with the forced ones, if the definition bounds them."""
        hops = self.problem.reach(max(self.grouping.least(self.problem), len(forced)))
        if hops is None or not len(forced):
            return None
        near = np.arange(self.graph.nodes)
        for node in forced:
            ball = np.array([node])
            for _ in range(hops):
                ball = np.union1d(ball, self.graph.indices[self.graph.arcs_of(ball)[1]])
            near = np.intersect1d(near, ball, assume_unique=True)
        return np.union1d(near, forced)

    def _sweep(self) -> None:
        instance, pause = self.instance, self._pause("groups")
        lane = self._lane(instance)
        proposer = groups.Proposer(instance, self.grouping.overlap, lane)
        proposer.taken[:] = self._taken()[instance.graph.node]
        seeds, promise = groups.seeds_by_promise(instance, pause)
        if self.searching.scheduler is not None:
            from qcgraph.solvers import spread

            client, seed = self.searching.scheduler, self.searching.seed
            seeds, promise = spread.weigh_seeds(client, instance, seeds, seed, pause)
        try:
            for group in groups.more_groups(proposer, seeds, promise, pause):
                self.found.append(Answer(group.value, instance.graph.node[group.nodes]))
                if len(self.found) >= self.grouping.most:
                    break
        finally:
            self.solution.steps += int(lane.meter["steps"])

    def finish(self) -> Solution:
        solution = self.solution
        if self.problem.partitions and not solution.groups:
            solution.groups = _split(np.arange(self.graph.nodes))
            solution.value = self.graph.nodes if self.problem.name == "partition" else 0
        if self.found:
            kept = groups.ranked(self.found, self.grouping.overlap)
            solution.value = self.instance.shown(kept[0].value)
            solution.groups = self.instance.finished(self.graph, [group.nodes for group in kept])
            if solution.value > solution.history[-1][1]:
                solution.history.append((self.watch.now() - self.began, solution.value))
        if solution.value == solution.bound and solution.stopped in ("stalled", "target", "steps"):
            solution.stopped = "proved"
        return solution


def _split(labels: Array) -> list[Array]:
    """The groups of a labelling, largest first."""
    _, first, group, sizes = np.unique(labels, return_index=True, return_inverse=True, return_counts=True)
    rank = np.argsort(np.lexsort((first, -sizes)))
    nodes = np.argsort(rank[group], kind="stable")
    ends = np.cumsum(np.sort(sizes)[::-1]).tolist()
    return [nodes[start:end] for start, end in zip([0, *ends], ends, strict=False)]
