"""Turns distances into closeness, for the methods that need a scale on which 0 means unrelated."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from qcgraph.graph.graph import Graph
from qcgraph.jit import Array

_TINY, _LEAST_TINY_SHARE, _LEAST_POWERS = 1e-5, 0.01, 3
"""E-values and p-values are told by having some so far below the largest, in so many powers of ten."""
_OUTLIERS = 0.001
"""This share of the largest distances does not stretch the scale."""
_SMALLEST = 1e-300
"""An e-value of 0 is one that was too small to print."""


class Closeness(NamedTuple):
    unrelated: float
    """The distance whose closeness is 0."""
    by_powers: bool
    """Whether what counts is the power of ten, and that less and less: 1e-30 is nearly as sure a match as 1e-90."""

    def of(self, distances: Array) -> Array:
        if self.by_powers:
            return np.log1p(np.log10(self.unrelated) - np.log10(distances.clip(_SMALLEST, self.unrelated)))
        return (self.unrelated - distances).clip(0)

    def distance_at(self, closeness: float) -> float:
        return float(self.unrelated * 10 ** -np.expm1(closeness)) if self.by_powers else self.unrelated - closeness

    def formula(self) -> str:
        return f"ln(1 + log10({self.unrelated:g} / d))" if self.by_powers else f"{self.unrelated:g} - d"


def as_closeness(graph: Graph) -> tuple[Graph, Closeness]:
    """A graph of distances with their closeness for its weights, and the scale that was used."""
    assert graph.weights is not None
    scale = _scale_for(graph.weights, is_complete=2 * graph.edges == graph.nodes * (graph.nodes - 1))
    return replace(graph, columns={**graph.columns, "weight": scale.of(graph.weights)}, distance=False), scale


def _scale_for(distances: Array, is_complete: bool) -> Closeness:
    """A table that does not list every pair was cut off somewhere, so its other pairs lie well beyond its farthest."""
    nearest, largest = float(distances.min()), float(distances.max())
    tiny = distances[(distances > 0) & (distances < _TINY * largest)]
    powers = len(np.unique(np.floor(np.log10(tiny))))
    if nearest >= 0 and len(tiny) >= _LEAST_TINY_SHARE * len(distances) and powers >= _LEAST_POWERS:
        return Closeness(max(largest, 1), by_powers=True)
    farthest = float(np.quantile(distances, 1 - _OUTLIERS, method="higher"))
    if is_complete and nearest < farthest:
        return Closeness(farthest, by_powers=False)
    return Closeness(farthest + (farthest - min(nearest, 0) or 1), by_powers=False)
