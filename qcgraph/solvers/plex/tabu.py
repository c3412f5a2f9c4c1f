"""The tabu search that FD-TS and `auto` share: ADD, else SWAP, and PRESS when neither helps."""

from typing import NamedTuple

from qcgraph.jit import Counters, boolean, int64, kernel, new_counters, step
from qcgraph.solvers.driver.lane import Lane, Search, running, tick
from qcgraph.solvers.plex import moves
from qcgraph.solvers.structures import bits, rng

_SWAP_TENURE, _PRESS_TENURE = 10, 7
"""Equation 3.6 of the thesis."""
_BUILDING_SAMPLE, _PRESSING_SAMPLE = 16, 24
"""Samples of these sizes stand in for scans, so that a step does not cost time in the size of the region."""
_SHORTEST_ROUND, _ROUND_LENGTHS = 30, 9
"""A drawn depth is the first, doubled up to eight times: no one depth suits every graph."""
_BUILT, _BY_FREQUENCY, _BY_DEGREE = range(3)
"""How a round's first plex is being built: from the least moved nodes, or from those that miss the fewest members."""


class Tabu(NamedTuple):
    counters: Counters
    """A round has `left` steps to go, and its best size came `idle` steps ago. `kept` may not leave.

    These are the thesis's L - l, lambda and fix. `building`, `tenure` and `gentle` are the round's settings.
    """
    settings: Counters
    """A `depth` of 0 draws new settings for each round."""


def new_tabu(depth: int = 0, sample: int = 100) -> Tabu:
    settings = new_counters("depth sample")
    settings["depth"], settings["sample"] = depth, sample
    return Tabu(new_counters("left idle best kept building tenure gentle rounds"), settings)


def begin(plex: moves.Plex, state: Tabu) -> None:
    plex.frequency[: plex.region.counters["size"]] = 0
    state.counters["left"] = state.counters["rounds"] = 0
    moves.reset(plex)


def search(plex: moves.Plex, state: Tabu, lane: Lane) -> Search:
    begin(plex, state)
    while True:
        if advance(plex, state, lane.best.value, lane.meter):
            lane.offer(plex.counters["size"], moves.members(plex))
        yield


@step
def _least_moved(plex: moves.Plex, count: int, sample: int) -> int:
    best = -1
    for i in range(min(count, sample)):
        v = bits.nth(plex.chosen, rng.below(plex.random, count) if count > sample else i)
        best = v if best < 0 or plex.frequency[v] < plex.frequency[best] else best
    plex.counters.work += 15 * min(count, sample)
    return best


@step
def _fewest_missing(plex: moves.Plex) -> int:
    """A random one of the nodes in `chosen` that miss the fewest members."""
    words, most, count = plex.region.counters.words, 0, 0
    while count == 0:
        for w in range(words):
            count += bits.count(bits.at_most(plex.missing, w, most) & plex.chosen[w])
        most += 1
    for w in range(words):
        plex.chosen[w] &= bits.at_most(plex.missing, w, most - 1)
    plex.counters.work += most * words
    return rng.member(plex.random, plex.chosen, count)


@step
def _perturbing(plex: moves.Plex, gentle: bool) -> int:
    """The paper presses in the most moved neighbour of the set. A gentle press is one that drops few."""
    counters, best, score = plex.counters, -1, -(1 << 62)
    for i in range(_PRESSING_SAMPLE if gentle else plex.region.counters.size):
        v = rng.below(plex.random, plex.region.counters.size) if gentle else i
        worth = -2 * int64(plex.blocked[v]) - plex.missing[v] if gentle else plex.frequency[v]
        if worth >= score and bits.has(plex.outside, v) and plex.free_at[v] <= counters.step:
            near = plex.missing[v] < counters.size or counters.size <= counters.s
            if near and (worth > score or rng.below(plex.random, 2)):
                best, score = v, worth
    counters.work += 150 if gentle else plex.region.counters.size
    return best


@step
def _draw_settings(plex: moves.Plex, state: Tabu) -> None:
    """The first round builds by degree, which gives a good answer soonest. Later ones toss a coin."""
    counters, random = state.counters, plex.random
    counters.left = _SHORTEST_ROUND << rng.below(random, _ROUND_LENGTHS)
    counters.tenure = 1 + rng.below(random, _SWAP_TENURE)
    counters.gentle = rng.below(random, 2)
    counters.building = _BY_DEGREE if counters.rounds == 0 or rng.below(random, 2) else _BY_FREQUENCY


@step
def _restart(plex: moves.Plex, state: Tabu) -> None:
    counters = state.counters
    moves.reset(plex)
    counters.idle, counters.best, counters.kept = 0, 0, moves.NOBODY
    if state.settings.depth:
        counters.left, counters.tenure, counters.gentle, counters.building = (
            state.settings.depth,
            _SWAP_TENURE,
            False,
            _BY_FREQUENCY,
        )
    else:
        _draw_settings(plex, state)
    counters.rounds += 1


@step
def _build(plex: moves.Plex, state: Tabu, additions: int) -> None:
    """Add one node, as in section 3.2.4. The first round by degree starts from slot 0, the deepest or the seed."""
    empty = plex.counters.size == 0
    if state.counters.building == _BY_FREQUENCY:
        v = _least_moved(plex, additions, state.settings.sample if empty else _BUILDING_SAMPLE)
    else:
        v = int64(0) if empty and state.counters.rounds == 1 else _fewest_missing(plex)
    moves.press(plex, v, int64(moves.NOBODY), int64(0))


@step
def _add_or_swap(plex: moves.Plex, state: Tabu, count: int) -> bool:
    """The thesis's TS2, given the `count` additions. One that would set a record is allowed even if it is tabu."""
    counters = state.counters
    v = moves.draw(plex, count, plex.counters.size < counters.best)
    if v < 0:
        count = moves.swaps(plex)
        v = moves.draw(plex, count, boolean(True))
    return v >= 0 and moves.press(plex, v, counters.kept, counters.tenure + rng.below(plex.random, count + 1))


@step
def _perturb(plex: moves.Plex, state: Tabu) -> None:
    """The thesis's PERTURB. The node that is pressed in stays until the next."""
    counters = state.counters
    v = _perturbing(plex, counters.gentle > 0)
    if v >= 0 and moves.press(plex, v, int64(moves.NOBODY), int64(_PRESS_TENURE)):
        counters.kept, counters.idle, plex.frequency[v] = v, 0, 0


@kernel
def advance(plex: moves.Plex, state: Tabu, to_beat: int, meter: Counters) -> bool:
    """Algorithm 3.2, after the construction of section 3.2.4. True when the plex is larger than `to_beat`."""
    counters = state.counters
    while running(meter):
        if counters.left <= 0 and plex.counters.size <= to_beat:
            _restart(plex, state)
        additions = moves.additions(plex)
        if plex.counters.size > to_beat and (additions == 0 or counters.building == _BUILT):
            return True
        tick(meter, 40 + 5 * plex.region.counters.words + plex.counters.work)
        plex.counters.work = 0
        plex.counters.step += 1
        if counters.building != _BUILT:
            if additions:
                _build(plex, state, additions)
                continue
            plex.frequency[: plex.region.counters.size] = 0
            counters.building = _BUILT
        counters.left -= 1
        moved = _add_or_swap(plex, state, additions)
        counters.idle = 0 if plex.counters.size > counters.best else counters.idle + 1
        counters.best = max(counters.best, plex.counters.size)
        stagnant = counters.idle > plex.counters.s * counters.best
        if (not moved or stagnant) and plex.counters.size <= to_beat:
            _perturb(plex, state)
    return plex.counters.size > to_beat
