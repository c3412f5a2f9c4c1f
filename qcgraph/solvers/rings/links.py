"""Chooses the holdings through which subjects are linked, and makes a weighted network of them."""

from typing import NamedTuple

import numpy as np

from qcgraph.jit import Array
from qcgraph.solvers.rings.lockstep import Lockstep
from qcgraph.solvers.rings.ties import Ties

COMPARABLE = 1 / 3
"""A tie with less than this share of another's strength is of a lower order, and cannot dilute the other's ring."""
_CLEAR = 1.5
"""A tie this many times as strong as the least that links does so whatever else its holders have."""
_OWN_VALUES = 2
"""A subject with more linking values of one kind than this is a hub, whose links count less the more it has."""


class Links(NamedTuple):
    """Edges, each once. The first nodes are the subjects, and each further one is a tie with three or more."""

    tails: Array
    heads: Array
    weights: Array


def links_of(ties: Ties, strengths: Array, lockstep: Lockstep, least: float, direct_kind: int) -> Links:
    linking = _linking(ties, strengths, lockstep, least)
    counts = np.bincount(ties.tie_of[linking], minlength=len(ties.sizes))
    linking &= (counts > 1)[ties.tie_of]
    tie, holders = ties.tie_of[linking].astype(np.int64), ties.holders[linking].astype(np.int64)
    _, same, values = np.unique(holders << 32 | ties.kinds[tie], return_inverse=True, return_counts=True)
    weights = np.where(ties.kinds[tie] == direct_kind, 1, (_OWN_VALUES / values[same]).clip(max=1) ** 2)
    is_pair = counts[tie] == 2
    pairs, pair_weights = holders[is_pair].reshape(-1, 2), weights[is_pair].reshape(-1, 2).min(axis=1)
    return Links(
        np.concatenate([pairs[:, 0], holders[~is_pair], lockstep.tails]),
        np.concatenate([pairs[:, 1], ties.subjects + tie[~is_pair], lockstep.heads]),
        np.concatenate([pair_weights, weights[~is_pair], _lockstep_weights(lockstep, ties.subjects)]),
    )


def _lockstep_weights(lockstep: Lockstep, subjects: int) -> Array:
    """All the pairs of a ring may be in step, so each member's pairs share one link. Its strongest has another."""
    tails, heads, strengths = lockstep
    ends = np.concatenate([tails, heads])
    totals = np.bincount(ends, np.tile(strengths, 2), subjects)
    weights = strengths / np.sqrt(totals[tails] * totals[heads])
    order = np.lexsort((np.concatenate([heads, tails]), -np.tile(strengths, 2)))
    weights[order[np.unique(ends[order], return_index=True)[1]] % max(len(tails), 1)] += 1
    return weights


def _linking(ties: Ties, strengths: Array, lockstep: Lockstep, least: float) -> Array:
    """A strong tie links, and so does any other if most of its holders have strong ones of the same order."""
    own, strongest = strengths[ties.tie_of], lockstep.strongest(ties.subjects)
    np.maximum.at(strongest, ties.holders, own)
    best = strongest[ties.holders]
    bar = np.maximum(least, COMPARABLE * np.maximum.reduceat(best, ties.starts[:-1]))
    suspects = np.bincount(ties.tie_of[best >= bar[ties.tie_of]], minlength=len(strengths))
    is_carried = (2 * suspects > ties.sizes) & (strengths > 0)
    return (own >= (COMPARABLE * best).clip(least, _CLEAR * least)) | is_carried[ties.tie_of]
