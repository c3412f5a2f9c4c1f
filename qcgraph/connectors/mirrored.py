"""Tells whether a file gives every pair in both directions, so that its weights must not be added up."""

import numpy as np

from qcgraph.connectors.entries import Entries, is_symmetric
from qcgraph.graph.graph import pick
from qcgraph.jit import Array


def imbalance(pairs: Array) -> int:
    """Over all the rows of a mirrored table it adds up to 0, and over any other it seldom does."""
    return int(pairs[:, 0].sum(dtype=np.int64) - pairs[:, 1].sum(dtype=np.int64))


def is_mirrored(pairs: Array, weights: Array | None) -> bool:
    """Whether each row has a twin with its ends swapped, and the same weight up to rounding."""
    tails, heads = pairs[:, 0], pairs[:, 1]
    if (tails == heads).all() or imbalance(pairs):
        return False
    return is_symmetric(Entries(tails, heads, np.ones(len(pairs), np.int8) if weights is None else weights))


def once(pairs: Array, weights: Array | None) -> tuple[Array, Array | None, bool]:
    """The rows without their twins if all have one, and whether they had."""
    if not is_mirrored(pairs, weights):
        return pairs, weights, False
    kept = pairs[:, 0] <= pairs[:, 1]
    return pairs[kept], pick(weights, kept), True


def count_edges(pairs: Array) -> int:
    """Without loops, repeats and twins."""
    ends = np.sort(pairs[pairs[:, 0] != pairs[:, 1]]).astype(np.int64)
    return int(np.count_nonzero(np.diff(np.sort(ends[:, 0] << 32 | ends[:, 1]), prepend=-1)))
