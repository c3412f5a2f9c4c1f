"""Chooses among groupings of equal value by the nodes' ids, so that a change elsewhere does not move the choice."""

import numpy as np

from qcgraph.jit import Array
from qcgraph.solvers.cluster.network import SignedGraph, compact, differences
from qcgraph.solvers.structures.id_hashes import id_hashes


def masses_of(ids: Array) -> Array:
    """From 1 to 2**20 for each node. Sums of these are exact, in any order."""
    return (id_hashes(ids, 0) >> np.uint64(44)).astype(float) + 1


def best_of_both(network: SignedGraph, masses: Array, one: Array, other: Array, only_ties: bool = False) -> Array:
    """The better in each place where they differ. With `only_ties` the value stays that of `one`.

    A tie goes to the greater sum of the squares of the groups' masses. That is a sum over pairs, as the value is,
    so nodes that are far apart are settled each on its own.
    """
    place, lead = differences(network, one, other)
    heavier = masses * (np.bincount(one, masses)[one] - np.bincount(other, masses)[other])
    keeps = np.where(lead == 0, np.bincount(place, heavier, len(lead)) >= 0, (lead > 0) | only_ties)
    return compact(np.where(keeps[place], one, other + len(one) + 1))
