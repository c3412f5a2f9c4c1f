"""Tabu search that always pushes in an outsider, drawn by its gain. Choice and update are whole-row operations."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from qcgraph.jit import Array, Counters, kernel, new_counters, step
from qcgraph.solvers.driver.lane import Lane, Search, running, tick
from qcgraph.solvers.local import tabu_expiry
from qcgraph.solvers.local.bandit import Bandit
from qcgraph.solvers.structures import bits, gumbel, rng
from qcgraph.solvers.structures.region import Region, row, scores_for, set_for, slots_in

_BARRED = 16_000
"""Taken from the gain of a slot that cannot enter. Weights are scaled so that no push loses as much."""
_MOST_LOST = _BARRED / 4
_LEAST_MISSED = 6
"""The scale has room for so many of the heaviest nodes. A tabu node's gain then cannot wrap around, even if it
misses every node pushed since it left."""
_RUN, _STEPS_PER_SLOT = 50_000, 40
"""The steps that a plan gets before it is judged. A small region needs fewer."""


class Plan(NamedTuple):
    temperature: float
    """As a share of a member's mean weight."""
    tenure: int
    depth: int = _RUN
    """The steps between restarts."""


_PLANS = (
    *(Plan(0.13, 3), Plan(0.1, 3), Plan(0.17, 3), Plan(0.22, 3), Plan(0.13, 1), Plan(0.17, 1)),
    *(Plan(0.04, 7, 4000), Plan(0.005, 3), Plan(0.15, 3, 200)),
)
"""Warm searches at two tenures, two that are nearly greedy, and frequent restarts. The bandit learns which suits."""


class Pushes(NamedTuple):
    region: Region
    counters: Counters
    """`size` members of total `weight`. `best` is the record of this run, which has `left` steps to go."""
    weights: Array
    scaled: Array
    """The weights in 16 bits. They only steer."""
    gain: Array
    """A slot's scaled weight, less that of the members that it misses."""
    gumbel_noise: Array
    inside: Array
    expiry: tabu_expiry.TabuExpiry
    random: Array


def search(region: Region, weights: Array, least: int, lane: Lane, offer: Callable[[Array], None]) -> Search:
    """Cliques of `least` nodes or more are offered as slots. `weights` has one for each slot."""
    size, counters = len(weights), new_counters("size weight step left best tenure least")
    noise, bandit = gumbel.Gumbel(size, lane.random), Bandit(_PLANS, lane.random)
    rows = (scores_for(region), scores_for(region), noise.row, set_for(region))
    state = Pushes(region, counters, weights, *rows, tabu_expiry.new_expiry(size), lane.generator())
    counters["least"], heaviest = least, max(int(weights.max()), 1)
    # A push can lose no more than the whole clique, nor more than the nodes that its node misses.
    most_missed = size - int(
        np.bitwise_count(region.rows[: size * region.counters["words"]]).reshape(size, -1).sum(1).min()
    )
    mean, steps = float(weights.mean()), min(_RUN, _STEPS_PER_SLOT * size)
    while True:
        plan = bandit.choose()
        scale = _MOST_LOST / max(min(lane.best.value, most_missed * heaviest), _LEAST_MISSED * heaviest)
        state.scaled[:size] = (weights * scale).round().clip(1)
        noise.set_temperature(plan.temperature * mean * scale)
        counters["best"], counters["tenure"] = 0, plan.tenure
        for _ in range(max(steps // plan.depth, 1)):
            _restart(state)
            counters["left"] = min(steps, plan.depth)
            lane.charge(5_000 + size)
            while counters["left"]:
                if _advance(state, lane.best.value, lane.meter):
                    offer(slots_in(region, state.inside))
                yield
        bandit.reward(counters["best"])
        mean = counters["weight"] / counters["size"]
        lane.charge(50_000)


@kernel
def _restart(state: Pushes) -> None:
    size, words = state.region.counters.size, state.region.counters.words
    for v in range(64 * words):
        state.gain[v] = state.scaled[v] if v < size else -_BARRED
    state.inside[:words] = 0
    state.expiry.due[:] = -1
    state.counters.size = state.counters.weight = 0
    v = rng.below(state.random, size)
    state.gain[v] -= _BARRED
    _flip(state, v, 1)


@step
def _flip(state: Pushes, v: int, sign: int) -> None:
    """A node is not its own neighbour, so its own gain changes too, and changes back when it leaves."""
    neighbours, amount = row(state.region, v), -sign * state.scaled[v]
    for w in range(state.region.counters.words):
        bits.add_where(state.gain, w, ~neighbours[w] & bits.first_of(state.region.counters.size, w), amount)
    bits.toggle(state.inside, v)
    state.counters.size += sign
    state.counters.weight += sign * state.weights[v]


@step
def _push(state: Pushes, v: int, meter: Counters) -> None:
    counters, neighbours, words = state.counters, row(state.region, v), state.region.counters.words
    tenure = counters.tenure + rng.below(state.random, 2 * counters.tenure + 1)
    for w in range(words):
        word = state.inside[w] & ~neighbours[w]
        while word:
            u = 64 * w + bits.lowest(word)
            _flip(state, u, -1)
            tabu_expiry.schedule(state.expiry, u, counters.step, tenure)
            meter.work += 20 + 2 * words
            word = bits.without_lowest(word)
    state.gain[v] -= _BARRED
    _flip(state, v, 1)


@kernel
def _advance(state: Pushes, to_beat: int, meter: Counters) -> bool:
    counters, words = state.counters, state.region.counters.words
    while counters.weight <= to_beat or counters.size < counters.least:
        if counters.left == 0 or not running(meter):
            return False
        tick(meter, 50 + 6 * words)
        counters.left -= 1
        counters.step += 1
        v = tabu_expiry.pop_expired(state.expiry, counters.step)
        while v >= 0:
            state.gain[v] += _BARRED
            v = tabu_expiry.pop_expired(state.expiry, counters.step)
        v = gumbel.draw(state.gain, state.gumbel_noise, words, state.random)
        if v < state.region.counters.size and not bits.has(state.inside, v) and state.gain[v] > -_BARRED // 2:
            _push(state, v, meter)
        counters.best = max(counters.best, counters.weight)
    return True
