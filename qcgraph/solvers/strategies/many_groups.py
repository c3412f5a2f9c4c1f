"""Lists many groups so that each depends only on its surroundings and the seed, as a nightly job needs.

The groups come from the sweep in `top_groups.py`, on a graph in steady order. Before one is accepted, a search of
its component may replace it, but only with a larger group. Every budget goes by the component alone.
"""

import contextlib
import itertools
from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from qcgraph.jit import Array
from qcgraph.problems.problem import Problem
from qcgraph.results.groups import Groups
from qcgraph.solvers.driver import greedy, top_groups
from qcgraph.solvers.driver.instance import Request, SetInstance
from qcgraph.solvers.driver.lane import MILLISECOND, NOTHING, Answer
from qcgraph.solvers.driver.run import WHOLE_SEARCHES_WORK, OutOfTime, Run
from qcgraph.solvers.structures.components import components_of, in_steady_order, subgraph
from qcgraph.solvers.structures.region import load, new_region

_SMALL = 64
"""So few nodes fit one word, and are solved exactly in less time than a whole search takes to set up."""
_WORK_PER_ARC = 10_000
"""What the searches of a component may cost in all, so that many components take no longer than one as large."""


class ManyGroups:
    def __init__(self, run: Run, forced: Array) -> None:
        self._run = run
        self._found: list[top_groups.Group] = []
        self._whole: list[top_groups.Group] = []
        """The components that are groups as they stand."""

    def _count(self) -> int:
        return len(self._found) + len(self._whole)

    def search(self) -> None:
        run = self._run
        instance = run.set_instance(
            run.graph, Request(run.grouping.least(run.problem), checkpoint=run.peeling_checkpoint())
        )
        run.limit(instance, instance.bound)
        peeling_gave = instance.graph.node[instance.start.nodes]
        try:
            instance.graph = in_steady_order(instance.graph, run.graph, run.greedy_checkpoint())
            instance.start = Answer(instance.floor, NOTHING.nodes)
            self._sweep(instance)
        except (OutOfTime, KeyboardInterrupt) as cut:
            if not self._count() and len(peeling_gave):
                self._found.append(top_groups.Group(len(peeling_gave), peeling_gave))
            elif not self._count() and isinstance(cut, OutOfTime):
                with contextlib.suppress(OutOfTime):
                    quick = greedy.group(instance, run.lane(instance), run.greedy_checkpoint())
                    if len(quick.nodes):
                        self._found.append(top_groups.Group(quick.value, instance.graph.node[quick.nodes]))
            raise

    def _sweep(self, instance: SetInstance[Problem]) -> None:
        run = self._run
        checkpoint, lane = run.checkpoint("groups", self._count), run.lane(instance)
        proposer = top_groups.Proposer(instance, run.grouping.overlap, lane)
        components = _Components(run, proposer, components_of(instance.graph, checkpoint))
        self._whole = [top_groups.Group(len(nodes), instance.graph.node[nodes]) for nodes in components.take_whole()]
        seeds, estimate = top_groups.seeds_by_estimate(instance, checkpoint)
        try:
            swept = top_groups.more_groups(proposer, seeds, estimate, checkpoint, components.improved)
            top_groups.collect(
                itertools.chain(swept, components.missed(seeds)), proposer, self._found, run.grouping.most
            )
        finally:
            run.solution.steps += int(lane.meter["steps"])
        best = max((int(group.value) for group in self._found + self._whole), default=instance.floor)
        for group in components.larger_than(best):
            self._found.insert(0, top_groups.Group(group.value, instance.graph.node[group.nodes]))
        run.limit(instance, components.bound())
        run.solution.stopped = run.solution.stopped or "stalled"

    def ranked(self) -> list[top_groups.Group]:
        return top_groups.ranked(self._found + self._whole, self._run.grouping.overlap)

    def finish(self) -> Fraction | int:
        run = self._run
        kept = self.ranked()[: run.grouping.most]
        run.solution.groups = Groups.listed([group.nodes for group in kept])
        value = kept[0].value if kept else 0
        if value > max((seen for _, seen in run.solution.history), default=-1):
            run.solution.history.append((run.elapsed(), int(value)))
        return value


class _Components:
    """Searches one component at a time, and keeps what that proves."""

    def __init__(self, run: Run, proposer: top_groups.Proposer, component: Array) -> None:
        self._run, self._proposer, self._instance, self._component = run, proposer, proposer.instance, component
        graph, sizes = proposer.instance.graph, np.bincount(component)
        self._nodes, self._first = np.argsort(component, kind="stable"), np.concatenate([[0], np.cumsum(sizes)])
        self._arcs = np.bincount(component, np.diff(graph.start)).astype(np.int64)
        self._work_left = np.minimum(_WORK_PER_ARC * self._arcs, WHOLE_SEARCHES_WORK)
        self._bounds = np.minimum(sizes, proposer.instance.bound)
        """On the largest group in each."""
        self._searched = np.zeros(len(sizes), np.bool_)
        self._place = np.full(len(component), -1, np.int32)
        self._region = new_region(graph, _SMALL)
        self._prove = proposer.instance.prover(self._region, run.lane(proposer.instance))
        self._checkpoint = run.checkpoint("groups", lambda: 0)

    def _members(self, number: int) -> Array:
        return self._nodes[self._first[number] : self._first[number + 1]]

    def bound(self) -> int:
        return int(self._bounds.max(initial=0))

    def take_whole(self) -> Iterator[Array]:
        """Those that are valid groups themselves, as most are when nodes are linked by what they share."""
        instance, sizes = self._instance, np.diff(self._first)
        weakest = np.minimum.reduceat(np.diff(instance.graph.start)[self._nodes], self._first[:-1])
        for number, (size, arcs, degree) in enumerate(
            zip(sizes.tolist(), self._arcs.tolist(), weakest.tolist(), strict=True)
        ):
            is_dense = degree == size - 1 or (
                degree >= instance.problem.least_degree(size) and instance.has_enough_edges(size, arcs // 2)
            )
            if size >= instance.min_size and is_dense:
                self._proposer.taken[self._members(number)] = self._searched[number] = True
                yield self._members(number)

    def improved(self, proposal: Answer) -> Answer:
        """A proposal, or a larger group of its component."""
        group = self._proposer.grown(proposal)
        group = self._search_again(self._component[group.nodes[0]], group)
        history = self._run.solution.history
        if not history or group.value > history[-1][1]:
            history.append((self._run.elapsed(), group.value))
            self._run.report_best()
        return group

    def missed(self, seeds: Array) -> Iterator[Answer]:
        """The groups that no proposal found. Each group has a member among the seeds."""
        taken, floor = self._proposer.taken, Answer(self._instance.floor, NOTHING.nodes)
        self._bounds[~self._searched & (np.bincount(self._component[seeds], minlength=len(self._bounds)) == 0)] = 0
        left = np.bincount(self._component[~taken], minlength=len(self._bounds))
        for number in np.unique(self._component[seeds[~taken[seeds]]]).tolist():
            while left[number] > floor.value and len((group := self._search_again(number, floor)).nodes):
                taken[group.nodes] = True
                yield group

    def larger_than(self, value: int) -> Iterator[Answer]:
        """A list that is full ends before some components have had their turn."""
        for number in np.flatnonzero(~self._searched & (self._bounds > value)).tolist():
            if len((group := self._search_again(number, Answer(value, NOTHING.nodes))).nodes):
                value = group.value
                yield group

    def _search_again(self, number: int, group: Answer) -> Answer:
        """A component's first search always runs. Later ones run while it has work left, or if it is small."""
        instance, members, is_first = self._instance, self._members(number), not self._searched[number]
        if not is_first and (self._proposer.overlap or (len(members) > _SMALL and self._work_left[number] <= 0)):
            return group
        self._checkpoint(1)
        self._searched[number] = True
        self._work_left[number] -= MILLISECOND // 10 + 10 * len(members)
        is_deep = instance.graph.core[members] >= instance.degree_to_beat(group.value)
        candidates = members[is_deep & ~self._proposer.taken[members]]
        better: Answer | None = group
        if len(candidates) > _SMALL:
            better = None
        elif len(candidates) > group.value:
            load(self._region, instance.graph, candidates)
            better = self._prove(group)
        better, bound = self._search(number, candidates, group) if better is None else (better, better.value)
        if is_first:
            self._bounds[number] = min(self._bounds[number], bound)
        return better

    def _search(self, number: int, candidates: Array, group: Answer) -> tuple[Answer, int]:
        run, nodes = self._run, np.union1d(candidates, group.nodes)
        graph = subgraph(self._instance.graph, nodes, self._place)
        least = self._instance.min_size if len(group.nodes) else group.value + 1
        part = run.set_instance(graph, Request(least, checkpoint=run.greedy_checkpoint()))
        if group.value > part.start.value:
            part.consider(group.value, np.flatnonzero(np.isin(nodes[part.graph.node], group.nodes)))
        outcome = run.search_part(part)
        self._work_left[number] -= outcome.work + run.set_up_work(graph)
        if outcome.best.value > group.value:
            group = Answer(outcome.best.value, nodes[part.graph.node[outcome.best.nodes]].astype(np.int32))
        return group, max(outcome.bound, group.value)
