"""The best group near a seed: search its neighbours, and then the surroundings of the group for as long as it grows."""

from typing import NamedTuple

import numpy as np

from qcgraph.jit import Array, Counters, int64, kernel, prefetch, step
from qcgraph.solvers.structures import rng
from qcgraph.solvers.sweep.climb import DEGREE, Climb, climb, new_climb
from qcgraph.solvers.sweep.network import HUB, TAKEN, Network

_SLOTS_PER_CORE, _SLOTS_PER_MEMBER, _SPARE = 3, 2, 40
"""The room in a region: around a seed by its core number, and around several nodes by their number."""
_TINY_CENTRE = 4
"""The second hop takes nodes with two links to the first, or with one if the first has fewer nodes than this."""
_MEMBERS_PER_LINK = 4
"""An outsider is worth a slot if it is linked to one in so many members."""
_PATIENCE, _PATIENCE_PER_MEMBER, _PAIRS_PER_STEP = 10, 3, 2
"""A group that may be accepted also gets steps in proportion to its pairs, and so to its edges."""
_PAIRS_PER_RESTART, _MOST_RESTARTS, _MOST_PATIENCE = 200, 50, 20_000
_STEPS_PER_SURPLUS = 1000
_SEEN = 2**18
"""The most outsiders that are counted."""


class Surroundings(NamedTuple):
    """One thread's memory."""

    nodes: Array
    """The node in each slot."""
    mark: Array
    """For each node: its slot plus one, or 0 if it is outside. While outsiders are counted, minus their links."""
    seen: Array
    tally: Array
    climb: Climb


def most_room(deepest: int, largest: int, hops: int) -> int:
    """The slots that any region needs, by the deepest core and the largest group."""
    return hops * (max(_SLOTS_PER_CORE * deepest, _SLOTS_PER_MEMBER * largest) + 2 * _SPARE)


def new_surroundings(nodes: int, capacity: int) -> Surroundings:
    lists = (np.zeros(capacity, np.int32), np.zeros(nodes, np.int16), np.empty(_SEEN + 1, np.int32))
    return Surroundings(*lists, np.zeros(capacity + 1, np.int32), new_climb(capacity))


@step
def _widen(network: Network, near: Surroundings, size: int, least: int, room: int, barred: int) -> int:
    """Admit the outsiders with the most links, `least` or more. Those of a single node go by their core numbers."""
    nodes, mark, seen, tally = near.nodes, near.mark, near.seen, near.tally
    count, top = 0, size if size > 1 else min(network.core[nodes[0]] + 1, len(nodes))
    for slot in range(size):
        v = nodes[slot]
        row, begin, end = network.indices, network.indptr[v], network.indptr[v + 1]
        if end - begin > HUB:
            row, begin, end = network.later.neighbours, network.later.begin[v], network.later.end[v] + network.deep[v]
        for arc in range(begin, min(end, begin + _SEEN - count)):
            # Always writing, and only sometimes keeping, saves branches that cannot be predicted.
            u = seen[np.uint64(count)] = row[np.uint64(arc)]
            links = mark[np.uint32(u)]
            mark[np.uint32(u)] = links - (links <= 0)
            count += links == 0
    for links in range(top + 1):
        tally[links] = 0
    kept = 0
    for i in range(count):
        u = seen[i]
        links, mark[u] = -mark[u], 0
        if links >= least and network.status[u] < barred:
            links = links if size > 1 else min(network.core[u], top)
            seen[kept], mark[u] = u, -links
            tally[links] += 1
            kept += 1
    room = min(room, len(nodes)) - size
    while top > 0 and room > tally[top]:
        room -= tally[top]
        top -= 1
    for i in range(kept):
        u = seen[i]
        links, mark[u] = -mark[u], 0
        if links > top or (links == top and room > 0):
            room -= links == top
            nodes[size] = u
            size += 1
            mark[u] = size
            prefetch(network.later.begin, u)
            prefetch(network.later.end, u)
    return size


@step
def _fill_matrix(network: Network, near: Surroundings, slots: int) -> None:
    begin, end, neighbours = network.later
    rows, words = near.climb.rows, (slots + 63) >> 6
    near.climb.counters.slots, near.climb.counters.words = slots, words
    for w in range(slots * words):
        rows[w] = 0
    for slot in range(slots):
        prefetch(neighbours, begin[near.nodes[slot]])
        near.climb.is_borrowed[slot] = network.status[near.nodes[slot]] == TAKEN
    for slot in range(slots):
        v, count = near.nodes[slot], 0
        for arc in range(begin[v], end[v]):
            other = near.seen[np.uint64(count)] = near.mark[np.uint32(neighbours[np.uint64(arc)])]
            count += other != 0
        for i in range(count):
            other = near.seen[i] - 1
            rows[np.uint64(slot * words + (other >> 6))] |= 1 << (other & 63)
            rows[np.uint64(other * words + (slot >> 6))] |= 1 << (slot & 63)


@step
def _improve(state: Climb, limits: Array, best: int, surplus: int, rules: Counters) -> int:
    """Search the matrix for a larger set than its first `best` slots.

    Before a large group is accepted, the search also starts from the neighbourhoods of some outsiders, alone and
    joined to the group. They lead to groups that no swaps would reach, such as parts of two cliques.
    """
    slots, patience, restarts = state.counters.slots, _PATIENCE + _PATIENCE_PER_MEMBER * best, 0
    first, centre, effort = best if best else slots, int64(-1), patience
    if best >= rules.level:
        effort = min(patience + best * best // _PAIRS_PER_STEP + _STEPS_PER_SURPLUS * surplus, _MOST_PATIENCE)
        restarts = min(best * best // _PAIRS_PER_RESTART, slots - best, _MOST_RESTARTS)
    while True:
        size = climb(state, limits, first, centre, max(best + 1, rules.part), effort)
        if size > best or not restarts:
            return size
        centre, effort, restarts = best + rng.below(state.random, slots - best), patience, restarts - 1
        first = best if restarts % 2 else 0
        if state.is_borrowed[centre]:
            first, centre = best, -1


@step
def _surplus(network: Network, seed: int, size: int) -> int:
    """How much deeper the seed is than a group of this size would make it, or 0 if it has a neighbour in a group.

    The first group of a deep place has many near rivals, and so gets more room and more steps.
    """
    for arc in range(network.indptr[seed], network.indptr[seed + 1]):
        if network.status[network.indices[arc]] == TAKEN:
            return 0
    return max(network.core[seed] - size, 0)


@kernel
def propose(
    network: Network, near: Surroundings, limits: Array, rules: Counters, seeds: Array, draws: Array, groups: Array
) -> None:
    """Each seed's row of `groups` gets the size of its group, and then the members. `Proposer` describes `rules`."""
    nodes, mark = near.nodes, near.mark
    for i in range(len(seeds)):
        near.climb.random[0], nodes[0] = draws[i], seeds[i]
        size, best, surplus, hops = int64(1), int64(0), int64(0), rules.hops
        least, room = int64(1), _SLOTS_PER_CORE * network.core[seeds[i]] + _SPARE
        while True:
            for slot in range(size):
                mark[nodes[slot]] = slot + 1
            slots = size
            for _ in range(hops):
                slots = _widen(network, near, slots, least, room, rules.barred)
                least, room = 1 if slots < _TINY_CENTRE else 2, _SLOTS_PER_MEMBER * slots + _SPARE // 2
            if slots > max(best, limits[rules.min_size, DEGREE]):
                _fill_matrix(network, near, slots)
                size = _improve(near.climb, limits, best, surplus, rules)
            for slot in range(slots):
                mark[nodes[slot]] = 0
            if size <= best or size < rules.part:
                break
            best = size
            for slot in range(size):
                nodes[slot] = nodes[near.climb.best[slot]]
            if rules.min_size <= size < rules.promising:
                break
            surplus = _surplus(network, seeds[i], size) if size >= rules.level else 0
            hops, least = 1, max(size // _MEMBERS_PER_LINK, 1)
            room = _SLOTS_PER_MEMBER * (size + surplus) + _SPARE
        groups[i, 0] = best if best >= rules.min_size else 0
        for slot in range(best):
            groups[i, 1 + slot] = nodes[slot]
