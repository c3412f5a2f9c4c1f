"""Dynamic local search (Pullan and Hoos, 2006): nodes of recent cliques are penalised, and so avoided.

It uncovers cliques that are hidden among nodes of low degree. The delay between forgivings adapts so
that about three quarters of the nodes carry a penalty, as in Pullan's phased local search (2006).
"""

from collections.abc import Callable
from typing import NamedTuple

from qcgraph.jit import Array, Counters, int64, kernel, new_counters, step
from qcgraph.solvers.clique import moves
from qcgraph.solvers.driver.lane import Lane, running, tick
from qcgraph.solvers.structures import bits, rng
from qcgraph.solvers.structures.region import scores_for, set_for

_LEAST_DELAY = 2
"""With a delay of 1, each penalty would be forgiven as soon as it was given."""
_PENALISED_QUARTERS = 3
_MOST_PENALTY = 30_000
"""Penalties stop growing here, to stay within 16 bits."""
_FRESH_START = 16
"""One restart in this many is from a random node. The others are from the node added last."""


class Penalties(NamedTuple):
    counters: Counters
    """`kept` counts the members that the plateau began with and that are still there."""
    penalty: Array
    used: Array
    """The nodes that have been members since the last restart."""
    original: Array


def prepare(clique: moves.Clique, lane: Lane) -> Callable[[], bool]:
    region = clique.region
    state = Penalties(new_counters("delay since kept last"), scores_for(region), set_for(region), set_for(region))
    state.counters["delay"] = _LEAST_DELAY
    return lambda: _advance(clique, state, lane.meter)


@step
def _least_penalised(clique: moves.Clique, state: Penalties, missing: int) -> int:
    """Among the unused outsiders that miss this many members, or -1."""
    best, least, ties = -1, 1 << 20, 0
    for w in range(clique.region.counters.words):
        word = bits.equal(clique.missing, w, missing) & ~state.used[w]
        clique.scratch[w] = 0
        while word:
            v = 64 * w + bits.lowest(word)
            if state.penalty[v] < least:
                least, ties, best = state.penalty[v], 0, w
            if state.penalty[v] == least:
                clique.scratch[w] = word & bits.equal(state.penalty, w, least)
            # Only a lower penalty is still of interest in this word.
            word &= ~bits.equal(state.penalty, w, least) & bits.at_most(state.penalty, w, least)
        ties += bits.count(clique.scratch[w])
    if best < 0:
        return -1
    return 64 * best + rng.member(clique.random, bits.words_at(clique.scratch, best), ties)


@step
def _penalise(clique: moves.Clique, state: Penalties) -> None:
    counters, words, penalised = state.counters, clique.region.counters.words, 0
    for w in range(words):
        bits.add_where(state.penalty, w, clique.inside[w] & bits.at_most(state.penalty, w, _MOST_PENALTY), 1)
    counters.since += 1
    if counters.since >= counters.delay:
        for w in range(words):
            some = ~bits.equal(state.penalty, w, 0)
            bits.add_where(state.penalty, w, some, -1)
            penalised += bits.count(some)
        counters.since = 0
        too_few = 4 * penalised < _PENALISED_QUARTERS * clique.region.counters.size
        counters.delay = max(_LEAST_DELAY, counters.delay + (1 if too_few else -1))


@kernel
def _advance(clique: moves.Clique, state: Penalties, meter: Counters) -> bool:
    counters, words = state.counters, clique.region.counters.words
    while running(meter) and not moves.wins(clique):
        tick(meter, 50 + 8 * words)
        v = _least_penalised(clique, state, 0)
        grows = v >= 0
        if not grows and counters.kept:
            v = _least_penalised(clique, state, 1)
        if grows:
            counters.kept = clique.counters.size + 1
            for w in range(words):
                state.original[w] = clique.inside[w]
            bits.insert(state.original, v)
        elif v >= 0:
            counters.kept -= bits.has(state.original, clique.blocker[v])
        else:
            _penalise(clique, state)
            moves.reset(clique)
            state.used[:words] = 0
            fresh = rng.one_in(clique.random, int64(_FRESH_START))
            v = rng.below(clique.random, clique.region.counters.size) if fresh else counters.last
        moves.push(clique, v, 0)
        bits.insert(state.used, v)
        counters.last = v
    return moves.wins(clique)
