"""Turns batches of edges into a Graph: sorts them, merges repeats and drops loops."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

from qcgraph.graph.graph import Graph, pick
from qcgraph.graph.node_table import NodeTable
from qcgraph.jit import Array, kernel, prefetch

_BLOCK, _GLANCE = 1 << 22, 1 << 16
_UP, _DOWN = 1, 2
"""A row goes from the lower provisional number to the higher, or the other way."""


class MergedEdges(NamedTuple):
    keys: Array
    """Ascending, with the lower node in the upper 32 bits. The other fields are as in a Graph, but once an edge."""
    columns: dict[str, Array]
    rows: Array | None
    loops: int
    repeats: int
    one_way: int | None


class Builder:
    """Collects batches of edges between provisionally numbered nodes, and makes a Graph of them."""

    def __init__(self, merges: Mapping[str, np.ufunc], mutual: bool = False, counts_rows: bool = False) -> None:
        """`merges` says how each column's values combine. With `mutual`, an edge must be there in both directions."""
        self._merges, self._mutual, self._counts_rows = merges, mutual, counts_rows
        self._pairs: list[Array] = []
        self._directed: list[bool] = []
        self._columns: dict[str, list[Array]] = {name: [] for name in merges}
        self.rows = 0
        self.mirrored = False
        """Set it if every row has a twin with its ends swapped, and the two count as one."""

    def add(self, pairs: Array, columns: Mapping[str, Array], directed: bool) -> None:
        """The graph has a column only if every batch has it."""
        self._pairs.append(np.ascontiguousarray(pairs, np.int32).reshape(-1, 2))
        self._directed.append(directed)
        self._columns = {name: parts for name, parts in self._columns.items() if name in columns}
        for name, parts in self._columns.items():
            parts.append(columns[name])
        self.rows += len(self._pairs[-1])

    def weighted_rows(self) -> tuple[Array, Array] | None:
        """The pairs and their weights, if all have a weight and a direction."""
        if not self._columns.get("weight") or not all(self._directed):
            return None
        return np.concatenate(self._pairs), np.concatenate(self._columns["weight"])

    def merged(self, number: Array, checkpoint: Callable[[float], None] = lambda done: None) -> MergedEdges:
        """`number` has the final number for each provisional one. The batches are used up."""
        mutual = self._mutual and any(self._directed)
        keys, directions = np.empty(self.rows, np.int64), np.empty(self.rows if mutual else 0, np.int8)
        end = self.rows
        while self._pairs:
            pairs, directed = self._pairs.pop(), self._directed.pop()
            own = slice(end - len(pairs), end)
            _encode(pairs, number, keys[own])
            if mutual:
                directions[own] = np.where(pairs[:, 0] < pairs[:, 1], _UP, _DOWN) if directed else _UP | _DOWN
            end = own.start
            checkpoint(0.3 - 0.3 * end / max(self.rows, 1))
        columns = {name: np.concatenate(parts) for name, parts in self._columns.items() if parts}
        self._columns.clear()
        one_way = None
        if mutual:
            kept, one_way = _mutual_rows(keys, directions)
            keys, columns = keys[kept], {name: values[kept] for name, values in columns.items()}
        if columns:
            keys = _sort_with(keys, columns)
        else:
            _sort(keys, lambda done: checkpoint(0.3 + 0.3 * done))
        loops = int(np.searchsorted(keys, 0))
        keys, rows = keys[loops:], None
        if columns or self._counts_rows:
            first = np.flatnonzero(np.diff(keys, prepend=-1))
            rows = np.diff(first, append=len(keys)).astype(np.int32)
            with np.errstate(over="ignore"):
                columns = {name: self._merges[name].reduceat(values[loops:], first) for name, values in columns.items()}
        edges = _drop_repeats(keys)
        if self.mirrored and rows is not None:
            rows, columns["weight"] = rows // 2, columns["weight"] / 2
        has_repeats = len(keys) > (2 * edges if self.mirrored else edges)
        return MergedEdges(keys[:edges], columns, rows if has_repeats else None, loops, len(keys) - edges, one_way)

    def graph(self, nodes: NodeTable, checkpoint: Callable[[float], None]) -> Graph:
        """`checkpoint` is told the share done now and then."""
        order, number = nodes.graph_order()
        ends_apart = _ends_apart(self._pairs, len(order))
        edges = self.merged(number, checkpoint)
        indptr, indices = _rows_of(edges.keys, len(order), lambda done: checkpoint(0.6 + 0.4 * done))
        edge_of_arc = np.empty(len(indices) if edges.columns or edges.rows is not None else 0, np.int64)
        if len(edge_of_arc):
            _number_arcs(edges.keys, indptr[:-1].copy(), edge_of_arc)
        return Graph(
            nodes.ids[order],
            indptr,
            indices,
            columns={name: values[edge_of_arc] for name, values in edges.columns.items()},
            rows=pick(edges.rows, edge_of_arc),
            node_weights=pick(nodes.node_weights, order),
            sides=pick(nodes.sides, order),
            side_names=nodes.side_names,
            names=pick(nodes.names, order),
            attributes={name: values[order] for name, values in nodes.attributes.items()},
            source_order=pick(nodes.source_order, order),
            loops=edges.loops,
            repeats=edges.repeats,
            one_way=edges.one_way,
            ends_apart=ends_apart,
        )


def _ends_apart(batches: list[Array], nodes: int) -> bool:
    """In most graphs the first few rows show that they are not."""
    is_first, is_second = np.zeros((2, nodes), np.bool_)
    for pairs in (batch[start : start + _GLANCE] for batch in batches for start in range(0, len(batch), _GLANCE)):
        is_first[pairs[:, 0]] = is_second[pairs[:, 1]] = True
        if is_second[pairs[:, 0]].any() or is_first[pairs[:, 1]].any():
            return False
    return True


def _mutual_rows(keys: Array, directions: Array) -> tuple[Array, int]:
    """Which rows are loops or give a pair that goes both ways, and how many pairs do not."""
    distinct, pair = np.unique(keys, return_inverse=True)
    seen = np.zeros(len(distinct), np.int8)
    np.bitwise_or.at(seen, pair, directions)
    mutual = (seen == _UP | _DOWN) | (distinct < 0)
    return mutual[pair], int(np.count_nonzero(~mutual))


def _sort(keys: Array, checkpoint: Callable[[float], None]) -> None:
    """In place, and in pieces, so that Ctrl-C is heard."""
    pieces, done = [keys], 0
    while pieces:
        piece = pieces.pop()
        if len(piece) > 4 * _BLOCK:
            piece.partition(len(piece) // 2)
            pieces += [piece[: len(piece) // 2], piece[len(piece) // 2 :]]
        else:
            piece.sort()
            done += len(piece)
            checkpoint(done / max(len(keys), 1))


def _sort_with(keys: Array, columns: dict[str, Array]) -> Array:
    """Sorts the columns too. The rows of a repeated pair go by value, which makes a sum the same in any row order."""
    order = np.argsort(keys)
    keys = keys[order]
    is_same = np.concatenate([[False], keys[1:] == keys[:-1], [False]])
    repeated = np.flatnonzero(is_same[1:] | is_same[:-1]) if is_same.any() else order[:0]
    for name in columns:
        values = columns[name] = columns[name][order]
        values[repeated] = values[repeated][np.lexsort((values[repeated], keys[repeated]))]
    return keys


def _rows_of(keys: Array, nodes: int, checkpoint: Callable[[float], None]) -> tuple[Array, Array]:
    """Blocks keep each kernel call short, so that Ctrl-C is heard."""
    blocks = [keys[start : start + _BLOCK] for start in range(0, len(keys), _BLOCK)]
    # Entry v + 1 is first node v's start and then, as its row fills, its end.
    indptr = np.zeros(nodes + 2, np.int64)
    for block in blocks:
        _count_ends(block, indptr[2:])
    np.cumsum(indptr, out=indptr)
    indices = np.empty(2 * len(keys), np.int32)
    for done, block in enumerate(blocks):
        checkpoint(done / len(blocks))
        _fill_rows(block, indptr[1:], indices)
    return indptr[:-1], indices


@kernel
def _number_arcs(keys: Array, free: Array, edge_of_arc: Array) -> None:
    """Visits the arcs as `_fill_rows` did."""
    for i in range(len(keys)):
        for node in (keys[i] >> 32, keys[i] & 0xFFFFFFFF):
            edge_of_arc[free[node]] = i
            free[node] += 1


@kernel
def _encode(pairs: Array, number: Array, keys: Array) -> None:
    """One sortable integer for each pair: the lower node above the higher, or -1 for a loop."""
    for i in range(len(pairs)):
        u, v = np.int64(number[pairs[i, 0]]), np.int64(number[pairs[i, 1]])
        keys[i] = -1 if u == v else min(u, v) << 32 | max(u, v)


@kernel
def _drop_repeats(keys: Array) -> int:
    kept = 0
    for i in range(len(keys)):
        if kept == 0 or keys[i] != keys[kept - 1]:
            keys[kept] = keys[i]
            kept += 1
    return kept


@kernel
def _count_ends(keys: Array, degrees: Array) -> None:
    for i in range(len(keys)):
        degrees[keys[i] >> 32] += 1
        degrees[keys[i] & 0xFFFFFFFF] += 1


@kernel
def _fill_rows(keys: Array, free: Array, indices: Array) -> None:
    """Sorted keys fill every row in ascending order."""
    for i in range(len(keys)):
        prefetch(free, keys[min(i + 32, len(keys) - 1)] & 0xFFFFFFFF)
        prefetch(indices, free[keys[min(i + 16, len(keys) - 1)] & 0xFFFFFFFF])
        u, v = keys[i] >> 32, keys[i] & 0xFFFFFFFF
        indices[free[u]] = v
        indices[free[v]] = u
        free[u] += 1
        free[v] += 1
