"""Annealing for graphs that miss few edges. A move forces a node in, and then makes every push that gains.

A single push can drop dozens of members there, nearly all of which have a stand-in, so it is judged only after the
repair. That is the step of the iterated local search of Nogueira, Pinheiro and Subramanian (2018).
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from qcgraph.jit import Array, Counters, int64, kernel, new_counters, step
from qcgraph.solvers.driver.lane import Lane, Search, running, tick
from qcgraph.solvers.local import metropolis
from qcgraph.solvers.local.bandit import Bandit
from qcgraph.solvers.structures import bits, rng
from qcgraph.solvers.structures.region import Region, row

_HEATS = (0.3, 0.1, 0.03, 0.015)
"""Where a run starts, as a share of the mean weight. The bandit learns which suits."""
_COOLING = [*np.geomspace(1, 0.3, 6).tolist(), 0.0]
_FIRST_SWEEPS, _SWEEPS_GROWTH, _MOST_SWEEPS = 1.0, 1.05, 2000
"""The kicks for each node at each temperature. Runs start short, for short budgets, and grow."""
_SWAP = 2
"""The nodes that a swap flips."""


class Kicks(NamedTuple):
    counters: Counters
    """The clique has this `weight`, and this run has `left` kicks to go at its temperature. `best` is the record of
    the run, and `record` that of all runs. The current kick has `flipped` nodes, and `waiting` ones to look at."""
    first: Array
    missed: Array
    """Slot v is not adjacent to `missed[first[v]:first[v + 1]]`."""
    weights: Array
    gain: Array
    """A slot's weight, less that of the members that it misses."""
    inside: Array
    flipped: Array
    waiting: Array
    seen: Array
    """The last kick in which a slot was waiting or barred. A kick pushes each slot once at most."""
    random: Array


def search(region: Region, weights: Array, lane: Lane, offer: Callable[[Array], None]) -> Search:
    """Cliques are offered as slots. `weights` has one for each slot."""
    size, counters = len(weights), new_counters("weight left best record kick flipped head tail")
    degrees = np.bitwise_count(region.rows.view(np.uint64)).reshape(size, -1).sum(1, np.int64)
    first = np.append(0, np.cumsum(size - 1 - degrees))
    state = Kicks(
        *(counters, first, np.zeros(first[-1], np.uint32), weights, weights.copy()),
        inside=np.zeros(size, np.bool_),
        flipped=np.zeros(3 * size, np.uint32),
        waiting=np.zeros(2 * size, np.uint32),
        seen=np.zeros(size, np.int64),
        random=lane.generator(),
    )
    _list_missed(region, state)
    bandit, sweeps, mean = Bandit(_HEATS, lane.random), _FIRST_SWEEPS, float(weights.mean())
    while True:
        heat = bandit.choose() * mean
        for share in _COOLING:
            # A run is judged by its last temperature, by which it has left the run before it behind.
            counters["left"], counters["best"] = sweeps * size, 0
            lane.charge(5_000)
            while counters["left"]:
                if _advance(state, share * heat, lane.meter):
                    offer(np.flatnonzero(state.inside))
                yield
        bandit.reward(counters["best"])
        sweeps = min(_SWEEPS_GROWTH * sweeps, _MOST_SWEEPS)


@kernel
def _list_missed(region: Region, state: Kicks) -> None:
    for v in range(region.counters.size):
        at = state.first[v]
        for w in range(region.counters.words):
            word = ~row(region, v)[w] & bits.first_of(region.counters.size, w) & ~bits.only(v, w)
            while word:
                state.missed[at] = 64 * w + bits.lowest(word)
                at += 1
                word = bits.without_lowest(word)


@step
def _flip(state: Kicks, v: int, meter: Counters) -> None:
    amount = -state.weights[v] if state.inside[v] else state.weights[v]
    state.inside[v] = not state.inside[v]
    state.counters.weight += amount
    for at in range(state.first[v], state.first[v + 1]):
        state.gain[state.missed[at]] -= amount
    meter.work += 12 + 2 * (state.first[v + 1] - state.first[v])


@step
def _wait(state: Kicks, v: int) -> None:
    """Nodes that can enter without a loss go first."""
    state.seen[v] = state.counters.kick
    if state.gain[v] == state.weights[v]:
        state.counters.head -= 1
        state.waiting[state.counters.head] = v
    else:
        state.waiting[state.counters.tail] = v
        state.counters.tail += 1


@step
def _push(state: Kicks, v: int, meter: Counters) -> None:
    """Add an outsider, and drop the members that it misses. Those that would then gain by entering wait their turn."""
    counters, begin = state.counters, state.counters.flipped
    state.flipped[counters.flipped] = v
    counters.flipped += 1
    for at in range(state.first[v], state.first[v + 1]):
        if state.inside[state.missed[at]]:
            state.flipped[counters.flipped] = state.missed[at]
            counters.flipped += 1
    for i in range(begin, counters.flipped):
        _flip(state, int64(state.flipped[i]), meter)
    for i in range(begin + 1, counters.flipped):
        for at in range(state.first[state.flipped[i]], state.first[state.flipped[i] + 1]):
            u = state.missed[at]
            if state.gain[u] > 0 and state.seen[u] != counters.kick:
                _wait(state, int64(u))


@step
def _kick(state: Kicks, v: int, meter: Counters) -> None:
    counters = state.counters
    counters.kick += 1
    counters.flipped, counters.head, counters.tail = 0, len(state.inside), len(state.inside)
    _wait(state, v)
    for at in range(state.first[v], state.first[v + 1]):
        state.seen[state.missed[at]] = counters.kick
    while counters.head < counters.tail:
        u = int64(state.waiting[counters.head])
        counters.head += 1
        if u == v or state.gain[u] > 0:
            _push(state, u, meter)


@step
def _draw(state: Kicks) -> int:
    """A slot, with odds of one more than the nodes that it misses. Those that miss many are the real decisions."""
    drawn = rng.below(state.random, len(state.missed) + len(state.inside))
    return int64(state.missed[drawn]) if drawn < len(state.missed) else drawn - len(state.missed)


@step
def _refuses(state: Kicks, loss: int, temperature: float) -> bool:
    """A bare swap for the worse is always refused. Hundreds of them would drown the moves that matter."""
    bare = state.counters.flipped == _SWAP
    return bare or loss >= metropolis.HOPELESS * temperature or loss > metropolis.tolerance(state.random, temperature)


@kernel
def _advance(state: Kicks, temperature: float, meter: Counters) -> bool:
    """True as soon as the clique is the best that this search has had."""
    counters = state.counters
    while counters.left and running(meter):
        tick(meter, 30)
        counters.left -= 1
        v, before = _draw(state), counters.weight
        if not state.inside[v]:
            _kick(state, v, meter)
            if counters.weight < before and _refuses(state, before - counters.weight, temperature):
                for i in range(counters.flipped):
                    _flip(state, int64(state.flipped[i]), meter)
        counters.best = max(counters.best, counters.weight)
        # The clique grows at nearly every kick of the first sweep, which is not worth an offer each time.
        if counters.weight > counters.record and counters.kick > len(state.inside):
            counters.record = counters.weight
            return True
    return False
