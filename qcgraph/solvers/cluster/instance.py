"""Signed clustering on one graph."""

import numpy as np

from qcgraph.graph import Graph
from qcgraph.jit import Array, int64
from qcgraph.problems import Cluster
from qcgraph.solvers import scaling
from qcgraph.solvers.cluster.network import Network, pieces, value_of
from qcgraph.solvers.instance import Instance, Request
from qcgraph.solvers.lane import Answer, Lane


class ClusterInstance(Instance):
    def __init__(self, problem: Cluster, graph: Graph, request: Request) -> None:
        given = np.ones(len(graph.indices)) if graph.weights is None else graph.weights
        rows = int64(1) if graph.rows is None else graph.rows
        missing, threshold = problem.missing or 0.0, problem.threshold or 0.0
        total = float((np.abs(given) + abs(threshold) * rows).sum()) + abs(missing) * graph.nodes**2
        scale = scaling.scale_for(np.append([missing, threshold], given), total)
        weights = scaling.scaled(given, scale) - scaling.scaled(threshold, scale) * rows
        absent = int(scaling.scaled(missing, scale))
        self.unit, self.size = 1 / scale, graph.nodes + graph.edges
        self.network = Network(graph.indptr, graph.indices, weights - absent, np.ones(graph.nodes, np.int64), absent)
        self.start = Answer(0, np.arange(graph.nodes, dtype=np.int32))
        absent_pairs = graph.nodes * (graph.nodes - 1) // 2 - graph.edges
        self.bound = int(weights.clip(0).sum()) // 2 + max(absent, 0) * absent_pairs

    def offer(self, labels: Array, lane: Lane) -> Answer:
        labels = pieces(self.network, labels)
        answer = Answer(value_of(self.network, labels), labels)
        lane.offer(*answer)
        lane.charge(50_000 + 6 * len(self.network.indices) + 50 * len(labels))
        return answer
