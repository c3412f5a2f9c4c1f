"""Scores groups of subjects by their ties, by how they keep to themselves, and by the known subjects near them."""

import numpy as np

from qcgraph.jit import Array
from qcgraph.problems.rings import TOUCH
from qcgraph.solvers.rings.lockstep import Lockstep
from qcgraph.solvers.rings.ties import Ties


class Scorer:
    def __init__(self, ties: Ties, strengths: Array, strangers: Array, lockstep: Lockstep, known: Array | None) -> None:
        self._lockstep = lockstep
        self._ties, self._worth = ties, strengths * np.sqrt(np.log2(strangers.clip(2))) / ties.twins()
        self._exposure = None if known is None or not known.any() else _exposure(ties, known)

    def scores(self, members: Array, group_of: Array) -> Array:
        """The groups are numbered from 0, and each has a member."""
        sizes = np.bincount(group_of)
        places, held = self._ties.held_by(members)
        keys, inside = np.unique(group_of[places] << 32 | held, return_counts=True)
        group, tie = keys >> 32, keys & 0xFFFFFFFF
        whole = (inside - 1) / (self._ties.sizes[tie] - 1)
        closeness = np.bincount(group, whole * inside, len(sizes)) / np.bincount(group, inside, len(sizes)).clip(1)
        scores = np.bincount(group, whole * self._worth[tie], len(sizes)) * closeness
        if len(self._lockstep.tails):
            scores = scores + np.bincount(group_of, self._strongest_pairs(members, group_of))
        if self._exposure is None:
            return scores
        usual, exposure = self._exposure.mean(), np.bincount(group_of, self._exposure[members])
        excess = exposure * np.log((exposure / (usual * sizes)).clip(1)) - (exposure - usual * sizes).clip(0)
        return scores * (1 + excess)

    def _strongest_pairs(self, members: Array, group_of: Array) -> Array:
        """For each member, the strength of its strongest pair within its group."""
        home, (tails, heads, _) = np.full(self._ties.subjects, -1), self._lockstep
        home[members] = group_of
        inside = (home[tails] >= 0) & (home[tails] == home[heads])
        return Lockstep._make(column[inside] for column in self._lockstep).strongest(len(home))[members]


def _exposure(ties: Ties, known: Array) -> Array:
    """1 for a known subject. For another it goes by the tie in which most of the other holders are known."""
    shares = np.bincount(ties.tie_of[known[ties.holders]], minlength=len(ties.sizes)) / (ties.sizes - 1)
    exposure = np.zeros(ties.subjects)
    np.maximum.at(exposure, ties.holders, TOUCH * shares[ties.tie_of])
    exposure[known] = 1
    return exposure
