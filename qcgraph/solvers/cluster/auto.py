"""Our own method: annealing at several levels of contraction, in a small population.

Two answers are recombined by contracting what they agree on, as in MDMCP (Lu, Zhou and Hao, 2022).
"""

import numpy as np

from qcgraph.jit import Array
from qcgraph.solvers.cluster import bound, lists, table
from qcgraph.solvers.cluster.instance import ClusterInstance
from qcgraph.solvers.cluster.network import Network, compact, contract, matrix_for
from qcgraph.solvers.lane import Answer, Lane, Search

_POPULATION = 8
_LEVELS = 20
import os

P = [float(x) for x in os.environ.get("P", "0.45,0.1,0.3,1000,0.25,0.02").split(",")]


def auto(instance: ClusterInstance, lane: Lane) -> Search:
    yield
    parts = [(1.0, _Memetic(instance, lane).run())]
    if lane.index == lane.count - 1:
        parts.append((0.3, bound.tighten(instance, lane)))
    yield from lane.blend(*parts)


def is_dense(network: Network) -> bool:
    nodes = len(network.sizes)
    return nodes <= table.LARGEST and len(network.indices) >= nodes**2 / 5


def descend(network: Network, labels: Array, lane: Lane) -> Search:
    """Greedy moves, then moves of ever larger pieces of groups, as in Leiden. Returns the labels."""
    classes = np.arange(len(labels), dtype=np.int32)
    while True:
        state = lists.new_lists(network, compact(labels), lane)
        yield from _cool(state, lists.anneal, [0.0] * 3, 1, lane)
        count = len(state.label)
        finer = np.arange(count, dtype=np.int32)
        lists.refine(state, lane.random.permutation(count).astype(np.int32), finer, network.sizes.copy())
        finer = compact(finer)
        if finer.max() + 1 > 0.9 * count:
            finer = compact(state.label)
        if finer.max() + 1 == count:
            return state.label[classes]
        labels = np.zeros(finer.max() + 1, np.int32)
        labels[finer] = state.label
        lane.charge(100_000 + 15 * len(network.indices) + 200 * count)
        network, classes = contract(network, finer), finer[classes]
        yield


def _cool(
    state: lists.Lists | table.Table, anneal: object, temperatures: list[float], sweeps: int, lane: Lane
) -> Search:
    for temperature in temperatures:
        state.now["left"] = sweeps * len(state.label)
        while state.now["left"] > 0:
            anneal(state, temperature, lane.meter)  # type: ignore[operator]
            lane.charge(3000)
            yield


class _Memetic:
    def __init__(self, instance: ClusterInstance, lane: Lane) -> None:
        self.instance, self.network, self.lane = instance, instance.network, lane
        self.matrix = matrix_for(self.network) if is_dense(self.network) else None
        self.margin = 1.0
        """What a typical move loses at a local optimum: the scale of the temperatures."""

    def _anneal(self, network: Network, labels: Array, hot: float, cold: float, sweeps: float) -> Search:
        lane, labels = self.lane, compact(labels)
        temperatures = self.margin * np.geomspace(hot, cold, _LEVELS)
        per_level = 1 + int(sweeps / _LEVELS)
        if not is_dense(network):
            state = lists.new_lists(network, labels, lane)
            yield from _cool(state, lists.anneal, [*temperatures.tolist(), 0.0], per_level, lane)
            return (yield from descend(network, state.label, lane))
        matrix, scale = self.matrix if network is self.network and self.matrix else matrix_for(network)
        lane.charge(15 * matrix.size * (network is not self.network))
        dense = table.new_table(matrix, labels, lane)
        yield from _cool(dense, table.anneal, (scale * temperatures).tolist(), per_level, lane)
        yield from _cool(dense, table.anneal, [0.0], 5, lane)
        return dense.label

    def _child(self, one: Answer, other: Answer, sweeps: float) -> Search:
        """Anneal what the parents disagree on, and then let single nodes settle."""
        random, nodes = self.lane.random, len(one.nodes)
        agreed = one.nodes.astype(np.int64) * nodes + other.nodes
        loose = random.random(nodes) < random.uniform(0, P[4])
        classes = compact(np.where(loose, -1 - np.arange(nodes), agreed))
        labels = np.zeros(classes.max() + 1, np.int32)
        labels[classes] = one.nodes
        self.lane.charge(100_000 + 6 * len(self.network.indices) + 200 * nodes)
        labels = yield from self._anneal(contract(self.network, classes), labels, P[0], P[1], sweeps)
        return (
            yield from self._anneal(
                self.network, labels[classes], random.uniform(P[1], P[2]), P[1] / 2, sweeps
            )
        )

    def run(self) -> Search:
        lane, random, network = self.lane, self.lane.random, self.network
        alone = self.instance.start.nodes
        first = self.instance.offer((yield from descend(network, alone, lane)), lane)
        lost = np.zeros(min(len(alone), 2000), np.int64)
        lists.margins(lists.new_lists(network, first.nodes, lane), lost)
        self.margin = (
            float(np.median(lost[lost > 0]))
            if (lost > 0).any()
            else float(np.abs(network.weights).max(initial=1))
        )
        pool, sweeps, stale = [first], 10.0, 0
        while True:
            sweeps = min(1.5 * sweeps, P[3])
            if len(pool) < _POPULATION and (len(pool) < 2 or self.matrix or random.random() < 0.5):
                hot = P[0] * (1 if random.random() < 0.7 else random.uniform(0.3, 3))
                labels = yield from self._anneal(
                    network, pool[-1].nodes if pool else lane.best.nodes, hot, P[1], sweeps
                )
            else:
                one, other = (pool[i] for i in random.choice(len(pool), 2, replace=False))
                labels = yield from self._child(one, lane.best if random.random() < 0.1 else other, sweeps)
            child = self.instance.offer(labels, lane)
            stale = 0 if child.value > max(answer.value for answer in pool or [child]) else stale + 1
            pool = _admitted(pool, child)
            if stale > 12 * _POPULATION:
                pool, stale = [], 0
            yield


def _admitted(pool: list[Answer], child: Answer) -> list[Answer]:
    """A child competes with the answer most like it if they are close, and else with the worst."""
    distances = [_distance(child.nodes, answer.nodes) for answer in pool]
    if len(pool) > 1 and min(distances) < P[5] * len(child.nodes):
        rival = int(np.argmin(distances))
    elif len(pool) < _POPULATION:
        return [*pool, child]
    else:
        rival = min(range(len(pool)), key=lambda i: pool[i].value)
    return [child if i == rival and child.value >= answer.value else answer for i, answer in enumerate(pool)]


def _distance(one: Array, other: Array) -> int:
    """The nodes that lie outside the largest overlap of their group with any of the other's."""
    keys, counts = np.unique(one.astype(np.int64) * len(one) + other, return_counts=True)
    return len(one) - int(
        np.maximum.reduceat(counts, np.flatnonzero(np.diff(keys // len(one), prepend=-1))).sum()
    )
