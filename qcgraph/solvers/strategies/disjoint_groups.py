"""Solves a problem that picks groups out: a whole search for each of the first few, and a sweep for the rest."""

import contextlib
from fractions import Fraction

import numpy as np

from qcgraph.jit import Array
from qcgraph.options.grouping import FEW
from qcgraph.problems.problem import Problem
from qcgraph.results.groups import Groups
from qcgraph.solvers.driver import greedy, top_groups
from qcgraph.solvers.driver.instance import Request, SetInstance, as_shown
from qcgraph.solvers.driver.lane import ENDLESS, Answer
from qcgraph.solvers.driver.run import WHOLE_SEARCHES_WORK, OutOfTime, Run
from qcgraph.solvers.strategies import many_groups


class DisjointGroups:
    _first: SetInstance[Problem]
    """The instance of the first search, once that has ended."""

    def __init__(self, run: Run, forced: Array) -> None:
        self._run, self._forced = run, forced
        self._found: list[top_groups.Group] = []

    def search(self) -> None:
        solution, most, overlap = self._run.solution, self._run.grouping.most, self._run.grouping.overlap
        work = self._search_among(self._within_reach())
        while len(self._found) < most and not overlap and solution.stopped != "interrupted":
            if work >= (ENDLESS if most <= FEW else WHOLE_SEARCHES_WORK):
                break
            work += self._search_among(np.flatnonzero(~self._taken()))
        proved_empty = not self._found and solution.stopped == "proved"
        if len(self._found) < most and not (proved_empty or len(self._forced) or solution.stopped == "interrupted"):
            self._sweep()
            if self._found and self._run.analysis.can_sweep:
                self._lengthen()

    def finish(self) -> Fraction | int:
        """Put the best groups in the solution, and return the value of the first."""
        if not self._found:
            return 0
        run, solution = self._run, self._run.solution
        kept = top_groups.ranked(self._found, run.grouping.overlap)[: run.grouping.most]
        solution.groups = Groups.listed(self._first.finished(run.graph, [group.nodes for group in kept]))
        solution.cut_short &= len(kept) < run.grouping.most
        if (shown := as_shown(kept[0].value)) > solution.history[-1][1]:
            solution.history.append((run.elapsed(), shown))
        return kept[0].value

    def _count(self) -> int:
        return len(self._found)

    def _search_among(self, nodes: Array | None) -> int:
        """Search all of the graph, or all of these nodes, for one more group. Returns the work it took."""
        run, found = self._run, self._found
        graph = run.graph if nodes is None else run.graph.induced(nodes)
        forced = self._forced if nodes is None else np.searchsorted(nodes, self._forced)
        most, place = run.grouping.most, len(found)
        # The first instance serves the sweep too.
        only_best = most == 1 or place > 0
        request = Request(
            run.grouping.least(run.problem), forced, run.peeling_checkpoint(self._count), only_best=only_best
        )
        instance = run.set_instance(graph, request)
        outcome = run.search(instance, most - place if most <= FEW else 2, aimed=not found)
        best = outcome.best
        if not found:
            self._first = instance

        def as_group(answer: Answer) -> top_groups.Group:
            members = instance.graph.node[answer.nodes]
            return top_groups.Group(instance.worth(answer), members if nodes is None else nodes[members])

        # Each answer is listed at once, since an interrupt may come before the next.
        found[place:] = [as_group(best)] if len(best.nodes) else []
        if outcome.stopped in ("steps", "time"):
            with contextlib.suppress(OutOfTime):
                quick = greedy.group(instance, run.lane(instance), run.greedy_checkpoint(self._count))
                if len(quick.nodes) and quick.value > best.value:
                    best, found[place:] = quick, [as_group(quick)]
        if outcome.stopped == "interrupted" or (outcome.stopped == "time" and not len(best.nodes)):
            run.solution.cut_short = True
        if not len(best.nodes):
            return ENDLESS
        if outcome.stopped != "interrupted":
            found[place] = as_group(instance.polish(best, run.lane(instance)))
        return outcome.work + run.set_up_work(graph)

    def _taken(self) -> Array:
        taken = np.zeros(self._run.graph.nodes, np.bool_)
        for group in self._found:
            taken[group.nodes] = True
        return taken

    def _within_reach(self) -> Array | None:
        """The nodes that can share a group with the forced ones, if the definition bounds them."""
        graph, problem, forced = self._run.graph, self._run.problem, self._forced
        hops = problem.reach(max(self._run.grouping.least(problem), len(forced)))
        if hops is None or not len(forced):
            return None
        near = np.arange(graph.nodes)
        for node in forced:
            ball = np.array([node])
            for _ in range(hops):
                ball = np.union1d(ball, graph.indices[graph.arcs_of(ball)[1]])
            near = np.intersect1d(near, ball, assume_unique=True)
        return np.union1d(near, forced)

    def _lengthen(self) -> None:
        """The choice among equal groups decides how many fit. A list that came out short gives way to that of all."""
        run = self._run
        own = top_groups.ranked(self._found, run.grouping.overlap)
        if len(own) >= run.grouping.most:
            return
        strategy = many_groups.ManyGroups(whole := run.for_all_groups(), self._forced)
        with contextlib.suppress(OutOfTime):
            strategy.search()
        run.solution.steps += whole.solution.steps
        listed = strategy.groups()
        groups = [top_groups.Group(len(nodes), nodes) for nodes in listed.split(listed.members)]
        if len(groups) > len(own) and groups[0].value >= own[0].value:
            self._found = groups

    def _sweep(self) -> None:
        run, instance, found = self._run, self._first, self._found
        checkpoint, lane = run.checkpoint("groups", self._count), run.lane(instance)
        proposer = top_groups.Proposer(instance, run.grouping.overlap, lane)
        proposer.taken[:] = self._taken()[instance.graph.node]
        seeds, estimate = top_groups.seeds_by_estimate(instance, checkpoint)
        if run.searching.scheduler is not None:
            from qcgraph.solvers.driver import distributed

            seeds, estimate = distributed.weigh_seeds(
                run.searching.scheduler, instance, seeds, run.searching.seed, checkpoint
            )
        try:
            groups = top_groups.more_groups(proposer, seeds, estimate, checkpoint, proposer.grown)
            top_groups.collect(groups, proposer, found, run.grouping.most)
        finally:
            run.solution.steps += int(lane.meter["steps"])
