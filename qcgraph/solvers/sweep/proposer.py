"""Proposes a group for each of many seeds. A proposal depends only on its seed, its draw and the nodes taken so far."""

import functools
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from qcgraph.jit import Array, new_counters
from qcgraph.jit.team import Team
from qcgraph.problems.dense import Dense
from qcgraph.problems.values import ceilings
from qcgraph.solvers.driver.instance import Checkpoint
from qcgraph.solvers.structures import density_thresholds
from qcgraph.solvers.structures.region import LARGEST
from qcgraph.solvers.sweep import pieces, surroundings
from qcgraph.solvers.sweep.climb import DEGREE
from qcgraph.solvers.sweep.network import FREE, SHALLOW, TAKEN, Network

_PROMISING = 0.75
"""A group with less than this share of the level's size is not grown yet."""
_PIECE_WORK, _PROOF_WORK = 200_000, 20_000_000
"""For the exact search of each piece, and beyond that for the proof that no group is larger than the best."""
_LEAST_WORK, _MOST_WORK = 2**9, 2**14
"""A chunk has this many seeds, divided by their mean core number or the level's size."""
_PROOF_CHUNK = 256


class Proposals(NamedTuple):
    sizes: Array
    """For each seed. 0 if it found no group."""
    members: Array
    """Of one proposal after another."""


class Proposer:
    def __init__(self, network: Network, problem: Dense, min_size: int, overlap: Fraction | int, bound: int) -> None:
        self.network, self._min_size = network, min_size
        room = surroundings.most_room(int(network.core.max()), bound, density_thresholds.hops(problem))
        self._capacity, self._width = min(room, LARGEST), 1 + bound
        thresholds = density_thresholds.tabulate(problem, max(self._capacity, min_size))
        sizes = np.arange(len(thresholds.edges))
        borrowed = np.minimum(sizes - ceilings(1 - Fraction(overlap), sizes), sizes - 1)
        self.limits = np.column_stack([*thresholds, borrowed]).astype(np.int64)
        self._rules = new_counters("min_size part hops barred level promising")
        """A group of `part` nodes is worth growing. Nodes whose status is `barred` or more are left out."""
        self._rules["min_size"], self._rules["part"] = min_size, density_thresholds.least_part(problem, min_size)
        self._rules["hops"], self._rules["barred"] = density_thresholds.hops(problem), SHALLOW if overlap else TAKEN
        self._memories: dict[int, tuple[surroundings.Surroundings, pieces.Piece]] = {}

    def steps(self) -> int:
        return sum(int(near.climb.counters["steps"]) for near, _ in self._memories.values())

    def _memory(self, thread: int) -> tuple[surroundings.Surroundings, pieces.Piece]:
        if thread not in self._memories:
            near = surroundings.new_surroundings(len(self.network.core), self._capacity)
            self._memories[thread] = near, pieces.new_piece(pieces.SMALL)
        return self._memories[thread]

    def propose(self, seeds: Array, draws: Array, level: int, team: Team) -> Proposals:
        """Groups that may reach the size `level` get the most work."""
        self._rules["level"], self._rules["promising"] = level, int(_PROMISING * level)
        work = functools.partial(self._propose, seeds, draws, level)
        depth = max(level, int(self.network.core[seeds].mean()))
        chunks = team.share(work, len(seeds), 1 + _LEAST_WORK // depth, 1 + _MOST_WORK // depth)
        return Proposals(*map(np.concatenate, zip(*chunks, strict=True)))

    def _propose(self, seeds: Array, draws: Array, level: int, thread: int, begin: int, end: int) -> Proposals:
        (near, piece), seeds = self._memory(thread), seeds[begin:end]
        groups = np.empty((len(seeds), self._width), np.int32)
        surroundings.propose(self.network, near, self.limits, self._rules, seeds, draws[begin:end], groups)
        wanted = pieces.Wanted(self._min_size, level, _PIECE_WORK, False, seeds, groups)
        pieces.search_pieces(self.network, near.mark, piece, self.limits, wanted)
        sizes = groups[:, 0].copy()
        longest = sizes.max(initial=0)
        return Proposals(sizes, groups[:, 1 : 1 + longest][np.arange(longest) < sizes[:, None]])

    def refutes(self, size: int, seeds: Array, checkpoint: Checkpoint) -> bool:
        """Whether it can be shown that no group has this size or more. Each such group has one of the seeds."""
        if self._width > len(self.limits):
            return False
        is_deep = self.network.core >= self.limits[size, DEGREE]
        network = self.network._replace(status=np.where(is_deep, np.uint8(FREE), np.uint8(SHALLOW)))
        seeds, mark, piece = seeds[is_deep[seeds]], self._memory(0)[0].mark, pieces.new_piece(pieces.LARGE)
        piece.counters["work"] = _PROOF_WORK
        for begin in range(0, len(seeds), _PROOF_CHUNK):
            checkpoint(1)
            chunk = seeds[begin : begin + _PROOF_CHUNK]
            wanted = pieces.Wanted(size, size, _PIECE_WORK, True, chunk, np.zeros((len(chunk), self._width), np.int32))
            if not pieces.search_pieces(network, mark, piece, self.limits, wanted):
                return False
        return True
