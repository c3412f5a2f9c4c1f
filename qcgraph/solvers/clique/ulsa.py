"""A search that takes one node of each domain, adjacent or not, and mends one conflict after another.

The choice of a move is that of ULSA (Rosin, 2014). For weights, a conflict costs a fixed penalty, a variable may
stay empty, and now and then a variable is raised to a heavier node whatever conflicts that brings.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from qcgraph.jit import Array, Counters, int64, kernel, new_counters, step
from qcgraph.solvers.driver.lane import Lane, Search, running, tick
from qcgraph.solvers.local.bandit import Bandit
from qcgraph.solvers.structures import bits, gumbel, rng, score_blocks
from qcgraph.solvers.structures.region import Region, aligned_scores, row, set_for, slots_in

LARGEST = 4096
"""The most nodes. One word can then mark the words of a row."""
_PENALTY, _HEAVIEST = 64, 16_000
"""A conflict's cost and the most that a node is worth, in units of a score. Scores only steer."""
_TEMPERATURE = 0.18 * _PENALTY
_PENALTY_SHARES = (0.24, 0.2, 0.29, 0.16, 0.36, 0.5, 0.75)
"""The penalty as a share of a member's mean weight. The more that weights differ within a domain, the higher it
must be. The bandit learns which suits."""
_RAISE_ODDS, _CONFLICT_ODDS = 5, 8
"""The odds of a raise, against those of mending each conflict."""
_RAISE_SAMPLE = 8
"""A raise is the best among this many variables."""
_RUN, _FILLING = 100_000, 20
"""The steps that a penalty gets before it is judged. Before that, each variable has so many to get a node."""
_EMPTY, _HALF = -1, 16
"""The choice of a variable that has no node, and the bits that each variable takes in a conflict."""


class Choices(NamedTuple):
    region: Region
    counters: Counters
    """The chosen nodes have this `weight`, of at most `ceiling`, and so many `conflicts`. This run has `left` steps to
    go, has had a clique of weight `best`, and has been down to `fewest` conflicts. `record` is the best of all runs."""
    first: Array
    """Variable i has the slots from `first[i]` to before `first[i + 1]`, heaviest first."""
    variable: Array
    heavier: Array
    """For each slot, how many of its domain are heavier."""
    weights: Array
    score: Array
    """A slot's scaled weight, less a penalty for each chosen node that it misses, that of its own domain included."""
    gumbel_noise: Array
    chosen: Array
    changed: Array
    """The step of each variable's last change."""
    conflicts: Array
    """The pairs of variables whose nodes are not adjacent."""
    inside: Array
    clique: Array
    random: Array


def search(region: Region, sizes: Array, weights: Array, lane: Lane, offer: Callable[[Array], None]) -> Search:
    """The slots form domains of these sizes, each with its heaviest node first. Cliques are offered as slots."""
    size, count, counters = (
        len(weights),
        len(sizes),
        new_counters("weight ceiling conflicts step left best record fewest"),
    )
    first, variable = np.append(0, np.cumsum(sizes)), np.repeat(np.arange(count), sizes)
    steps_down = np.append(True, (np.diff(weights) != 0) | (np.diff(variable) != 0))
    heavier = np.maximum.accumulate(np.arange(size) * steps_down) - first[variable]
    noise, bandit = gumbel.Gumbel(size, lane.random), Bandit(_PENALTY_SHARES, lane.random)
    noise.set_temperature(_TEMPERATURE)
    state = Choices(
        *(region, counters, first, variable, heavier, weights),
        score=aligned_scores(int(region.counters["words"]) + 1),
        gumbel_noise=noise.row,
        chosen=np.full(count, _EMPTY),
        changed=np.zeros(count, np.int64),
        conflicts=np.zeros(count * count // 2 + 1, np.int32),
        inside=set_for(region),
        clique=set_for(region),
        random=lane.generator(),
    )
    counters["ceiling"] = weights[first[:-1]].sum()
    mean, scaled = max(counters["ceiling"], 1) / count, np.zeros(size, np.int16)

    def run(share: float, steps: int) -> Search:
        state.score[:size] -= scaled
        scaled[:] = (weights * (_PENALTY / (share * mean))).round().clip(0, _HEAVIEST)
        state.score[:size] += scaled
        counters["left"], counters["best"], counters["fewest"] = steps, 0, len(state.conflicts)
        lane.charge(50_000)
        while counters["left"]:
            if _advance(state, lane.meter):
                offer(slots_in(region, state.clique))
            yield

    yield from run(_PENALTY_SHARES[0], _FILLING * count)
    while True:
        yield from run(bandit.choose(), _RUN)
        bandit.reward(counters["best"])


@step
def _forget_conflicts(state: Choices, i: int) -> None:
    kept = 0
    for at in range(state.counters.conflicts):
        pair = state.conflicts[at]
        state.conflicts[np.uint64(kept)] = pair
        one, other = rng.split(pair, 1 << _HALF)
        kept += (one != i) & (other != i)
    state.counters.conflicts = kept


@step
def _note_conflicts(state: Choices, i: int, v: int) -> None:
    neighbours, marked = row(state.region, v), 0
    for w in range(state.region.counters.words):
        marked |= int64(state.inside[w] & ~neighbours[w] != 0) << w
    while marked:
        w = bits.lowest(marked)
        word = state.inside[w] & ~neighbours[w]
        while word:
            state.conflicts[state.counters.conflicts] = i << _HALF | state.variable[64 * w + bits.lowest(word)]
            state.counters.conflicts += 1
            word = bits.without_lowest(word)
        marked = bits.without_lowest(marked)


@step
def _count(state: Choices, v: int, sign: int) -> None:
    score, neighbours = state.score, row(state.region, v)
    for w in range(state.region.counters.words):
        bits.add_where(score, w, ~neighbours[w], -sign * _PENALTY)


@step
def _change(state: Choices, i: int, v: int) -> None:
    counters, score, old = state.counters, state.score, state.chosen[i]
    if old != _EMPTY and v != _EMPTY:
        before, after = row(state.region, old), row(state.region, v)
        for w in range(state.region.counters.words):
            lost, gained = before[w], after[w]
            bits.add_where(score, w, lost, -_PENALTY)
            bits.add_where(score, w, gained, _PENALTY)
    else:
        _count(state, max(old, v), 1 if old == _EMPTY else -1)
    if old != _EMPTY:
        bits.remove(state.inside, old)
        counters.weight -= state.weights[old]
        _forget_conflicts(state, i)
    if v != _EMPTY:
        _note_conflicts(state, i, v)
        bits.insert(state.inside, v)
        counters.weight += state.weights[v]
    state.chosen[i], state.changed[i] = v, counters.step


@step
def _draw(state: Choices, first: int, mask: int) -> int:
    """One of the slots from `first` on that a mask selects, with the odds in favour of high scores."""
    noise = state.gumbel_noise[rng.below(state.random, len(state.gumbel_noise) - 64) :]
    return first + score_blocks.place_of_highest_sum(state.score[first:], noise, mask)


@step
def _other_choice(state: Choices, i: int) -> tuple[int, int]:
    """Another choice for a variable that has a node, and its gain."""
    first, old = state.first[i], state.chosen[i]
    others = bits.first_of(state.first[i + 1] - first, 0) & ~(1 << (old - first))
    v = _draw(state, first, others) if others else old
    if not others or state.score[v] < -_PENALTY:
        return _EMPTY, -_PENALTY - state.score[old]
    return v, state.score[v] - state.score[old]


@step
def _mend(state: Choices) -> tuple[int, int]:
    """Of a random conflict, change the variable that has rested longer. If that loses, the other may change instead."""
    i, j = rng.split(state.conflicts[rng.below(state.random, state.counters.conflicts)], 1 << _HALF)
    i, j = (j, i) if state.changed[j] < state.changed[i] else (i, j)
    v, gain = _other_choice(state, i)
    u, other_gain = _other_choice(state, j)
    instead = (gain < 0) & (other_gain > gain) & (state.changed[j] < state.counters.step - 1)
    return (j, u) if instead else (i, v)


@step
def _raise(state: Choices) -> tuple[int, int]:
    """A variable and a heavier node for it, or -1 if the sample has none."""
    best, node, most = -1, -1, -(1 << 30)
    for _ in range(_RAISE_SAMPLE):
        i = rng.below(state.random, len(state.chosen))
        first, old = state.first[i], state.chosen[i]
        heavier = state.first[i + 1] - first if old == _EMPTY else state.heavier[old]
        if heavier and state.changed[i] < state.counters.step - 1:
            v = _draw(state, first, bits.first_of(heavier, 0))
            gain = state.score[v] - (0 if old == _EMPTY else state.score[old])
            best, node, most = (i, v, gain) if gain > most else (best, node, most)
    return best, node


@step
def _extract_clique(state: Choices) -> int:
    """Put in `clique` the chosen nodes, less the end of each conflict with the lower score. Returns its weight."""
    counters, weight = state.counters, state.counters.weight
    for w in range(state.region.counters.words):
        state.clique[w] = state.inside[w]
    for at in range(counters.conflicts):
        i, j = rng.split(state.conflicts[at], 1 << _HALF)
        v, u = state.chosen[i], state.chosen[j]
        if bits.has(state.clique, v) and bits.has(state.clique, u):
            v = u if state.score[u] < state.score[v] else v
            bits.remove(state.clique, v)
            weight -= state.weights[v]
    return weight


@kernel
def _advance(state: Choices, meter: Counters) -> bool:
    """True as soon as `clique` is the best that this search has had."""
    counters = state.counters
    while counters.left and running(meter):
        tick(meter, 45 + 2 * state.region.counters.words + counters.conflicts)
        counters.left -= 1
        counters.step += 1
        mending = _CONFLICT_ODDS * counters.conflicts
        if mending and (
            counters.weight == counters.ceiling or rng.below(state.random, mending + _RAISE_ODDS) < mending
        ):
            i, v = _mend(state)
        else:
            i, v = _raise(state)
        if i >= 0:
            _change(state, i, v)
        # Only a state that is nearly as good as any in this run is worth the search for its clique.
        if counters.weight > counters.best and counters.conflicts <= 2 * counters.fewest + 1:
            counters.fewest, counters.best = (
                min(counters.fewest, counters.conflicts),
                max(counters.best, _extract_clique(state)),
            )
            if counters.best > counters.record:
                counters.record = counters.best
                return True
    return False
