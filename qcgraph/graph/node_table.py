"""A source's nodes, in the source's own order."""

import contextlib
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from qcgraph.errors import InputError
from qcgraph.graph.ids import LONGEST_PADDED, TEXT
from qcgraph.jit import Array

_MANY = 100_000


@dataclass(frozen=True, eq=False)
class NodeTable:
    """The fields are as in a Graph."""

    ids: Array
    sides: Array | None = None
    names: Array | None = None
    node_weights: Array | None = None
    attributes: Mapping[str, Array] = field(default_factory=dict)
    side_names: tuple[str | None, str | None] = (None, None)
    source_order: Array | None = None

    def graph_order(self) -> tuple[Array, Array]:
        """The nodes by id and with the left side first, and each node's place in that order."""
        return self._order_by(_padded(self.ids))

    def in_graph_order(self) -> tuple[Array, Array, Array]:
        """As `graph_order`, and the ids in that order."""
        ids = _padded(self.ids)
        order, number = self._order_by(ids)
        return order, number, ids.take(order).astype(self.ids.dtype, copy=False)

    def _order_by(self, ids: Array) -> tuple[Array, Array]:
        if len(ids) >= 2**31:
            raise InputError(f"The graph has {len(ids):,} nodes, and the limit is {2**31 - 1:,}.")
        order = _id_order(ids)
        if self.sides is not None:
            order = order[np.argsort(self.sides[order], kind="stable")]
        number = np.empty(len(order), np.int32)
        number[order] = np.arange(len(order), dtype=np.int32)
        return order, number


def two_sides(left: Array, right: Array) -> NodeTable:
    """The right side's nodes come after the left's."""
    parts = [ids for ids in (left, right) if len(ids)] or [left]
    ids = np.concatenate(parts, dtype=None if len({ids.dtype for ids in parts}) == 1 else object)
    return NodeTable(ids, np.arange(len(ids)) >= len(left))


def _padded(ids: Array) -> Array:
    """As bytes, if they are many and allow it."""
    if ids.dtype == TEXT and len(ids) > _MANY and (longest := np.strings.str_len(ids).max()) <= LONGEST_PADDED:
        with contextlib.suppress(UnicodeError):
            return ids.astype(f"S{longest + 8 - longest % 8}")
    return ids


def _byte_order(ids: Array) -> Array:
    """By the eight bytes after the prefix that all share, as one integer, and only where those tie by the rest."""
    letters, shared = ids.view(np.uint8).reshape(len(ids), -1), 0
    while shared + 8 < ids.itemsize and (letters[:, shared] == letters[0, shared]).all():
        shared += 1
    keys = letters[:, shared : shared + 8].view(">u8")[:, 0].astype(np.uint64)
    order = np.argsort(keys)
    keys.sort()
    is_same = np.concatenate([[False], keys[1:] == keys[:-1], [False]])
    tied = np.flatnonzero(is_same[1:] | is_same[:-1])
    words = letters.view(">u8")[order[tied], shared // 8 :]
    order[tied] = order[tied][np.lexsort(words.T[::-1].astype(np.uint64))]
    return order


def _id_order(ids: Array) -> Array:
    if ids.dtype.kind == "S":
        return _byte_order(ids)
    if ids.dtype != object:
        # NumPy's default sort crashes on text that comes in certain orders.
        return np.argsort(ids, kind="stable" if ids.dtype == TEXT else None)
    keys = [(type(item).__name__, repr(item)) for item in ids]
    return np.array(sorted(range(len(ids)), key=keys.__getitem__), np.int64)
