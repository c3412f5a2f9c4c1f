"""A source's nodes, in the source's own order."""

import contextlib
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from qcgraph.errors import InputError
from qcgraph.graph.ids import TEXT
from qcgraph.jit import Array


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
        if len(self.ids) >= 2**31:
            raise InputError(f"The graph has {len(self.ids):,} nodes, and the limit is {2**31 - 1:,}.")
        order = _id_order(self.ids)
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
