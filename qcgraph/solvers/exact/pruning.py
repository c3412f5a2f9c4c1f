"""Rules out the candidates that cannot complete the chosen nodes to a plex of a given size.

Each rule is worked out for 64 slots at a time, as vectors.
"""

from typing import NamedTuple

import numpy as np

from qcgraph.jit import Array, Counters, int64, step
from qcgraph.solvers.exact.branch_stack import BranchStack, candidates, new_stack
from qcgraph.solvers.structures import bits, columns
from qcgraph.solvers.structures.region import Region, row, scores_for, set_for
from qcgraph.solvers.structures.vectors import at, filled, minimum, put, where

ANY = 2**40
"""No limit on the missing edges."""
DEAD, SAME, SHRUNK = 0, 1, 2
"""What a rule has made of the candidates."""


class Wanted(NamedTuple):
    """An s-plex of this size that misses at most so many edges. Every part of one keeps both limits."""

    size: int
    s: int
    missing: int = ANY

    def is_any_plex(self) -> bool:
        """Whether no s-plex of this size can miss more edges than it may."""
        return self.missing >= self.size * (self.s - 1) // 2


class Pruning(NamedTuple):
    stack: BranchStack
    columns: Array
    reach: Array
    """The most neighbours that each slot can have in a wanted set."""
    loose: Array
    """The candidates that are in no member's part."""
    loose_links: Array
    """Each slot's neighbours among those."""
    free: Array
    """Scratch space for a set."""
    uncoloured: Array
    tally: Array
    """All zero between steps."""
    listed: Array
    sums: Array


def new_pruning(region: Region) -> Pruning:
    slots = len(region.nodes)
    return Pruning(
        new_stack(region),
        columns.new_columns(region),
        reach=scores_for(region),
        loose=set_for(region),
        loose_links=scores_for(region),
        free=set_for(region),
        uncoloured=set_for(region),
        tally=np.zeros(2 * slots + 2, np.int32),
        listed=np.zeros(slots, np.int32),
        sums=scores_for(region),
    )


@step
def spare_edges(stack: BranchStack, wanted: Wanted) -> int:
    """How many more edges may be missing."""
    return wanted.missing - (stack.counters.depth * (stack.counters.depth - 1) // 2 - stack.counters.edges)


@step
def size_of(nodes: bits.Words, words: int) -> int:
    return bits.shared(nodes, nodes, words)


@step
def by_members(state: Pruning, wanted: Wanted) -> bool:
    """Drop the candidates that miss too many members, or a member that can miss no more. False for a dead end."""
    stack = state.stack
    words, depth, open_ = stack.region.counters.words, stack.counters.depth, candidates(stack)
    spare = spare_edges(stack, wanted)
    for w in range(words):
        links = at(stack.links, w)
        if stack.members[w] & (links < depth - wanted.s):
            return False
        open_[w] &= ~(links < depth - max(min(wanted.s - 1, spare), 0))
        saturated = stack.members[w] & (links < depth - wanted.s + 1)
        while saturated:
            neighbours = row(stack.region, 64 * w + bits.lowest(saturated))
            for other in range(words):
                open_[other] &= neighbours[other]
            saturated = bits.without_lowest(saturated)
    return spare >= 0


@step
def by_degrees(state: Pruning, wanted: Wanted, meter: Counters) -> bool:
    """Drop the candidates with too few neighbours until none is left. All the others are then `loose`."""
    stack, dropped = state.stack, 1
    words, open_ = stack.region.counters.words, candidates(stack)
    while dropped:
        if stack.counters.depth + size_of(open_, words) < wanted.size:
            return False
        dropped = 0
        for w in range(words):
            if open_[w] | stack.members[w]:
                meter.work += 3 + 2 * words
                inner = columns.neighbours_in(state.columns, words, open_, w)
                put(state.loose_links, w, inner)
                weak = at(stack.links, w) + inner < wanted.size - wanted.s
                if weak & stack.members[w]:
                    return False
                dropped |= weak & open_[w]
                open_[w] &= ~weak
            state.loose[w] = open_[w]
    return True


@step
def _tightest_member(state: Pruning, wanted: Wanted, loose: int, spare: int, meter: Counters) -> tuple[int, int]:
    """The member that misses the most loose candidates for each one that it may miss, and how many it may."""
    stack, best, most, least = state.stack, -1, 1, 1
    allowance = wanted.s - stack.counters.depth
    for w in range(stack.region.counters.words):
        slacks = minimum(at(stack.links, w) + allowance, filled(spare))
        word = stack.members[w] & (at(state.loose_links, w) + slacks < loose)
        meter.work += 2 + 2 * bits.count(word)
        while word:
            u = 64 * w + bits.lowest(word)
            missed, slack = loose - state.loose_links[u], min(allowance + stack.links[u], spare)
            if missed * least > most * slack:
                best, most, least = u, missed, slack
            word = bits.without_lowest(word)
    return best, least


@step
def by_parts(state: Pruning, wanted: Wanted, meter: Counters) -> int:
    """The candidates that a member misses are its part, from which only as many can join as it may miss.

    That bounds the set, as in Jiang et al.'s partition bound, and also the neighbours that each slot can have in it.
    """
    stack, loose = state.stack, bits.words_at(state.loose, 0)
    words, open_ = stack.region.counters.words, candidates(stack)
    left, from_parts, spare = size_of(loose, words), 0, min(spare_edges(stack, wanted), wanted.size)
    for w in range(words):
        put(state.reach, w, at(stack.links, w))
    while True:
        member, slack = _tightest_member(state, wanted, left, spare, meter)
        if member < 0:
            break
        neighbours = row(stack.region, member)
        left, from_parts = int64(state.loose_links[member]), from_parts + slack
        if stack.counters.depth + from_parts + left < wanted.size:
            return DEAD
        for w in range(words):
            loose[w] &= neighbours[w]
        for w in range(words):
            if open_[w] | stack.members[w]:
                meter.work += 5 + 2 * words
                still = columns.neighbours_in(state.columns, words, loose, w)
                room = where(open_[w] & ~neighbours[w], filled(slack - 1), filled(slack))
                put(state.reach, w, at(state.reach, w) + minimum(at(state.loose_links, w) - still, room))
                put(state.loose_links, w, still)
    dropped = 0
    for w in range(words):
        reach = at(state.reach, w) + at(state.loose_links, w)
        put(state.reach, w, reach)
        weak = reach < wanted.size - wanted.s
        if weak & stack.members[w]:
            return DEAD
        dropped |= weak & open_[w]
        open_[w] &= ~weak
    return SHRUNK if dropped else SAME
