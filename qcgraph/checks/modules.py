"""A module's score is its density times its cohesion, both by the strengths of edges."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from qcgraph.checks.checker import Fault, where
from qcgraph.checks.memberships import Memberships
from qcgraph.checks.scored import ScoredChecker, rounded
from qcgraph.graph.graph import Graph
from qcgraph.jit import Array, int64, kernel, step
from qcgraph.jit.team import Team
from qcgraph.problems import modules
from qcgraph.results.groups import Columns

_ONE = np.uint64(1)
_LEAST_CHUNK, _MOST_CHUNK = 2**12, 2**15
"""In arcs. A chunk has the nodes whose rows begin in it."""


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
    lone_edge: float
    strengths: Array


class ModulesChecker(ScoredChecker[modules.Modules]):
    figures = ("score", "expected_density", "surprise")

    def faults(self, columns: Columns) -> Iterator[Fault]:
        yield from super().faults(columns)
        for (place,) in where(columns["size"] < modules.FEWEST_MEMBERS):
            yield place, f"has fewer than {modules.FEWEST_MEMBERS} members"
        for place, score in where(columns["score"] < modules.LEAST_SCORE - 1e-6, columns["score"]):
            yield place, f"scores {score}, which is too little to stand out"

    def measure(self, memberships: Memberships) -> dict[str, Array]:
        graph, weights = self.graph, self._relative_weights()
        strengths, has_edges = _strengths(graph, weights, memberships.nodes, memberships.team), graph.degrees() > 0
        of_node = np.zeros(graph.nodes)
        of_node[has_edges] = np.add.reduceat(strengths, graph.indptr[:-1][has_edges])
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


def _strengths(graph: Graph, weights: Array, members: Array, team: Team) -> Array:
    """Of each arc at a member, and 0 for the others."""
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
    near = np.zeros((team.threads, graph.nodes))
    state = _Triangles(
        _Lists(graph.indptr, graph.indices, weights),
        _Lists(first, graph.indices[loose], weights[loose]),
        rows,
        rank,
        wanted,
        modules.LONE_EDGE,
        np.zeros(len(weights)),
    )

    def sum_triangles(thread: int, begin: int, end: int) -> None:
        _sum_triangles(state, near[thread], *np.searchsorted(graph.indptr, [begin, end]).tolist())

    team.share(sum_triangles, len(graph.indices), _LEAST_CHUNK, _MOST_CHUNK)
    return state.strengths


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
def _shared_with(state: _Triangles, near: Array, v: int, u: int) -> float:
    """The sum over an edge's triangles of the product of the other two weights. `near` has the weights to v.

    Node u has the later rank, so it has no more neighbours than v, and v is a hub if u is.
    """
    rows, loose, i, j = state.rows, state.loose, int64(state.rank[v]), int64(state.rank[u])
    if j >= len(rows) or rows.shape[1] // 2 + _length(loose, i) + _length(loose, j) >= _length(state.edges, u):
        return _product(state.edges, u, near)
    both = 0
    for word in range(rows.shape[1]):
        both += _ones(rows[i, word] & rows[j, word])
    total = both + _product(loose, j, near)
    for arc in range(loose.first[i], loose.first[i + 1]):
        column = state.rank[loose.heads[arc]]
        if column < len(rows):
            total += loose.weights[arc] * (rows[j, column >> 6] >> np.uint64(column & 63) & _ONE)
    return total


@kernel
def _sum_triangles(state: _Triangles, near: Array, begin: int, end: int) -> None:
    edges = state.edges
    for v in range(begin, end):
        for arc in range(edges.first[v], edges.first[v + 1]):
            near[edges.heads[arc]] = edges.weights[arc]
        for arc in range(edges.first[v], edges.first[v + 1]):
            u = int64(edges.heads[arc])
            if state.rank[v] < state.rank[u] and (state.wanted[v] or state.wanted[u]):
                shared, reverse, span = _shared_with(state, near, v, u), edges.first[u], _length(edges, u)
                while span > 1:
                    half = span >> 1
                    reverse, span = reverse + half * (edges.heads[reverse + half] <= v), span - half
                strength = edges.weights[arc] * (shared + state.lone_edge) / (shared + 1)
                state.strengths[arc] = state.strengths[reverse] = strength
        for arc in range(edges.first[v], edges.first[v + 1]):
            near[edges.heads[arc]] = 0


CHECKER = ModulesChecker
