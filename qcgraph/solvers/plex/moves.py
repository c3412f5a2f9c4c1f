"""An s-plex in a region, with ADD, SWAP and PRESS.

A member is saturated when it misses s - 1 others. For every node two counts are kept, the members that
it misses and the saturated ones among them, so each set of moves is a comparison of whole rows.
"""

from typing import NamedTuple

import numpy as np

from qcgraph.jit import Array, Counters, int64, kernel, new_counters, step
from qcgraph.solvers.driver.lane import ENDLESS, Lane
from qcgraph.solvers.structures import bits, rng
from qcgraph.solvers.structures.region import Region, row, scores_for, set_for, slots_in

NOBODY = -1
_PAST_EVERY_TENURE = 1 << 20


class Plex(NamedTuple):
    region: Region
    counters: Counters
    """`size` members, at move `step`. The first `fixed` slots never leave. `work` is yet to be charged."""
    missing: Array
    """The members that a slot is not adjacent to. A member counts itself."""
    blocked: Array
    """The saturated ones among them."""
    inside: Array
    outside: Array
    saturated: Array
    free_at: Array
    """The step from which a slot may enter again."""
    frequency: Array
    """How often a slot has moved."""
    chosen: Array
    """The set that a move is drawn from."""
    random: Array


def new_plex(region: Region, s: int, fixed: int, lane: Lane) -> Plex:
    counters = new_counters("size s step fixed work")
    counters["s"], counters["fixed"] = min(s, len(region.nodes)), fixed
    slots = len(region.nodes)
    scores, sets = ((scores_for(region), scores_for(region)), (set_for(region), set_for(region), set_for(region)))
    tables = (np.zeros(slots, np.int64), np.zeros(slots, np.int64))
    return Plex(region, counters, *scores, *sets, *tables, set_for(region), lane.generator())


def members(plex: Plex) -> Array:
    return plex.region.nodes[slots_in(plex.region, plex.inside)]


@step
def _add_to_non_neighbours(plex: Plex, counts: Array, v: int, sign: int) -> None:
    neighbours = row(plex.region, v)
    for w in range(plex.region.counters.words):
        bits.add_where(counts, w, ~neighbours[w], sign)
    plex.counters.work += 4 + plex.region.counters.words


@step
def flip(plex: Plex, v: int, sign: int) -> None:
    """Add (+1) or drop (-1) a node. `settle` must follow before the next move is chosen."""
    bits.toggle(plex.inside, v)
    bits.toggle(plex.outside, v)
    plex.counters.size += sign
    plex.frequency[v] += 1
    _add_to_non_neighbours(plex, plex.missing, v, sign)


@kernel
def settle(plex: Plex) -> None:
    """Bring `saturated` and `blocked` up to date."""
    for w in range(plex.region.counters.words):
        full = bits.equal(plex.missing, w, plex.counters.s) & plex.inside[w]
        changed = full ^ plex.saturated[w]
        plex.saturated[w] = full
        while changed:
            v = 64 * w + bits.lowest(changed)
            _add_to_non_neighbours(plex, plex.blocked, v, int64(1 if bits.has(plex.saturated, v) else -1))
            changed = bits.without_lowest(changed)


@kernel
def reset(plex: Plex) -> None:
    """Leave only the fixed slots in."""
    words = plex.region.counters.words
    plex.missing[: 64 * words] = 0
    plex.blocked[: 64 * words] = 0
    for w in range(words):
        plex.inside[w] = plex.saturated[w] = 0
        plex.outside[w] = bits.first_of(plex.region.counters.size, w)
    plex.counters.size = 0
    plex.counters.step += _PAST_EVERY_TENURE
    for v in range(plex.counters.fixed):
        flip(plex, v, 1)
    settle(plex)


@step
def additions(plex: Plex) -> int:
    """Collect the paper's M1 in `chosen`, and count it. Nodes with no neighbour inside come last."""
    total, limit = 0, plex.counters.s - 1
    for most in (min(limit, max(plex.counters.size - 1, 0)), limit):
        for w in range(plex.region.counters.words):
            plex.chosen[w] = bits.at_most(plex.missing, w, most) & bits.equal(plex.blocked, w, 0) & plex.outside[w]
            total += bits.count(plex.chosen[w])
        if total or most == limit:
            break
    return total


@step
def swaps(plex: Plex) -> int:
    """Collect the paper's M2 in `chosen`, and count it."""
    total, s = 0, plex.counters.s
    for w in range(plex.region.counters.words):
        one = bits.at_most(plex.missing, w, s) & bits.equal(plex.blocked, w, 1)
        none = bits.equal(plex.missing, w, s) & bits.equal(plex.blocked, w, 0)
        plex.chosen[w] = (one | none) & plex.outside[w]
        total += bits.count(plex.chosen[w])
    return total


@kernel
def draw(plex: Plex, count: int, tabu: bool) -> int:
    """Take a random one of the `count` nodes in `chosen` that is not tabu, or -1."""
    plex.counters.work += 20 * (count > 0)
    return rng.free_member(plex.random, plex.chosen, count, plex.free_at, plex.counters.step if tabu else ENDLESS)


@kernel
def press(plex: Plex, v: int, kept: int, tenure: int) -> bool:
    """Add a node, and drop members that it misses until the set is a plex again: saturated ones first.

    With one to drop this is SWAP, and with none ADD. False, and no change, if `kept` or a fixed slot would go.
    """
    words, neighbours, apart = plex.region.counters.words, row(plex.region, v), plex.chosen
    count = 0
    for w in range(words):
        staying = bits.first_of(plex.counters.fixed, w) | bits.only(kept, w)
        if plex.saturated[w] & ~neighbours[w] & staying:
            return False
        apart[w] = plex.inside[w] & ~neighbours[w] & ~staying
        count += bits.count(apart[w])
    if plex.missing[v] - count >= plex.counters.s:
        return False
    while plex.missing[v] >= plex.counters.s or plex.blocked[v]:
        u = -1
        for w in range(words):
            word = apart[w] & plex.saturated[w]
            if word:
                u = 64 * w + bits.lowest(word)
        u = rng.member(plex.random, apart, count) if u < 0 else u
        bits.remove(apart, u)
        count -= 1
        flip(plex, u, -1)
        plex.free_at[u] = plex.counters.step + tenure + 1
        if plex.blocked[v] == 1 and plex.missing[v] < plex.counters.s:
            break
        if plex.blocked[v]:
            settle(plex)
    flip(plex, v, 1)
    settle(plex)
    return True
