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
    holders, values = np.repeat(np.arange(graph.nodes), np.diff(shared.indptr)), shared.indices
    homes = home[holders]
    if with_outsiders:
        is_open = np.bincount(values) <= _WIDEST_FRINGE
        is_open &= np.bincount(values, homes >= 0) > 0
        homes[is_open[values]] = 0
    kept = homes >= 0
    pieces, indices = np.unique(homes[kept] << 32 | values[kept], return_inverse=True)
    indptr = starts(np.bincount(holders[kept], minlength=graph.nodes))
    inner = SharedNodes(indptr, indices.astype(np.int32), pieces, kinds=np.zeros(len(pieces), int), multipliers=(1,))
    linked = project(replace(graph, columns={}, shared=inner), _require, lambda done: None)
    return replace(linked, shared=shared, is_part=True)


def _require(pairs: int) -> None:
    if pairs > _MOST_PAIRS:
        raise InputError(f"The rings hold {pairs:,} linked pairs, too many to check. Lower --max-shared or --top.")
