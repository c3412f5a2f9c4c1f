"""Projects a two-sided network on one side: two nodes are adjacent if they share a node of the other."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from qcgraph.graph.graph import Graph
from qcgraph.graph.shared import starts
from qcgraph.graph.visits import Visits, by_subject, meet, visits_of
from qcgraph.jit import Array, kernel, step

_STEPS_PER_SLICE = 5_000_000


class _Rows(NamedTuple):
    indptr: Array
    indices: Array


class _Sources(NamedTuple):
    """What links a node to others."""

    visits: Visits
    own_visits: _Rows
    shared_weights: Array
    direct: _Rows
    direct_weights: Array


class _Target(NamedTuple):
    last: Array
    """For each node, the last node that was put in its row."""
    through: Array
    """For each node, the last holding that linked to it, by its first visit. Meeting there again adds nothing."""
    free: Array
    """Each row's next free place."""
    indices: Array
    """Empty in the pass that only counts."""
    weights: Array


def project(direct: Graph, require: Callable[[int], None], checkpoint: Callable[[float], None]) -> Graph:
    """An edge weighs what the nodes that its ends share count, plus its weight in `direct`, or 1 if it has none there.

    `require` is told the number of edges before they are made, and may raise.
    """
    shared = direct.shared
    assert shared is not None
    visits = visits_of(shared)
    sources = _Sources(
        visits,
        _Rows(*by_subject(visits, direct.nodes)),
        np.array(shared.multipliers, np.float64)[shared.kinds],
        _Rows(direct.indptr, direct.indices),
        np.ones(len(direct.indices)) if direct.weights is None else direct.weights,
    )
    counted = _pass(sources, np.zeros(direct.nodes, np.int64), 0, lambda done: checkpoint(done / 2))
    indptr = starts(counted.free)
    require(int(indptr[-1]) // 2)
    filled = _pass(sources, indptr[:-1].copy(), int(indptr[-1]), lambda done: checkpoint(0.5 + done / 2))
    linked = replace(direct, indptr=indptr, indices=filled.indices, columns={"weight": filled.weights}, rows=None)
    return _with_direct_times(linked, direct) if direct.edges and "first" in direct.columns else linked


def _with_direct_times(linked: Graph, direct: Graph) -> Graph:
    """An edge that is not in `direct` has none."""
    keys = (np.repeat(np.arange(own.nodes) << 32, own.degrees()) | own.indices for own in (linked, direct))
    arcs, columns = np.searchsorted(next(keys), next(keys)), dict(linked.columns)
    for name in ("first", "last"):
        columns[name] = np.full(len(linked.indices), np.nan)
        columns[name][arcs] = direct.columns[name]
    return replace(linked, columns=columns)


def _pass(sources: _Sources, free: Array, arcs: int, checkpoint: Callable[[float], None]) -> _Target:
    last, through = np.full((2, len(free)), -1, np.int32)
    target, done = _Target(last, through, free, np.empty(arcs, np.int32), np.zeros(arcs)), 0
    while done < len(free):
        done = _link_nodes(sources, target, done)
        checkpoint(done / len(free))
    return target


@step
def _link(target: _Target, u: int, v: int, weight: float) -> None:
    if target.last[u] != v:
        target.last[u] = v
        target.free[u] += 1
    if len(target.indices):
        target.indices[target.free[u] - 1] = v
        target.weights[target.free[u] - 1] += weight


@kernel
def _link_nodes(sources: _Sources, target: _Target, v: int) -> int:
    """Put each node from v on into its neighbours' rows, which so come out ascending. Returns where it paused."""
    visits, own_visits, shared_weights, direct, direct_weights = sources
    steps = 0
    while v < len(target.free) and steps < _STEPS_PER_SLICE:
        holding = -1
        for i in own_visits.indices[own_visits.indptr[v] : own_visits.indptr[v + 1]]:
            if holding < 0 or visits.shared[i] != visits.shared[holding]:
                holding = i
            steps += visits.end[i] - visits.begin[i]
            for j in range(visits.begin[i], visits.end[i]):
                u = visits.nodes[j]
                if len(visits.first):
                    if target.through[u] == holding or not meet(visits, i, j):
                        continue
                    target.through[u] = holding
                if u != v:
                    _link(target, u, v, shared_weights[visits.shared[i]])
        for arc in range(direct.indptr[v], direct.indptr[v + 1]):
            _link(target, direct.indices[arc], v, direct_weights[arc])
        steps += 1 + direct.indptr[v + 1] - direct.indptr[v]
        v += 1
    return v
