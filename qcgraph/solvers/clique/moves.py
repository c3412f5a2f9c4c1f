"""A clique in a region, and the moves that every local search for cliques is made of."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from qcgraph.jit import Array, Counters, int64, kernel, new_counters, step
from qcgraph.solvers.driver.lane import Lane, Search
from qcgraph.solvers.structures import bits, rng
from qcgraph.solvers.structures.region import Region, row, scores_for, set_for

_ABSENT = -32768
"""The sign bit of a count. Adding it marks a slot as no outsider, and adding it again takes the mark off."""
NONE = -(1 << 62)
LONG = 1 << 20
"""No tenure is longer, so a jump of twice this many steps frees every node."""


class Clique(NamedTuple):
    region: Region
    counters: Counters
    """`size` members of total `weight`, at move `step`. It is of interest above `to_beat`, from `least` nodes."""
    weights: Array
    missing: Array
    """The members that each outsider is not adjacent to. Negative for members and the padding."""
    blocker: Array
    """The sum of those members' slots: the member itself, where there is just one."""
    members: Array
    place: Array
    """Where each member is in `members`."""
    inside: Array
    free_at: Array
    """The step from which a slot may enter again."""
    scratch: Array
    random: Array


def new_clique(region: Region, lane: Lane) -> Clique:
    slots = len(region.nodes)
    return Clique(
        region,
        new_counters("size weight step to_beat least"),
        weights=np.ones(slots, np.int64),
        missing=scores_for(region),
        blocker=scores_for(region),
        members=np.zeros(slots, np.int32),
        place=np.zeros(slots, np.int32),
        inside=set_for(region),
        free_at=np.zeros(slots, np.int64),
        scratch=set_for(region),
        random=lane.generator(),
    )


def drive(clique: Clique, lane: Lane, advance: Callable[[], bool], offer: Callable[[Array], None]) -> Search:
    """Run a kernel from an empty clique. It returns True when the clique beats the lane's best answer."""
    reset(clique)
    while True:
        clique.counters["to_beat"] = lane.best.value
        if advance():
            offer(clique.members[: clique.counters["size"]])
        yield


@kernel
def reset(clique: Clique) -> None:
    size, words = clique.region.counters.size, clique.region.counters.words
    clique.missing[:size] = 0
    clique.missing[size : 64 * words] = _ABSENT
    clique.blocker[: 64 * words] = 0
    clique.inside[:words] = 0
    clique.counters.size = clique.counters.weight = 0
    clique.counters.step += 2 * LONG


@step
def wins(clique: Clique) -> bool:
    return clique.counters.weight > clique.counters.to_beat and clique.counters.size >= clique.counters.least


@step
def _count(clique: Clique, v: int, sign: int) -> None:
    neighbours = row(clique.region, v)
    for w in range(clique.region.counters.words):
        bits.add_where(clique.missing, w, ~neighbours[w], sign)
        bits.add_where(clique.blocker, w, ~neighbours[w], sign * v)
    clique.missing[v] += _ABSENT
    clique.counters.size += sign
    clique.counters.weight += sign * clique.weights[v]


@step
def add(clique: Clique, v: int) -> None:
    clique.members[clique.counters.size], clique.place[v] = v, clique.counters.size
    bits.insert(clique.inside, v)
    _count(clique, v, 1)


@step
def drop(clique: Clique, v: int, tenure: int) -> None:
    last = clique.members[clique.counters.size - 1]
    clique.members[clique.place[v]], clique.place[last] = last, clique.place[v]
    bits.remove(clique.inside, v)
    clique.free_at[v] = clique.counters.step + tenure + 1
    _count(clique, v, -1)


@kernel
def push(clique: Clique, v: int, tenure: int) -> None:
    """Add an outsider, and drop the members that it is not adjacent to."""
    neighbours = row(clique.region, v)
    for w in range(clique.region.counters.words if clique.missing[v] else 0):
        word = clique.inside[w] & ~neighbours[w]
        while word:
            drop(clique, 64 * w + bits.lowest(word), tenure)
            word = bits.without_lowest(word)
    add(clique, v)


@step
def loss(clique: Clique, v: int) -> int:
    """The weight that pushing an outsider would drop."""
    neighbours, total = row(clique.region, v), 0
    for w in range(clique.region.counters.words):
        word = clique.inside[w] & ~neighbours[w]
        while word:
            total += clique.weights[64 * w + bits.lowest(word)]
            word = bits.without_lowest(word)
    return total


@step
def lightest(clique: Clique) -> int:
    """The lightest member, with ties broken by a random start."""
    size = clique.counters.size
    first = rng.below(clique.random, size)
    best = clique.members[first]
    for i in range(size):
        best = clique.members[i] if clique.weights[clique.members[i]] < clique.weights[best] else best
    return best


@step
def missing_exactly(clique: Clique, count: int) -> int:
    """Collect in `scratch` the outsiders that miss this many members, and count them."""
    total = 0
    for w in range(clique.region.counters.words):
        clique.scratch[w] = bits.equal(clique.missing, w, count)
        total += bits.count(clique.scratch[w])
    return total


@kernel
def restart(clique: Clique, meter: Counters) -> None:
    """A maximal clique of nodes taken at random."""
    reset(clique)
    choices = missing_exactly(clique, 0)
    while choices:
        add(clique, rng.member(clique.random, clique.scratch, choices))
        choices = missing_exactly(clique, 0)
    meter.work += 50 + clique.counters.size * (20 + 4 * clique.region.counters.words)


@kernel
def best_move(clique: Clique, tabu: bool) -> tuple[int, int, int]:
    """The outsider whose addition or swap gains most, that gain, and the number of possible swaps.

    A tabu outsider counts only if it beats the best answer. Without any, the node is -1 and the gain NONE.
    """
    counters, best, gain, ties, swaps = clique.counters, -1, NONE, 0, 0
    for w in range(clique.region.counters.words):
        word = bits.at_most(clique.missing, w, 1) & ~bits.at_most(clique.missing, w, -1)
        while word:
            v = 64 * w + bits.lowest(word)
            word = bits.without_lowest(word)
            swaps += clique.missing[v]
            change = clique.weights[v] - clique.missing[v] * clique.weights[clique.blocker[v]]
            if change >= gain and (
                not tabu or clique.free_at[v] <= counters.step or counters.weight + change > counters.to_beat
            ):
                ties = ties + 1 if change == gain else 1
                if ties == 1 or rng.one_in(clique.random, ties):
                    best, gain = v, change
    return best, gain, swaps


@kernel
def tabu_move(clique: Clique, tenure: int, meter: Counters) -> None:
    """The best of the additions, swaps and drops that are not tabu."""
    v, gain, swaps = best_move(clique, True)
    meter.work += 50 + 6 * clique.region.counters.words + 6 * swaps
    clique.counters.step += 1
    if gain < 0 and clique.counters.size:
        u = lightest(clique)
        meter.work += clique.counters.size
        if -clique.weights[u] > gain:
            drop(clique, int64(u), tenure)
            return
    if v >= 0:
        push(clique, v, tenure + rng.below(clique.random, swaps + 1))
