"""Tabu search that always presses in an outsider, drawn by how few members that drops and how few it misses."""

from typing import NamedTuple

import numpy as np

from qcgraph.jit import Array, Counters, int64, kernel, new_counters, step
from qcgraph.solvers.driver.lane import Lane, Search, running, tick
from qcgraph.solvers.local import tabu_expiry
from qcgraph.solvers.local.bandit import Bandit
from qcgraph.solvers.plex import moves
from qcgraph.solvers.structures import bits, gumbel, rng
from qcgraph.solvers.structures.region import scores_for, set_for

_DROP = 64
"""The cost of dropping one member, in a score."""
_MOST, _BARRED = 100, 16_000
"""Counts are cut at the first, so that no score falls as low as the second."""
_RUN, _STEPS_PER_SLOT = 20_000, 20
"""The steps that a plan gets before it is judged. A small region needs fewer."""


class Plan(NamedTuple):
    temperature: float
    miss: float
    """The cost of missing a member. Both are in drops."""
    tenure: int
    depth: int = _RUN
    """The steps between restarts."""


_PLANS = (
    *(Plan(0.1, 0, 3), Plan(0.15, 0.2, 3), Plan(0.1, 0.5, 3), Plan(0.3, 1, 3), Plan(0.15, 0.3, 1), Plan(0.15, 0.3, 6)),
    Plan(0.2, 0.3, 3, 300),
)
"""Four costs of a miss, a short and a long tenure, and frequent restarts. The bandit learns which suits."""


class Presses(NamedTuple):
    plex: moves.Plex
    counters: Counters
    """`best` is the record of this run, which has `left` steps to go."""
    miss: Array
    """One number: the plan's cost of missing a member, in a score."""
    score: Array
    gumbel_noise: Array
    held: Array
    """The set of tabu slots."""
    before: Array
    """The members before the last press."""
    expiry: tabu_expiry.TabuExpiry


def search(plex: moves.Plex, lane: Lane) -> Search:
    region, size = plex.region, int(plex.region.counters["size"])
    counters, noise, bandit = (
        new_counters("left best tenure"),
        gumbel.Gumbel(size, lane.random),
        Bandit(_PLANS, lane.random),
    )
    rows = (np.zeros(1, np.int16), scores_for(region), noise.row, set_for(region), set_for(region))
    state = Presses(plex, counters, *rows, tabu_expiry.new_expiry(size))
    steps = min(_RUN, _STEPS_PER_SLOT * size)
    while True:
        plan = bandit.choose()
        noise.set_temperature(_DROP * plan.temperature)
        counters["best"], counters["tenure"], state.miss[0] = 0, plan.tenure, _DROP * plan.miss
        lane.charge(100_000)
        for _ in range(max(steps // plan.depth, 1)):
            moves.reset(plex)
            state.held[:], state.expiry.due[:], counters["left"] = 0, -1, min(steps, plan.depth)
            lane.charge(8_000)
            while counters["left"]:
                if _advance(state, lane.best.value, lane.meter):
                    lane.offer(plex.counters["size"], moves.members(plex))
                yield
        bandit.reward(counters["best"])


@step
def _rate(state: Presses) -> None:
    """A press drops the saturated members that its node misses, and enough for it to miss fewer than s."""
    plex, words = state.plex, state.plex.region.counters.words
    missing, blocked, score = plex.missing, plex.blocked, state.score
    # The casts keep the vector code in 16 bits.
    spare, miss, most = np.int16(plex.counters.s - 1), state.miss[0], np.int16(_MOST)
    for v in range(64 * words):
        drops = min(max(np.int16(missing[v] - spare), blocked[v]), most)
        score[v] = np.int16(-_DROP * drops) - np.int16(miss * min(missing[v], most))
    for w in range(words):
        bits.add_where(score, w, state.held[w] | ~plex.outside[w], -_BARRED)
        state.before[w] = plex.inside[w]


@step
def _make_tabu(state: Presses, v: int) -> None:
    tenure = state.counters.tenure + rng.below(state.plex.random, 2 * state.counters.tenure + 1)
    bits.insert(state.held, v)
    tabu_expiry.schedule(state.expiry, v, state.plex.counters.step, tenure)


@kernel
def _advance(state: Presses, to_beat: int, meter: Counters) -> bool:
    plex, words = state.plex, state.plex.region.counters.words
    while plex.counters.size <= to_beat:
        if state.counters.left == 0 or not running(meter):
            return False
        tick(meter, 90 + 12 * words + plex.counters.work)
        state.counters.left -= 1
        plex.counters.step, plex.counters.work = plex.counters.step + 1, 0
        v = tabu_expiry.pop_expired(state.expiry, plex.counters.step)
        while v >= 0:
            bits.remove(state.held, v)
            v = tabu_expiry.pop_expired(state.expiry, plex.counters.step)
        _rate(state)
        v = gumbel.draw(state.score, state.gumbel_noise, words, plex.random)
        if state.score[v] <= -_BARRED:
            continue
        if not moves.press(plex, v, int64(moves.NOBODY), int64(0)):
            _make_tabu(state, v)
        for w in range(words):
            word = state.before[w] & ~plex.inside[w]
            while word:
                _make_tabu(state, 64 * w + bits.lowest(word))
                word = bits.without_lowest(word)
        state.counters.best = max(state.counters.best, plex.counters.size)
    return True
