"""Tightens a colouring bound by unit propagation, as the solver MoMC does.

The bound expects a clique to have a node in each independent set. If taking some further node forces
choices that leave one set without any, then that node and the sets involved cannot all count, and the
node's weight is paid for out of theirs.
"""

from typing import NamedTuple

import numpy as np

from qcgraph.jit import Array, Counters, int64, new_counters, step
from qcgraph.solvers.structures import bits
from qcgraph.solvers.structures.region import Region, row, set_for, words_for

_MOST = 512
"""Later sets are not kept, which only weakens the bound."""
_FAILURES = 3
"""After this many nodes that lead to no conflict, the others seldom do."""


class Sets(NamedTuple):
    region: Region
    counters: Counters
    """`count` sets have some worth left."""
    nodes: Array
    """A row of words for each set."""
    worth: Array
    order: Array
    """The sets, beginning with those that have forced a choice, in the order that they did."""
    excluded: Array
    """A row of words for each forced choice: the nodes that it ruled out."""
    possible: Array
    blamed: Array


def new_sets(region: Region) -> Sets:
    rows = [np.zeros(_MOST * words_for(len(region.nodes)), np.int64) for _ in range(2)]
    worth, order = np.zeros(_MOST, np.int64), np.zeros(_MOST, np.int64)
    return Sets(region, new_counters("count"), rows[0], worth, order, rows[1], set_for(region), set_for(region))


@step
def _nodes(sets: Sets, number: int) -> bits.Words:
    return bits.words_at(sets.nodes, number * sets.region.counters.words)


@step
def record(sets: Sets, members: Array, size: int, worth: int) -> None:
    number = sets.counters.count
    if number < _MOST and worth > 0:
        nodes = _nodes(sets, number)
        for w in range(sets.region.counters.words):
            nodes[w] = 0
        for i in range(size):
            bits.insert(nodes, int64(members[i]))
        sets.worth[number], sets.order[number] = worth, number
        sets.counters.count += 1


@step
def _propagate(sets: Sets, v: int, meter: Counters) -> int:
    """Take v, and each node that is then alone in its set. Returns the place in `order` of an emptied set, or -1."""
    words, possible, order = sets.region.counters.words, bits.words_at(sets.possible, 0), bits.words_at(sets.order, 0)
    for w in range(words):
        possible[w] = row(sets.region, v)[w]
    bits.insert(possible, v)
    forced, before = 0, -1
    while forced > before:
        before = forced
        meter.work += (sets.counters.count - forced) * (2 + words)
        for place in range(forced, sets.counters.count):
            nodes = _nodes(sets, order[place])
            left = bits.shared(nodes, possible, words)
            if left > 1:
                continue
            order[place], order[forced] = order[forced], order[place]
            if left == 0:
                return forced
            w = 0
            while not nodes[w] & possible[w]:
                w += 1
            u = 64 * w + bits.lowest(nodes[w] & possible[w])
            excluded, neighbours = bits.words_at(sets.excluded, forced * words), row(sets.region, u)
            for w in range(words):
                excluded[w] = possible[w] & ~neighbours[w]
                possible[w] &= neighbours[w]
            bits.remove(excluded, u)
            bits.insert(possible, u)
            forced += 1
            meter.work += 15 + 2 * words
    return -1


@step
def _pay(sets: Sets, emptied: int, weight: int) -> int:
    """Take as much of a weight as possible from the sets that led to a conflict, and return that amount."""
    words, blamed, order = sets.region.counters.words, bits.words_at(sets.blamed, 0), bits.words_at(sets.order, 0)
    for w in range(words):
        blamed[w] = 0
    first = emptied + 1
    for place in range(emptied, -1, -1):
        if place == emptied or bits.shared(blamed, bits.words_at(sets.excluded, place * words), words):
            for w in range(words):
                blamed[w] |= _nodes(sets, order[place])[w]
            weight, first = min(weight, sets.worth[order[place]]), first - 1
            order[place], order[first] = order[first], order[place]
    for place in range(emptied, first - 1, -1):
        sets.worth[order[place]] -= weight
        if sets.worth[order[place]] == 0:
            sets.counters.count -= 1
            order[place] = order[sets.counters.count]
    return weight


@step
def absorb(sets: Sets, uncovered: bits.Words, rest: Array, meter: Counters) -> None:
    """Lower the weights that are left on uncovered nodes, and take out the nodes that have none."""
    failures = 0
    for w in range(sets.region.counters.words):
        word = uncovered[w]
        while word and failures < _FAILURES:
            v = 64 * w + bits.lowest(word)
            emptied = _propagate(sets, v, meter)
            if emptied >= 0:
                rest[v] -= _pay(sets, emptied, rest[v])
                meter.work += 20 + emptied * (4 + sets.region.counters.words)
            if rest[v] == 0:
                bits.remove(uncovered, v)
            if rest[v] == 0 or emptied < 0:
                word = bits.without_lowest(word)
                failures += emptied < 0
