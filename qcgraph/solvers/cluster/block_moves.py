"""Annealing of a dense network in 16-bit sums, which judges the top moves of 64 nodes at once."""

from typing import NamedTuple

import numpy as np

from qcgraph.jit import Array, Counters, int64, kernel, new_counters, step
from qcgraph.solvers.cluster.narrow import MOST, Narrow
from qcgraph.solvers.driver.lane import Lane, Returning, running, tick
from qcgraph.solvers.structures import bits, rng, score_blocks
from qcgraph.solvers.structures.region import aligned_scores, words_for

_SHIFTS = 4096
"""The tolerated losses are a fixed row, which each block of nodes reads from one of so many places."""
_GROUP_BITS = 12
"""Room for a group's number, below its sum in one key."""


class _Blocks(NamedTuple):
    weights: Array
    counters: Counters
    """The first `count` groups are in use, and there is `room` for so many. `left` blocks are still to be judged."""
    sums: Array
    """By word, then group, then node in the word, so that all that is known of 64 nodes lies together."""
    label: Array
    """Padded to whole words."""
    size: Array
    draws: Array
    """From the exponential distribution."""
    tolerated: Array
    random: Array


class Annealer:
    """It keeps its tables from one run to the next, for networks of up to so many nodes."""

    def __init__(self, nodes: int, lane: Lane) -> None:
        self._lane, self._random = lane, lane.generator()
        self._sums = aligned_scores(words_for(nodes) * (nodes + 2))
        self._draws = lane.random.exponential(size=_SHIFTS + 64).astype(np.float32)

    def run(self, narrow: Narrow, labels: Array, levels: list[tuple[float, int]]) -> Returning[Array]:
        """Each level is a temperature and its sweeps. `labels` are numbered from 0 with none left out."""
        lane, nodes, words = self._lane, len(labels), words_for(len(labels))
        counters = new_counters("count room left")
        # An odd number of blocks for each word keeps the words from competing for the same lines of the cache.
        counters["count"], counters["room"] = labels.max() + 1, (nodes + 1) | 1
        label, size = np.zeros(64 * words, np.int16), np.bincount(labels, minlength=nodes + 1)
        label[:nodes] = labels
        tolerated = np.zeros(len(self._draws), np.int16)
        state = _Blocks(narrow.weights, counters, self._sums, label, size, self._draws, tolerated, self._random)
        _add_up(state)
        lane.charge(20_000 + 4 * nodes * words)
        for temperature, sweeps in levels:
            counters["left"] = sweeps * words
            while counters["left"]:
                _advance(state, narrow.scale * temperature, lane.meter)
                lane.charge(4000)
                yield
        return label[:nodes].astype(np.int32)


@step
def _first(state: _Blocks, word: int, group: int) -> int:
    return 64 * (word * state.counters.room + group)


@step
def _transfer(state: _Blocks, v: int, source: int, target: int) -> None:
    weights, stride = state.weights[v], 64 * state.counters.room
    for w in range(len(weights) // 64):
        score_blocks.transfer(state.sums, w * stride + 64 * source, w * stride + 64 * target, weights[64 * w :])


@step
def _clear(state: _Blocks, group: int) -> None:
    for w in range(len(state.label) // 64):
        first = _first(state, w, group)
        for i in range(64):
            state.sums[np.uint64(first + i)] = 0


@kernel
def _add_up(state: _Blocks) -> None:
    """Each node is moved to its group from the first empty one, which is then cleared."""
    for group in range(state.counters.count):
        _clear(state, group)
    for v in range(len(state.weights)):
        _transfer(state, v, state.counters.count, int64(state.label[v]))
    _clear(state, state.counters.count)


@step
def _close(state: _Blocks, group: int) -> None:
    """The last group takes the place of an empty one."""
    state.counters.count -= 1
    last = state.counters.count
    for w in range(len(state.label) // 64):
        first = _first(state, w, last)
        score_blocks.transfer(state.sums, first, _first(state, w, group), state.sums[first:])
    for v in range(len(state.label)):
        state.label[v] = group if state.label[v] == last else state.label[v]
    state.size[group], state.size[last] = state.size[last], 0


@step
def _move(state: _Blocks, v: int, source: int, target: int) -> None:
    _transfer(state, v, source, target)
    state.label[v] = target
    state.size[source] -= 1
    state.size[target] += 1
    if target == state.counters.count:
        state.counters.count += 1
        _clear(state, state.counters.count)
    if state.size[source] == 0:
        _close(state, source)


@step
def _top_move(state: _Blocks, v: int, own: int, salt: int) -> tuple[int, int]:
    """The best other group, which may be an empty one, and the gain. The salt breaks ties."""
    first, best = _first(state, v >> 6, int64(0)) + (v & 63), -(1 << 40)
    for group in range(state.counters.count + (state.size[own] > 1)):
        key = int64(state.sums[np.uint64(first + 64 * group)]) << _GROUP_BITS | group ^ salt
        best = max(best, -(1 << 40) if group == own else key)
    total, salted = rng.split(best, 1 << _GROUP_BITS)
    return salted ^ salt, total - state.sums[np.uint64(first + 64 * own)]


@kernel
def _advance(state: _Blocks, temperature: float, meter: Counters) -> None:
    """The nodes of a block are judged together, and those that pass are judged again in their turn."""
    counters, nodes, words = state.counters, len(state.weights), len(state.label) // 64
    for i in range(len(state.draws)):
        state.tolerated[i] = min(np.float32(temperature) * state.draws[i], np.float32(MOST))
    w = counters.left % words
    while counters.left and running(meter):
        counters.left -= 1
        w = w - 1 if w else words - 1
        shift = rng.below(state.random, _SHIFTS)
        sums, tolerated = state.sums[_first(state, w, int64(0)) :], state.tolerated[shift:]
        word = score_blocks.rivalled(sums, counters.count + 1, state.label[64 * w :], tolerated) & bits.first_of(
            nodes, w
        )
        tick(meter, 25 + counters.count + bits.count(word) * (10 + counters.count + 3 * words))
        while word:
            place = bits.lowest(word)
            v, word = 64 * w + place, bits.without_lowest(word)
            own = int64(state.label[v])
            target, gain = _top_move(state, v, own, shift)
            if -gain <= tolerated[place]:
                _move(state, v, own, target)
