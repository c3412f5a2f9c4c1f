"""Many groups from one graph, for any problem whose answer is a set.

This is a lazy greedy choice. Each node with an estimate proposes the best group in a small region around it.
The best proposal is accepted once no unvisited node has a higher estimate, and a proposal that has lost members
to an accepted group is made again. The work follows the number of proposals, never groups times graph.
"""

import heapq
import itertools
from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from qcgraph.jit import Array, int64, kernel
from qcgraph.problems.problem import Problem
from qcgraph.solvers.driver.instance import Checkpoint, SetInstance
from qcgraph.solvers.driver.lane import NOTHING, Answer, Lane
from qcgraph.solvers.structures.peel import Peeled
from qcgraph.solvers.structures.region import (
    Region,
    Scope,
    admit,
    choose,
    clear,
    fill_matrix,
    load,
    matrix_of,
    new_region,
    widen,
)

_HUB = 1000
"""A region looks at only this many of a node's neighbours, so that a hub cannot make every proposal slow."""
_SLOTS_PER_CORE, _SLOTS_PER_MEMBER = 3, 2
"""The room in a region: around one node by its core number, and around several by their number."""
_TINY_CENTRE = 4
"""The second hop takes nodes with two links to the first, or with one if the first has fewer nodes than this."""
_SPARE = 40
"""Slots in a region beyond those in proportion to the group looked for."""


class Group(NamedTuple):
    value: Fraction | int
    """By the user's own weights, so that groups from searches at different scales compare."""
    nodes: Array
    """Nodes of the Graph."""


class Proposer:
    """Finds the best group near a node that is allowed beside the groups taken so far."""

    def __init__(self, instance: SetInstance[Problem], overlap: Fraction | int, lane: Lane) -> None:
        self.instance, self.overlap = instance, overlap
        self._degree = instance.problem.least_degree(instance.min_size)
        self.taken = np.zeros(len(instance.graph.node), np.bool_)
        self._usual = Scope(0, _HUB) if overlap else Scope(0, _HUB, self.taken)
        self.region = new_region(instance.graph)
        self._find = instance.finder(self.region, lane)

    def allows(self, nodes: Array) -> bool:
        shared, overlap = int(np.count_nonzero(self.taken[nodes])), self.overlap
        return shared < len(nodes) and shared * overlap.denominator <= overlap.numerator * len(nodes)

    def _scope(self, room: int) -> Scope:
        hub = max(_HUB, 2 * room)
        return self._usual if hub == _HUB else self._usual._replace(hub=hub)

    def near(self, seed: int) -> Answer:
        graph = self.instance.graph
        room = _SLOTS_PER_CORE * int(graph.core[seed]) + _SPARE
        centre = _surround(self.region, graph, self._scope(room), int(seed), room, self._degree, self.instance.hops)
        if not centre:
            return NOTHING
        group = self._solve(centre)
        if len(group.nodes) and group.value <= self.instance.floor:
            group = self.grown(group)
        return group if group.value > self.instance.floor else NOTHING

    def grown(self, group: Answer) -> Answer:
        """Centre the region on the group itself, for as long as that improves it."""
        while True:
            room = _SLOTS_PER_MEMBER * len(group.nodes) + _SPARE
            choose(self.region, group.nodes)
            widen(self.region, self.instance.graph, self._scope(room), 1, room)
            fill_matrix(self.region, self.instance.graph)
            better = self._solve(len(group.nodes))
            if better.value <= group.value or not len(better.nodes):
                return group
            group = better

    def _solve(self, centre: int) -> Answer:
        """Where the best group borrows too many taken nodes, lend fewer: those closest to the centre."""
        group = self._find()
        if not self.overlap or not len(group.nodes) or self.allows(group.nodes):
            return group
        nodes = self.region.nodes[: self.region.counters["size"]].copy()
        taken = self.taken[nodes]
        closeness = matrix_of(self.region)[:centre][~taken[:centre]].sum(axis=0, dtype=np.int64)
        closeness[:centre] += 1
        lent = nodes[taken][np.argsort(-closeness[taken], kind="stable")]
        while len(group.nodes) and not self.allows(group.nodes):
            shared = int(self.taken[group.nodes].sum())
            lent = lent[: min(shared - 1, int(self.overlap * len(group.nodes)))]
            load(self.region, self.instance.graph, np.concatenate([nodes[~taken], lent]))
            group = self._find()
        return group


@kernel
def _surround(region: Region, graph: Peeled, scope: Scope, seed: int, room: int, degree: int, hops: int) -> int:
    """Load what lies around a seed, in one call. Returns the nodes within one hop, or 0 if they are too few."""
    clear(region)
    admit(region, seed)
    widen(region, graph, scope, int64(1), room)
    centre = region.counters.size
    if centre <= degree:
        return 0
    if hops > 1:
        widen(region, graph, scope, 1 if centre < _TINY_CENTRE else 2, _SLOTS_PER_MEMBER * centre + _SPARE // 2)
    fill_matrix(region, graph)
    return centre


def seeds_by_estimate(instance: SetInstance[Problem], checkpoint: Checkpoint) -> tuple[Array, Array]:
    estimate = instance.estimate(checkpoint)
    seeds = np.flatnonzero(estimate)[::-1]
    seeds = seeds[np.argsort(-estimate[seeds], kind="stable")]
    return seeds, estimate[seeds]


def more_groups(
    proposer: Proposer, seeds: Array, estimate: Array, checkpoint: Checkpoint, improved: Callable[[Answer], Answer]
) -> Iterator[Answer]:
    """Groups beside those that the proposer has marked as taken, roughly best first.

    `improved` gives the group to list for a proposal that is accepted.
    """
    taken, order = proposer.taken, itertools.count(1)
    queue: list[tuple[int, int, int, Answer]] = []
    pending: dict[int, int] = {}
    """The value of each proposal that is still in the queue, by its number."""
    proposal_of = np.zeros(len(taken), np.int64)

    def propose(seed: int) -> None:
        """A seed that a queued proposal already holds just waits behind it: it will probably be taken."""
        if taken[seed]:
            return
        number = next(order)
        if (value := pending.get(proposal_of[seed])) is not None:
            heapq.heappush(queue, (-value, number, seed, NOTHING))
        elif len((group := proposer.near(seed)).nodes):
            heapq.heappush(queue, (-group.value, number, seed, group))
            pending[number], proposal_of[group.nodes] = group.value, number

    ranked_seeds = zip(map(int, seeds), map(int, estimate), strict=True)
    for done, (seed, estimated) in enumerate(itertools.chain(ranked_seeds, [(-1, -1)])):
        while queue and -queue[0][0] >= estimated:
            _, number, source, group = heapq.heappop(queue)
            if pending.pop(number, None) is not None and proposer.allows(group.nodes):
                group = improved(group)
                taken[group.nodes] = True
                yield group
            propose(source)
            checkpoint(done / len(seeds))
        if seed >= 0 and not taken[seed]:
            propose(seed)
            checkpoint(done / len(seeds))


def collect(groups: Iterable[Answer], proposer: Proposer, found: list[Group], most: int) -> None:
    """Add groups to `found` until it has `most`. With overlap, ranking drops some, and as many more are needed."""
    instance, enough = proposer.instance, most
    for group in groups:
        found.append(Group(instance.worth(group), instance.graph.node[group.nodes]))
        if len(found) >= enough:
            enough = len(found) + most - len(ranked(found, proposer.overlap))
            if len(found) >= enough:
                return


def ranked(groups: Iterable[Group], overlap: Fraction | int) -> list[Group]:
    """Best first. A group found late may outrank others, so the limit on sharing is applied again."""
    kept: list[Group] = []
    homes: dict[int, list[int]] = {}
    for group in sorted(groups, key=lambda group: -group.value):
        if overlap:
            members = group.nodes.tolist()
            known = [homes[node] for node in members if node in homes]
            others, counts = np.unique(list(itertools.chain(*known)), return_counts=True)
            contains = any(len(kept[other].nodes) == count for other, count in zip(others, counts, strict=True))
            if contains or len(known) == len(members) or len(known) > overlap * len(members):
                continue
            for node in members:
                homes.setdefault(node, []).append(len(kept))
        kept.append(group)
    return kept
