"""The one graph type: simple, undirected, and held in compressed sparse rows."""

import contextlib
import re
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from qcgraph.errors import InputError
from qcgraph.jit import Array, kernel, prefetch

if TYPE_CHECKING:
    import igraph

TEXT = np.dtypes.StringDType()
_WHOLE = re.compile(r"0|-?[1-9][0-9]{0,18}")
_BLOCK = 1 << 22


@dataclass(frozen=True, eq=False, repr=False)
class Graph:
    """A network as qcgraph reads it. Get one from `qcgraph.read`, and pass it to any number of analyses.

    Nodes are numbered in the order of their ids, left side first, so the arrays do not depend on the
    order of the rows that they came from.
    """

    ids: Array
    """The user's id of each node."""
    indptr: Array
    """Node v's neighbours are `indices[indptr[v]:indptr[v + 1]]`. 64-bit."""
    indices: Array
    """Ascending within each node. 32-bit."""
    weights: Array | None = None
    """Beside `indices`: the sum of the weights in the rows that gave that pair."""
    rows: Array | None = None
    """Beside `weights`: how many rows gave that pair, if any pair was repeated."""
    node_weights: Array | None = None
    """NaN where the source gave none."""
    sides: Array | None = None
    """True for the nodes on the right, in a two-sided network."""
    names: Array | None = None
    """A name to display for each node, or None."""
    attributes: Mapping[str, Array] = field(default_factory=dict)
    """Other values for each node, by name."""
    source_order: Array | None = None
    """Each node's number in the igraph graph that it came from."""
    loops: int = 0
    """Loops that were dropped."""
    repeats: int = 0
    """Rows that were merged into an earlier one."""
    is_part: bool = False
    """Whether nodes that cannot matter to the request were left unread."""
    notes: tuple[str, ...] = field(default=())
    """What the reader had to assume."""

    @property
    def nodes(self) -> int:
        return len(self.ids)

    @property
    def edges(self) -> int:
        return len(self.indices) // 2

    def __repr__(self) -> str:
        return f"<qcgraph.Graph: {self.nodes:,} nodes, {self.edges:,} edges>"

    def degrees(self) -> Array:
        return np.diff(self.indptr)

    def neighbours(self, node: int) -> Array:
        return self.indices[self.indptr[node] : self.indptr[node + 1]]

    def arcs_of(self, nodes: Array) -> tuple[Array, Array]:
        """For each arc that leaves `nodes`: where its tail is in `nodes`, and where it is in `indices`."""
        first = self.indptr[nodes]
        degrees = self.indptr[nodes + 1] - first
        tails = np.repeat(np.arange(len(nodes), dtype=np.int32), degrees)
        return tails, np.arange(len(tails)) + (first - np.cumsum(degrees) + degrees)[tails]

    def pairs(self) -> tuple[Array, Array | None]:
        """Each edge once, as a row of two node numbers, and its weight."""
        tails = np.repeat(np.arange(self.nodes, dtype=np.int32), self.degrees())
        once = tails < self.indices
        weights = None if self.weights is None else self.weights[once]
        return np.column_stack([tails[once], self.indices[once]]), weights

    def find(self, wanted: Iterable[Hashable], side: bool | None = None) -> Array:
        """The number of the node with each id, or -1. An id also matches its own text: 7 matches "7"."""
        wanted = list(wanted)
        if self.sides is not None and side is None:
            left, right = self.find(wanted, False), self.find(wanted, True)
            return np.where(left >= 0, left, right)
        among = np.arange(self.nodes) if self.sides is None else np.flatnonzero(self.sides == side)
        ids = self.ids[among]
        if ids.dtype == np.int64 and len(ids):
            whole = [whole_number(str(item)) for item in wanted]
            keys = np.array([number or 0 for number in whole], np.int64)
            at = np.searchsorted(ids, keys).clip(max=len(ids) - 1)
            known = np.array([number is not None for number in whole], bool)
            return np.where(known & (ids[at] == keys), among[at], -1)
        listed = list(zip(ids.tolist(), among.tolist(), strict=True))
        number: dict[Hashable, int] = {str(item): v for item, v in listed}
        if ids.dtype == object:
            number.update(listed)
        return np.array([number.get(item, number.get(str(item), -1)) for item in wanted], np.int64)

    def numbers_of(self, other: "Graph") -> Array:
        """The number that each node of another graph has in this one, or -1."""
        ids = other.ids.tolist()
        if other.sides is None:
            return self.find(ids)
        return np.where(other.sides, self.find(ids, True), self.find(ids, False))

    def induced(self, nodes: Array) -> "Graph":
        """The subgraph on these node numbers, which must ascend."""
        number = np.full(self.nodes, -1, np.int32)
        number[nodes] = np.arange(len(nodes), dtype=np.int32)
        tails, arcs = self.arcs_of(nodes)
        kept = number[self.indices[arcs]] >= 0
        arcs = arcs[kept]
        indptr = np.concatenate([[0], np.cumsum(np.bincount(tails[kept], minlength=len(nodes)))])
        return replace(
            self,
            ids=self.ids[nodes],
            indptr=indptr.astype(np.int64),
            indices=number[self.indices[arcs]],
            weights=_pick(self.weights, arcs),
            rows=_pick(self.rows, arcs),
            node_weights=_pick(self.node_weights, nodes),
            sides=_pick(self.sides, nodes),
            names=_pick(self.names, nodes),
            attributes={name: values[nodes] for name, values in self.attributes.items()},
            source_order=None,
        )

    def listed_from_both_ends(self) -> "Graph":
        """The graph as it stands if its source's format gives every edge twice."""
        weights = None if self.weights is None else self.weights / 2
        return replace(self, weights=weights, rows=None, repeats=(self.repeats - self.edges) // 2)

    def to_igraph(self) -> "igraph.Graph":
        """The same graph in igraph, with the ids in the attribute `name`. It is built once.

        A graph that came from igraph gets its vertex numbers back.
        """
        return self._igraph

    @cached_property
    def _igraph(self) -> "igraph.Graph":
        import igraph

        pairs, weights = self.pairs()
        order = np.arange(self.nodes) if self.source_order is None else self.source_order
        graph = igraph.Graph(n=self.nodes, edges=order[pairs])
        for name, values in (("name", self.ids), ("type", self.sides), ("label", self.names)):
            if values is not None:
                graph.vs[name] = values[np.argsort(order)].tolist()
        if weights is not None:
            graph.es["weight"] = weights.tolist()
        return graph


def _pick(values: Array | None, at: Array) -> Array | None:
    return None if values is None else values[at]


def whole_number(text: str) -> int | None:
    """The 64-bit integer that prints as exactly this text, if there is one."""
    return int(text) if _WHOLE.fullmatch(text) and -(2**63) <= int(text) < 2**63 else None


def id_array(ids: Sequence[Hashable]) -> Array:
    """Ids as an array: 64-bit integers or text if they all are, and otherwise the objects themselves."""
    kinds = set(map(type, ids))
    try:
        if all(issubclass(kind, int | np.integer) and kind is not bool for kind in kinds):
            return np.array(ids, np.int64)
        if kinds == {str}:
            return np.array(ids, TEXT)
    except (OverflowError, UnicodeError):
        pass
    return np.fromiter(ids, object, len(ids))


def text_id_array(ids: Sequence[str]) -> Array:
    """Ids that a file gave as text: integers if that loses nothing, so 7 is a number and 007 is not."""
    if all(whole_number(text) is not None for text in ids):
        return np.array([int(text) for text in ids], np.int64)
    return id_array(ids)


class Builder:
    """Collects batches of edges between provisionally numbered nodes, and makes a Graph of them."""

    def __init__(self) -> None:
        self._pairs: list[Array] = []
        self._weights: list[Array] = []
        self.rows = 0

    def add(self, pairs: Array, weights: Array | None = None) -> "Builder":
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
        pause: Callable[[float], None] = lambda done: None,
    ) -> Graph:
        """`ids` and the other arrays are indexed by the provisional numbers. The batches are used up.

        The graph has weights only if every batch had. `pause` is told the share done now and then.
        """
        if len(ids) >= 2**31:
            raise InputError(f"The graph has {len(ids):,} nodes, and the limit is {2**31 - 1:,}.")
        order = _id_order(ids)
        if sides is not None:
            order = order[np.argsort(sides[order], kind="stable")]
        number = np.empty(len(ids), np.int32)
        number[order] = np.arange(len(ids), dtype=np.int32)

        keys = np.empty(self.rows, np.int64)
        end = self.rows
        while self._pairs:
            pairs = self._pairs.pop()
            _encode(pairs, number, keys[end - len(pairs) : end])
            end -= len(pairs)
            pause(0.3 - 0.3 * end / max(self.rows, 1))
        weighted = self._weights and sum(map(len, self._weights)) == self.rows
        weights = np.concatenate(self._weights) if weighted else None
        self._weights.clear()
        if weights is None:
            _sort(keys, lambda done: pause(0.3 + 0.3 * done))
        else:
            # Sorting by weight too makes each sum the same in any row order.
            by_pair = np.lexsort((weights, keys))
            keys, weights = keys[by_pair], weights[by_pair]
        loops = int(np.searchsorted(keys, 0))
        keys = keys[loops:]
        sums, rows = (None, None) if weights is None else _add_up(keys, weights[loops:])
        edges = _drop_repeats(keys)
        repeats, keys = len(keys) - edges, keys[:edges]

        indptr, indices = _rows_of(keys, len(ids), lambda done: pause(0.6 + 0.4 * done))
        edge_of_arc = keys[:0] if weights is None else _edge_of_arc(keys, indptr, indices)
        return Graph(
            ids[order],
            indptr,
            indices,
            weights=_pick(sums, edge_of_arc),
            rows=_pick(rows, edge_of_arc) if repeats else None,
            node_weights=_pick(node_weights, order),
            sides=_pick(sides, order),
            names=_pick(names, order),
            attributes={name: values[order] for name, values in (attributes or {}).items()},
            source_order=order if remember_order else None,
            loops=loops,
            repeats=repeats,
        )


def _id_order(ids: Array) -> Array:
    if ids.dtype == TEXT and len(ids) > 100_000 and (longest := np.strings.str_len(ids).max()) <= 48:
        # ASCII ids sort several times faster as big-endian words, and in the same order.
        with contextlib.suppress(UnicodeError):
            words = ids.astype(f"S{8 * (longest // 8 + 1)}").view(">u8").reshape(len(ids), -1)
            return np.lexsort(words.T[::-1].astype(np.uint64))
    if ids.dtype != object:
        return np.argsort(ids)
    keys = [(type(item).__name__, repr(item)) for item in ids]
    return np.array(sorted(range(len(ids)), key=keys.__getitem__), np.int64)


def _sort(keys: Array, pause: Callable[[float], None]) -> None:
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
            pause(done / max(len(keys), 1))


def _add_up(keys: Array, weights: Array) -> tuple[Array, Array]:
    first = np.flatnonzero(np.diff(keys, prepend=-1))
    return np.add.reduceat(weights, first), np.diff(first, append=len(keys)).astype(np.int32)


def _rows_of(keys: Array, nodes: int, pause: Callable[[float], None]) -> tuple[Array, Array]:
    """Blocks keep each kernel call short, so that Ctrl-C is heard."""
    blocks = [keys[start : start + _BLOCK] for start in range(0, len(keys), _BLOCK)]
    # Entry v + 1 is first node v's start and then, as its row fills, its end.
    indptr = np.zeros(nodes + 2, np.int64)
    for block in blocks:
        _count_ends(block, indptr[2:])
    np.cumsum(indptr, out=indptr)
    indices = np.empty(2 * len(keys), np.int32)
    for done, block in enumerate(blocks):
        pause(done / len(blocks))
        _fill_rows(block, indptr[1:], indices)
    return indptr[:-1], indices


def _edge_of_arc(keys: Array, indptr: Array, indices: Array) -> Array:
    tails = np.repeat(np.arange(len(indptr) - 1, dtype=np.int32), np.diff(indptr))
    edge = np.empty(len(indices), np.int64)
    edge[tails < indices] = np.arange(len(keys))
    edge[tails > indices] = np.argsort(keys & 0xFFFFFFFF, kind="stable")
    return edge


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


def plain(value: Any) -> Any:
    """A NumPy scalar as the Python value that it holds."""
    return value.item() if isinstance(value, np.generic) else value
