"""Tabu search for the densest set of a fixed size in a region.

A node's score is its count of neighbours in the set, plus the base of its band. The best outsider that
may enter then has the highest score of all, and the weakest member that may leave has the lowest, so
both the update and the choice are whole-row vector operations.
"""

from typing import NamedTuple

import numpy as np

from qcgraph.jit import Array, Counters, int64, kernel, new_counters, step
from qcgraph.solvers.driver.lane import Lane, running, tick
from qcgraph.solvers.local import tabu_expiry
from qcgraph.solvers.structures import bits, rng
from qcgraph.solvers.structures.density_thresholds import DensityThresholds
from qcgraph.solvers.structures.region import Region, add_to_neighbours, row, scores_for, set_for

MEMBER, HELD, OUTSIDE = -32768, -16384, 0
COUNT = 16383
"""The bits of a score that hold the count."""

PAUSED, FOUND, STALE = 0, 1, 2

TENURE, _MEMBERS_PER_TENURE, _STAYING_TENTHS = 6, 40, 6
"""The spread of tenures, which is wider for a large set. A node that enters is held for 0.6 as long."""
_MEMBERS_TRIED = 8
"""The weakest members to try for a pair that is not adjacent. Each costs a pass over a row."""
_HELPING_BONUS = 2
"""The edges that an outsider is credited with for being a neighbour of a member that lacks some."""


class Swaps(NamedTuple):
    region: Region
    thresholds: DensityThresholds
    counters: Counters
    """`size` and `edges` of the set; the first `fixed` slots never leave; `most` edges seen at this size,
    `idle` steps ago; `tenure` is the spread of tabu tenures."""
    score: Array
    """Tabu nodes, fixed nodes and the padding are in the HELD band."""
    inside: Array
    densest: Array
    """The set that had `counters.most` edges."""
    entering: Array
    leaving: Array
    expiry: tabu_expiry.TabuExpiry
    moves: Array
    """How often each slot has moved."""
    random: Array


def new_swaps(region: Region, thresholds: DensityThresholds, lane: Lane) -> Swaps:
    counters = new_counters("size edges fixed most idle step tenure")
    counters["tenure"] = TENURE
    slots = len(region.nodes)
    sets = (set_for(region), set_for(region), set_for(region), set_for(region))
    memory = (tabu_expiry.new_expiry(slots), np.zeros(slots, np.int32))
    return Swaps(region, thresholds, counters, scores_for(region), *sets, *memory, lane.generator())


@step
def links(state: Swaps, v: int) -> int:
    """A slot's neighbours in the set, whatever its band."""
    return state.score[v] & COUNT


@step
def _band(state: Swaps, v: int, base: int) -> None:
    state.score[v] = links(state, v) + base


@step
def add(state: Swaps, v: int) -> None:
    state.counters.size += 1
    state.counters.edges += links(state, v)
    _band(state, v, HELD if v < state.counters.fixed else MEMBER)
    bits.insert(state.inside, v)
    add_to_neighbours(state.region, state.score, v, 1)


@step
def drop(state: Swaps, v: int) -> None:
    state.counters.size -= 1
    state.counters.edges -= links(state, v)
    _band(state, v, OUTSIDE)
    bits.remove(state.inside, v)
    add_to_neighbours(state.region, state.score, v, -1)


@step
def _make_tabu(state: Swaps, v: int, tenure: int) -> None:
    _band(state, v, HELD)
    tabu_expiry.schedule(state.expiry, v, state.counters.step, tenure)
    state.moves[v] += 1


@step
def _free(state: Swaps, when: int) -> None:
    v = tabu_expiry.pop_expired(state.expiry, when)
    while v >= 0:
        _band(state, v, MEMBER if bits.has(state.inside, v) else OUTSIDE)
        v = tabu_expiry.pop_expired(state.expiry, when)


@step
def _ties(state: Swaps, score: int, found: Array) -> int:
    """Collect the nodes with this score, and count them."""
    total = 0
    for w in range(state.region.counters.words):
        found[w] = bits.equal(state.score, w, score)
        total += bits.count(found[w])
    return total


@step
def _any_with(state: Swaps, score: int) -> int:
    return rng.member(state.random, state.entering, _ties(state, score, state.entering))


@step
def _lacking(state: Swaps) -> int:
    """Collect in `leaving` the members with too few neighbours, and count them."""
    least, total = state.thresholds.degree[state.counters.size], 0
    for w in range(state.region.counters.words):
        free = bits.at_most(state.score, w, MEMBER + least - 1)
        held = bits.at_most(state.score, w, HELD + least - 1) & ~bits.at_most(state.score, w, HELD - 1)
        state.leaving[w] = (free | held) & state.inside[w]
        total += bits.count(state.leaving[w])
    return total


@step
def valid(state: Swaps) -> bool:
    size = state.counters.size
    if size >= len(state.thresholds.edges) or state.counters.edges < state.thresholds.edges[size]:
        return False
    return state.thresholds.degree[size] == 0 or _lacking(state) == 0


@step
def _remember(state: Swaps) -> None:
    state.counters.most, state.counters.idle = state.counters.edges, 0
    for w in range(state.region.counters.words):
        state.densest[w] = state.inside[w]


@kernel
def begin(state: Swaps, members: Array) -> None:
    """Start afresh, from the fixed slots and these."""
    size, words = state.region.counters.size, state.region.counters.words
    state.score[:size] = OUTSIDE
    state.score[size : 64 * words] = HELD
    state.inside[:words] = 0
    state.expiry.due[:] = -1
    state.counters.size = state.counters.edges = 0
    for i in range(state.counters.fixed + len(members)):
        v = i if i < state.counters.fixed else int64(members[i - state.counters.fixed])
        if not bits.has(state.inside, v):
            add(state, v)
    state.region.counters.work += 300 + state.counters.size * (4 + words)


@kernel
def resize(state: Swaps, size: int, until_valid: bool) -> bool:
    """Greedily add or drop nodes to reach a size, or stop dropping as soon as the set is valid. Returns if it is."""
    words = state.region.counters.words
    for when in range(tabu_expiry.LENGTH):
        _free(state, when)
    state.region.counters.work += 200 + abs(size - state.counters.size) * (20 + 4 * words)
    while state.counters.size < min(size, state.region.counters.size):
        add(state, _any_with(state, bits.highest_score(state.score, words)))
    while state.counters.size > max(size, state.counters.fixed) and not (until_valid and valid(state)):
        drop(state, _any_with(state, bits.lowest_score(state.score, words)))
    _remember(state)
    return valid(state)


@step
def _best_pair(state: Swaps, high: int, low: int) -> tuple[int, int]:
    """Of the best outsiders and weakest members, a pair that is not adjacent if there is one."""
    words, entering, leaving = state.region.counters.words, state.entering, state.leaving
    outsiders, members = _ties(state, high, entering), _ties(state, low, leaving)
    first = rng.below(state.random, members)
    for tried in range(min(members, _MEMBERS_TRIED)):
        u = bits.nth(leaving, (first + tried) % members)
        neighbours = row(state.region, u)
        apart = outsiders - bits.shared(neighbours, bits.words_at(entering, 0), words)
        if apart:
            for w in range(words):
                entering[w] &= ~neighbours[w]
            return u, rng.member(state.random, entering, apart)
    return bits.nth(leaving, first), rng.member(state.random, entering, outsiders)


@step
def _helping_pair(state: Swaps) -> tuple[int, int]:
    """With edges enough but cohesion lacking: the best swap that gives some lacking member a neighbour."""
    lacking = rng.member(state.random, state.leaving, _lacking(state))
    bonus = min(_HELPING_BONUS, COUNT - state.counters.size)
    add_to_neighbours(state.region, state.score, lacking, bonus)
    high = bits.highest_score(state.score, state.region.counters.words)
    pair = _best_pair(state, high, bits.lowest_score(state.score, state.region.counters.words))
    add_to_neighbours(state.region, state.score, lacking, -bonus)
    return pair


@step
def _make_pair_tabu(state: Swaps, left: int, entered: int, short: int) -> None:
    """The tenures of Wu and Hao's adaptive multistart tabu search (2012), for a set that was `short` of edges.

    They are cut so that about half of the outsiders, and half of the members, stay free.
    """
    counters = state.counters
    span = max(counters.size // _MEMBERS_PER_TENURE, counters.tenure)
    wait = max(short, 1) + rng.below(state.random, span)
    stay = (max(short, 1) + rng.below(state.random, span)) * _STAYING_TENTHS // 10
    _make_tabu(state, left, min(wait, (state.region.counters.size - counters.size + 1) // 2))
    _make_tabu(state, entered, min(stay, (counters.size - counters.fixed) // 2))


@kernel
def advance(state: Swaps, meter: Counters, patience: int) -> int:
    """Swap until the set is valid, or `patience` steps have not made it denser."""
    counters, words = state.counters, state.region.counters.words
    while not valid(state):
        if counters.idle >= patience or counters.size >= len(state.thresholds.edges):
            return STALE
        if not running(meter):
            return PAUSED
        tick(meter, 70 + 7 * words)
        counters.idle += 1
        counters.step += 1
        _free(state, counters.step)
        high, low = bits.highest_score(state.score, words), bits.lowest_score(state.score, words)
        if high < OUTSIDE or low >= HELD:
            continue
        short = min(state.thresholds.edges[counters.size] - counters.edges, counters.tenure + 1)
        u, v = _best_pair(state, high, low) if short > 0 else _helping_pair(state)
        drop(state, u)
        add(state, v)
        _make_pair_tabu(state, u, v, short)
        if counters.edges > counters.most:
            _remember(state)
    _remember(state)
    return FOUND
