"""Restart tabu search with the PUSH operator, ReTS-I and ReTS-II: chapter 2 of Yi Zhou's thesis (2017)."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from qcgraph.jit import Array, Counters, boolean, int64, kernel, new_counters, step
from qcgraph.solvers.clique import moves
from qcgraph.solvers.clique.instance import CliqueInstance
from qcgraph.solvers.clique.local_search import in_regions
from qcgraph.solvers.driver.lane import Lane, Search, Setting, running, tick
from qcgraph.solvers.structures import bits, rng
from qcgraph.solvers.structures.region import row

SETTINGS = {"depth": Setting(4000, 1), "rho": Setting(0.7, 0, 1)}
SAMPLING_SETTINGS = {**SETTINGS, "sample": Setting(50, 1)}
_TENURE = 7
"""The thesis's least tenure."""


class Pushes(NamedTuple):
    counters: Counters
    """`sample` is 0 for ReTS-I. `rebuilding` counts down the pushes of a reconstruction."""
    gain: Array
    """The paper's delta for each outsider."""
    rho: float


def rets(instance: CliqueInstance, lane: Lane) -> Search:
    """ReTS-II if the settings have a `sample`, and else ReTS-I."""
    return in_regions(instance, lane, _prepare)


def _prepare(clique: moves.Clique, lane: Lane) -> Callable[[], bool]:
    counters = new_counters("depth sample idle best rebuilding started")
    counters["depth"], counters["sample"] = lane.settings["depth"], lane.settings.get("sample", 0)
    state = Pushes(counters, np.zeros(64 * clique.region.counters["words"], np.int64), float(lane.settings["rho"]))
    return lambda: _advance(clique, state, lane.meter)


@step
def _if_set(word: int, bit: int, amount: int) -> int:
    """The amount if a bit is set, and else 0. It has no branch, so a loop over the bits becomes vector code."""
    return amount & -(word >> bit & 1)


@step
def _charge(clique: moves.Clique, state: Pushes, member: int, amount: int) -> None:
    """Take an amount from the gain of every slot that misses a member."""
    neighbours, gain = row(clique.region, member), bits.words_at(state.gain, 0)
    for w in range(clique.region.counters.words):
        apart = ~neighbours[w]
        for bit in range(64):
            gain[64 * w + bit] -= _if_set(apart, bit, amount)


@step
def _push(clique: moves.Clique, state: Pushes, v: int, tenure: int) -> None:
    for i in range(clique.counters.size):
        u = int64(clique.members[i])
        if not bits.has(row(clique.region, v), u):
            _charge(clique, state, u, -clique.weights[u])
    _charge(clique, state, v, clique.weights[v])
    moves.push(clique, v, tenure)


@step
def _best_outsider(clique: moves.Clique, state: Pushes, aspire: bool) -> int:
    counters, best, gain, ties = clique.counters, -1, moves.NONE, 0
    for v in range(clique.region.counters.size):
        if state.gain[v] >= gain and clique.missing[v] >= 0:  # noqa: SIM102 (the first test rejects most)
            if clique.free_at[v] <= counters.step or (aspire and counters.weight + state.gain[v] > counters.to_beat):
                ties = ties + 1 if state.gain[v] == gain else 1
                if ties == 1 or rng.one_in(clique.random, ties):
                    best, gain = v, state.gain[v]
    return best


@step
def _decomposed(clique: moves.Clique, state: Pushes, best: int) -> int:
    """ReTS-II: an improving push, else the best swap, else the best of a sample of the rest."""
    if best >= 0 and state.gain[best] > 0:
        return best
    best = moves.best_move(clique, boolean(True))[0]
    for _ in range(state.counters.sample if best < 0 else 0):
        v = rng.below(clique.random, clique.region.counters.size)
        allowed = clique.missing[v] > 1 and clique.free_at[v] <= clique.counters.step
        best = v if allowed and (best < 0 or state.gain[v] > state.gain[best]) else best
    return best


@step
def _restart(clique: moves.Clique, state: Pushes, meter: Counters) -> None:
    counters = state.counters
    counters.idle = 0
    clique.counters.step += 2 * moves.LONG
    if counters.started and rng.uniform(clique.random) < state.rho:
        counters.rebuilding = clique.counters.size
        return
    counters.started = 1
    moves.restart(clique, meter)
    for v in range(clique.region.counters.size):
        state.gain[v] = clique.weights[v]
    for i in range(clique.counters.size):
        _charge(clique, state, int64(clique.members[i]), clique.weights[clique.members[i]])


@kernel
def _advance(clique: moves.Clique, state: Pushes, meter: Counters) -> bool:
    counters = state.counters
    while running(meter) and not moves.wins(clique):
        tick(meter, 60 + 70 * clique.region.counters.words)
        if not counters.started or counters.idle >= counters.depth:
            _restart(clique, state, meter)
            continue
        v, tenure = _best_outsider(clique, state, counters.rebuilding == 0), moves.LONG
        rebuilding = counters.rebuilding > 0
        if rebuilding:
            # Section 2.3.2: improving pushes only, and what leaves does not come back until the end.
            v = v if v >= 0 and state.gain[v] > 0 else -1
            counters.rebuilding = counters.rebuilding - 1 if v >= 0 else 0
        else:
            v = _decomposed(clique, state, v) if counters.sample else v
            alike = moves.missing_exactly(clique, clique.missing[v]) if v >= 0 else 0
            tenure = _TENURE + rng.below(clique.random, alike)
        if v >= 0:
            _push(clique, state, v, tenure)
        clique.counters.step += 2 * moves.LONG if rebuilding and not counters.rebuilding else 1
        counters.idle = 0 if clique.counters.weight > counters.best else counters.idle + 1
        counters.best = max(counters.best, clique.counters.weight)
    return moves.wins(clique)
