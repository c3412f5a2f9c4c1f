"""Exact search in a piece of the network that is cut off from the rest, and so small that a set is one word."""

from typing import NamedTuple

import numpy as np

from qcgraph.jit import Array, int64, kernel, step
from qcgraph.solvers.structures import bits
from qcgraph.solvers.sweep.climb import DEGREE, EDGES
from qcgraph.solvers.sweep.network import FREE, Network

SMALL = 64
OPEN, GAVE_UP, PROVED = 0, 1, 2
"""A seed's piece is not small, or its search ran out of steps, or that came to its end."""
_HUB = 4 * SMALL
"""A node with more neighbours is taken to be in a large piece, without a look."""
_NODES, _ROWS, _COST, _MEMBERS, _CANDIDATES, _TALLY = range(6)
"""The rows of the memory. The members and the candidates are a stack."""


class Pieces(NamedTuple):
    """What to search for, and what came of it. The arrays go by seed."""

    least: int
    level: int
    """A seed that has a group below this size is left until the group's turn comes."""
    steps: int
    seeds: Array
    groups: Array
    """A row has the size to beat, and then the members. A larger group replaces them."""
    outcome: Array


def new_memory() -> Array:
    return np.zeros((_TALLY + 1, 2 * SMALL + 1), np.int64)


@step
def _load(network: Network, mark: Array, memory: Array, seed: int) -> int:
    """The free nodes that the seed reaches, and their rows. Returns their number, or 0 if they are too many."""
    memory[_NODES, 0], mark[seed], size, done = seed, 1, 1, 0
    while done < size:
        v, row = memory[_NODES, done], 0
        is_small = network.indptr[v + 1] - network.indptr[v] <= _HUB
        arc = network.indptr[v]
        while is_small and arc < network.indptr[v + 1]:
            u = network.indices[arc]
            arc += 1
            if network.status[u] == FREE:
                if not mark[u]:
                    memory[_NODES, size], mark[u] = u, size + 1
                    size += 1
                    is_small = size <= SMALL
                row |= 1 << ((mark[u] - 1) & 63)
        if not is_small:
            break
        memory[_ROWS, done] = row
        done += 1
    for slot in range(size):
        mark[memory[_NODES, slot]] = 0
    return size if done == size else 0


@step
def _branch(memory: Array, depth: int, size: int, degree: int, missing: int) -> int:
    """Replace the top of the stack by its branches, and return the new depth. -1 if the top is a valid set.

    A candidate costs two for each member that it misses, and one for each candidate that it must miss.
    """
    members, candidates = memory[_MEMBERS, depth], memory[_CANDIDATES, depth]
    needed, spent, dearest, kept = size - bits.count(members), 0, -1, candidates
    left = members | candidates
    for cost in range(2 * size):
        memory[_TALLY, cost] = 0
    while left:
        v, left = bits.lowest(left), bits.without_lowest(left)
        is_member, row = members >> v & 1, memory[_ROWS, v]
        missed = bits.count(members & ~row) - is_member
        to_miss = max(needed - 1 + is_member - bits.count(kept & row), 0)
        if size - 1 - missed - to_miss < degree:
            if is_member:
                return depth - 1
            kept ^= 1 << v
        elif is_member:
            spent += missed
        elif needed:
            memory[_COST, v] = 2 * missed + to_miss
            memory[_TALLY, memory[_COST, v]] += 1
            if dearest < 0 or memory[_COST, v] > memory[_COST, dearest]:
                dearest = v
    is_full = not needed
    for cost in range(2 * size):
        taken = min(needed, memory[_TALLY, cost])
        needed, spent = needed - taken, spent + taken * cost
    if needed or spent > 2 * missing:
        return depth - 1
    if is_full:
        return -1
    kept ^= 1 << dearest
    memory[_MEMBERS, depth], memory[_CANDIDATES, depth] = members | 1 << dearest, kept
    memory[_MEMBERS, depth + 1], memory[_CANDIDATES, depth + 1] = members, kept
    return depth + 1


@kernel
def search_pieces(network: Network, mark: Array, memory: Array, limits: Array, pieces: Pieces) -> None:
    """Look for a larger group of at least `least` nodes in each seed's piece, for so many `steps`."""
    for i in range(len(pieces.seeds)):
        waits = 0 < pieces.groups[i, 0] < pieces.level
        slots, left = 0 if waits else _load(network, mark, memory, int64(pieces.seeds[i])), pieces.steps
        for size in range(max(pieces.groups[i, 0] + 1, pieces.least), slots + 1):
            memory[_MEMBERS, 1], memory[_CANDIDATES, 1], depth = 0, bits.first_of(slots, int64(0)), int64(1)
            missing, members = size * (size - 1) // 2 - limits[size, EDGES], 0
            while depth > 0 and left > 0:
                members, left = memory[_MEMBERS, depth], left - 1
                depth = _branch(memory, depth, size, limits[size, DEGREE], missing)
            if depth < 0:
                pieces.groups[i, 0] = size
                for place in range(size):
                    pieces.groups[i, 1 + place] = memory[_NODES, bits.lowest(members)]
                    members = bits.without_lowest(members)
        pieces.outcome[i] = OPEN if not slots else PROVED if left else GAVE_UP
