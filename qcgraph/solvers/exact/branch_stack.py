"""The explicit stack of a search that takes a candidate or, coming back, rules it out."""

from typing import NamedTuple

import numpy as np

from qcgraph.jit import Array, Counters, int64, kernel, new_counters, step
from qcgraph.solvers.structures import bits
from qcgraph.solvers.structures.region import Region, add_to_neighbours, scores_for, set_for, words_for

PAUSED, FOUND, EXHAUSTED = 0, 1, 2


class BranchStack(NamedTuple):
    region: Region
    counters: Counters
    """`depth` nodes are chosen, with `edges` edges among them. The first `fixed` are never taken back.

    `loaded` says whether the region holds a subproblem.
    """
    chosen: Array
    members: Array
    """The same, as a set."""
    sets: Array
    """The set of candidates at each depth."""
    links: Array
    """Each slot's neighbours among the chosen."""


def new_stack(region: Region) -> BranchStack:
    slots = len(region.nodes)
    sets = np.empty((slots + 2) * words_for(slots), np.int64)
    return BranchStack(
        region,
        new_counters("depth edges fixed loaded"),
        np.zeros(slots, np.int32),
        set_for(region),
        sets,
        scores_for(region),
    )


@step
def candidates(stack: BranchStack) -> bits.Words:
    return bits.words_at(stack.sets, stack.counters.depth * stack.region.counters.words)


@step
def take(stack: BranchStack, v: int) -> None:
    counters, words, open_ = stack.counters, stack.region.counters.words, candidates(stack)
    bits.remove(open_, v)
    for w in range(words):
        open_[words + w] = open_[w]
    stack.chosen[counters.depth] = v
    bits.insert(stack.members, v)
    counters.depth += 1
    counters.edges += stack.links[v]
    add_to_neighbours(stack.region, stack.links, v, 1)


@kernel
def begin(stack: BranchStack, fixed: int) -> None:
    """Start on the region as it is now, with its first `fixed` slots chosen."""
    stack.counters.depth, stack.counters.edges, stack.counters.fixed = 0, 0, fixed
    stack.links[: 64 * stack.region.counters.words] = 0
    for w in range(stack.region.counters.words):
        stack.sets[w], stack.members[w] = bits.first_of(stack.region.counters.size, w), 0
    for v in range(fixed):
        take(stack, v)


@kernel
def backtrack(stack: BranchStack) -> bool:
    """Take back the last choice, which is then ruled out. False if there is none left."""
    counters = stack.counters
    if counters.depth == counters.fixed:
        return False
    counters.depth -= 1
    v = int64(stack.chosen[counters.depth])
    bits.remove(stack.members, v)
    add_to_neighbours(stack.region, stack.links, v, -1)
    counters.edges -= stack.links[v]
    return True


@kernel
def list_all(stack: BranchStack) -> int:
    """Put the candidates after the chosen nodes in `chosen`, and return how many there are in all."""
    depth = stack.counters.depth
    return depth + bits.unpack(candidates(stack), stack.region.counters.words, stack.chosen[depth:])
