"""Turns batches of edges into a Graph: sorts them, merges repeats and drops loops."""

import contextlib
from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np

from qcgraph.errors import InputError
from qcgraph.graph.graph import DirectedRows, Graph, pick
from qcgraph.graph.ids import TEXT
from qcgraph.jit import Array, kernel, prefetch

_BLOCK, _GLANCE = 1 << 22, 1 << 16
_UP, _DOWN = 1, 2
"""A row goes from the lower provisional number to the higher, or the other way."""


class Builder:
    """Collects batches of edges between provisionally numbered nodes, and makes a Graph of them."""

    def __init__(self, mutual: bool = False, counts_rows: bool = False, keeps_direction: bool = False) -> None:
        """With `mutual`, a pair is an edge only if it is added in both directions."""
        self._mutual, self._counts_rows, self._keeps_direction = mutual, counts_rows, keeps_direction
        self._both_ways: list[bool] = []
        self._pairs: list[Array] = []
        self._weights: list[Array] = []
        self.rows = 0

    def add(self, pairs: Array, weights: Array | None = None, both_ways: bool = False) -> "Builder":
        """`both_ways` marks the undirected edges of a source that also has directed ones."""
        self._both_ways.append(both_ways)
        self._pairs.append(np.array(pairs, np.int32, order="C").reshape(-1, 2))
        self.rows += len(self._pairs[-1])
        if weights is not None:
            self._weights.append(np.asarray(weights, np.float64))
        return self

    def graph(
        self,
        ids: Array,
        *,
        sides: Array | None = None,
        names: Array | None = None,
        node_weights: Array | None = None,
        attributes: Mapping[str, Array] | None = None,
        remember_order: bool = False,
        checkpoint: Callable[[float], None] = lambda done: None,
    ) -> Graph:
        """`ids` and the other arrays are indexed by the provisional numbers. The batches are used up.

        The graph has weights only if every batch had. `checkpoint` is told the share done now and then.
        """
        if len(ids) >= 2**31:
            raise InputError(f"The graph has {len(ids):,} nodes, and the limit is {2**31 - 1:,}.")
        order = _id_order(ids)
        if sides is not None:
            order = order[np.argsort(sides[order], kind="stable")]
        number = np.empty(len(ids), np.int32)
        number[order] = np.arange(len(ids), dtype=np.int32)

        given = number[np.concatenate(self._pairs)] if self._keeps_direction and self._pairs else None
        ends_apart = _ends_apart(self._pairs, len(ids))
        keys = np.empty(self.rows, np.int64)
        directions = np.empty(self.rows if self._mutual else 0, np.int8)
        end = self.rows
        while self._pairs:
            pairs = self._pairs.pop()
            _encode(pairs, number, keys[end - len(pairs) : end])
            if self._both_ways.pop():
                directions[end - len(pairs) : end] = _UP | _DOWN
            elif self._mutual:
                directions[end - len(pairs) : end] = np.where(pairs[:, 0] < pairs[:, 1], _UP, _DOWN)
            end -= len(pairs)
            checkpoint(0.3 - 0.3 * end / max(self.rows, 1))
        weighted = self._weights and sum(map(len, self._weights)) == self.rows
        weights = np.concatenate(self._weights) if weighted else None
        given_weights = None if given is None else weights
        self._weights.clear()
        one_way = None
        if self._mutual:
            kept, one_way = _mutual_rows(keys, directions)
            keys, weights = keys[kept], pick(weights, kept)
        if weights is None:
            _sort(keys, lambda done: checkpoint(0.3 + 0.3 * done))
        else:
            keys, weights = _sort_weighted(keys, weights)
        loops = int(np.searchsorted(keys, 0))
        keys = keys[loops:]
        sums, rows = (None, None) if weights is None else _add_up(keys, weights[loops:])
        if weights is None and self._counts_rows:
            rows = _add_up(keys, np.ones(len(keys)))[1]
        edges = _drop_repeats(keys)
        repeats, keys = len(keys) - edges, keys[:edges]

        indptr, indices = _rows_of(keys, len(ids), lambda done: checkpoint(0.6 + 0.4 * done))
        edge_of_arc = np.empty(0 if rows is None else len(indices), np.int64)
        if rows is not None:
            _number_arcs(keys, indptr[:-1].copy(), edge_of_arc)
        graph = Graph(
            ids[order],
            indptr,
            indices,
            weights=pick(sums, edge_of_arc),
            rows=pick(rows, edge_of_arc) if repeats else None,
            node_weights=pick(node_weights, order),
            sides=pick(sides, order),
            names=pick(names, order),
            attributes={name: values[order] for name, values in (attributes or {}).items()},
            source_order=order if remember_order else None,
            loops=loops,
            repeats=repeats,
            one_way=one_way,
            ends_apart=ends_apart,
        )
        return graph if given is None else replace(graph, directed_rows=DirectedRows(graph, given, given_weights))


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


def _id_order(ids: Array) -> Array:
    if ids.dtype == TEXT and len(ids) > 100_000 and (longest := np.strings.str_len(ids).max()) <= 48:
        # ASCII ids sort several times faster as big-endian words, and in the same order.
        with contextlib.suppress(UnicodeError):
            words = ids.astype(f"S{8 * (longest // 8 + 1)}").view(">u8").reshape(len(ids), -1)
            return np.lexsort(words.T[::-1].astype(np.uint64))
    if ids.dtype != object:
        # NumPy's default sort crashes on text that comes in certain orders.
        return np.argsort(ids, kind="stable" if ids.dtype == TEXT else None)
    keys = [(type(item).__name__, repr(item)) for item in ids]
    return np.array(sorted(range(len(ids)), key=keys.__getitem__), np.int64)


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


def _sort_weighted(keys: Array, weights: Array) -> tuple[Array, Array]:
    """The rows of a repeated pair go by weight, which makes its sum the same in any row order."""
    order = np.argsort(keys)
    keys, weights = keys[order], weights[order]
    is_same = np.concatenate([[False], keys[1:] == keys[:-1], [False]])
    repeated = np.flatnonzero(is_same[1:] | is_same[:-1]) if is_same.any() else order[:0]
    weights[repeated] = weights[repeated][np.lexsort((weights[repeated], keys[repeated]))]
    return keys, weights


@np.errstate(over="ignore")
def _add_up(keys: Array, weights: Array) -> tuple[Array, Array]:
    first = np.flatnonzero(np.diff(keys, prepend=-1))
    return np.add.reduceat(weights, first), np.diff(first, append=len(keys)).astype(np.int32)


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
