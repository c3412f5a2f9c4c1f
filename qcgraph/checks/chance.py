"""How dense a one-sided group would be by chance, and the evidence that it is no accident. docs/methods.md has both."""

import math

import numpy as np

from qcgraph.graph.graph import Graph
from qcgraph.graph.shared import SharedNodes
from qcgraph.jit import Array
from qcgraph.results.groups import Groups

FIGURES = ("expected_density", "surprise")
SIGNIFICANT = 3
"""A network with random edges has a group of a given size with more surprise about one time in twenty, at most."""


def measured(graph: Graph, groups: Groups, edges: Array) -> dict[str, Array]:
    """Nothing for a part of a network, since chance depends on the degrees in the whole."""
    if graph.is_part:
        return {}
    degrees, pairs = graph.degrees(), groups.sizes * (groups.sizes - 1) / 2
    expected = _expected_edges(degrees, groups) / pairs.clip(1)
    # A node with no edge could not have been chosen, unless it is a member.
    nodes = max(int(np.count_nonzero(degrees)), int(groups.sizes.max(initial=0)))
    if graph.shared is None:
        evidence = _log_likelihood_ratio(edges, pairs, expected)
    else:
        evidence, covered = _sharing(graph.shared, groups, nodes)
        # Edges beyond all that the shared nodes could have made are direct ones.
        evidence += _log_likelihood_ratio((edges - covered).clip(0), (pairs - covered).clip(0), expected)
    surprise = evidence - _log_choices(np.array([nodes]), groups.sizes)
    return {"expected_density": _rounded(expected), "surprise": surprise.round(3) + 0.0}


def _expected_edges(degrees: Array, groups: Groups) -> Array:
    """A pair is linked with probability d(u) d(v) / 2m, or 1 if that is more (Chung and Lu, 2002)."""
    arcs, group_of = max(int(degrees.sum()), 1), groups.group_of_members()
    keys = np.sort(group_of << 32 | degrees[groups.members])
    own = keys & 0xFFFFFFFF
    # Each member is paired with those before it, whose degrees are no higher. From `certain` on, the link is sure.
    places, first = np.arange(len(keys)), groups.offsets[group_of]
    enough = (-(-arcs // own.clip(1))).clip(max=0xFFFFFFFF)
    certain = np.minimum(np.searchsorted(keys, group_of << 32 | enough), places)
    before = np.cumsum(own) - own
    links = (before[certain] - before[first]) * (own / arcs) + (places - certain)
    return np.bincount(group_of, links, len(groups))


def _log_likelihood_ratio(edges: Array, pairs: Array, expected: Array) -> Array:
    """Of a group's own density against the expected one, or 0 if it is no denser. By Hoeffding's bound, chance gives
    so many edges with a probability of at most exp(-ratio)."""
    ratio, denser = np.zeros(len(edges)), (edges > expected * pairs) & (expected > 0)
    edges, pairs, expected = edges[denser], pairs[denser], expected[denser]
    missing = pairs - edges
    ratio[denser] = edges * np.log(edges / (pairs * expected))
    ratio[denser] += missing * np.log(missing.clip(1) / (pairs * (1 - expected)))
    return ratio


def _sharing(shared: SharedNodes, groups: Groups, nodes: int) -> tuple[Array, Array]:
    """For each group of a projection: the evidence in what its members share, and the most pairs that this links.

    Chance deals each shared node out to as many nodes as have it, the busier ones more often. One that a whole
    group has pays at most for the choice of the members, so it takes a second to make a surprise.
    """
    held, holders = np.diff(shared.indptr), np.bincount(shared.indices, minlength=len(shared.ids))
    lengths = held[groups.members]
    links = np.arange(lengths.sum()) + np.repeat(shared.indptr[groups.members] - np.cumsum(lengths) + lengths, lengths)
    keys = np.repeat(groups.group_of_members(), lengths) << 32 | shared.indices[links]
    keys, inside = np.unique(keys, return_counts=True)
    keys, inside = keys[inside > 1], inside[inside > 1]
    group, everywhere = keys >> 32, holders[keys & 0xFFFFFFFF]
    busyness = (groups.sums(lengths) / groups.sizes * nodes / max(len(shared.indices), 1)).clip(1)
    log_chance = _log_choices(everywhere, inside) + inside * np.log(busyness[group])
    log_chance += _log_choices(groups.sizes[group], inside) - _log_choices(np.array([nodes]), inside)
    # Any other shared node that is as widely held might have done the same.
    log_chance += np.log(len(holders) - np.searchsorted(np.sort(holders), everywhere))
    evidence = np.bincount(group, (-log_chance).clip(0), len(groups)).astype(float)
    return evidence, np.bincount(group, inside * (inside - 1) / 2, len(groups))


def _log_choices(items: Array, taken: Array) -> Array:
    return _log_factorials(items) - _log_factorials(taken) - _log_factorials(items - taken)


def _log_factorials(numbers: Array) -> Array:
    distinct, places = np.unique(numbers, return_inverse=True)
    return np.array([math.lgamma(number + 1) for number in distinct.tolist()])[places]


def _rounded(shares: Array) -> Array:
    """To four digits, however small they are."""
    scale = 10.0 ** (3 - np.floor(np.log10(shares.clip(1e-18))))
    return (shares * scale).round() / scale
