"""Signed clustering on one graph.

A pair that repels more than any node is attracted in all is in no best grouping: either of the two would
gain by leaving. Such a pair is barred. It gets a weight just low enough for that to stay true, however
low its own is, so that it takes no digits from the others. No answer holds one.
"""

import math
from fractions import Fraction

import numpy as np

from qcgraph.graph.graph import Graph
from qcgraph.jit import Array
from qcgraph.problems.cluster import Cluster
from qcgraph.solvers.cluster.network import (
    SignedGraph,
    attraction_of,
    contract,
    pieces,
    restricted,
    tails_of,
    value_of,
    with_sorted_rows,
    without_barred_pairs,
    without_idle_attraction,
    without_outliers,
)
from qcgraph.solvers.cluster.rules import ruled
from qcgraph.solvers.cluster.ties import best_of_both, masses_of
from qcgraph.solvers.driver.instance import Instance, Request
from qcgraph.solvers.driver.lane import MILLISECOND, Answer, Lane
from qcgraph.solvers.structures import scaling

LARGE = 500_000
"""With more nodes and edges than this to search, some small gain is always to be had, and each takes seconds."""
_LARGE_PATIENCE, _NEGLIGIBLE = 350 * MILLISECOND, 1000
"""So a search with no limit then goes on only while it gains a thousandth in about the work of the bound."""
_ROOM = 64
"""No search forms groups with more missing pairs than this many times the edges and the fixed pairs together."""


class ClusterInstance(Instance):
    """Answers hold a group for each node of `network`, and are worth `settled` more than they are there."""

    def __init__(self, problem: Cluster, graph: Graph, request: Request) -> None:
        self._classes, rules = ruled(problem, graph)
        whole = self._in_integers(problem, graph)
        self._whole, self._attraction = whole._replace(weights=whole.weights[:0].copy()), attraction_of(whole)
        self.settled = 0
        """The value of the fixed groups, and of the components that are set aside."""
        if (self._classes != np.arange(graph.nodes)).any():
            self.settled = value_of(whole, self._classes)
            whole = with_sorted_rows(contract(whole, self._classes))
        self.network = without_idle_attraction(whole._replace(rules=rules))
        nodes = np.arange(len(self.network.sizes), dtype=np.int32)
        self.component = pieces(self.network, np.zeros_like(nodes))
        """For each contracted node. No pair attracts between components, so each can be solved alone."""
        self._solved = np.zeros(self.component.max(initial=-1) + 1, np.bool_)
        self._searched: Array = nodes
        self._labels: Array = nodes
        self._masses: Array = np.bincount(self._classes, masses_of(graph.ids))
        self._merged: dict[int, Answer] = {}
        """By lane: the best that it has seen in each place. A lane's own best keeps the first of equal answers."""
        self.start, self.bound = Answer(self.settled, nodes), self.settled + attraction_of(self.network)
        self.size = graph.nodes + graph.edges

    @np.errstate(over="ignore")
    def _in_integers(self, problem: Cluster, graph: Graph) -> SignedGraph:
        given = np.ones(len(graph.indices)) if graph.weights is None else graph.weights
        rows = np.broadcast_to(np.int32(1), len(given)) if graph.rows is None else graph.rows
        missing, threshold = problem.missing or 0.0, problem.subtracted
        if graph.distance:
            given, threshold = -given, -threshold
        net = given - threshold * rows
        owners, sizes = np.repeat(self._classes, graph.degrees()), np.bincount(self._classes)
        limit = 2 * _most_attraction(graph, owners, sizes, net, missing)
        # A pair within a fixed group counts in full, however low it is.
        fixed = owners == self._classes[graph.indices]
        fixed_pairs = int((sizes * (sizes - 1)).sum())
        allowed, missing_allowed = (net >= -limit) | fixed, missing >= -limit or fixed.sum() < fixed_pairs
        net[allowed], net[~allowed] = scaling.less(given[allowed], threshold, rows[allowed]), 0
        listed = float(np.abs(net).sum()) + limit * (len(net) - int(allowed.sum()))
        gap = abs(missing) if missing_allowed else limit
        total = listed + gap * graph.nodes**2
        if missing < 0:
            total = min(total, _ROOM * (listed + gap * (graph.edges + fixed_pairs)))
        self._net, self._missing = net, missing if missing_allowed else 0.0
        self._scale = scale = scaling.scale_for(np.append(self._missing, net), total)
        self.unit = 1 / scale.factor

        self._barred_weight = 0
        """What a barred pair weighs, or 0 if there is none."""
        if not (allowed.all() and missing_allowed):
            self._barred_weight = -math.ceil(limit * float(scale.factor)) - 2
        absent = int(scale.apply(missing)) if missing_allowed else self._barred_weight
        weights = np.where(allowed, scale.apply(net), self._barred_weight) - absent
        absent_pairs = graph.nodes * (graph.nodes - 1) // 2 - graph.edges
        missing_error = float(scale.errors(np.array([self._missing]))[0])
        self.slack = float(scale.errors(net).sum()) / 2 + missing_error * absent_pairs
        if not self.slack:
            self._net = net[:0].copy()
        return SignedGraph(graph.indptr, graph.indices, weights, np.ones(graph.nodes, np.int64), absent)

    def set_aside(self, solved: Array, labels: Array, lane: Lane) -> None:
        """Leave only the unsolved components to the search. `labels` has their nodes alone, and the rest grouped."""
        searched = np.flatnonzero(~solved[self.component])
        network = restricted(self.network, searched, self.component)
        self.settled += value_of(self.network, labels)
        self.bound, self.size = self.settled + attraction_of(network), len(searched) + len(network.indices) // 2
        start = Answer(self.settled, np.arange(len(searched), dtype=np.int32))
        self.network, self._solved, self._searched, self._labels = network, solved, searched, labels
        self.start = lane.best = start
        self._masses = self._masses[searched]
        if self.size >= LARGE:
            self.patience, self.negligible = _LARGE_PATIENCE, attraction_of(without_outliers(network)) // _NEGLIGIBLE

    def offer(self, labels: Array, lane: Lane) -> Answer:
        if self._barred_weight:
            labels = without_barred_pairs(self.network, labels, self._barred_weight)
        labels = pieces(self.network, labels)
        answer = Answer(self.settled + value_of(self.network, labels), labels)
        lane.offer(*answer)
        lane.charge(50_000 + 6 * len(self.network.indices) + 50 * len(labels))
        return answer

    def merge(self, labels: Array, lane: Lane) -> None:
        """Offer the best of this grouping and of all that the lane has seen, place by place."""
        seen = self._merged.get(lane.index, lane.best)
        labels = best_of_both(self.network, self._masses, labels, seen.nodes)
        if lane.best.value > seen.value:
            labels = best_of_both(self.network, self._masses, labels, lane.best.nodes)
        self._merged[lane.index] = self.offer(labels, lane)

    def placed(self, answer: Answer) -> Array:
        labels, searched = self._labels.copy(), answer.nodes
        for _, seen in sorted(self._merged.items()):
            searched = best_of_both(self.network, self._masses, searched, seen.nodes, only_ties=True)
        labels[self._searched] = len(labels) + searched
        return labels[self._classes]

    def components(self, optimal: bool) -> dict[str, int]:
        """A component is not proved if rounding took too many digits from one of its weights."""
        counted, proved = np.bincount(self.component) > 1, self._solved | optimal
        if self.slack and not optimal:
            component = self.component[self._classes]
            coarse = np.flatnonzero(self._scale.is_coarse(self._net))
            ends = component[tails_of(self._whole)[coarse]], component[self._whole.indices[coarse]]
            proved[ends[0][ends[0] == ends[1]]] = False
            proved &= ~self._scale.is_coarse(np.array([self._missing]))
        return {"total": int(counted.sum()), "proved": int((counted & proved).sum())}

    def _inside(self, answer: Answer) -> tuple[Array, Array]:
        """The weights inside groups, and how often each counts. The last is that of the pairs with no edge."""
        labels = self.placed(answer)
        tails, heads, sizes = tails_of(self._whole), self._whole.indices, np.bincount(labels)
        weights = self._net[(tails < heads) & (labels[tails] == labels[heads])]
        absent = int((sizes * (sizes - 1) // 2).sum()) - len(weights)
        return np.append(weights, self._missing), np.append(np.ones(len(weights)), absent)

    def worth(self, answer: Answer) -> Fraction | int:
        if not self.slack:
            return super().worth(answer)
        weights, counts = self._inside(answer)
        return Fraction(math.fsum(weights * counts))

    def resolves(self, answer: Answer) -> bool:
        if not self.slack:
            return True
        weights, counts = self._inside(answer)
        # All of the attraction and none of the repulsion is best, whatever their sizes.
        flawless = answer.value == self._attraction and (weights * counts >= 0).all()
        return bool(flawless) or self._scale.resolves(weights, counts)


def _most_attraction(graph: Graph, owners: Array, sizes: Array, weights: Array, missing: float) -> float:
    """The greatest sum of positive weights at one contracted node. `owners` has that of each arc's tail."""
    sums = np.bincount(owners, weights.clip(0), len(sizes))
    if missing > 0:
        sums = sums + missing * (sizes * (graph.nodes - 1) - np.bincount(owners, minlength=len(sizes)))
    return float(sums.max(initial=0))
