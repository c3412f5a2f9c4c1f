"""Projects a graph that keeps its shared values, only as far as some groups need it."""

from dataclasses import replace

import numpy as np

from qcgraph.errors import InputError
from qcgraph.graph.graph import Graph
from qcgraph.graph.projection import project
from qcgraph.graph.shared import SharedNodes, starts
from qcgraph.jit import Array

_MOST_PAIRS = 50_000_000
_WIDEST_FRINGE = 100
"""Those who share a value with more than this many are a crowd, and are not close to a group for that."""


def linked_within(graph: Graph, members: Array, group_of: Array, with_outsiders: bool = False) -> Graph:
    """All the nodes and direct links, and an edge between two members of a group that share a value."""
    shared = graph.shared
    assert shared is not None
    home = np.full(graph.nodes, -1)
    home[members] = group_of
    holders, values = np.repeat(np.arange(graph.nodes, dtype=np.int32), np.diff(shared.indptr)), shared.indices
    is_open = np.zeros(len(shared.ids), bool)
    if with_outsiders:
        is_open = np.bincount(values) <= _WIDEST_FRINGE
        is_open &= np.bincount(values, (home >= 0)[holders]) > 0

    def pieces_of(nodes: Array, used: Array) -> tuple[Array, Array]:
        """The links that are kept, and for each its value as the piece that one group has of it."""
        kept = np.flatnonzero((home >= 0)[nodes] | is_open[used])
        return kept, np.where(is_open[used[kept]], 0, home[nodes[kept]]) << 32 | used[kept]

    kept, keys = pieces_of(holders, values)
    pieces, indices = np.unique(keys, return_inverse=True)
    indptr = starts(np.bincount(holders[kept], minlength=graph.nodes))
    inner = SharedNodes(indptr, indices.astype(np.int32), pieces, kinds=np.zeros(len(pieces), int), multipliers=(1,))
    if shared.within is not None and shared.uses is not None:
        kept, keys = pieces_of(shared.uses.nodes, shared.uses.shared)
        order = np.argsort(keys, kind="stable")
        uses = shared.uses.only(kept[order])._replace(shared=np.searchsorted(pieces, keys[order]).astype(np.int32))
        inner = replace(inner, uses=uses, within=shared.within)
    linked, _ = project(replace(graph, columns={}, shared=inner), _require, lambda done: None)
    return replace(linked, shared=shared, is_part=True)


def _require(pairs: int) -> None:
    if pairs > _MOST_PAIRS:
        raise InputError(f"The rings hold {pairs:,} linked pairs, too many to check. Lower --max-shared or --top.")
