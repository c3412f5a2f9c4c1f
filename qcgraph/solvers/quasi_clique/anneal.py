"""Anneals a set of fixed size in a region. For large sets it finds deeper basins than tabu search alone does."""

from typing import NamedTuple

import numpy as np

from qcgraph.jit import Array, Counters, kernel, new_counters, step
from qcgraph.solvers.driver.lane import Lane, Returning, running, tick
from qcgraph.solvers.local import tabu_expiry
from qcgraph.solvers.structures import bits, gumbel, rng
from qcgraph.solvers.structures.region import Region, add_to_neighbours, scores_for, set_for, slots_in

_BAND = 14_000
"""Free outsiders score this much more than tabu nodes, and free members this much less."""
LARGEST = 4000
_HOT, _COLD, _LEVELS = 2.5, 0.4, 25
"""The temperatures are in edges."""
_FINEST_UNIT, _MOST_SCORE = 16, 3 * LARGEST
"""An edge counts for several points, so that the noise is finer than one. A set's points must fit in a band."""
_LONGEST_STAY, _SHORTEST_WAIT, _WAITS = 2, 2, 5
"""The tenures of a node that enters, and of one that leaves. They are short, since the noise prevents cycles."""


class Anneal(NamedTuple):
    region: Region
    counters: Counters
    """`size` members, of the `wanted`. This level has `left` steps to go."""
    score: Array
    """`counters.unit` for each neighbour in the set, plus the base of the slot's band."""
    gumbel_noise: Array
    negated: Array
    inside: Array
    expiry: tabu_expiry.TabuExpiry
    random: Array


def annealed(region: Region, size: int, steps: int, lane: Lane) -> Returning[Array]:
    """Returns the slots of the set. The region must have room for a dozen tabu nodes inside it and outside."""
    slots, counters = int(region.counters["size"]), new_counters("size wanted unit step left")
    counters["wanted"], counters["unit"] = size, min(_FINEST_UNIT, _MOST_SCORE // size)
    noise = gumbel.Gumbel(slots, lane.random)
    rows = (scores_for(region), noise.row, noise.row.copy(), set_for(region))
    state = Anneal(region, counters, *rows, tabu_expiry.new_expiry(slots), lane.generator())
    # The padding has no neighbours, and so stays among the tabu nodes.
    state.score[:slots] = _BAND
    for temperature in np.geomspace(_HOT, _COLD, _LEVELS):
        noise.set_temperature(temperature * counters["unit"])
        state.negated[:], counters["left"] = -noise.row, steps // _LEVELS + 1
        lane.charge(30_000)
        while counters["left"]:
            _advance(state, lane.meter)
            yield
    return slots_in(region, state.inside).astype(np.int32)


@step
def _flip(state: Anneal, v: int, sign: int, tenure: int) -> None:
    bits.toggle(state.inside, v)
    state.counters.size += sign
    state.score[v] -= sign * _BAND
    add_to_neighbours(state.region, state.score, v, sign * state.counters.unit)
    tabu_expiry.schedule(state.expiry, v, state.counters.step, tenure)


@kernel
def _advance(state: Anneal, meter: Counters) -> None:
    counters, words, random = state.counters, state.region.counters.words, state.random
    while counters.left and running(meter):
        tick(meter, 80 + 10 * words)
        counters.step += 1
        v = tabu_expiry.pop_expired(state.expiry, counters.step)
        while v >= 0:
            state.score[v] += -_BAND if bits.has(state.inside, v) else _BAND
            v = tabu_expiry.pop_expired(state.expiry, counters.step)
        entering = gumbel.draw(state.score, state.gumbel_noise, words, random)
        _flip(state, entering, 1, rng.below(random, _LONGEST_STAY + 1))
        if counters.size > counters.wanted:
            leaving = gumbel.draw_low(state.score, state.negated, words, random)
            _flip(state, leaving, -1, _SHORTEST_WAIT + rng.below(random, _WAITS))
            counters.left -= 1
