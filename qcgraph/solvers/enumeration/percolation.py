"""Clique percolation (Palla et al., 2005): maximal cliques that share k - 1 nodes are in one community.

Two such cliques both hold the earliest of the shared nodes, and k - 2 of its later neighbours. So each node looks at
its own cliques, as rows of bits over its later neighbours, and sorts them into bundles that are known to be joined.
A new row is compared with a bundle only if it is not yet joined to it and fits the union of its rows, and then only
until the first match. With the nodes in order of degree, those that are in the most cliques have the shortest rows.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from qcgraph.graph.graph import Graph
from qcgraph.jit import Array, Counters, int64, kernel, new_counters, step
from qcgraph.results.groups import Groups
from qcgraph.solvers.enumeration.walk import SLICE_WORK
from qcgraph.solvers.structures import bits
from qcgraph.solvers.structures.union_find import root


class Cliques(NamedTuple):
    members: Array
    offsets: Array
    """As in Groups."""
    parent: Array
    """A union-find forest over the cliques."""
    homes: Array
    """The cliques of one node after another."""
    start: Array
    """Node v's are `homes[start[v]:start[v + 1]]`."""
    rank: Array
    """Each node's place in the order."""
    words: Array
    """For each node, the words in a row over its later neighbours."""


class Bundles(NamedTuple):
    counters: Counters
    """The entry `home` of `homes` is next, and is one of `node`. That has given out `slots` and made `bundles`."""
    slot: Array
    owner: Array
    """For each node: its slot, and the node that gave it that."""
    rows: Array
    """A row for each of the node's cliques."""
    following: Array
    """For each row, the next in its bundle, or -1."""
    head: Array
    tail: Array
    unions: Array
    """For each bundle: its first row, its last, and the union of them all."""


class Percolation:
    def __init__(self, graph: Graph, cliques: Groups, k: int) -> None:
        """`cliques` are maximal, and have at least k nodes."""
        rank = np.argsort(np.argsort(graph.degrees(), kind="stable")).astype(np.int32)
        self._overlap = k - 1
        self._cliques = Cliques(
            cliques.members,
            cliques.offsets,
            np.arange(len(cliques), dtype=np.int32),
            np.empty(len(cliques.members), np.int32),
            np.zeros(graph.nodes + 2, np.int64),
            rank,
            np.zeros(graph.nodes, np.int64),
        )
        _index(self._cliques, graph.indptr, graph.indices, np.full(graph.nodes, -2, np.int32), self._overlap)

    def join(self, checkpoint: Callable[[float], None]) -> None:
        """`checkpoint` is told the share done, and may raise. The communities are then in pieces."""
        cliques, nodes = self._cliques, len(self._cliques.rank)
        held = np.diff(cliques.start[:-1])
        most, words = int(held.max(initial=0)), int((held * cliques.words).max(initial=0))
        bundles = Bundles(
            new_counters("node home slots bundles"),
            np.empty(nodes, np.int32),
            np.full(nodes, -1, np.int32),
            np.empty(words, np.int64),
            np.empty(most, np.int32),
            np.empty(most, np.int32),
            np.empty(most, np.int32),
            np.empty(words, np.int64),
        )
        while bundles.counters["home"] < len(cliques.homes):
            checkpoint(bundles.counters["home"] / len(cliques.homes))
            _join(cliques, bundles, self._overlap)

    def communities(self) -> Groups:
        """In the order of their first cliques. This uses up the cliques."""
        cliques = self._cliques
        memberships = _memberships(cliques, np.full(len(cliques.parent), -1, np.int32))
        homes, nodes = cliques.homes[:memberships], cliques.members[:memberships]
        nodes, sizes = nodes[np.argsort(homes, kind="stable")], np.bincount(homes)
        sizes = sizes[sizes > 0]
        return Groups.of(nodes, sizes)


@step
def _unite(parent: Array, one: int, other: int) -> None:
    one, other = root(parent, one), root(parent, other)
    parent[max(one, other)] = min(one, other)


@kernel
def _index(cliques: Cliques, indptr: Array, indices: Array, last: Array, overlap: int) -> None:
    """Fill `homes`, `start` and `words`. Cliques that follow each other mostly overlap, and are joined on the way."""
    nodes, start = cliques.members, cliques.start
    for membership in range(len(nodes)):
        start[nodes[membership] + 2] += 1
    for v in range(len(cliques.rank)):
        start[v + 2] += start[v + 1]
        later = 0
        for arc in range(indptr[v], indptr[v + 1]):
            later += cliques.rank[indices[arc]] > cliques.rank[v]
        cliques.words[v] = later // 64 + 1
    for clique in range(len(cliques.parent)):
        shared = 0
        for membership in range(cliques.offsets[clique], cliques.offsets[clique + 1]):
            v = nodes[membership]
            shared += last[v] == clique - 1
            last[v] = cliques.homes[start[v + 1]] = clique
            start[v + 1] += 1
        if shared >= overlap:
            _unite(cliques.parent, clique, clique - 1)


@kernel
def _join(cliques: Cliques, bundles: Bundles, overlap: int) -> None:
    counters, work = bundles.counters, 0
    while counters.home < len(cliques.homes) and work < SLICE_WORK:
        while counters.home == cliques.start[counters.node + 1]:
            counters.node, counters.slots, counters.bundles = counters.node + 1, 0, 0
        if _fill_row(cliques, bundles) >= overlap - 1:
            work += _place_row(cliques, bundles, overlap - 1)
        counters.home, work = counters.home + 1, work + 50


@step
def _fill_row(cliques: Cliques, bundles: Bundles) -> int:
    """Make the next clique's row, and return its size."""
    counters, size = bundles.counters, 0
    clique, words = cliques.homes[counters.home], cliques.words[counters.node]
    row = bits.words_at(bundles.rows, (counters.home - cliques.start[counters.node]) * words)
    for w in range(words):
        row[w] = 0
    for membership in range(cliques.offsets[clique], cliques.offsets[clique + 1]):
        v = cliques.members[membership]
        if cliques.rank[v] > cliques.rank[counters.node]:
            if bundles.owner[v] != counters.node:
                bundles.owner[v], bundles.slot[v] = counters.node, counters.slots
                counters.slots += 1
            bits.insert(row, int64(bundles.slot[v]))
            size += 1
    return size


@step
def _place_row(cliques: Cliques, bundles: Bundles, needed: int) -> int:
    """Make the new row a bundle, which takes in every bundle that it is joined to. Returns the work."""
    counters, parent, head, tail, unions = bundles.counters, cliques.parent, bundles.head, bundles.tail, bundles.unions
    start, words = cliques.start[counters.node], cliques.words[counters.node]
    new, clique = counters.home - start, int64(cliques.homes[counters.home])
    row, union = bits.words_at(bundles.rows, new * words), bits.words_at(unions, counters.bundles * words)
    for w in range(words):
        union[w] = row[w]
    bundles.following[new], end, kept, work = -1, new, 0, 0
    for bundle in range(counters.bundles):
        theirs, other = bits.words_at(unions, bundle * words), int64(head[bundle])
        if root(parent, int64(cliques.homes[start + other])) != root(parent, clique):
            other = other if bits.shared(row, theirs, words) >= needed else -1
            while other >= 0 and bits.shared(row, bits.words_at(bundles.rows, other * words), words) < needed:
                other, work = int64(bundles.following[other]), work + 2 * words
        if other >= 0:
            _unite(parent, clique, int64(cliques.homes[start + other]))
            bundles.following[end], end = head[bundle], int64(tail[bundle])
            for w in range(words):
                union[w] |= theirs[w]
        else:
            head[kept], tail[kept] = head[bundle], tail[bundle]
            for w in range(words):
                unions[kept * words + w] = theirs[w]
            kept += 1
    head[kept], tail[kept], counters.bundles = new, end, kept + 1
    for w in range(words):
        unions[kept * words + w] = union[w]
    return work + 10 * kept


@kernel
def _memberships(cliques: Cliques, last: Array) -> int:
    """Overwrite `homes` and `members` with each pair of a community and a member, by member. Returns how many."""
    memberships = 0
    for v in range(len(cliques.rank)):
        for home in range(cliques.start[v], cliques.start[v + 1]):
            community = root(cliques.parent, int64(cliques.homes[home]))
            if last[community] != v:
                last[community], cliques.homes[memberships], cliques.members[memberships] = v, community, v
                memberships += 1
    return memberships
