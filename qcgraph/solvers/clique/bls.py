"""Breakout local search: Benlic and Hao, Computers & Operations Research 40 (2013)."""

import math
from collections.abc import Callable
from typing import NamedTuple

from qcgraph.jit import Counters, boolean, kernel, new_counters, step
from qcgraph.solvers.clique import moves
from qcgraph.solvers.clique.instance import CliqueInstance
from qcgraph.solvers.clique.local_search import in_regions
from qcgraph.solvers.driver.lane import Lane, Search, Setting, running, tick
from qcgraph.solvers.structures import rng

# Table 1: settings 1 without weights and settings 3 with them. 0 stands for those defaults.
SETTINGS = {
    "l0": Setting(0),
    "l_max": Setting(0),
    "t": Setting(1000, 1),
    "phi": Setting(7),
    "p0": Setting(0.75, 0, 1),
    "alpha_s": Setting(0.0, 0, 1),
    "alpha_r": Setting(0.0, 0, 1),
}
_TRIES = 64
"""A random move samples this many nodes, where the paper lists all that qualify."""
_GOLDEN_RATIO = -0x61C8864680B583EB
"""The multiplier of Fibonacci hashing, as a signed word."""
_DIRECTED, _RANDOM, _STRONG = 0, 1, 2


class Parameters(NamedTuple):
    l0: int
    l_max: int
    t: int
    phi: int
    p0: float
    alpha_s: float
    alpha_r: float


def bls(instance: CliqueInstance, lane: Lane) -> Search:
    def prepare(clique: moves.Clique, lane: Lane) -> Callable[[], bool]:
        nodes, given = int(clique.region.counters["size"]), lane.settings
        l0, l_max, alpha_s, alpha_r = (
            (4, 4, 0.7, 0.92) if instance.weighted else (max(1, nodes // 100), max(1, nodes // 10), 0.8, 0.8)
        )
        parameters = Parameters(
            l0=int(given["l0"] or l0),
            l_max=int(given["l_max"] or l_max),
            t=int(given["t"]),
            phi=int(given["phi"]),
            p0=given["p0"],
            alpha_s=given["alpha_s"] or alpha_s,
            alpha_r=given["alpha_r"] or alpha_r,
        )
        run = new_counters("jump jumps_left kind stale best previous")
        return lambda: _advance(clique, parameters, run, lane.meter)

    return in_regions(instance, lane, prepare)


@step
def _random_move(clique: moves.Clique, alpha: float, tenure: int, meter: Counters) -> None:
    """Move M4: push a random outsider that keeps a share alpha of the weight, or the best of those tried."""
    best, kept = -1, moves.NONE
    for _ in range(_TRIES):
        v = rng.below(clique.random, clique.region.counters.size)
        if clique.missing[v] >= 0:
            meter.work += 15 + clique.region.counters.words + 3 * clique.missing[v]
            after = clique.counters.weight + clique.weights[v] - moves.loss(clique, v)
            if after > kept:
                best, kept = v, after
            if kept >= alpha * clique.counters.weight:
                break
    clique.counters.step += 1
    if best >= 0:
        moves.push(clique, best, tenure)


@step
def _hash_of_members(clique: moves.Clique) -> int:
    mixed = 0
    for w in range(clique.region.counters.words):
        mixed = (mixed ^ clique.inside[w] ^ (mixed >> 31)) * _GOLDEN_RATIO
    return mixed


@step
def _plan_jump(clique: moves.Clique, parameters: Parameters, run: Counters) -> None:
    """Lines 17 to 36 of Algorithm 1, and Algorithm 2. A hash of its members stands for a local optimum."""
    here = _hash_of_members(clique)
    run.stale = 0 if clique.counters.weight > run.best else run.stale + 1
    run.best = max(run.best, clique.counters.weight)
    if run.stale > parameters.t:
        run.jump, run.stale, run.kind = parameters.l_max, 0, _STRONG
    else:
        run.jump = run.jump + 1 if here == run.previous else parameters.l0
        directed = rng.uniform(clique.random) < max(math.exp(-run.stale / parameters.t), parameters.p0)
        run.kind = _DIRECTED if directed else _RANDOM
    run.previous, run.jumps_left = here, run.jump


@kernel
def _advance(clique: moves.Clique, parameters: Parameters, run: Counters, meter: Counters) -> bool:
    if run.jump == 0:
        moves.restart(clique, meter)
        run.jump = parameters.l0
    while running(meter) and not moves.wins(clique):
        tick(meter, 20)
        if run.jumps_left == 0:
            v, gain, swaps = moves.best_move(clique, boolean(False))
            meter.work += 30 + 6 * clique.region.counters.words + 6 * swaps
            if gain > 0:
                clique.counters.step += 1
                moves.push(clique, v, parameters.phi + 1 + rng.below(clique.random, swaps))
            else:
                _plan_jump(clique, parameters, run)
            continue
        run.jumps_left -= 1
        if run.kind == _DIRECTED:
            moves.tabu_move(clique, parameters.phi + 1, meter)
        else:
            _random_move(
                clique, parameters.alpha_s if run.kind == _STRONG else parameters.alpha_r, parameters.phi + 1, meter
            )
    return moves.wins(clique)
