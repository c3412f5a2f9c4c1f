"""What a reviewer needs to know of each entity: its lasting id, and the two pairs that put it most in doubt."""

import numpy as np

from qcgraph.checks.memberships import Memberships
from qcgraph.graph.graph import Graph
from qcgraph.jit import Array
from qcgraph.results import entities

_DIGITS = 12
"""Of a margin, which is a difference of decimals that are held in binary."""
_TINY = 1e-6
"""Around a threshold below this, as for e-values, to round the margins would leave nothing of them."""


def review(graph: Graph, memberships: Memberships, threshold: float) -> dict[str, Array]:
    inside = memberships.group_of[memberships.tails]
    weakest, negated = _highest(memberships.arcs, inside, -_scores(graph, memberships.arcs), len(memberships.sizes))
    strongest, highest = _strongest_outside(graph, memberships)
    threshold *= graph.sign
    margins = np.minimum(-negated - threshold, threshold - highest)
    if not 0 < abs(threshold) < _TINY:
        with np.errstate(over="ignore"):
            margins = np.where(np.abs(margins) < 1000, margins.round(_DIGITS), margins) + 0.0
    columns = {"entity": graph.ids[memberships.nodes[memberships.first[:-1]]]}
    columns["margin"] = np.where(np.isfinite(margins), margins, np.nan)
    for names, arcs, scores in zip(entities.PAIRS.values(), (weakest, strongest), (-negated, highest), strict=True):
        # Where there is no pair, any two nodes stand in for it.
        tails = np.searchsorted(graph.indptr, arcs, side="right") - 1
        heads = graph.indices[arcs] if graph.edges else tails
        shown = np.where(arcs >= 0, graph.sign * scores, np.nan)
        columns |= zip(names, (graph.ids[tails], graph.ids[heads], shown), strict=True)
    return columns


def _scores(graph: Graph, arcs: Array) -> Array:
    """The higher, the closer."""
    sums = np.ones(len(arcs)) if graph.weights is None else graph.sign * graph.weights[arcs]
    return sums if graph.rows is None else sums / graph.rows[arcs]


def _strongest_outside(graph: Graph, memberships: Memberships) -> tuple[Array, Array]:
    home = np.full(graph.nodes, -1, np.int32)
    home[memberships.nodes] = memberships.group_of
    groups = np.repeat(home, graph.degrees())
    leaving = np.flatnonzero((groups != home[graph.indices]) & (groups >= 0))
    return _highest(leaving, groups[leaving], _scores(graph, leaving), len(memberships.sizes))


def _highest(arcs: Array, groups: Array, values: Array, count: int) -> tuple[Array, Array]:
    """For each group, the first of its arcs with the highest value, and that value. -1 and -inf if it has none."""
    highest, first = np.full(count, -np.inf), np.full(count, np.iinfo(np.int64).max)
    np.maximum.at(highest, groups, values)
    tied = values == highest[groups]
    np.minimum.at(first, groups[tied], arcs[tied])
    return np.where(np.isfinite(highest), first, -1), highest
