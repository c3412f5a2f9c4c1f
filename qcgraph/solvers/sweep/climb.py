"""A brief tabu search for a large quasi-clique in a matrix of bits.

A slot's score is its count of neighbours in the set, plus the base of its band. So the best slot to add has the
highest score of all, the best to drop has the lowest, and a tabu slot moves only if no other can.
"""

from typing import NamedTuple

import numpy as np

from qcgraph.jit import Array, Counters, int64, new_counters, step
from qcgraph.solvers.structures import bits, rng
from qcgraph.solvers.structures.region import aligned_scores, words_for

_MEMBER, _TABU_MEMBER, _PADDING, _TABU_OUTSIDER, _OUTSIDER = -32768, -16384, -1, 0, 16384
_COUNT = 16383
"""The bits of a score that hold the count."""
EDGES, DEGREE, BORROWED = 0, 1, 2
"""The columns of `limits`, whose rows go by size: the least edges and degree, and the most members of other groups."""
_STAY, _WAIT = 3, 7
"""The most slots that are tabu after they have entered, and after they have left."""
_FAVOUR = 8
"""If only cohesion is lacking, a weak member's neighbours gain up to one link for so many members."""
_SIZES_TRIED = 2
"""With cohesion, a size can be impossible though the next is possible. Beyond these, nodes are only added."""


class Climb(NamedTuple):
    counters: Counters
    """The matrix has `slots` rows of `words` words. `steps` adds up the moves."""
    rows: Array
    score: Array
    is_borrowed: Array
    best: Array
    """The slots of the largest valid set, ascending."""
    tabu: Array
    random: Array


def new_climb(capacity: int) -> Climb:
    words = words_for(capacity)
    return Climb(
        new_counters("slots words steps"),
        np.empty(capacity * words, np.int64),
        aligned_scores(words),
        np.zeros(capacity, np.bool_),
        np.zeros(capacity, np.int32),
        np.zeros(_STAY + _WAIT, np.int32),
        rng.generator(np.random.default_rng(0)),
    )


@step
def _choose(state: Climb, enters: bool, at_limit: bool) -> int:
    """The best slot to enter or to leave. At the limit on borrowing, a free node enters or a borrowed one leaves."""
    score, words, v = state.score, state.counters.words, -1
    if at_limit:
        for u in range(state.counters.slots):
            may_move = (score[u] >= 0) == enters and state.is_borrowed[u] != enters
            if may_move and (v < 0 or (score[u] > score[v]) == enters):
                v = u
        if v >= 0:
            return v
    extreme = bits.highest_score(score, words) if enters else bits.lowest_score(score, words)
    # The first tie from a random slot on.
    v = rng.below(state.random, state.counters.slots)
    w = v >> 6
    ties = bits.equal(score, w, extreme) >> (v & 63) << (v & 63)
    while not ties:
        w = w + 1 if w + 1 < words else 0
        ties = bits.equal(score, w, extreme)
    return 64 * w + bits.lowest(ties)


@step
def _make_tabu(state: Climb, v: int, entered: bool, others: int) -> None:
    """It takes the place of a random tabu slot, which is freed. Most of the `others` on its side stay free."""
    place = rng.below(state.random, min(_STAY if entered else _WAIT, 1 + others // 3))
    place += 0 if entered else _STAY
    freed, state.tabu[place] = state.tabu[place], v
    state.score[freed] = (state.score[freed] & _COUNT) + (_MEMBER if state.score[freed] < 0 else _OUTSIDER)
    state.score[v] = (state.score[v] & _COUNT) + (_TABU_MEMBER if entered else _TABU_OUTSIDER)


@step
def _favour(state: Climb, weak: int, amount: int) -> None:
    """Raise the scores of a slot and its neighbours."""
    if amount:
        state.score[weak] += amount
        for w in range(state.counters.words):
            bits.add_where(state.score, w, state.rows[weak * state.counters.words + w], amount)


@step
def climb(state: Climb, limits: Array, first: int, centre: int, least: int, patience: int) -> int:
    """Peel a set until it is valid, and then swap at each larger size from `least` on.

    The set is the slot `centre` with its neighbours (none if it is -1), joined to the `first` so many slots.
    """
    score, slots, words = state.score, state.counters.slots, state.counters.words
    size = edges = borrowed = best = wanted = most = idle = 0
    weak = -1
    for v in range(64 * words):
        score[v] = _OUTSIDER if v < slots else _PADDING
    for v in range(first if centre < 0 else slots):
        if v < first or v == centre or state.rows[centre * words + (v >> 6)] >> (v & 63) & 1:
            size, edges, borrowed = size + 1, edges + (score[v] & _COUNT), borrowed + state.is_borrowed[v]
            score[v] = (score[v] & _COUNT) + _MEMBER
            for w in range(words):
                bits.add_where(score, w, state.rows[v * words + w], 1)
    for place in range(_STAY + _WAIT):
        state.tabu[place] = 0
    while True:
        if size == wanted or not best:
            short, listed = limits[size, EDGES] - edges, 0
            weak = -1
            if short <= 0 and borrowed <= limits[size, BORROWED]:
                for v in range(slots):
                    listed += (score[v] < 0) & ((score[v] & _COUNT) >= limits[size, DEGREE])
                if best and listed < size:
                    weak = rng.below(state.random, slots)
                    while score[weak] >= 0 or (score[weak] & _COUNT) >= limits[size, DEGREE]:
                        weak = weak + 1 if weak + 1 < slots else 0
            if listed == size:
                best = 0
                for v in range(slots):
                    state.best[best] = v
                    best += score[v] < 0
                wanted, most, idle = max(size + 1, least), 0, 0
            elif best:
                # The more edges it lacks, the sooner it gives up.
                idle = 0 if edges > most else idle + max(limits[size, EDGES] - most, 1)
                most = max(most, edges)
                if idle > patience or size == slots or size > max(best, least - 1) + _SIZES_TRIED:
                    wanted, most, idle = wanted + 1, 0, 0
            if best and wanted > min(slots, max(2 * best, least + 1)):
                return best
        enters = best > 0 and size <= wanted
        change = 1 if enters else -1
        # By the size after the move, so that peeling always keeps a node that is not borrowed.
        allowed = limits[max(wanted, size - 1), BORROWED]
        favour = 0 if weak < 0 else rng.below(state.random, min(size // _FAVOUR, _COUNT - slots) + 1)
        _favour(state, weak, favour)
        v = _choose(state, enters, borrowed > 0 and borrowed + enters > allowed)
        _favour(state, weak, -favour)
        size, edges = size + change, edges + change * int64(score[v] & _COUNT)
        borrowed += change * state.is_borrowed[v]
        score[v] = (score[v] & _COUNT) + (_MEMBER if enters else _OUTSIDER)
        if best:
            _make_tabu(state, v, enters, size if enters else slots - size)
        for w in range(words):
            bits.add_where(score, w, state.rows[v * words + w], change)
        state.counters.steps += 1
