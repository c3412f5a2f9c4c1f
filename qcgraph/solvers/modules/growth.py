"""Grows a module from a seed by the best single change, as ClusterONE does (Nepusz, Yu and Paccanaro, 2012)."""

from typing import NamedTuple

import numpy as np

from qcgraph.jit import Array, Counters, int64, kernel, new_counters, step
from qcgraph.solvers.driver.lane import running, tick

PAUSED, FOUND, EXHAUSTED = range(3)
_UNSEEN, _OUTSIDE, _INSIDE = range(3)
_LOYALTY, _ATTACHMENT = 1 / 2, 1 / 3
"""A grown core takes in each node that gives it half of its strength, if that is a third of a member's on average."""
_HUB_RATIO = 100
"""A node with this many times the seed's neighbours is not added: each of them would pay for reading them all."""
_LARGE = 30
"""The members of a group this large are not tried as seeds, since most would grow the same group again."""
_BAR_SHARE, _BAR_STRIDE = 0.9, 1.5
"""The bar is set a little below what an outsider needs, and set again when that has risen to this many times it."""
_ROUNDING = 1e-9


class StrengthGraph(NamedTuple):
    indptr: Array
    indices: Array
    strengths: Array
    totals: Array
    """For each node, the strength of all its edges."""
    unseen_strength: float
    least_score: float
    fewest: int


class Growth(NamedTuple):
    network: StrengthGraph
    counters: Counters
    """The group has `size` members and `edges` edges. `seen` nodes are listed, and `seed` is the next seed's place.

    There are `contenders` of those, unless they are `stale`.
    """
    sums: Array
    """The strength of the edges inside the group, that of all its members, its final score, and the bar."""
    listed: Array
    """Every node that is not unseen."""
    contenders: Array
    """Those of them that a change may flip: the members, and the outsiders whose links reach the bar."""
    status: Array
    links: Array
    """For each node, the strength of its edges into the group."""
    covered: Array
    """For each node, the last task in which it was in a large group."""


def new_growth(network: StrengthGraph) -> Growth:
    nodes = len(network.totals)
    counters = new_counters("size edges seen seed task hub growing contenders stale")
    lists = (np.zeros(nodes, np.int32), np.zeros(nodes, np.int32))
    by_node = (np.zeros(nodes, np.int8), np.zeros(nodes), np.full(nodes, -1, np.int32))
    return Growth(network, counters, np.zeros(4), *lists, *by_node)


def members(state: Growth) -> Array:
    seen = state.listed[: state.counters["seen"]]
    return seen[state.status[seen] == _INSIDE]


@step
def _score(network: StrengthGraph, inside: float, total: float, size: int) -> float:
    return 4 * inside * inside / ((total + network.unseen_strength) * max(size * (size - 1), 1))


@step
def _see(state: Growth, v: int) -> None:
    if state.status[v] == _UNSEEN:
        state.status[v] = _OUTSIDE
        state.listed[state.counters.seen] = v
        state.counters.seen += 1


@step
def _flip(state: Growth, v: int, meter: Counters) -> None:
    network = state.network
    _see(state, v)
    sign = 1 if state.status[v] == _OUTSIDE else -1
    state.status[v] = _INSIDE if sign > 0 else _OUTSIDE
    state.counters.size += sign
    state.sums[0] += sign * state.links[v]
    state.sums[1] += sign * network.totals[v]
    bar, edges, crossed = state.sums[3], 0, False
    for arc in range(network.indptr[v], network.indptr[v + 1]):
        u = int64(network.indices[arc])
        _see(state, u)
        before = state.links[u]
        state.links[u] = before + sign * network.strengths[arc]
        crossed |= (before < bar) & (state.links[u] >= bar)
        edges += state.status[u] == _INSIDE
    state.counters.edges += sign * edges
    state.counters.stale |= crossed
    meter.work += 8 * (network.indptr[v + 1] - network.indptr[v])


@step
def _begin(state: Growth, seed: int, meter: Counters) -> None:
    network, counters = state.network, state.counters
    for i in range(counters.seen):
        state.status[state.listed[i]] = _UNSEEN
        state.links[state.listed[i]] = 0
    meter.work += 4 * counters.seen
    counters.seen = counters.size = counters.edges = 0
    counters.stale = True
    state.sums[0] = state.sums[1] = 0
    counters.hub = _HUB_RATIO * (network.indptr[seed + 1] - network.indptr[seed])
    _flip(state, seed, meter)


@step
def _update_contenders(state: Growth, meter: Counters) -> None:
    """An outsider can raise the score only if its links are above the strength inside over the size.

    The bar follows that figure from below, and in strides, so that most changes need not read every node seen.
    """
    counters, needed = state.counters, _ROUNDING
    if counters.size >= state.network.fewest:
        needed = max(state.sums[0] / counters.size, _ROUNDING)
    if not counters.stale and state.sums[3] <= needed <= _BAR_STRIDE * state.sums[3]:
        return
    bar, count = max(_BAR_SHARE * needed, _ROUNDING), 0
    for i in range(counters.seen):
        v = state.listed[i]
        state.contenders[count] = v
        count += (state.links[v] >= bar) | (state.status[v] == _INSIDE)
    state.sums[3], counters.contenders, counters.stale = bar, count, False
    meter.work += 2 * counters.seen


@step
def _best_change(state: Growth) -> int:
    """The node to add or drop, or -1. A group that is too small grows even at a loss."""
    network, size = state.network, state.counters.size
    best, best_score = -1, 0.0
    if size >= network.fewest:
        best_score = _score(network, state.sums[0], state.sums[1], size) * (1 + _ROUNDING)
    for i in range(state.counters.contenders):
        v = int64(state.contenders[i])
        sign = 1 if state.status[v] == _OUTSIDE else -1
        if sign > 0 and state.links[v] < _ROUNDING:
            continue
        if sign < 0 and size <= network.fewest:
            continue
        inside, total = state.sums[0] + sign * state.links[v], state.sums[1] + sign * network.totals[v]
        score = _score(network, inside, total, size + sign)
        if score > best_score and network.indptr[v + 1] - network.indptr[v] <= state.counters.hub:
            best, best_score = v, score
    return best


@step
def _dense_with(state: Growth, v: int, gamma: float) -> bool:
    """Whether the group would have a share gamma of its possible edges with this outsider."""
    network, edges = state.network, state.counters.edges
    for arc in range(network.indptr[v], network.indptr[v + 1] if gamma else 0):
        edges += state.status[network.indices[arc]] == _INSIDE
    return 2 * edges >= gamma * (state.counters.size + 1) * state.counters.size - _ROUNDING


@step
def _attach(state: Growth, gamma: float, meter: Counters) -> None:
    """The nodes to attach are moved to the front first, so that attaching one does not qualify another."""
    least, count = max(_ATTACHMENT * 2 * state.sums[0] / state.counters.size, 2 * _ROUNDING), 0
    for i in range(state.counters.seen):
        v = state.listed[i]
        if state.status[v] == _OUTSIDE and state.links[v] + _ROUNDING >= max(least, _LOYALTY * state.network.totals[v]):
            state.listed[i], state.listed[count] = state.listed[count], v
            count += 1
    meter.work += 4 * state.counters.seen
    for i in range(count):
        if _dense_with(state, int64(state.listed[i]), gamma):
            _flip(state, int64(state.listed[i]), meter)


@kernel
def advance(state: Growth, seeds: Array, gamma: float, meter: Counters) -> int:
    """Grow from the seeds in turn, until a group scores enough."""
    network, counters = state.network, state.counters
    while running(meter):
        tick(meter, 30)
        if not counters.growing:
            if counters.seed == len(seeds):
                return EXHAUSTED
            counters.seed += 1
            counters.growing = state.covered[seeds[counters.seed - 1]] != counters.task
            if counters.growing:
                _begin(state, int64(seeds[counters.seed - 1]), meter)
            continue
        _update_contenders(state, meter)
        meter.work += 4 * counters.contenders
        v = _best_change(state)
        if v >= 0 and (state.status[v] == _INSIDE or _dense_with(state, v, gamma)):
            _flip(state, v, meter)
            continue
        counters.growing = False
        _attach(state, gamma, meter)
        for i in range(counters.seen if counters.size >= _LARGE else 0):
            if state.status[state.listed[i]] == _INSIDE:
                state.covered[state.listed[i]] = counters.task
        state.sums[2] = _score(network, state.sums[0], state.sums[1], counters.size)
        if counters.size >= network.fewest and state.sums[2] >= network.least_score - _ROUNDING:
            return FOUND
    return PAUSED
