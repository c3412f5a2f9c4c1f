"""A search for a set of fixed size with few missing edges, that learns which missing edges are stubborn.

This is the edge weighting of NuMVC (Cai, Su, Luo and Sattar, 2013), on the complement graph. A missing
pair weighs more for every step that it stays inside the set. It suits graphs that encode constraints,
where counts of neighbours alone say little.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from qcgraph.jit import Array, Counters, int64, kernel, new_counters, step
from qcgraph.solvers.driver.lane import Lane, Search, running, tick
from qcgraph.solvers.structures import bits, rng
from qcgraph.solvers.structures.region import Region, row, scores_for, set_for, slots_in

LARGEST = 4096
"""The most nodes. Their table of weights then takes 32 MB."""
_MEMBER = 16384
_JUST_LEFT = _MEMBER // 2
"""Added to the cost of the node that left last, so that it does not come straight back."""
_HEAVIEST = _MEMBER // 4
_MEAN_WEIGHT = 150
"""When the mean weight passes this, or one passes _HEAVIEST, all are cut. That keeps the costs within 16 bits."""
_KEPT_TENTHS = 3
"""What a cut leaves of each weight, rounded up so that none becomes 0."""


class NumvcState(NamedTuple):
    region: Region
    counters: Counters
    """`size` members with `conflicts` missing pairs. The weights have grown by `added` in all."""
    weight: Array
    """A row for each slot, with 0 for a neighbour."""
    cost: Array
    """The weight of a slot's missing pairs with members. Members and the padding have _MEMBER more."""
    inside: Array
    may_leave: Array
    """False from a node's entry until one of the nodes that it misses moves."""
    moved: Array
    """The step of each slot's last move."""
    pairs: Array
    """The missing pairs inside the set."""
    random: Array


def search(region: Region, lane: Lane, allowed: Callable[[int], int], offer: Callable[[Array], None]) -> Search:
    """`allowed` gives the edges that a set of some size may miss. Sets are offered as slots."""
    size, words = int(region.counters["size"]), int(region.counters["words"])
    if size > LARGEST:
        return
    weight, pairs = np.zeros((size, 64 * words), np.int16), np.zeros((8 * size + 64, 2), np.int32)
    counters = new_counters("size conflicts step added limit last")
    sets = (set_for(region), set_for(region))
    state = NumvcState(
        region, counters, weight, scores_for(region), *sets, np.zeros(size, np.int64), pairs, lane.generator()
    )
    _begin(state)
    lane.charge(2 * size**2)
    while (wanted := lane.best.value + 1) <= min(size, lane.bound):
        if _advance(state, wanted, allowed(wanted), lane.meter):
            offer(slots_in(region, state.inside))
        yield


@kernel
def _begin(state: NumvcState) -> None:
    size, missing = state.region.counters.size, 0
    for v in range(size):
        for u in range(size):
            state.weight[v, u] = u != v and not bits.has(row(state.region, v), u)
            missing += state.weight[v, u]
    state.cost[size:] = _MEMBER
    state.counters.limit, state.counters.last = _MEAN_WEIGHT * missing // 2, -1


@step
def _move(state: NumvcState, v: int, sign: int) -> None:
    weights, cost, neighbours = state.weight[v], state.cost, row(state.region, v)
    if sign > 0:
        for u in range(len(weights)):
            cost[u] += weights[u]
    else:
        for u in range(len(weights)):
            cost[u] -= weights[u]
    for w in range(state.region.counters.words):
        state.may_leave[w] |= ~neighbours[w]
    cost[v] += sign * _MEMBER
    state.moved[v] = state.counters.step
    state.counters.size += sign


@step
def _enter(state: NumvcState) -> None:
    """Add the cheapest outsider, and of those the one that has been out longest."""
    counters, words = state.counters, state.region.counters.words
    if counters.last >= 0:
        state.cost[counters.last] += _JUST_LEFT
    low, v = bits.lowest_score(state.cost, words), -1
    for w in range(words):
        word = bits.equal(state.cost, w, low) & ~state.inside[w]
        while word:
            u = 64 * w + bits.lowest(word)
            v = u if u < state.region.counters.size and (v < 0 or state.moved[u] < state.moved[v]) else v
            word = bits.without_lowest(word)
    if counters.last >= 0:
        state.cost[counters.last] -= _JUST_LEFT
    while v < 0 or bits.has(state.inside, v):  # Only if a cost has wrapped around.
        v = rng.below(state.random, state.region.counters.size)
    neighbours = row(state.region, v)
    for w in range(words):
        word = state.inside[w] & ~neighbours[w]
        while word:
            state.pairs[counters.conflicts, 0], state.pairs[counters.conflicts, 1] = v, 64 * w + bits.lowest(word)
            counters.conflicts += 1
            word = bits.without_lowest(word)
    _move(state, v, 1)
    bits.insert(state.inside, v)
    bits.remove(state.may_leave, v)


@step
def _leave(state: NumvcState) -> None:
    """Drop the dearer end of a random missing pair."""
    counters, pairs = state.counters, state.pairs
    at = rng.below(state.random, counters.conflicts)
    v, u = int64(pairs[at, 0]), int64(pairs[at, 1])
    dearer = state.cost[u] > state.cost[v] or (state.cost[u] == state.cost[v] and state.moved[u] < state.moved[v])
    if not bits.has(state.may_leave, v) or (bits.has(state.may_leave, u) and dearer):
        v = u
    for i in range(counters.conflicts - 1, -1, -1):
        if pairs[i, 0] == v or pairs[i, 1] == v:
            counters.conflicts -= 1
            pairs[i, 0], pairs[i, 1] = pairs[counters.conflicts, 0], pairs[counters.conflicts, 1]
    _move(state, v, -1)
    bits.remove(state.inside, v)
    counters.last = v


@step
def _forget(state: NumvcState) -> None:
    size = state.region.counters.size
    for v in range(size):
        state.cost[v] = _MEMBER * bits.has(state.inside, v)
    for v in range(size):
        weights, member = state.weight[v], bits.has(state.inside, v)
        for u in range(size):
            weights[u] = (_KEPT_TENTHS * weights[u] + 9) // 10
            state.cost[u] += member * weights[u]
    state.counters.added = _KEPT_TENTHS * min(state.counters.added, state.counters.limit) // 10


@kernel
def _advance(state: NumvcState, wanted: int, allowed: int, meter: Counters) -> bool:
    """True when the set has the wanted size and misses no more than is allowed."""
    counters, size = state.counters, state.region.counters.size
    while running(meter):
        if counters.size >= wanted and counters.conflicts <= allowed:
            return True
        tick(meter, 90 + 9 * state.region.counters.words + 4 * counters.conflicts)
        counters.step += 1
        if counters.size < size and counters.conflicts + size < len(state.pairs):
            _enter(state)
        if counters.conflicts and (
            counters.size > wanted or counters.size == size or counters.conflicts + size >= len(state.pairs)
        ):
            _leave(state)
        for i in range(counters.conflicts):
            v, u = state.pairs[i, 0], state.pairs[i, 1]
            state.weight[v, u] += 1
            state.weight[u, v] += 1
            state.cost[v] += 1
            state.cost[u] += 1
            if state.weight[v, u] > _HEAVIEST:
                counters.added = counters.limit
        counters.added += counters.conflicts
        if counters.added > counters.limit:
            _forget(state)
            meter.work += size * size // 2
    return False
