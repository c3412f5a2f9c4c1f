"""A greedy choice of groups, largest first, in rounds that threads share.

The size that a group needs falls level by level. In a round, some of the seeds that may reach the level propose a
group each, and those that do reach it are accepted, largest first, unless they have lost members. A seed's turn goes
by its own id and surroundings. So the groups depend neither on the threads nor on other components.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple, TypeAlias

import numpy as np

from qcgraph.jit import Array, kernel
from qcgraph.solvers.structures.id_hashes import redrawn
from qcgraph.solvers.sweep.climb import BORROWED
from qcgraph.solvers.sweep.network import TAKEN
from qcgraph.solvers.sweep.proposer import Proposals

Propose: TypeAlias = Callable[[Array, Array, int], Proposals]
"""Takes seeds, a draw for each, and the level."""
_LEVELS_APART = 8
"""A level is above the next by one in so many."""
_WIDENING = 3
"""A level's first sample has about one seed in each group, and each further one this many times more."""
_GUESSED, _HELD, _OWN = 0, 1, 2
"""What a node's hope goes by: its core number, another seed's proposal that holds it, or its own proposal."""


def levels(least: int, most: int) -> list[int]:
    """Falling, from at most `most`, which decides only where they begin."""
    sizes = [least]
    while (size := sizes[-1] + max(sizes[-1] // _LEVELS_APART, 1)) <= most:
        sizes.append(size)
    return sizes[::-1]


class _Nodes(NamedTuple):
    status: Array
    hope: Array
    """The size of group that a seed may find."""
    basis: Array


class Rounds:
    def __init__(self, status: Array, limits: Array, seeds: Array, hashes: Array, hopes: Array) -> None:
        """`hashes` and `hopes` lie beside `seeds`."""
        self._limits, self._seeds, self._hashes = limits, seeds, hashes
        self._nodes = _Nodes(status, np.zeros(len(status), np.int32), np.zeros(len(status), np.uint8))
        self._nodes.hope[seeds] = hopes

    def at_level(self, level: int, least: int, propose: Propose) -> Iterator[Proposals]:
        """The groups that each round accepts. At the last level, `least`, seeds try until they find nothing."""
        is_due = self._nodes.hope[self._seeds] >= level
        seeds, hashes = self._seeds[is_due], redrawn(self._hashes[is_due], level)
        turn, share = hashes / 2.0**64, 1 / level
        # A seed that has found such a group before goes first.
        turn[self._nodes.basis[seeds] == _OWN] = 0
        while len(seeds):
            if len(chosen := np.flatnonzero(turn <= share)):
                proposals = propose(seeds[chosen], hashes[chosen], level)
                yield self._accepted(seeds[chosen], hashes[chosen], proposals, level, max(level - 1, least))
            is_due = self._nodes.hope[seeds] >= level
            seeds, hashes, turn, share = seeds[is_due], hashes[is_due], turn[is_due], _WIDENING * share

    def _accepted(self, seeds: Array, hashes: Array, proposals: Proposals, level: int, below: int) -> Proposals:
        sizes, members = proposals
        self._nodes.hope[seeds] = np.minimum(sizes, below)
        self._nodes.basis[seeds] = np.where(sizes < level, _OWN, _HELD)
        ends = np.cumsum(sizes, dtype=np.int64)
        order = np.flatnonzero(sizes)
        order = order[np.argsort(hashes[order] >> np.uint64(16) | (~sizes[order]).astype(np.uint64) << np.uint64(48))]
        kept = Proposals(np.empty_like(sizes), np.empty_like(members))
        groups, listed = _accept(proposals, ends, order, self._limits, level, self._nodes, kept)
        return Proposals(kept.sizes[:groups], kept.members[:listed].copy())


@kernel
def _accept(
    proposals: Proposals, ends: Array, order: Array, limits: Array, level: int, nodes: _Nodes, kept: Proposals
) -> tuple[int, int]:
    """The members of a proposal below the level wait for it, since they would probably find the same group."""
    status, hope, basis = nodes
    groups = listed = 0
    for i in order:
        size, borrowed = proposals.sizes[i], 0
        for place in range(ends[i] - size, ends[i]):
            v = proposals.members[place]
            borrowed += status[v] == TAKEN
            if size < level and basis[v] == _GUESSED:
                hope[v], basis[v] = size, _HELD
        if size >= level and borrowed <= limits[size, BORROWED]:
            for place in range(ends[i] - size, ends[i]):
                v = kept.members[listed] = proposals.members[place]
                status[v], hope[v], basis[v] = TAKEN, 0, _OWN
                listed += 1
            kept.sizes[groups] = size
            groups += 1
    return groups, listed
