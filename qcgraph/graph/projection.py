"""Projects a two-sided network on one side: two nodes are adjacent if they share a node of the other."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from qcgraph.graph.graph import Graph
from qcgraph.graph.shared import starts
from qcgraph.graph.visits import Visits, by_subject, meet, visits_of
from qcgraph.jit import Array, Counters, kernel, new_counters, step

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
    free: Array
    """Each row's next free place."""
    indices: Array
    """Empty in the pass that only counts."""
    weights: Array
    least: float
    light: Array
    """The count of the arcs that were too light to make, and the greatest of their weights."""


class _Tally(NamedTuple):
    """The links of the node in hand."""

    turn: Array
    """For each node, the last turn that linked to it. Each shared node has one turn, so it adds to a link once."""
    weights: Array
    neighbours: Array
    counters: Counters


class Light(NamedTuple):
    """The edges that were too light to make."""

    edges: int = 0
    heaviest: float = -math.inf


def project(
    direct: Graph, require: Callable[[int], None], checkpoint: Callable[[float], None], least: float = 0
) -> tuple[Graph, Light]:
    """An edge weighs what the nodes that its ends share count, plus its weight in `direct`, or 1 if it has none there.

    `require` is told the number of edges before they are made, and may raise. Most pairs share only one node, so
    edges with a positive weight below `least` are never made.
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
    counted = _pass(sources, np.zeros(direct.nodes, np.int64), 0, least, lambda done: checkpoint(done / 2))
    indptr = starts(counted.free)
    require(int(indptr[-1]) // 2)
    filled = _pass(sources, indptr[:-1].copy(), int(indptr[-1]), least, lambda done: checkpoint(0.5 + done / 2))
    linked = replace(direct, indptr=indptr, indices=filled.indices, columns={"weight": filled.weights}, rows=None)
    if direct.edges and "first" in direct.columns:
        linked = _with_direct_times(linked, direct)
    return linked, Light(int(filled.light[0]) // 2, float(filled.light[1]))


def _with_direct_times(linked: Graph, direct: Graph) -> Graph:
    """An edge that is not in `direct` has none."""
    keys = (np.repeat(np.arange(own.nodes) << 32, own.degrees()) | own.indices for own in (linked, direct))
    _, arcs, direct_arcs = np.intersect1d(next(keys), next(keys), assume_unique=True, return_indices=True)
    columns = dict(linked.columns)
    for name in ("first", "last"):
        columns[name] = np.full(len(linked.indices), np.nan)
        columns[name][arcs] = direct.columns[name][direct_arcs]
    return replace(linked, columns=columns)


def _pass(sources: _Sources, free: Array, arcs: int, least: float, checkpoint: Callable[[float], None]) -> _Target:
    nodes, done = len(free), 0
    target = _Target(free, np.empty(arcs, np.int32), np.empty(arcs), float(least), np.array(Light(), float))
    tally = _Tally(
        np.zeros(nodes, np.int64), np.empty(nodes), np.empty(nodes, np.int32), new_counters("turn began count")
    )
    while done < nodes:
        done = _link_nodes(sources, tally, target, done)
        checkpoint(done / nodes)
    return target


@step
def _add(tally: _Tally, u: int, weight: float) -> None:
    if tally.turn[u] <= tally.counters.began:
        tally.neighbours[tally.counters.count], tally.weights[u] = u, weight
        tally.counters.count += 1
    elif tally.turn[u] != tally.counters.turn:
        tally.weights[u] += weight
    tally.turn[u] = tally.counters.turn


@step
def _link(target: _Target, u: int, v: int, weight: float) -> None:
    if 0 < weight < target.least:
        target.light[0] += 1
        target.light[1] = max(target.light[1], weight)
        return
    if len(target.indices):
        target.indices[target.free[u]], target.weights[target.free[u]] = v, weight
    target.free[u] += 1


@kernel
def _link_nodes(sources: _Sources, tally: _Tally, target: _Target, v: int) -> int:
    """Put each node from v on into its neighbours' rows, which so come out ascending. Returns where it paused."""
    visits, own_visits, shared_weights, direct, direct_weights = sources
    steps, counters = 0, tally.counters
    while v < len(target.free) and steps < _STEPS_PER_SLICE:
        through, counters.began, counters.count = -1, counters.turn, 0
        for i in own_visits.indices[own_visits.indptr[v] : own_visits.indptr[v + 1]]:
            counters.turn += visits.shared[i] != through
            through = visits.shared[i]
            steps += visits.end[i] - visits.begin[i]
            for j in range(visits.begin[i], visits.end[i]):
                if visits.nodes[j] != v and (not len(visits.first) or meet(visits, i, j)):
                    _add(tally, visits.nodes[j], shared_weights[through])
        counters.turn += 1
        for arc in range(direct.indptr[v], direct.indptr[v + 1]):
            _add(tally, direct.indices[arc], direct_weights[arc])
        for u in tally.neighbours[: counters.count]:
            _link(target, u, v, tally.weights[u])
        steps += 1 + direct.indptr[v + 1] - direct.indptr[v]
        v += 1
    return v
