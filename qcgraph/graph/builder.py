"""Turns batches of edges into a Graph: sorts them, merges repeats and drops loops."""

from collections.abc import Callable, Iterator, Mapping
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from qcgraph.graph.graph import Graph, pick
from qcgraph.graph.node_table import NodeTable
from qcgraph.jit import Array, int64, kernel, prefetch
from qcgraph.jit.team import Team

_BLOCK = 1 << 22
"""So many keys are little enough work that Ctrl-C is soon heard."""
_SLICE = 1 << 16
"""So many stay in the cache, and are the least that is worth a thread."""
_PICKED = 1 << 12
_LOOP = -1
"""The key of a loop. Any other has the lower node above the higher."""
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

    def merged(
        self, number: Array, team: Team | None = None, checkpoint: Callable[[float], None] = lambda done: None
    ) -> MergedEdges:
        """`number` has the final number for each provisional one. The batches are used up."""
        team, mutual = team or Team(), self._mutual and any(self._directed)
        keys, directions = np.empty(self.rows, np.int64), np.empty(self.rows if mutual else 0, np.int8)

        def encode(batch: tuple[int, Array, bool]) -> int:
            start, pairs, directed = batch
            own, (tails, heads) = slice(start, start + len(pairs)), number.take(pairs.T)
            keys[own] = np.where(
                tails == heads, _LOOP, np.minimum(tails, heads, dtype=np.int64) << 32 | np.maximum(tails, heads)
            )
            if mutual:
                directions[own] = np.where(tails < heads, _UP, _DOWN) if directed else _UP | _DOWN
            return start

        for start in team.map(encode, self._used_up()):
            checkpoint(0.3 - 0.3 * start / self.rows)
        columns = {name: np.concatenate(parts) for name, parts in self._columns.items() if parts}
        self._columns.clear()
        team.release_memory()
        one_way = None
        if mutual:
            kept, one_way = _mutual_rows(keys, directions)
            keys, columns = keys[kept], {name: values[kept] for name, values in columns.items()}
        if columns:
            keys = _sort_with(keys, columns, team)
            team.release_memory()
        else:
            _sort(keys, team, lambda done: checkpoint(0.3 + 0.3 * done))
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

    def _used_up(self) -> Iterator[tuple[int, Array, bool]]:
        """The rows in slices from the end, each with its first row's place and whether it has a direction."""
        end = self.rows
        while self._pairs:
            pairs, directed = self._pairs.pop(), self._directed.pop()
            end -= len(pairs)
            for own in reversed(_slices(len(pairs), _SLICE)):
                yield end + own.start, pairs[own], directed

    def graph(self, nodes: NodeTable, checkpoint: Callable[[float], None], threads: int = 1) -> Graph:
        """`checkpoint` is told the share done now and then."""
        order, number, ids = nodes.in_graph_order()
        ends_apart = _ends_apart(self._pairs, len(order))
        with Team(min(threads, 1 + self.rows // _SLICE)) as team:
            edges = self.merged(number, team, checkpoint)
            indptr, indices, edge_of_arc = _rows_of(edges, len(order), team, lambda done: checkpoint(0.6 + 0.4 * done))
            columns = {name: _taken(values, edge_of_arc, team) for name, values in edges.columns.items()}
            rows = None if edges.rows is None else _taken(edges.rows, edge_of_arc, team)
        return Graph(
            ids,
            indptr,
            indices,
            columns=columns,
            rows=rows,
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
    for pairs in (batch[own] for batch in batches for own in _slices(len(batch), _SLICE)):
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


def _slices(length: int, most: int) -> list[slice]:
    return [slice(start, start + most) for start in range(0, length, most)]


def _taken(values: Array, places: Array, team: Team) -> Array:
    taken = np.empty(len(places), values.dtype)
    team.run(lambda own: values.take(places[own], out=taken[own], mode="clip"), _slices(len(places), _SLICE))
    return taken


def _sort(keys: Array, team: Team, checkpoint: Callable[[float], None]) -> None:
    """In place. The keys are halved at their median until every thread has a piece."""

    def halves(piece: Array) -> list[Array]:
        piece.partition(len(piece) // 2)
        return [piece[: len(piece) // 2], piece[len(piece) // 2 :]]

    pieces = [keys]
    while len(pieces) < team.threads or len(pieces[0]) > 4 * _BLOCK:
        pieces = [half for both in team.run(halves, pieces) for half in both]
        checkpoint(0)
    for done, _ in enumerate(team.map(np.ndarray.sort, pieces, team.threads), 1):
        checkpoint(done / len(pieces))


def _sort_with(keys: Array, columns: dict[str, Array], team: Team) -> Array:
    """Sorts the columns too. The rows of a repeated pair go by value, which makes a sum the same in any row order."""
    order = _sorting_order(keys, team)
    keys = _taken(keys, order, team)
    is_same = np.concatenate([[False], keys[1:] == keys[:-1], [False]])
    repeated = np.flatnonzero(is_same[1:] | is_same[:-1]) if is_same.any() else order[:0]
    for name in columns:
        values = columns[name] = _taken(columns[name], order, team)
        values[repeated] = values[repeated][np.lexsort((values[repeated], keys[repeated]))]
    return keys


def _sorting_order(keys: Array, team: Team) -> Array:
    """Each thread sorts the keys of one range, which a sample makes about as full as the others."""

    def order_within(bounds: tuple[int, int]) -> Array:
        low, high = bounds
        places = np.concatenate([own.start + np.flatnonzero((keys[own] >= low) & (keys[own] < high)) for own in parts])
        return places[np.argsort(keys[places])]

    if team.threads == 1 or len(keys) < _SLICE:
        return np.argsort(keys)
    sample, parts = np.sort(keys[:: len(keys) // _SLICE]), _slices(len(keys), 4 * _SLICE)
    inner = sample[np.arange(1, team.threads) * len(sample) // team.threads].tolist()
    return np.concatenate(team.run(order_within, pairwise([_LOOP, *inner, 2**63 - 1])))


def _drop_repeats(keys: Array) -> int:
    """Moves the distinct keys to the front, and counts them."""
    kept = 0
    for own in _slices(len(keys), _SLICE):
        distinct = keys[own][np.diff(keys[own], prepend=keys[kept - 1] if kept else _LOOP) != 0]
        keys[kept : kept + len(distinct)] = distinct
        kept += len(distinct)
    return kept


def _rows_of(
    edges: MergedEdges, nodes: int, team: Team, checkpoint: Callable[[float], None]
) -> tuple[Array, Array, Array]:
    """`indptr`, `indices`, and each arc's edge if edges have values. A thread has the rows of one range of nodes."""

    def place(bounds: Array, free: Array, indices: Array, edge_of_arc: Array, progress: float) -> None:
        def place_range(task: tuple[slice, tuple[int, int]]) -> None:
            block, (low, high) = task
            keys = edges.keys[block]
            keys = keys[: np.searchsorted(keys, high << 32)]
            ends, picked = keys.view(np.uint32), np.empty(_PICKED + 2, np.int64)
            _place_arcs(ends, block.start, low, high, picked, free, indices, edge_of_arc)

        for block in _slices(len(edges.keys), _BLOCK * team.threads):
            checkpoint(progress + block.start / len(edges.keys) / 2)
            team.run(place_range, [(block, own) for own in pairwise(bounds.tolist())])

    # Entry v + 1 is first node v's start and then, as its row fills, its end.
    indptr, shares = np.zeros(nodes + 2, np.int64), np.arange(team.threads + 1)
    place(shares * nodes // team.threads, indptr[2:], np.zeros(0, np.int32), np.zeros(0, np.int64), 0)
    np.cumsum(indptr, out=indptr)
    indices = np.empty(2 * len(edges.keys), np.int32)
    edge_of_arc = np.empty(len(indices) if edges.columns or edges.rows is not None else 0, np.int64)
    place(np.searchsorted(indptr[1:], shares * len(indices) // team.threads), indptr[1:], indices, edge_of_arc, 0.5)
    return indptr[:-1], indices, edge_of_arc


@kernel
def _place_arcs(
    ends: Array, first: int, low: int, high: int, picked: Array, free: Array, indices: Array, edge_of_arc: Array
) -> None:
    """Adds the arcs that leave the nodes from `low` up to `high` to their rows. Without `indices` it only counts them.

    `ends` has the two halves of each key, from the edge `first` on. Sorted keys fill every row in ascending order.
    """
    edges, edge, width = len(ends) // 2, 0, np.uint64(high - low)
    while edge < edges:
        # Whether an arc is in range cannot be foreseen, so they are picked without a branch.
        count = 0
        while edge < edges and count < _PICKED:
            picked[np.uint64(count)] = 2 * edge
            count += int64(np.uint64(ends[np.uint64(2 * edge)] - low) < width)
            picked[np.uint64(count)] = 2 * edge + 1
            count += int64(np.uint64(ends[np.uint64(2 * edge + 1)] - low) < width)
            edge += 1
        for i in range(count):
            prefetch(free, ends[np.uint64(picked[min(i + 32, count - 1)])])
            arc = picked[i]
            node = ends[np.uint64(arc)]
            if len(indices):
                prefetch(indices, free[ends[np.uint64(picked[min(i + 16, count - 1)])]])
                indices[np.uint64(free[node])] = ends[np.uint64(arc ^ 1)]
                if len(edge_of_arc):
                    edge_of_arc[np.uint64(free[node])] = first + (arc >> 1)
            free[node] += 1
