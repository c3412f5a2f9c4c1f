"""Tabu search for a quasi-biclique of a fixed size: swap a side's weakest member for its best outsider."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from qcgraph.jit import Array, Counters, int64, kernel, new_counters, step
from qcgraph.solvers.driver.lane import Lane, running, tick
from qcgraph.solvers.structures import bits, rng
from qcgraph.solvers.structures.region import Region, add_to_neighbours, row, scores_for

_OUTSIDE, _INSIDE, _PINNED = range(3)
_TENURE = 6
"""A dropped node stays out for about this many moves, and an added one stays in for half as many."""
_PATIENCE = 30
"""The moves, for each node of a side, that a start gets without a gain. Many starts suit sparse regions best."""


class Swaps(NamedTuple):
    region: Region
    counters: Counters
    """The group has `edges`, at most `most_edges` since its start, and is to have `size` nodes on each side.
    `left` moves remain of this start. The region has room for `largest` on each side."""
    sizes: Array
    needed: Array
    right: Array
    status: Array
    links: Array
    """For each slot, its neighbours in the group."""
    free_at: Array
    random: Array


def new_swaps(region: Region, needed: Array, lane: Lane) -> Swaps:
    slots, counters = len(region.nodes), new_counters("edges most_edges size left largest step starts holes")
    arrays = (np.zeros(slots, np.int8), np.zeros(slots, np.int8), scores_for(region), np.zeros(slots, np.int64))
    return Swaps(region, counters, np.zeros(2, np.int64), needed, *arrays, lane.generator())


def improvements(
    state: Swaps, right: Array, forced: Array, to_beat: Callable[[], int], lane: Lane, resume: bool = False
) -> Iterator[Array | None]:
    """Groups with more than `to_beat()` nodes on each side, and None to hand back to the driver.

    `right` has every node's side, and `forced` the nodes that must stay in.
    With `resume`, the first start is from the region's first slots, which hold the group to beat.
    """
    region, counters = state.region, state.counters
    nodes = region.nodes[: region.counters["size"]]
    pinned = region.slot[forced].astype(np.int64) - 1
    if (pinned < 0).any():
        return
    state.right[: len(nodes)], state.status[: len(nodes)] = right[nodes], _OUTSIDE
    state.status[pinned] = _PINNED
    on_right = int(right[nodes].sum())
    counters["largest"] = min(on_right, len(nodes) - on_right, len(state.needed) - 1)
    counters["left"], counters["holes"], counters["starts"] = 0, len(pinned) > 0, 0
    first = 2 * to_beat() if resume else 1
    while to_beat() < counters["largest"]:
        found = _advance(state, to_beat(), first, lane.meter)
        yield nodes[state.status[: len(nodes)] > _OUTSIDE] if found else None


@step
def _count(state: Swaps, v: int, sign: int) -> None:
    state.counters.edges += sign * state.links[v]
    state.sizes[state.right[v]] += sign
    add_to_neighbours(state.region, state.links, v, sign)


@step
def _restart(state: Swaps, to_beat: int, first: int) -> None:
    """Begin from the pinned slots, and the `first` slots or, after the first start, a random one."""
    counters, slots = state.counters, state.region.counters.size
    state.links[: 64 * state.region.counters.words] = 0
    state.sizes[:] = 0
    counters.edges = counters.most_edges = 0
    counters.step += 2 * _TENURE
    # With forced nodes a size may be feasible although the one below it is not.
    leap = rng.below(state.random, 2) * rng.below(state.random, counters.largest - to_beat) if counters.holes else 0
    counters.size = to_beat + 1 + leap
    counters.left = _PATIENCE * counters.size
    for v in range(slots):
        if state.status[v] == _PINNED:
            _count(state, v, int64(1))
        else:
            state.status[v] = _OUTSIDE
    begin = rng.below(state.random, slots) if counters.starts else 0
    for v in range(begin, begin + 1 if counters.starts else min(first, slots)):
        if state.status[v] == _OUTSIDE and state.sizes[state.right[v]] < counters.size:
            state.status[v] = _INSIDE
            _count(state, v, int64(1))
    counters.starts += 1


@step
def _pick(state: Swaps, side: int, status: int, sign: int) -> int:
    """The slot with the most links times `sign`, or -1. Tabu ones come last, and ties are drawn by degree."""
    region, best, best_links, weights = state.region, -1, -(1 << 30), 0
    for v in range(region.counters.size):
        links = sign * state.links[v] - (1 << 20) * (state.free_at[v] > state.counters.step)
        if links >= best_links and state.right[v] == side and state.status[v] == status:
            weight = 1 + bits.shared(row(region, v), row(region, v), region.counters.words) if sign > 0 else 1
            weights = weight + weights * (links == best_links)
            if rng.below(state.random, weights) < weight:
                best = v
            best_links = links
    return best


@kernel
def _advance(state: Swaps, to_beat: int, first: int, meter: Counters) -> bool:
    counters, sizes = state.counters, state.sizes
    while running(meter):
        tick(meter, 60 + 3 * state.region.counters.size)
        counters.step += 1
        counters.left -= 1
        if counters.left < 0:
            _restart(state, to_beat, first)
        elif counters.size <= to_beat:
            counters.size, counters.left = to_beat + 1, _PATIENCE * (to_beat + 1)
        else:
            adding = min(sizes[0], sizes[1]) < counters.size
            side = int64(sizes[1] < sizes[0]) if adding else rng.below(state.random, int64(2))
            sign = 1 if adding else -1
            v = _pick(state, side, _OUTSIDE if adding else _INSIDE, sign)
            if v >= 0:
                state.status[v] = _INSIDE if adding else _OUTSIDE
                state.free_at[v] = counters.step + 2 + rng.below(state.random, _TENURE if adding else 2 * _TENURE)
                _count(state, v, sign)
        if counters.edges > counters.most_edges:
            counters.most_edges, counters.left = counters.edges, _PATIENCE * counters.size
        if sizes[0] == sizes[1] and sizes[0] > to_beat and counters.edges >= state.needed[sizes[0]]:
            return True
    return False
