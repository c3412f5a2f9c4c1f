"""Branch and bound for the heaviest clique in a region, with a colouring bound.

A clique has at most one node of an independent set. Each set found costs the least weight left on its
nodes, and the others carry the rest over into later sets. With equal weights this is greedy colouring.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from qcgraph.jit import Array, Counters, int64, kernel, new_counters, step
from qcgraph.solvers.clique import unit_propagation
from qcgraph.solvers.driver.lane import ENDLESS, Lane, running, tick
from qcgraph.solvers.exact.branch_stack import EXHAUSTED, FOUND, PAUSED
from qcgraph.solvers.structures import bits
from qcgraph.solvers.structures.region import Region, row, set_for, words_for


class Colouring(NamedTuple):
    region: Region
    counters: Counters
    """`depth` nodes of total `weight` are chosen; `fresh` is set until their candidates are coloured."""
    weights: Array
    chosen: Array
    candidates: Array
    """A set for each depth."""
    branches: Array
    """A stack of rows: a node to try, and the most that it and the candidates below it can add."""
    base: Array
    """Where each depth's branches begin. The last end at `counters.top`."""
    rest: Array
    """The weight that no independent set has yet covered."""
    members: Array
    uncovered: Array
    free: Array
    sets: unit_propagation.Sets


def new_search(region: Region, deepest: int, least: int) -> Colouring:
    """For cliques of `least` to `deepest` nodes."""
    slots, counters = len(region.nodes), new_counters("depth weight top fresh fixed least")
    deepest, counters["least"] = min(deepest, slots), least
    return Colouring(
        region,
        counters,
        weights=np.zeros(slots, np.int64),
        chosen=np.zeros(deepest + 1, np.int32),
        candidates=np.zeros((deepest + 2) * words_for(slots), np.int64),
        branches=np.zeros((slots * (deepest + 1), 2), np.int64),
        base=np.zeros(deepest + 2, np.int64),
        rest=np.zeros(slots, np.int64),
        members=np.zeros(slots, np.int32),
        uncovered=set_for(region),
        free=set_for(region),
        sets=unit_propagation.new_sets(region),
    )


def cliques(state: Colouring, weights: Array, to_beat: Callable[[], int], lane: Lane) -> Iterator[Array | None]:
    """Ever heavier cliques in the region, and None to hand back to the driver.

    `weights` has one for each node of the peeled graph.
    """
    begin(state, weights, 0)
    while (status := advance(state, to_beat(), lane.meter)) != EXHAUSTED:
        yield members(state) if status == FOUND else None


def members(state: Colouring) -> Array:
    return state.region.nodes[state.chosen[: state.counters["depth"]]]


def bound_on(state: Colouring, weights: Array, lane: Lane) -> int:
    """The most that a clique in the region can weigh."""
    begin(state, weights, 0)
    return _colour(state, ENDLESS, lane.meter)


@step
def _candidates(state: Colouring, depth: int) -> bits.Words:
    return bits.words_at(state.candidates, depth * state.region.counters.words)


@step
def _take(state: Colouring, v: int) -> None:
    counters, neighbours = state.counters, row(state.region, v)
    here, below = _candidates(state, counters.depth), _candidates(state, counters.depth + 1)
    bits.remove(here, v)
    for w in range(state.region.counters.words):
        below[w] = here[w] & neighbours[w]
    state.chosen[counters.depth] = v
    counters.depth += 1
    counters.weight += state.weights[v]
    counters.fresh = 1
    state.base[counters.depth] = counters.top


@kernel
def begin(state: Colouring, weights: Array, fixed: int) -> None:
    """Start on the region as it is now, with its first `fixed` slots chosen."""
    counters = state.counters
    for slot in range(state.region.counters.size):
        state.weights[slot] = weights[state.region.nodes[slot]]
    counters.depth = counters.weight = counters.top = state.base[0] = 0
    counters.fixed, counters.fresh = fixed, 1
    for w in range(state.region.counters.words):
        state.candidates[w] = bits.first_of(state.region.counters.size, w)
    for v in range(fixed):
        _take(state, v)


@step
def _independent_set(state: Colouring, first: int, most: int, meter: Counters) -> tuple[int, int]:
    """List in `members` a greedy set of uncovered nodes, from a word on. Returns its size, and its cost."""
    words, free = state.region.counters.words, bits.words_at(state.free, 0)
    for w in range(first, words):
        free[w] = state.uncovered[w]
    size, least = 0, most
    for w in range(first, words):
        word = free[w]
        while word:
            v = 64 * w + bits.lowest(word)
            neighbours = row(state.region, v)
            word = bits.without_lowest(word) & ~neighbours[w]
            for later in range(w + 1, words):
                free[later] &= ~neighbours[later]
            state.members[size] = v
            size += 1
            least = min(least, state.rest[v])
    meter.work += (size + 1) * (9 + words)
    return size, least


@kernel
def _colour(state: Colouring, gap: int, meter: Counters) -> int:
    """Push the candidates that could add more than `gap`, in rising order of that bound. Returns the last."""
    counters, words, sets = state.counters, state.region.counters.words, state.sets
    uncovered, candidates, total = bits.words_at(state.uncovered, 0), _candidates(state, counters.depth), 0
    for w in range(words):
        uncovered[w] = word = candidates[w]
        while word:
            v = 64 * w + bits.lowest(word)
            state.rest[v] = state.weights[v]
            word = bits.without_lowest(word)
    sets.counters.count = 0
    for first in range(words):
        while uncovered[first]:
            size, least = _independent_set(state, first, gap - total if total < gap else ENDLESS, meter)
            total += least
            if total <= gap:
                unit_propagation.record(sets, state.members, size, least)
            for i in range(size):
                v = int64(state.members[i])
                state.rest[v] -= least
                if state.rest[v] == 0:
                    bits.remove(uncovered, v)
                    if total > gap:
                        state.branches[counters.top, 0], state.branches[counters.top, 1] = v, total
                        counters.top += 1
            if total == gap:
                unit_propagation.absorb(sets, uncovered, state.rest, meter)
    return total


@kernel
def advance(state: Colouring, to_beat: int, meter: Counters) -> int:
    counters = state.counters
    while running(meter):
        if counters.fresh:
            tick(meter, 20)
            counters.fresh = 0
            _colour(state, to_beat - counters.weight, meter)
            more = bits.shared(
                _candidates(state, counters.depth), _candidates(state, counters.depth), state.region.counters.words
            )
            if counters.depth + more < counters.least:
                counters.top = state.base[counters.depth]
            elif more == 0 and counters.weight > to_beat:
                return FOUND
        if (
            counters.top > state.base[counters.depth]
            and counters.weight + state.branches[counters.top - 1, 1] > to_beat
        ):
            counters.top -= 1
            _take(state, state.branches[counters.top, 0])
        elif counters.depth == counters.fixed:
            return EXHAUSTED
        else:
            counters.top = state.base[counters.depth]
            counters.depth -= 1
            counters.weight -= state.weights[state.chosen[counters.depth]]
    return PAUSED
