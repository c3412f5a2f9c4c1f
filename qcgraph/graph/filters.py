"""Drops the edges that are too light or too heavy."""

from dataclasses import replace

import numpy as np

from qcgraph.graph.graph import Graph
from qcgraph.jit import Array

_SUM_ERROR = 1e-12
"""0.1 and 0.7 add up to a little less than 0.8 in binary, and are meant to reach it."""


def are_within(edges: int, weights: Array | None, rows: Array | None, least: float | None, most: float | None) -> Array:
    """An edge without a weight weighs as much as it has rows."""
    rows = np.ones(edges, np.int32) if rows is None else rows
    weights = rows if weights is None else weights
    kept = np.ones(edges, np.bool_)
    if least is not None:
        kept &= weights >= np.where(rows > 1, least - _SUM_ERROR * abs(least), least)
    if most is not None:
        kept &= weights <= np.where(rows > 1, most + _SUM_ERROR * abs(most), most)
    return kept


def with_weights_within(graph: Graph, least: float | None, most: float | None, keep_forbidden: bool) -> Graph:
    """Every node stays."""
    kept = are_within(len(graph.indices), graph.weights, graph.rows, least, most)
    if graph.weights is None:
        return replace(graph.with_arcs(kept), rows=None)
    return graph.with_arcs(kept | np.isneginf(graph.weights) if keep_forbidden else kept)
