"""Constraint-based tabu search: Algorithm 4.2 of Yi Zhou's thesis (2017), on whole rows of counts."""

from typing import NamedTuple

import numpy as np

from qcgraph.jit import Array, Counters, boolean, int64, kernel, new_counters, step
from qcgraph.solvers.biclique.instance import BicliqueInstance
from qcgraph.solvers.driver.lane import ENDLESS, Lane, Search, running, tick
from qcgraph.solvers.local.region_schedule import visit_regions
from qcgraph.solvers.structures import bits, rng
from qcgraph.solvers.structures.region import Region, mark_slots, new_region, row, scores_for, set_for, slots_in

FOR_DENSE, FOR_SPARSE = (2000, 0.3), (100, 1.7)
"""A depth and an alpha for our own methods, close to the thesis's for each kind of graph."""
_LEAST_TENURE, _MOST_IMBALANCE = 7, 2
"""Both are the thesis's."""
_PAST_EVERY_TENURE = 1 << 20
_LEFT, _RIGHT = 0, 1
_NONE, _ADDING, _SWAPPING = -1, 0, 1
"""Which of a side's outsiders may be pushed, as the most members that one may expel."""


class Pushes(NamedTuple):
    region: Region
    counters: Counters
    """The round has `left` steps to go. `depth` is a round's length."""
    sizes: Array
    """Of the left side and the right."""
    right: Array
    missing: Array
    """The members on the other side that a slot is not adjacent to."""
    inside: Array
    chosen: Array
    """The set that a node is drawn from."""
    free_at: Array
    """The step from which a slot may enter again: the thesis's T."""
    random: Array


def tabu_search(instance: BicliqueInstance, lane: Lane, depth: int, alpha: float) -> Search:
    region = new_region(instance.graph)
    counters, sets = new_counters("left depth step"), (set_for(region), set_for(region))
    free_at = np.zeros(len(region.nodes), np.int64)
    state = Pushes(
        region, counters, np.zeros(2, np.int64), set_for(region), scores_for(region), *sets, free_at, lane.generator()
    )

    def search() -> Search:
        mark_slots(region, instance.right, state.right)
        counters["left"], counters["depth"] = 0, depth
        while True:
            if _advance(state, float(alpha), lane.best.value, lane.meter):
                lane.offer(*instance.answer(region.nodes[slots_in(region, state.inside)]))
            yield

    return visit_regions(instance, region, lane, search)


@step
def _side(state: Pushes, side: int, w: int) -> int:
    """One word of the set of a side's slots."""
    return (state.right[w] if side else ~state.right[w]) & bits.first_of(state.region.counters.size, w)


@step
def _flip(state: Pushes, v: int, sign: int) -> None:
    side, neighbours = int64(bits.has(state.right, v)), row(state.region, v)
    bits.toggle(state.inside, v)
    state.sizes[side] += sign
    for w in range(state.region.counters.words):
        across = ~state.right[w] if side else state.right[w]
        bits.add_where(state.missing, w, ~neighbours[w] & across, sign)


@step
def _expel(state: Pushes, v: int, alpha: float) -> None:
    size = state.sizes[int64(bits.has(state.right, v))]
    state.free_at[v] = state.counters.step + max(_LEAST_TENURE, int(alpha * rng.below(state.random, size + 1)))
    _flip(state, v, -1)


@step
def _draw(state: Pushes, left_most: int, right_most: int, tabu: bool) -> int:
    """A random outsider that misses at most so many members, depending on its side, or -1."""
    count = 0
    for w in range(state.region.counters.words):
        fits = bits.at_most(state.missing, w, left_most) & _side(state, _LEFT, w)
        fits |= bits.at_most(state.missing, w, right_most) & _side(state, _RIGHT, w)
        state.chosen[w] = fits & ~state.inside[w]
        count += bits.count(state.chosen[w])
    return rng.free_member(state.random, state.chosen, count, state.free_at, state.counters.step if tabu else ENDLESS)


@step
def _expanding(behind: int) -> int:
    """By equation 4.1, a push onto a side that is so many nodes behind gains if it expels fewer than that."""
    return min(behind - 1, _SWAPPING)


@step
def _plateau(behind: int) -> int:
    """An addition never loses, and nor does a swap onto the side that is behind."""
    return _SWAPPING if behind > 0 else _ADDING


@step
def _choose_push(state: Pushes, to_beat: int) -> int:
    """A random node of C_expand, or else of C_plateau, as in equation 4.2. Failing both, any swap, or -1."""
    left, right = state.sizes[_LEFT], state.sizes[_RIGHT]
    aspires = min(left, right) >= to_beat
    v = _draw(state, _expanding(right - left), _expanding(left - right), not aspires)
    if v < 0:
        v = _draw(state, _plateau(right - left), _plateau(left - right), boolean(True))
    if v < 0:
        v = _draw(state, int64(_SWAPPING), int64(_SWAPPING), boolean(True))
    return v


@step
def _restart(state: Pushes) -> None:
    """Random_Init_Solution: add to the sides by turns, for as long as a node fits."""
    words = state.region.counters.words
    state.missing[: 64 * words] = 0
    state.inside[:words] = 0
    state.sizes[:] = 0
    state.counters.step += _PAST_EVERY_TENURE
    state.counters.left = state.counters.depth
    v = rng.below(state.random, state.region.counters.size)
    while v >= 0:
        _flip(state, v, 1)
        left_most, right_most = (_ADDING, _NONE) if bits.has(state.right, v) else (_NONE, _ADDING)
        v = _draw(state, int64(left_most), int64(right_most), boolean(False))


@step
def _push(state: Pushes, v: int, alpha: float) -> None:
    other, neighbours = 1 - int64(bits.has(state.right, v)), row(state.region, v)
    for w in range(state.region.counters.words if state.missing[v] else 0):
        word = state.inside[w] & ~neighbours[w] & _side(state, other, w)
        if word:
            _expel(state, 64 * w + bits.lowest(word), alpha)
    _flip(state, v, 1)


@step
def _rebalance(state: Pushes, alpha: float) -> None:
    """Drop random members of the larger side until the sides are equal."""
    larger = int64(state.sizes[_RIGHT] > state.sizes[_LEFT])
    while state.sizes[_LEFT] != state.sizes[_RIGHT]:
        for w in range(state.region.counters.words):
            state.chosen[w] = state.inside[w] & _side(state, larger, w)
        _expel(state, rng.member(state.random, state.chosen, state.sizes[larger]), alpha)


@kernel
def _advance(state: Pushes, alpha: float, to_beat: int, meter: Counters) -> bool:
    counters, sizes, words = state.counters, state.sizes, state.region.counters.words
    while running(meter):
        tick(meter, 60 + 8 * words)
        counters.step += 1
        counters.left -= 1
        if counters.left < 0:
            _restart(state)
            meter.work += (sizes[_LEFT] + sizes[_RIGHT]) * (30 + 4 * words)
        else:
            v = _choose_push(state, to_beat)
            if v >= 0:
                _push(state, v, alpha)
            if abs(sizes[_LEFT] - sizes[_RIGHT]) > _MOST_IMBALANCE:
                _rebalance(state, alpha)
        if min(sizes[_LEFT], sizes[_RIGHT]) > to_beat:
            return True
    return False
