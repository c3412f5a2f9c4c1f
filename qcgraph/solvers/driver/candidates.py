"""Lists of groups for the problems that rank them by a score.

The search is a fixed list of tasks, each of which proposes candidates. No task depends on another or on
the lane that runs it, so any number of threads finds the same candidates. The list is chosen from them.
"""

import itertools
from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from typing import NamedTuple, TypeAlias

import numpy as np

from qcgraph.graph.graph import Graph
from qcgraph.jit import Array, kernel
from qcgraph.problems.scored import DIGITS
from qcgraph.problems.values import ceilings
from qcgraph.solvers.driver.instance import Checkpoint, Instance, Request
from qcgraph.solvers.driver.lane import ENDLESS, Lane, Method, Search

_POINTS = 10**7
"""A lane's values are whole numbers. This many of them make a score of 1."""


class Candidate(NamedTuple):
    score: float
    nodes: Array
    """Nodes of the Graph, ascending."""


Worker: TypeAlias = Callable[[int], Iterator[list[Candidate] | None]]
"""Runs the task with this number. It hands back to the driver with what it has found since the last time."""


def rounded(score: float) -> float:
    """So that a group's score is the same whichever way the search came to it."""
    return float(f"{score:.{DIGITS}g}")


def candidate(score: float, nodes: Array) -> Candidate:
    return Candidate(rounded(score), np.sort(nodes))


def best_first(candidates: Iterable[Candidate]) -> list[Candidate]:
    return sorted(candidates, key=lambda group: (-group.score, group.nodes.tolist()))


class ScoredInstance(Instance):
    bound = ENDLESS
    unit = Fraction(1, _POINTS)
    tasks: int

    def __init__(self, request: Request) -> None:
        self.request = request
        self.candidates: dict[bytes, Candidate] = {}
        """What the lanes have found so far, by members."""
        self.finished: list[int] = []
        """The tasks that have run to their end."""

    def near_forced(self, graph: Graph, hops: int) -> Array:
        near = self.request.forced
        for _ in range(hops):
            near = np.union1d(near, graph.indices[graph.arcs_of(near)[1]])
        return near

    def holds_forced(self, group: Candidate) -> bool:
        return not len(self.request.forced) or bool(np.isin(self.request.forced, group.nodes).all())

    def worker(self, lane: Lane) -> Worker:
        raise NotImplementedError

    def reconciled(
        self, candidates: list[Candidate], overlap: Fraction, lane: Lane, checkpoint: Checkpoint
    ) -> list[Candidate]:
        """The candidates, after any that compete for members have been reshaped."""
        return candidates


def _every_task(instance: ScoredInstance, lane: Lane) -> Search:
    worker = instance.worker(lane)
    for task in range(lane.index, instance.tasks, lane.count):
        for found in worker(task):
            if found:
                instance.candidates.update({group.nodes.tobytes(): group for group in found})
                best = max(found, key=lambda group: group.score)
                lane.offer(round(best.score * _POINTS), best.nodes)
                lane.charge(20_000)
            yield
        instance.finished.append(task)


METHODS = {"auto": Method(_every_task, exhaustive=True)}


def listed(candidates: Iterable[Candidate], overlap: Fraction) -> Iterator[Candidate]:
    """Best first, without those that share too much with the groups before them, or contain one."""
    ranked = best_first(candidates)
    if not ranked:
        return iter(())
    sizes, members = np.array([len(group.nodes) for group in ranked]), np.concatenate([group.nodes for group in ranked])
    homes = _Homes(np.full(members.max() + 1, -1), np.empty(len(members), np.int64), np.empty(len(members), np.int64))
    first, kept = np.concatenate([[0], np.cumsum(sizes)]), np.zeros(len(ranked), np.bool_)
    allowed = sizes - ceilings(1 - Fraction(overlap), sizes)
    _keep(first, members.astype(np.int32), allowed.astype(np.int64), homes, np.zeros(len(ranked), np.int64), kept)
    return itertools.compress(ranked, kept.tolist())


class _Homes(NamedTuple):
    """A linked list for each node, of its places among the members of the groups that are kept."""

    last: Array
    previous: Array
    group: Array


@kernel
def _keep(first: Array, members: Array, allowed: Array, homes: _Homes, shared: Array, kept: Array) -> None:
    """`shared` counts the members that the group in hand has in common with each other, and is 0 between groups."""
    for group in range(len(kept)):
        size, known = first[group + 1] - first[group], 0
        for place in range(first[group], first[group + 1]):
            known += homes.last[members[place]] >= 0
        if known > allowed[group]:
            continue
        kept[group] = True
        for change in (1, -1):
            for place in range(first[group], first[group + 1]):
                home = homes.last[members[place]]
                while home >= 0:
                    other, home = homes.group[home], homes.previous[home]
                    shared[other] += change
                    if shared[other] >= min(size, first[other + 1] - first[other]):
                        kept[group] = False
        if kept[group]:
            for place in range(first[group], first[group + 1]):
                homes.previous[place], homes.group[place] = homes.last[members[place]], group
                homes.last[members[place]] = place
