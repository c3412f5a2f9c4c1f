"""How dense a one-sided group would be by chance, and the evidence that it is no accident."""

import math

import numpy as np

from qcgraph.graph.graph import Graph
from qcgraph.graph.shared import SharedNodes, starts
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
    # A node that has nothing could not have been chosen, unless it is a member.
    activity = degrees if graph.shared is None else degrees + np.diff(graph.shared.indptr)
    nodes = max(int(np.count_nonzero(activity)), int(groups.sizes.max(initial=0)))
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
    memberships, links = _rows_of(shared.indptr, groups.members)
    keys = groups.group_of_members()[memberships] << 32 | shared.indices[links]
    keys, inside = np.unique(keys, return_counts=True)
    keys, inside = keys[inside > 1], inside[inside > 1]
    group, holders = keys >> 32, np.bincount(shared.indices, minlength=len(shared.ids))
    everywhere = holders[keys & 0xFFFFFFFF]
    # Any other shared node that is as widely held might have done the same.
    rivals = len(holders) - np.searchsorted(np.sort(holders), everywhere)
    evidence = _coincidence(groups, np.diff(shared.indptr), nodes, group, inside, everywhere) - np.log(rivals)
    if shared.within is not None:
        met, timely = _meetings(shared, groups, nodes)
        # Who meets at a busy node says more than who has it. Meeting there again may be habit, and adds nothing.
        np.maximum.at(evidence, np.searchsorted(keys, met), timely)
    covered = np.bincount(group, inside * (inside - 1) / 2, len(groups))
    return np.bincount(group, evidence.clip(0), len(groups)).astype(float), covered


def _meetings(shared: SharedNodes, groups: Groups, nodes: int) -> tuple[Array, Array]:
    """Each run of several members' uses with no gap wider than the window: group << 32 | shared node, and evidence."""
    uses, subjects = shared.uses, len(shared.indptr) - 1
    assert uses is not None and uses.times is not None
    wanted = np.flatnonzero((np.bincount(groups.members, minlength=subjects) > 0)[uses.nodes] & ~np.isnan(uses.times))
    wanted = wanted[np.argsort(uses.nodes[wanted])]
    memberships, rows = _rows_of(starts(np.bincount(uses.nodes[wanted], minlength=subjects)), groups.members)
    ordered = np.sort(groups.group_of_members()[memberships] << 32 | wanted[rows])
    own = ordered & 0xFFFFFFFF
    keys = ordered - own | uses.shared[own]
    begins = (np.diff(keys, prepend=-1) > 0) | (np.diff(uses.times[own], prepend=0) > shared.within)
    inside = np.bincount(np.unique((np.cumsum(begins) - 1) << 32 | uses.nodes[own]) >> 32)
    several = inside > 1
    first, last = np.flatnonzero(begins)[several], np.flatnonzero(np.roll(begins, -1))[several]
    activity, crowd = np.bincount(uses.nodes, minlength=subjects), own[last] - own[first] + 1
    evidence = _coincidence(groups, activity, nodes, keys[first] >> 32, inside[several], crowd)
    # A run might have begun at any use.
    return keys[first], evidence - math.log(max(len(uses.nodes), 1))


def _coincidence(groups: Groups, activity: Array, nodes: int, group: Array, inside: Array, draws: Array) -> Array:
    """Minus the logarithm of a bound on the chance that so many draws of nodes find `inside` members of a group."""
    busyness = (groups.sums(activity[groups.members]) / groups.sizes * nodes / max(activity.sum(), 1)).clip(1)
    all_members = _log_choices(groups.sizes[group], inside) - _log_choices(np.array([nodes]), inside)
    return -(_log_choices(draws, inside) + all_members + inside * np.log(busyness[group]))


def _rows_of(indptr: Array, members: Array) -> tuple[Array, Array]:
    """For each entry in these nodes' rows: where its node is in `members`, and its own place."""
    lengths = indptr[members + 1] - indptr[members]
    memberships = np.repeat(np.arange(len(members)), lengths)
    return memberships, np.arange(len(memberships)) + (indptr[members] - np.cumsum(lengths) + lengths)[memberships]


def _log_choices(items: Array, taken: Array) -> Array:
    return _log_factorials(items) - _log_factorials(taken) - _log_factorials(items - taken)


def _log_factorials(numbers: Array) -> Array:
    distinct, places = np.unique(numbers, return_inverse=True)
    return np.array([math.lgamma(number + 1) for number in distinct.tolist()])[places]


def _rounded(shares: Array) -> Array:
    """To four digits, however small they are."""
    scale = 10.0 ** (3 - np.floor(np.log10(shares.clip(1e-18))))
    return (shares * scale).round() / scale
