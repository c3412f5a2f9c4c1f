"""Branch and bound over one region, for the quasi-cliques of exactly one size.

Each step either takes the most promising candidate or, coming back, rules it out. Two bounds prune: the
edges that the best candidates could still bring, and the edges that any choice of them must miss.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from qcgraph.jit import Array, Counters, counters, kernel, step
from qcgraph.solvers import bits
from qcgraph.solvers.lane import Lane, running, tick
from qcgraph.solvers.region import Region, row, scores_for, set_for, spread, words_for

PAUSED, FOUND, EXHAUSTED = 0, 1, 2


class Branch(NamedTuple):
    region: Region
    now: Counters
    """Wanted: `size` nodes with `edges` edges and `degree` neighbours each. So far: `depth` nodes with
    `have` edges, of which the first `fixed` are given."""
    chosen: Array
    candidates: Array
    """A set for each depth."""
    score: Array
    """Each slot's neighbours among the chosen."""
    gain: Array
    """Twice the most edges that a candidate can bring, counting half for an edge to another candidate."""
    listed: Array
    tally: Array
    """All zero between steps."""
    uncoloured: Array
    free: Array


def new_branch(region: Region) -> Branch:
    slots = len(region.nodes)
    return Branch(
        region,
        counters("size edges degree depth have fixed"),
        np.zeros(slots, np.int32),
        np.zeros((slots + 2) * words_for(slots), np.int64),
        scores_for(region),
        np.zeros(slots, np.int32),
        np.zeros(slots, np.int32),
        np.zeros(3 * slots + 3, np.int32),
        set_for(region),
        set_for(region),
    )


def solutions(state: Branch, wanted: tuple[int, int, int], fixed: int, lane: Lane) -> Iterator[Array | None]:
    """The slots of each set of the wanted size, edges and degree that holds the first `fixed` slots.

    None is yielded in between, to hand back to the driver.
    """
    state.now["size"], state.now["edges"], state.now["degree"] = wanted
    _begin(state, fixed)
    while (status := _advance(state, lane.meter)) != EXHAUSTED:
        yield state.chosen[: wanted[0]] if status == FOUND else None
        if status == FOUND and not _retreat(state):
            return


@step
def _candidates(state: Branch, depth: int) -> Any:
    return bits.words_at(state.candidates, depth * state.region.now.words)


@step
def _take(state: Branch, v: int) -> None:
    now = state.now
    here, below = _candidates(state, now.depth), _candidates(state, now.depth + 1)
    bits.remove(here, v)
    for w in range(state.region.now.words):
        below[w] = here[w]
    state.chosen[now.depth] = v
    now.depth += 1
    now.have += state.score[v]
    spread(state.region, state.score, v, 1)


@kernel
def _begin(state: Branch, fixed: int) -> None:
    state.now.depth, state.now.have, state.now.fixed = 0, 0, fixed
    state.score[: 64 * state.region.now.words] = 0
    for w in range(state.region.now.words):
        state.candidates[w] = bits.first_of(state.region.now.size, w)
    for v in range(fixed):
        _take(state, v)


@kernel
def _retreat(state: Branch) -> bool:
    now = state.now
    if now.depth == now.fixed:
        return False
    now.depth -= 1
    v = np.int64(state.chosen[now.depth])
    spread(state.region, state.score, v, -1)
    now.have -= state.score[v]
    return True


@step
def _members_can_cohere(state: Branch) -> bool:
    now, candidates = state.now, _candidates(state, state.now.depth)
    for i in range(now.depth if now.degree else 0):
        u = np.int64(state.chosen[i])
        more = bits.shared(row(state.region, u), candidates, state.region.now.words)
        if state.score[u] + min(more, now.size - now.depth) < now.degree:
            return False
    return True


@step
def _best_candidate(state: Branch, meter: Counters) -> int:
    """Rule out what cannot be in a solution. Returns the candidate to branch on, or -1 for a dead end."""
    now, words, tally = state.now, state.region.now.words, state.tally
    candidates, wanted = _candidates(state, now.depth), now.size - now.depth
    best, changed = -1, True
    while changed:
        changed = False
        listed = bits.unpack(candidates, words, state.listed)
        meter.work += 20 + listed * (6 + words) + now.size
        if listed < wanted:
            return -1
        top = -1
        for i in range(listed):
            v = np.int64(state.listed[i])
            more = min(bits.shared(row(state.region, v), candidates, words), wanted - 1)
            gain = 2 * state.score[v] + more if state.score[v] + more >= now.degree else -1
            state.gain[v] = gain
            tally[gain + 1] += 1
            if gain > top:
                top, best = gain, v
        slack, left, last = 2 * (now.have - now.edges), wanted, 0
        for gain in range(top, -1, -1):
            taken = min(tally[gain + 1], left)
            slack, left = slack + taken * gain, left - taken
            last = gain if taken else last
            tally[gain + 1] = 0
        tally[0] = 0
        if left or slack < 0:
            return -1
        for i in range(listed):
            v = np.int64(state.listed[i])
            if state.gain[v] < max(last - slack, 0):
                bits.remove(candidates, v)
                changed = True
    return best


@step
def _must_miss(state: Branch, meter: Counters) -> int:
    """A lower bound on the missing edges. The j-th node taken from an independent set misses j - 1 of it."""
    now, words, tally, costs = state.now, state.region.now.words, state.tally, state.listed
    candidates, top = _candidates(state, now.depth), 0
    for w in range(words):
        state.uncoloured[w] = candidates[w]
    for first in range(words):
        while state.uncoloured[first]:
            for w in range(first, words):
                state.free[w] = state.uncoloured[w]
            members = 0
            for w in range(first, words):
                while state.free[w]:
                    v = 64 * w + bits.lowest(state.free[w])
                    neighbours = row(state.region, v)
                    bits.remove(state.uncoloured, v)
                    bits.remove(state.free, v)
                    for other in range(w, words):
                        state.free[other] &= ~neighbours[other]
                    at = members
                    while at and costs[at - 1] > now.depth - state.score[v]:
                        costs[at] = costs[at - 1]
                        at -= 1
                    costs[at] = now.depth - state.score[v]
                    members += 1
            meter.work += members * (10 + words)
            for j in range(members):
                tally[costs[j] + j] += 1
            top = max(top, costs[members - 1] + members)
    missing, left = now.depth * (now.depth - 1) // 2 - now.have, now.size - now.depth
    for cost in range(top):
        taken = min(tally[cost], left)
        missing, left = missing + taken * cost, left - taken
        tally[cost] = 0
    return missing


@kernel
def _advance(state: Branch, meter: Counters) -> int:
    now = state.now
    allowed = now.size * (now.size - 1) // 2 - now.edges
    while running(meter):
        tick(meter, 30)
        v = -1
        if _members_can_cohere(state):
            if now.depth < now.size:
                v = _best_candidate(state, meter)
            elif now.have >= now.edges:
                return FOUND
        if v >= 0 and _must_miss(state, meter) <= allowed:
            _take(state, v)
        elif not _retreat(state):
            return EXHAUSTED
    return PAUSED
