"""Drops the edges that are too light."""

from dataclasses import replace

import numpy as np

from qcgraph.graph.graph import Graph
from qcgraph.jit import Array

_SUM_ERROR = 1e-12
"""0.1 and 0.7 add up to a little less than 0.8 in binary, and are meant to reach it."""


def are_heavy(edges: int, weights: Array | None, rows: Array | None, least: float, keep_forbidden: bool) -> Array:
    """An edge without a weight weighs as much as it has rows."""
    rows = np.ones(edges, np.int32) if rows is None else rows
    weights = rows if weights is None else weights
    kept = weights >= np.where(rows > 1, least - _SUM_ERROR * abs(least), least)
    return kept | np.isneginf(weights) if keep_forbidden else kept


def without_light_edges(graph: Graph, least: float, keep_forbidden: bool) -> Graph:
    """Every node stays."""
    strong = graph.with_arcs(are_heavy(len(graph.indices), graph.weights, graph.rows, least, keep_forbidden))
    return strong if graph.weights is not None else replace(strong, rows=None)
