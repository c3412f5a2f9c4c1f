"""Cooling by single moves, and the greedy descent that gives both methods their start."""

from collections.abc import Callable
from typing import TypeVar

import numpy as np

from qcgraph.jit import Array, Counters
from qcgraph.solvers.cluster import dense_moves, sparse_moves
from qcgraph.solvers.cluster.instance import ClusterInstance
from qcgraph.solvers.cluster.network import SignedGraph, compact, contract
from qcgraph.solvers.driver.lane import Lane, Returning, Search

_GREEDY_SWEEPS, _SETTLED = 3, 1000
"""A level gets this many sweeps, unless fewer than one node in a thousand gained in the last."""
_LEAST_SHRINKING = 0.9
"""If the pieces are more than this share of the nodes, whole groups are contracted instead, to keep the levels few."""
_State = TypeVar("_State", sparse_moves.SparseGrouping, dense_moves.DenseGrouping)


def greedy(instance: ClusterInstance, lane: Lane) -> Search:
    """A descent from single nodes, which offers what it has even if it is closed early."""
    network, level = instance.network, [instance.start.nodes, instance.start.nodes]
    try:
        yield from descend(network, instance.start.nodes, lane, level)
    finally:
        labels, classes = level
        instance.offer(labels[classes], lane)


def descend(network: SignedGraph, labels: Array, lane: Lane, level: list[Array] | None = None) -> Returning[Array]:
    """Greedy moves, then moves of ever larger pieces of groups, as in Leiden. Returns the labels.

    `level` is kept up to date with the labels of the pieces, and the piece of each node.
    """
    classes = np.arange(len(labels), dtype=np.int32)
    while True:
        state = sparse_moves.new_grouping(network, compact(labels), lane)
        if level is not None:
            level[:] = state.label, classes
        count = len(state.label)
        for _ in range(_GREEDY_SWEEPS):
            state.counters["gains"] = 0
            yield from cool(state, sparse_moves.anneal, [0.0], 1, lane)
            if state.counters["gains"] < count // _SETTLED:
                break
        finer = np.arange(count, dtype=np.int32)
        order = finer.copy() if count > sparse_moves.BEYOND_CACHE else lane.random.permutation(count).astype(np.int32)
        sparse_moves.refine(state, order, finer, network.sizes.copy())
        finer = compact(finer)
        if finer.max() + 1 > _LEAST_SHRINKING * count:
            finer = compact(state.label)
        if finer.max() + 1 == count:
            return state.label[classes]
        labels = np.zeros(finer.max() + 1, np.int32)
        labels[finer] = state.label
        lane.charge(100_000 + 15 * len(network.indices) + 200 * count)
        network, classes = contract(network, finer), finer[classes]
        yield


def cool(
    state: _State, anneal: Callable[[_State, float, Counters], None], temperatures: list[float], sweeps: int, lane: Lane
) -> Search:
    for temperature in temperatures:
        state.counters["left"] = sweeps * len(state.label)
        while state.counters["left"] > 0:
            anneal(state, temperature, lane.meter)
            lane.charge(3000)
            yield
