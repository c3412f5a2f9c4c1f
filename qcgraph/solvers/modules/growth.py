"""Grows a module from a seed by the best single change, as ClusterONE does (Nepusz, Yu and Paccanaro, 2012)."""

from typing import NamedTuple

import numpy as np

from qcgraph.jit import Array, Counters, int64, kernel, new_counters, step
from qcgraph.solvers.driver.lane import running, tick

_SEEN, _CONTENDS, _INSIDE = 1, 2, 4
"""The bits of a node's status."""
_LOYALTY, _ATTACHMENT = 1 / 2, 1 / 3
"""A grown core takes in each node that gives it half of its strength, if that is a third of a member's on average."""
_HUB_RATIO = 100
"""A node with this many times the seed's neighbours is not added: each of them would pay for reading them all."""
_LARGE = 30
"""The members of a group this large are not tried as seeds, since most would grow the same group again."""
_BAR_SHARE, _BAR_STRIDE = 0.9, 1.5
"""The bar is set a little below what an outsider needs, and set again when that has risen to this many times it."""
_ROUNDING = 1e-9
_BATCH = 1024
"""The most groups that one call finds."""
_INSIDE_SUM, _TOTAL, _BAR = range(3)


class StrengthGraph(NamedTuple):
    indptr: Array
    indices: Array
    strengths: Array
    totals: Array
    """For each node, the strength of all its edges."""
    unseen_strength: float
    least_score: float
    fewest: int


class Found(NamedTuple):
    """The first `counters.found` groups, which have `counters.members` members in all."""

    scores: Array
    sizes: Array
    edges: Array
    members: Array


class Growth(NamedTuple):
    network: StrengthGraph
    counters: Counters
    """The group has `size` members and `edges` edges. `seen` nodes are listed, and `seed` is the next seed's place."""
    sums: Array
    """The strength of the edges inside the group, that of all its members, and the bar."""
    listed: Array
    """Every node that has been seen."""
    contenders: Array
    """Those of them that a change may flip: at least the members, and the outsiders whose links reach the bar."""
    status: Array
    links: Array
    """For each node, the strength of its edges into the group."""
    covered: Array
    """For each node, the last task in which it was in a large group."""
    found: Found


def new_growth(network: StrengthGraph) -> Growth:
    nodes = len(network.totals)
    counters = new_counters("size edges seen seed task hub growing contenders found members")
    lists = (np.zeros(nodes + 1, np.int32), np.zeros(nodes + 1, np.int32))
    by_node = (np.zeros(nodes, np.uint8), np.zeros(nodes), np.full(nodes, -1, np.int16))
    counts = (np.empty(_BATCH, np.int64), np.empty(_BATCH, np.int64))
    found = Found(np.empty(_BATCH), *counts, np.empty(nodes + _LARGE * _BATCH, np.int32))
    return Growth(network, counters, np.zeros(3), *lists, *by_node, found)


@step
def _score(network: StrengthGraph, inside: float, total: float, size: int) -> float:
    return 4 * inside * inside / ((total + network.unseen_strength) * max(size * (size - 1), 1))


@step
def _flip(state: Growth, v: int, meter: Counters) -> None:
    network, counters, status, links = state.network, state.counters, state.status, state.links
    sign = -1 if status[v] & _INSIDE else 1
    status[v] ^= _INSIDE
    counters.size += sign
    state.sums[_INSIDE_SUM] += sign * links[v]
    state.sums[_TOTAL] += sign * network.totals[v]
    bar, edges, seen, contenders = state.sums[_BAR], 0, counters.seen, counters.contenders
    for arc in range(np.uint64(network.indptr[v]), np.uint64(network.indptr[v + 1])):
        # Always writing, and only sometimes keeping, saves branches that cannot be predicted.
        u = np.uint32(network.indices[arc])
        state.listed[np.uint64(seen)] = state.contenders[np.uint64(contenders)] = u
        before, linked = status[u], links[u] + sign * network.strengths[arc]
        after = before | _SEEN | _CONTENDS * (linked >= bar)
        status[u], links[u] = after, linked
        seen += before == 0
        contenders += (before ^ after) & _CONTENDS != 0
        edges += before & _INSIDE != 0
    counters.edges, counters.seen, counters.contenders = counters.edges + sign * edges, seen, contenders
    meter.work += 4 * (network.indptr[v + 1] - network.indptr[v])


@step
def _begin(state: Growth, seed: int, meter: Counters) -> None:
    network, counters = state.network, state.counters
    for i in range(counters.seen):
        v = np.uint32(state.listed[i])
        state.status[v], state.links[v] = 0, 0
    meter.work += 2 * counters.seen
    state.listed[0], state.contenders[0], state.status[seed] = seed, seed, _SEEN | _CONTENDS
    counters.seen = counters.contenders = 1
    counters.size = counters.edges = 0
    state.sums[_INSIDE_SUM], state.sums[_TOTAL], state.sums[_BAR] = 0, 0, _ROUNDING
    counters.hub = _HUB_RATIO * (network.indptr[seed + 1] - network.indptr[seed])


@step
def _move_bar(state: Growth, meter: Counters) -> None:
    """An outsider can raise the score only if its links are above the strength inside over the size.

    The bar follows that figure from below, and in strides, so that most changes need not read every node seen.
    """
    counters, needed, bar = state.counters, _ROUNDING, state.sums[_BAR]
    if counters.size >= state.network.fewest:
        needed = max(state.sums[_INSIDE_SUM] / counters.size, _ROUNDING)
    if bar <= needed <= _BAR_STRIDE * bar:
        return
    nodes, length = (state.contenders, counters.contenders) if needed > bar else (state.listed, counters.seen)
    bar, count = max(_BAR_SHARE * needed, _ROUNDING), 0
    for i in range(length):
        v = state.contenders[np.uint64(count)] = np.uint32(nodes[i])
        contends = (state.links[v] >= bar) | (state.status[v] >= _INSIDE)
        state.status[v] = state.status[v] & ~_CONTENDS | _CONTENDS * contends
        count += contends
    state.sums[_BAR], counters.contenders = bar, count
    meter.work += 2 * length


@step
def _best_change(state: Growth) -> int:
    """The node to add or drop, or -1. A group that is too small grows even at a loss."""
    network, size, inside, total = state.network, state.counters.size, state.sums[_INSIDE_SUM], state.sums[_TOTAL]
    best, best_score = -1, 0.0
    if size >= network.fewest:
        best_score = _score(network, inside, total, size) * (1 + _ROUNDING)
    for i in range(state.counters.contenders):
        v = np.uint32(state.contenders[i])
        sign = -1 if state.status[v] & _INSIDE else 1
        score = _score(network, inside + sign * state.links[v], total + sign * network.totals[v], size + sign)
        if score > best_score:
            may_flip = state.links[v] >= _ROUNDING if sign > 0 else size > network.fewest
            if may_flip and network.indptr[v + 1] - network.indptr[v] <= state.counters.hub:
                best, best_score = int64(v), score
    return best


@step
def _dense_with(state: Growth, v: int, gamma: float) -> bool:
    """Whether the group would have a share gamma of its possible edges with this outsider."""
    network, edges = state.network, state.counters.edges
    for arc in range(network.indptr[v], network.indptr[v + 1] if gamma else 0):
        edges += state.status[network.indices[arc]] >= _INSIDE
    return 2 * edges >= gamma * (state.counters.size + 1) * state.counters.size - _ROUNDING


@step
def _attach(state: Growth, gamma: float, meter: Counters) -> None:
    """The nodes to attach are moved to the front first, so that attaching one does not qualify another."""
    least, count = max(_ATTACHMENT * 2 * state.sums[_INSIDE_SUM] / state.counters.size, 2 * _ROUNDING), 0
    for i in range(state.counters.seen):
        u = np.uint32(state.listed[i])
        links = state.links[u] + _ROUNDING
        if links >= least and state.status[u] < _INSIDE and links >= _LOYALTY * state.network.totals[u]:
            state.listed[i], state.listed[count] = state.listed[count], u
            count += 1
    meter.work += 2 * state.counters.seen
    for i in range(count):
        v = int64(state.listed[i])
        if _dense_with(state, v, gamma):
            if not state.status[v] & _CONTENDS:
                state.contenders[state.counters.contenders] = v
                state.counters.contenders += 1
                state.status[v] |= _CONTENDS
            _flip(state, v, meter)


@step
def _record(state: Growth) -> None:
    network, counters, found, end = state.network, state.counters, state.found, state.counters.members
    for i in range(counters.contenders):
        v = state.contenders[i]
        if state.status[v] & _INSIDE:
            found.members[end] = v
            end += 1
            if counters.size >= _LARGE:
                state.covered[v] = counters.task
    score = _score(network, state.sums[_INSIDE_SUM], state.sums[_TOTAL], counters.size)
    if counters.size >= network.fewest and score >= network.least_score - _ROUNDING:
        place = counters.found
        found.scores[place], found.sizes[place], found.edges[place] = score, counters.size, counters.edges
        counters.found, counters.members = place + 1, end


@kernel
def advance(state: Growth, seeds: Array, gamma: float, meter: Counters) -> bool:
    """Grow from the seeds in turn, and list the groups that score enough. Returns whether there is more to do."""
    counters = state.counters
    counters.found = counters.members = 0
    while running(meter) and counters.found < _BATCH and counters.members < _LARGE * _BATCH:
        tick(meter, 30)
        if counters.growing:
            _move_bar(state, meter)
            meter.work += 3 * counters.contenders
            v = _best_change(state)
        elif counters.seed == len(seeds):
            return False
        else:
            v = int64(seeds[counters.seed])
            counters.seed += 1
            if state.covered[v] == counters.task:
                continue
            _begin(state, v, meter)
        counters.growing = v >= 0 and (state.status[v] >= _INSIDE or _dense_with(state, v, gamma))
        if counters.growing:
            _flip(state, v, meter)
        else:
            _attach(state, gamma, meter)
            _record(state)
    return True
