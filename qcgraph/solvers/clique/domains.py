"""Splits a region into few independent sets. A clique has at most one node of each, so each is a variable's domain."""

from typing import NamedTuple

import numpy as np

from qcgraph.jit import Array, Counters, kernel, new_counters, step
from qcgraph.solvers.driver.lane import Lane, Returning
from qcgraph.solvers.structures import bits, rng
from qcgraph.solvers.structures.region import Region, row, set_for, slots_in

WIDEST = 63
"""The most nodes in a domain. A mask of them then fits a word."""
_SEEDS = 6
"""Each domain is the largest of the sets that grow from this many nodes."""


class _Split(NamedTuple):
    region: Region
    counters: Counters
    """`left` slots are in no domain yet."""
    left: Array
    candidates: Array
    grown: Array
    largest: Array
    random: Array


def split(region: Region, most: int, lane: Lane) -> Returning[list[Array] | None]:
    """The slots of each domain, or None if it takes more than `most` domains."""
    size, counters = int(region.counters["size"]), new_counters("left")
    state = _Split(
        region, counters, set_for(region), set_for(region), set_for(region), set_for(region), lane.generator()
    )
    state.left.view(np.uint8)[: (size + 7) // 8] = np.packbits(np.ones(size, np.bool_), bitorder="little")
    counters["left"] = size
    domains: list[Array] = []
    while counters["left"] and len(domains) < most:
        _take_domain(state, lane.meter)
        domains.append(slots_in(region, state.largest))
        yield
    return None if counters["left"] else domains


@step
def _least_linked(state: _Split, meter: Counters) -> int:
    """The candidate with the fewest neighbours among the candidates, or -1."""
    words, best, fewest = state.region.counters.words, -1, 1 << 30
    for w in range(words):
        word = state.candidates[w]
        while word:
            v = 64 * w + bits.lowest(word)
            links = bits.shared(state.candidates, row(state.region, v), words)
            best, fewest = (v, links) if links < fewest else (best, fewest)
            meter.work += 8 + words // 4
            word = bits.without_lowest(word)
    return best


@kernel
def _take_domain(state: _Split, meter: Counters) -> None:
    words, most = state.region.counters.words, 0
    for _ in range(_SEEDS):
        for w in range(words):
            state.candidates[w], state.grown[w] = state.left[w], 0
        v, size = rng.member(state.random, state.left, state.counters.left), 0
        while v >= 0 and size < WIDEST:
            bits.insert(state.grown, v)
            size += 1
            for w in range(words):
                state.candidates[w] &= ~(row(state.region, v)[w] | state.grown[w])
            v = _least_linked(state, meter)
        if size > most:
            most = size
            for w in range(words):
                state.largest[w] = state.grown[w]
    for w in range(words):
        state.left[w] &= ~state.largest[w]
    state.counters.left -= most
