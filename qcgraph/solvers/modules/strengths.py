"""The strength of each edge: its weight, as far as the neighbours that its ends share confirm it."""

from typing import NamedTuple

import numpy as np

from qcgraph.graph.graph import Graph
from qcgraph.jit import Array, int64, kernel, step
from qcgraph.jit.team import Team
from qcgraph.solvers.structures import bits

_LEAST_CHUNK, _MOST_CHUNK = 2**12, 2**15
"""In arcs. A chunk has the nodes whose rows begin in it."""


class _BusyRows(NamedTuple):
    """The edges of full weight among the nodes of the highest degrees, as bits. A word counts up to 64 triangles."""

    place: Array
    """Each node's row and column, or -1."""
    matrix: Array
    words: int
    first: Array
    """The arcs of row i that have no bit are those from `first[i]` to `first[i + 1]` in `heads` and `weights`."""
    heads: Array
    weights: Array


def edge_strengths(graph: Graph, quantile: float, lone_edge: float, team: Team) -> Array:
    """Beside `graph.indices`, from 0 to 1. Weights from the `quantile` up count in full."""
    weights = np.ones(len(graph.indices)) if graph.weights is None else graph.weights.clip(0)
    if graph.weights is not None and weights.any():
        once = graph.pairs()[1]
        assert once is not None
        full = np.quantile(once[once > 0], quantile, method="lower")
        weights = np.minimum(weights, full) / full
    busy, strengths, rows = _busy_rows(graph, weights), np.empty(len(weights)), np.zeros((team.threads, graph.nodes))

    def add_triangles(thread: int, begin: int, end: int) -> None:
        first, last = np.searchsorted(graph.indptr, [begin, end]).tolist()
        _add_triangles(graph.indptr, graph.indices, weights, busy, lone_edge, rows[thread], strengths, (first, last))

    team.share(add_triangles, len(graph.indices), _LEAST_CHUNK, _MOST_CHUNK)
    return strengths


def _busy_rows(graph: Graph, weights: Array) -> _BusyRows:
    """As many nodes as leaves no row with more words than its node has neighbours."""
    degrees = graph.degrees()
    ranked = np.argsort(-degrees, kind="stable")
    nodes = ranked[np.arange(graph.nodes) < 64 * degrees[ranked]]
    place, words = np.full(graph.nodes, -1, np.int32), (len(nodes) + 63) // 64
    place[nodes] = np.arange(len(nodes))
    tails, arcs = graph.arcs_of(nodes)
    columns = place[graph.indices[arcs]]
    has_bit = (columns >= 0) & (weights[arcs] == 1)
    matrix, columns = np.zeros((len(nodes), words), np.int64), columns[has_bit]
    np.add.at(
        matrix.ravel(), tails[has_bit] * np.int64(words) + columns // 64, np.int64(1) << (columns % 64).astype(np.int64)
    )
    first, others = np.searchsorted(tails[~has_bit], np.arange(len(nodes) + 1)), arcs[~has_bit]
    return _BusyRows(place, matrix.ravel(), words, first, graph.indices[others], weights[others])


@step
def _weight_into(row: Array, heads: Array, weights: Array, begin: int, end: int) -> float:
    """Unsigned indices spare Numba's test for negative ones."""
    total = 0.0
    for arc in range(np.uint64(begin), np.uint64(end)):
        total += weights[arc] * row[np.uint32(heads[arc])]
    return total


@step
def _work_by_rows(busy: _BusyRows, i: int, j: int) -> int:
    return busy.words // 2 + busy.first[i + 1] - busy.first[i] + busy.first[j + 1] - busy.first[j]


@step
def _support_by_rows(busy: _BusyRows, i: int, j: int, row: Array) -> float:
    """`row` has the weights of row i. A common neighbour has a bit in both rows, none in j, or one in j only."""
    own, other = bits.words_at(busy.matrix, i * busy.words), bits.words_at(busy.matrix, j * busy.words)
    total = bits.shared(own, other, busy.words) + _weight_into(
        row, busy.heads, busy.weights, busy.first[j], busy.first[j + 1]
    )
    for arc in range(busy.first[i], busy.first[i + 1]):
        column = int64(busy.place[busy.heads[arc]])
        if column >= 0:
            total += busy.weights[arc] * bits.has(other, column)
    return total


@kernel
def _add_triangles(
    indptr: Array,
    indices: Array,
    weights: Array,
    busy: _BusyRows,
    lone_edge: float,
    row: Array,
    strengths: Array,
    nodes: tuple[int, int],
) -> None:
    """Each edge is summed once, from its end with more neighbours: by rows, or over the neighbours of the other."""
    for v in range(nodes[0], nodes[1]):
        degree = indptr[v + 1] - indptr[v]
        for arc in range(indptr[v], indptr[v + 1]):
            row[indices[arc]] = weights[arc]
        for arc in range(indptr[v], indptr[v + 1]):
            u = indices[arc]
            back, other = indptr[u], indptr[u + 1] - indptr[u]
            if other < degree or (other == degree and u < v):
                i, j = int64(busy.place[v]), int64(busy.place[u])
                if min(i, j) >= 0 and _work_by_rows(busy, i, j) < other:
                    support = _support_by_rows(busy, i, j, row)
                else:
                    support = _weight_into(row, indices, weights, indptr[u], indptr[u + 1])
                while other > 1:
                    back, other = back + (other >> 1) * (indices[back + (other >> 1)] <= v), other - (other >> 1)
                strengths[arc] = strengths[back] = weights[arc] * (1 - (1 - lone_edge) / (1 + support))
        for arc in range(indptr[v], indptr[v + 1]):
            row[indices[arc]] = 0
