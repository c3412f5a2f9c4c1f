"""A signed network in integers, whose nodes may each stand for several of the user's."""

from typing import NamedTuple

import numpy as np

from qcgraph.jit import Array, int64, kernel, step
from qcgraph.solvers.structures.union_find import root

_SUM_BITS = 29
"""A matrix's sums take this many bits, which leaves room in 32 for their differences and for barred moves."""
_OUTLYING, _GAP_BITS = 4096, 8
"""An outlier, such as 1e9 for a sure match, is this many times the median attraction, and this many binary digits
above the next lighter weight. Without such a gap, large weights are just the tail of the usual ones."""
_SAMPLE = 10_000
"""About this many weights are enough to judge their median by."""


class Rules(NamedTuple):
    """What no group may break. The user's forbidden pairs are not here: they are kept by their weights."""

    capacity: int
    """The most that the sizes of a group's nodes may add up to."""
    first: Array
    """Node v bears `marks[first[v]:first[v + 1]]`. Empty if no node bears any."""
    marks: Array
    """Two nodes with a mark in common clash, and may not share a group."""


NO_RULES = Rules(2**62, np.zeros(0, np.int64), np.zeros(0, np.int32))


class SignedGraph(NamedTuple):
    """A pair of nodes weighs its entry in `weights`, if it has one, plus `missing` times their sizes."""

    indptr: Array
    indices: Array
    weights: Array
    sizes: Array
    missing: int
    rules: Rules = NO_RULES


class Matrix(NamedTuple):
    weights: Array
    """Of every pair, in 32 bits."""
    scale: float
    """What the network's usual weights were multiplied by."""
    exact: bool


def has_rules(network: SignedGraph) -> bool:
    return network.rules.capacity < NO_RULES.capacity or len(network.rules.marks) > 0


@step
def clash(rules: Rules, v: int, u: int) -> bool:
    if len(rules.marks):
        for i in range(rules.first[v], rules.first[v + 1]):
            for j in range(rules.first[u], rules.first[u + 1]):
                if rules.marks[i] == rules.marks[j]:
                    return True
    return False


def tails_of(network: SignedGraph) -> Array:
    return np.repeat(np.arange(len(network.sizes), dtype=np.int32), np.diff(network.indptr))


def pair_weights(network: SignedGraph) -> Array:
    """For each arc, all that its pair weighs."""
    if network.sizes.max(initial=1) == 1:
        return network.weights + network.missing
    return network.weights + network.missing * network.sizes[tails_of(network)] * network.sizes[network.indices]


def attraction_of(network: SignedGraph) -> int:
    """The sum of the positive weights of all pairs."""
    total, sizes = int(pair_weights(network).clip(0).sum()) // 2, network.sizes
    if network.missing > 0:
        listed = int((sizes[tails_of(network)] * sizes[network.indices]).sum())
        total += network.missing * ((int(sizes.sum()) ** 2 - int((sizes**2).sum()) - listed) // 2)
    return total


def outlier_floors(weights: Array) -> list[float]:
    """In ascending order, a size within each gap that has outliers above it."""
    attracting = weights[weights > 0]
    if not len(attracting):
        return []
    usual = _OUTLYING * float(np.median(attracting[:: 1 + len(attracting) // _SAMPLE]))
    if max(weights.max(), -weights.min()) <= usual:
        return []
    digits = np.unique(np.frexp(weights[weights != 0])[1])
    floors = 2.0 ** (digits[1:][np.diff(digits) >= _GAP_BITS] - 2)
    return floors[floors > usual].tolist()


def without_outliers(network: SignedGraph) -> SignedGraph:
    """Pairs that attract far more than is usual weigh 0, so that they do not set the scale of a search."""
    weights = pair_weights(network)
    if not (floors := outlier_floors(weights)):
        return network
    return network._replace(weights=network.weights - np.where(weights > floors[0], weights, 0))


def compact(labels: Array) -> Array:
    if len(labels) and labels.min() >= 0 and labels.max() <= 4 * len(labels):
        return (np.cumsum(np.bincount(labels) > 0, dtype=np.int32) - np.int32(1))[labels]
    return np.unique(labels, return_inverse=True)[1].astype(np.int32)


def _shares(network: SignedGraph, labels: Array) -> Array:
    """Each node's weight to the rest of its group. They add up to twice the value."""
    sizes = np.bincount(labels, network.sizes).astype(np.int64)
    shares = network.missing * network.sizes * (sizes[labels] - network.sizes)
    _add_weights_inside(network, labels, shares)
    return shares


def value_of(network: SignedGraph, labels: Array) -> int:
    return int(_shares(network, labels).sum()) // 2


def differences(network: SignedGraph, one: Array, other: Array) -> tuple[Array, Array]:
    """Two groupings differ in places that share no group. Each node's place, and twice the lead of `one` in each."""
    nodes = len(one)
    place = np.arange(2 * nodes + 2, dtype=np.int32)
    _join_overlapping(one, other + np.int32(nodes + 1), place)
    lead = np.zeros(len(place), np.int64)
    np.add.at(lead, place[one], _shares(network, one) - _shares(network, other))
    return place[one], lead


def contract(network: SignedGraph, classes: Array) -> SignedGraph:
    """One node for each class. Classes are numbered from 0 with none left out."""
    count = int(classes.max()) + 1
    members = np.argsort(classes, kind="stable")
    indptr, arcs = np.zeros(count + 1, np.int64), min(len(network.indices), count * count)
    sizes = np.bincount(classes, network.sizes).astype(np.int64)
    rules = _rules_of(network.rules, classes, count)
    smaller = SignedGraph(indptr, np.empty(arcs, np.int32), np.empty(arcs, np.int64), sizes, network.missing, rules)
    _contract(network, classes, members, np.full(count, -1, np.int64), smaller)
    return smaller._replace(indices=smaller.indices[: indptr[-1]], weights=smaller.weights[: indptr[-1]])


def _rules_of(rules: Rules, classes: Array, count: int) -> Rules:
    """Each class bears its members' marks. Nodes of class -1 are left out."""
    if not len(rules.marks):
        return rules
    bearers = np.repeat(classes, np.diff(rules.first))
    first = np.cumsum(np.bincount(bearers + 1, minlength=count + 1))
    return rules._replace(first=first - first[0], marks=rules.marks[np.argsort(bearers, kind="stable")[first[0] :]])


def with_sorted_rows(network: SignedGraph) -> SignedGraph:
    order = np.argsort(tails_of(network).astype(np.int64) * len(network.sizes) + network.indices, kind="stable")
    return network._replace(indices=network.indices[order], weights=network.weights[order])


def restricted(network: SignedGraph, nodes: Array, component: Array) -> SignedGraph:
    """The network on these nodes, which ascend and make whole components, without the arcs between components."""
    number = np.full(len(network.sizes), -1, np.int32)
    number[nodes] = np.arange(len(nodes), dtype=np.int32)
    kept = np.repeat(np.where(number >= 0, component, -1), np.diff(network.indptr)) == component[network.indices]
    arcs = np.flatnonzero(kept)
    indptr = np.append(np.searchsorted(arcs, network.indptr[nodes]), len(arcs))
    rules = _rules_of(network.rules, number, len(nodes))
    heads = number[network.indices[arcs]]
    return SignedGraph(indptr, heads, network.weights[arcs], network.sizes[nodes], network.missing, rules)


def without_idle_attraction(network: SignedGraph) -> SignedGraph:
    """A pair that the rules keep apart attracts no more. That splits components, and changes no grouping's value."""
    if not has_rules(network):
        return network
    network = network._replace(weights=network.weights.copy())
    _cancel_idle_attraction(network)
    return network


def pieces(network: SignedGraph, labels: Array) -> Array:
    """Split each group where no attraction holds it together, which never lowers the value."""
    if network.missing > 0:
        return labels
    parent = np.arange(len(labels), dtype=np.int32)
    _join_attracted(network, labels, parent)
    return compact(parent)


def without_barred_pairs(network: SignedGraph, labels: Array, barred_weight: int) -> Array:
    """Put on its own one node of each barred pair in a group. Other weights offset at most half of a barred one."""
    labels = compact(labels)
    _split_barred_pairs(network, barred_weight, np.bincount(labels), labels)
    return compact(labels)


def matrix_for(network: SignedGraph, nodes: Array | None = None) -> Matrix:
    """Every pair's weight, among all nodes or these, at a scale at which their sums fit 32 bits."""
    nodes = np.arange(len(network.sizes)) if nodes is None else nodes
    sizes = network.sizes[nodes]
    matrix = np.outer(sizes * network.missing, sizes)
    _fill(network, nodes, np.argsort(nodes), np.sort(nodes), matrix)
    np.fill_diagonal(matrix, 0)
    magnitudes = np.abs(matrix)
    shrunk = _shrink_outliers(magnitudes, outlier_floors(matrix))
    excess = max(0, int(magnitudes.sum(axis=1).max()).bit_length() - _SUM_BITS)
    if excess or shrunk:
        matrix = np.sign(matrix) * (magnitudes >> excess)
    return Matrix(matrix.astype(np.int32), 0.5**excess, not (excess or shrunk))


def _shrink_outliers(magnitudes: Array, floors: list[float]) -> bool:
    """Outliers would take all the digits of the rest. Returns whether any were shrunk.

    The weights above a gap keep their proportions, and each still outweighs any two rows of those below it.
    """
    shrunk = False
    for above in [magnitudes > floor for floor in floors]:
        enough = 2 * int(magnitudes.sum(axis=1, where=~above).max()) + 1
        if (divisor := int(magnitudes[above].min()) // enough) > 1:
            magnitudes[above] //= divisor
            shrunk = True
    return shrunk


@kernel
def _fill(network: SignedGraph, nodes: Array, places: Array, ascending: Array, matrix: Array) -> None:
    whole = len(nodes) == len(network.sizes)
    for i in range(len(nodes)):
        for arc in range(network.indptr[nodes[i]], network.indptr[nodes[i] + 1]):
            u = network.indices[arc]
            low, high = (u, u) if whole else (np.int32(0), np.int32(len(nodes) - 1))
            while low < high:
                middle = (low + high) // 2
                low, high = (np.int32(middle + 1), high) if ascending[middle] < u else (low, np.int32(middle))
            if ascending[low] == u:
                matrix[i, places[low]] += network.weights[arc]


@kernel
def _add_weights_inside(network: SignedGraph, labels: Array, shares: Array) -> None:
    for v in range(len(labels)):
        total = 0
        for arc in range(network.indptr[v], network.indptr[v + 1]):
            total += network.weights[arc] * (labels[network.indices[arc]] == labels[v])
        shares[v] += total


@kernel
def _split_barred_pairs(network: SignedGraph, barred_weight: int, sizes: Array, labels: Array) -> None:
    for v in range(len(labels)):
        own, neighbours, barred = labels[v], 0, False
        for arc in range(network.indptr[v], network.indptr[v + 1]):
            u = network.indices[arc]
            if labels[u] == own:
                neighbours += 1
                barred |= (
                    network.weights[arc] + network.missing * network.sizes[v] * network.sizes[u] <= barred_weight // 2
                )
        if barred or (network.missing == barred_weight and neighbours < sizes[own] - 1):
            sizes[own] -= 1
            labels[v] = -1 - v


@kernel
def _cancel_idle_attraction(network: SignedGraph) -> None:
    sizes = network.sizes
    for v in range(len(sizes)):
        for arc in range(network.indptr[v], network.indptr[v + 1]):
            u = int64(network.indices[arc])
            if sizes[v] + sizes[u] > network.rules.capacity or clash(network.rules, v, u):
                network.weights[arc] = min(network.weights[arc], -network.missing * sizes[v] * sizes[u])


@kernel
def _contract(network: SignedGraph, classes: Array, members: Array, arc_to: Array, smaller: SignedGraph) -> None:
    end = 0
    for v in members:
        own = classes[v]
        for arc in range(network.indptr[v], network.indptr[v + 1]):
            other = classes[network.indices[arc]]
            if other != own:
                if arc_to[other] < smaller.indptr[own]:
                    arc_to[other], smaller.indices[end], smaller.weights[end] = end, other, 0
                    end += 1
                smaller.weights[arc_to[other]] += network.weights[arc]
        smaller.indptr[own + 1] = end


@kernel
def _join_overlapping(one: Array, other: Array, parent: Array) -> None:
    for v in range(len(one)):
        parent[root(parent, int64(one[v]))] = root(parent, int64(other[v]))
    for group in range(len(parent)):
        parent[group] = root(parent, group)


@kernel
def _join_attracted(network: SignedGraph, labels: Array, parent: Array) -> None:
    for v in range(len(labels)):
        for arc in range(network.indptr[v], network.indptr[v + 1]):
            u = int64(network.indices[arc])
            if (
                u < v
                and labels[u] == labels[v]
                and network.weights[arc] + network.missing * network.sizes[u] * network.sizes[v] > 0
            ):
                parent[root(parent, v)] = root(parent, u)
    for v in range(len(labels)):
        parent[v] = root(parent, v)
