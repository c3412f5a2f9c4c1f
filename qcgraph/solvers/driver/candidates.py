"""Lists of groups for the problems that rank them by a score.

The search is a fixed list of tasks, each of which proposes candidates. No task depends on another or on
the lane that runs it, so any number of threads finds the same candidates. The list is chosen from them.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from typing import NamedTuple, TypeAlias

import numpy as np

from qcgraph.graph.graph import Graph
from qcgraph.jit import Array
from qcgraph.problems.scored import DIGITS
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
    sizes: list[int] = []
    homes: dict[int, list[int]] = {}
    shared, whole = overlap.numerator, overlap.denominator
    for group in best_first(candidates):
        members = group.nodes.tolist()
        known = homes.keys() & members
        if len(known) * whole > shared * len(members):
            continue
        others = [other for node in known for other in homes[node] if min(sizes[other], len(members)) <= len(known)]
        if not others or all(count < min(sizes[other], len(members)) for other, count in Counter(others).items()):
            for node in members:
                homes.setdefault(node, []).append(len(sizes))
            sizes.append(len(members))
            yield group
