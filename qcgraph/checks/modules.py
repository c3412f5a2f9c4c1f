"""A module's score is its density times its cohesion, both by the strengths of edges."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from qcgraph.checks.checker import Fault, where
from qcgraph.checks.memberships import Memberships
from qcgraph.checks.scored import ScoredChecker, rounded
from qcgraph.graph.graph import Graph
from qcgraph.jit import Array, int64, kernel, step
from qcgraph.problems import modules
from qcgraph.results.groups import Columns

_ONE = np.uint64(1)
_SLICE_WORK = 20_000_000
"""Python gets control back after about this many arcs, so that Ctrl-C is heard."""


class _Lists(NamedTuple):
    """List i has the arcs from `first[i]` to `first[i + 1]`."""

    first: Array
    heads: Array
    weights: Array


class _Triangles(NamedTuple):
    edges: _Lists
    loose: _Lists
    """By rank, each hub's arcs that are not in its row."""
    rows: Array
    """By rank, a bit for each edge of full weight between two hubs. No row has more words than its hub has edges."""
    rank: Array
    """Each node's place by falling degree. The hubs come first."""
    wanted: Array
    near: Array
    """Each node's weight to the node in hand."""
    reverse: Array
    """Each node's arc to the first of its neighbours that has not been in hand."""
    shared: Array


class ModulesChecker(ScoredChecker[modules.Modules]):
    def faults(self, columns: Columns) -> Iterator[Fault]:
        yield from super().faults(columns)
        for (place,) in where(columns["size"] < modules.FEWEST_MEMBERS):
            yield place, f"has fewer than {modules.FEWEST_MEMBERS} members"
        for place, score in where(columns["score"] < modules.LEAST_SCORE - 1e-6, columns["score"]):
            yield place, f"scores {score}, which is too little to stand out"

    def measure(self, memberships: Memberships) -> dict[str, Array]:
        graph, weights = self.graph, self._relative_weights()
        members = np.unique(memberships.nodes)
        shared = _shared_weights(graph, weights, members)
        strengths = weights * (shared + modules.LONE_EDGE) / (shared + 1)
        tails, arcs = graph.arcs_of(members)
        of_node = np.bincount(members[tails], strengths[arcs], graph.nodes)
        total = np.bincount(memberships.group_of, of_node[memberships.nodes])
        inside = 2 * np.bincount(memberships.group_of[memberships.tails], strengths[memberships.arcs], len(total))
        density = inside / (memberships.sizes * (memberships.sizes - 1)).clip(1)
        return {"score": np.fromiter(map(rounded, density * inside / (total + modules.UNSEEN_STRENGTH)), np.float64)}

    def _relative_weights(self) -> Array:
        if self.graph.weights is None:
            return np.ones(len(self.graph.indices))
        positive = np.sort(self.graph.weights[self.graph.weights > 0])[::2]
        full = positive[int(modules.FULL_WEIGHT_QUANTILE * (len(positive) - 1))] if len(positive) else 1
        return self.graph.weights.clip(0, full) / full


def _shared_weights(graph: Graph, weights: Array, members: Array) -> Array:
    """For each arc at a member, the sum over its triangles of the product of the other two weights."""
    degrees, wanted = graph.degrees(), np.zeros(graph.nodes, np.bool_)
    wanted[members] = True
    order = np.argsort(degrees, kind="stable")[::-1]
    rank = np.empty(graph.nodes, np.int32)
    rank[order] = np.arange(graph.nodes)
    hubs = int((64 * degrees > rank).sum())
    tails, arcs = graph.arcs_of(order[:hubs])
    heads = rank[graph.indices[arcs]]
    full = (heads < hubs) & (weights[arcs] == 1)
    rows, columns = np.zeros((hubs, (hubs + 63) // 64), np.uint64), heads[full].astype(np.uint32)
    np.add.at(
        rows.ravel(), tails[full] * np.int64(rows.shape[1]) + (columns >> 6), _ONE << (columns & 63).astype(np.uint64)
    )
    loose = arcs[~full]
    first = np.searchsorted(tails[~full], np.arange(hubs + 1))
    shared, done = np.zeros(len(weights)), 0
    state = _Triangles(
        _Lists(graph.indptr, graph.indices, weights),
        _Lists(first, graph.indices[loose], weights[loose]),
        rows,
        rank,
        wanted,
        np.zeros(graph.nodes),
        graph.indptr[:-1].copy(),
        shared,
    )
    while done < graph.nodes:
        done = _sum_triangles(state, done)
    return shared


@step
def _ones(word: np.uint64) -> int:
    """The compiler knows this loop, and makes one instruction of it."""
    count = 0
    while word:
        word &= word - _ONE
        count += 1
    return count


@step
def _length(lists: _Lists, i: int) -> int:
    return lists.first[i + 1] - lists.first[i]


@step
def _product(lists: _Lists, i: int, near: Array) -> float:
    total = 0.0
    for arc in range(np.uint64(lists.first[i]), np.uint64(lists.first[i + 1])):
        total += lists.weights[arc] * near[np.uint32(lists.heads[arc])]
    return total


@step
def _shared_with(state: _Triangles, v: int, u: int) -> float:
    """Node u has the later rank, so it has no more neighbours than v, and v is a hub if u is."""
    rows, loose, i, j = state.rows, state.loose, int64(state.rank[v]), int64(state.rank[u])
    if j >= len(rows) or rows.shape[1] // 2 + _length(loose, i) + _length(loose, j) >= _length(state.edges, u):
        return _product(state.edges, u, state.near)
    both = 0
    for word in range(rows.shape[1]):
        both += _ones(rows[i, word] & rows[j, word])
    total = both + _product(loose, j, state.near)
    for arc in range(loose.first[i], loose.first[i + 1]):
        column = state.rank[loose.heads[arc]]
        if column < len(rows):
            total += loose.weights[arc] * (rows[j, column >> 6] >> np.uint64(column & 63) & _ONE)
    return total


@kernel
def _sum_triangles(state: _Triangles, v: int) -> int:
    """The edges from node v on, for one slice of work. Returns the next node."""
    edges, work = state.edges, 0
    while v < len(state.near) and work < _SLICE_WORK:
        for arc in range(edges.first[v], edges.first[v + 1]):
            state.near[edges.heads[arc]] = edges.weights[arc]
        for arc in range(edges.first[v], edges.first[v + 1]):
            u = int64(edges.heads[arc])
            if state.rank[v] < state.rank[u] and (state.wanted[v] or state.wanted[u]):
                state.shared[arc] = state.shared[state.reverse[u]] = _shared_with(state, v, u)
                work += _length(edges, u)
            state.reverse[u] += 1
        for arc in range(edges.first[v], edges.first[v + 1]):
            state.near[edges.heads[arc]] = 0
        work += 1 + _length(edges, v)
        v += 1
    return v


CHECKER = ModulesChecker
