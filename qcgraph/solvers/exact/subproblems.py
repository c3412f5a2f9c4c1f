"""Splits a proof over a large graph into small ones: one for each node, as the earliest member of a group."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from qcgraph.jit import Array, Counters, kernel, new_counters, step
from qcgraph.solvers.driver.lane import Lane, running
from qcgraph.solvers.exact.branch_stack import EXHAUSTED, FOUND, PAUSED
from qcgraph.solvers.structures import bits
from qcgraph.solvers.structures.peel import Peeled
from qcgraph.solvers.structures.region import (
    Region,
    Scope,
    admit,
    clear,
    fill_matrix,
    later_slots,
    load,
    row,
    spent,
    widen,
)

NEVER = 2**31
_TOO_LARGE = -1


class Rules(NamedTuple):
    """What holds in any group that is still of interest."""

    size: int
    degree: int
    """Each member has this many neighbours in the group."""
    adjacent: int
    """Two adjacent members have this many in common."""
    apart: int
    """Two that are not adjacent have this many in common: NEVER if there are no such pairs."""


class TooLarge(Exception):
    """A subproblem does not fit a region, so there can be no proof."""


def new_cursor(graph: Peeled, lane: Lane) -> Counters:
    """The lane's share is every `stride`-th node from `earliest` back. `status` is that of the last call."""
    cursor = new_counters("earliest stride status")
    cursor["earliest"], cursor["stride"] = len(graph.node) - 1 - lane.index, lane.count
    return cursor


def has_more(graph: Peeled, cursor: Counters, rules: Rules, lane: Lane) -> bool:
    """Whether the lane's share goes on. The lane is told how much of it is left."""
    if cursor["status"] == _TOO_LARGE:
        raise TooLarge
    first = int(np.searchsorted(graph.core, graph.core.dtype.type(rules.degree)))
    lane.subproblems_left = max(int(cursor["earliest"]) - first, 0) // lane.count + 1
    return cursor["status"] != EXHAUSTED


def load_around(graph: Peeled, region: Region, forced: Array, rules: Rules, lane: Lane) -> bool:
    """Load the one subproblem of forced nodes, with those in the first slots. Only the first lane takes it."""
    nodes = np.arange(np.searchsorted(graph.core, rules.degree), len(graph.node))[::-1]
    nodes = np.concatenate([forced, nodes[~np.isin(nodes, forced)]])
    if len(nodes) > len(region.nodes):
        raise TooLarge
    if lane.index == 0:
        lane.charge(spent(load(region, graph, nodes)))
        lane.subproblems_left = len(nodes)
    return lane.index == 0


def subproblems(graph: Peeled, region: Region, lane: Lane, rules: Callable[[], Rules]) -> Iterator[bool]:
    """Load each of this lane's subproblems into the region, and yield True. The rules may tighten as the search goes.

    False is yielded in between, to hand back to the driver.
    """
    cursor, scope = new_cursor(graph, lane), Scope()
    while has_more(graph, cursor, held := Rules(*map(int, rules())), lane):
        yield load_next(region, graph, held, scope, cursor, lane.meter)


@kernel
def load_next(region: Region, graph: Peeled, rules: Rules, scope: Scope, cursor: Counters, meter: Counters) -> bool:
    """Load the next subproblem that the rules do not dismiss, with its earliest member in the first slot."""
    cursor.status = PAUSED
    while cursor.status == PAUSED and running(meter):
        earliest = cursor.earliest
        if earliest < 0 or graph.core[earliest] < rules.degree:
            cursor.status = EXHAUSTED
            break
        cursor.earliest -= cursor.stride
        is_strong = graph.start[earliest + 1] - graph.later[earliest] >= rules.degree
        if is_strong and _gather(region, graph, rules, Scope(earliest, scope.hub, scope.barred)):
            is_full = region.counters.size == len(region.nodes) < len(graph.node) - earliest
            cursor.status = _TOO_LARGE if is_full else FOUND
        meter.work += 5 + region.counters.work
        region.counters.work = 0
    return cursor.status == FOUND


@step
def _gather(region: Region, graph: Peeled, rules: Rules, scope: Scope) -> bool:
    earliest = scope.first
    clear(region)
    admit(region, earliest)
    # The deepest first: that order gives greedy colourings the fewest colours.
    for arc in range(graph.start[earliest + 1] - 1, graph.later[earliest] - 1, -1):
        admit(region, graph.neighbours[arc])
    region.counters.work += 20 + 4 * region.counters.size
    if rules.adjacent > 0 and region.counters.size < len(region.nodes):
        if not _drop_early_neighbours(region, graph, rules):
            return False
        fill_matrix(region, graph)
        if _drop_weak_neighbours(region, rules) and rules.apart == NEVER:
            return region.counters.size >= rules.size
    if region.counters.size - 1 < rules.degree:
        return False
    if rules.apart <= 0:
        for v in range(len(graph.node) - 1, max(earliest, len(graph.node) - len(region.nodes) - 2), -1):
            admit(region, v)
    elif rules.apart < NEVER:
        widen(region, graph, scope, rules.apart, len(region.nodes))
    if region.counters.size < rules.size and region.counters.size < len(region.nodes):
        return False
    fill_matrix(region, graph)
    return True


@step
def _drop_early_neighbours(region: Region, graph: Peeled, rules: Rules) -> bool:
    """The first slot's earliest neighbour in a group shares only later ones with it, which needs no matrix to count.

    Returns whether enough neighbours are left.
    """
    while region.counters.size > rules.degree:
        v = region.nodes[region.counters.size - 1]
        region.counters.work += 15 + graph.start[v + 1] - graph.later[v]
        if later_slots(region, graph, v) >= rules.adjacent:
            return True
        region.slot[v] = 0
        region.counters.size -= 1
    return False


@step
def _drop_weak_neighbours(region: Region, rules: Rules) -> bool:
    """Drop, until none is left, each neighbour of the first slot that shares too few neighbours with it.

    Returns whether the matrix still fits the region. It does for cliques, whose weak neighbours only lose that edge.
    """
    kept, size, words = row(region, 0), region.counters.size, region.counters.words
    left, before = size - 1, size
    while rules.degree <= left < before:
        before = left
        region.counters.work += size * (2 + words)
        for slot in range(size - 1, 0, -1):
            if bits.has(kept, slot) and bits.shared(row(region, slot), kept, words) < rules.adjacent:
                bits.remove(kept, slot)
                bits.remove(row(region, slot), 0)
                left -= 1
    if rules.apart == NEVER and left >= rules.degree:
        return True
    clear(region)
    for slot in range(size):
        if slot == 0 or bits.has(kept, slot):
            admit(region, region.nodes[slot])
    return False
