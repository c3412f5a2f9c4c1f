"""Projects a two-sided network on one side: two nodes are adjacent if they share a node of the other."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from qcgraph.graph.graph import Graph
from qcgraph.graph.shared import SharedNodes
from qcgraph.jit import Array, kernel, step

_STEPS_PER_SLICE = 5_000_000


class Projection(NamedTuple):
    graph: Graph
    """Its shared nodes have the ids that `project` was given."""
    hubs: Array
    """The ids of the nodes that were passed over, the most shared first."""
    hub_degrees: Array


class _Rows(NamedTuple):
    indptr: Array
    indices: Array


class _Sources(NamedTuple):
    """What links a node to others."""

    shared: _Rows
    members: _Rows
    direct: _Rows
    direct_weights: Array


class _Target(NamedTuple):
    last: Array
    """For each node, the last node that was put in its row."""
    free: Array
    """Each row's next free place."""
    indices: Array
    """Empty in the pass that only counts."""
    weights: Array


def project(
    direct: Graph,
    members: Array,
    shared: Array,
    max_shared: int,
    require: Callable[[int], None],
    checkpoint: Callable[[float], None],
) -> Projection:
    """Node `members[i]` of `direct` has the shared node with the integer id `shared[i]`. Rows may repeat.

    An edge weighs as much as its ends share nodes, plus its weight in `direct`, or 1 if it is there without one.
    `require` is told the number of edges before they are made, and may raise.
    """
    ids, shared = np.unique(shared, return_inverse=True)
    keys = shared << 32 | members
    keys.sort()
    keys = keys[np.diff(keys, prepend=-1) != 0]
    degrees = np.bincount(keys >> 32, minlength=len(ids))
    links = (degrees > 1) & (degrees <= max_shared)
    members = (keys[links[keys >> 32]] & 0xFFFFFFFF).astype(np.int32)
    shared = np.repeat(np.arange(links.sum(), dtype=np.int32), degrees[links])
    sources = _Sources(
        _Rows(_starts(np.bincount(members, minlength=direct.nodes)), shared[np.argsort(members, kind="stable")]),
        _Rows(_starts(degrees[links]), members),
        _Rows(direct.indptr, direct.indices),
        np.ones(len(direct.indices)) if direct.weights is None else direct.weights,
    )
    counted = _pass(sources, np.zeros(direct.nodes, np.int64), 0, lambda done: checkpoint(done / 2))
    indptr = _starts(counted.free)
    require(int(indptr[-1]) // 2)
    filled = _pass(sources, indptr[:-1].copy(), int(indptr[-1]), lambda done: checkpoint(0.5 + done / 2))
    graph = replace(
        direct, indptr=indptr, indices=filled.indices, columns={"weight": filled.weights}, rows=None, sides=None
    )
    hubs = np.flatnonzero(degrees > max_shared)
    hubs = hubs[np.argsort(-degrees[hubs], kind="stable")]
    graph = replace(graph, ends_apart=False, shared=SharedNodes(*sources.shared, ids[links]))
    return Projection(graph, ids[hubs], degrees[hubs])


def _starts(lengths: Array) -> Array:
    return np.concatenate([[0], np.cumsum(lengths, dtype=np.int64)])


def _pass(sources: _Sources, free: Array, arcs: int, checkpoint: Callable[[float], None]) -> _Target:
    target, done = _Target(np.full(len(free), -1, np.int32), free, np.empty(arcs, np.int32), np.zeros(arcs)), 0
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
    shared, members, direct, direct_weights = sources
    steps = 0
    while v < len(target.free) and steps < _STEPS_PER_SLICE:
        for through in shared.indices[shared.indptr[v] : shared.indptr[v + 1]]:
            steps += members.indptr[through + 1] - members.indptr[through]
            for u in members.indices[members.indptr[through] : members.indptr[through + 1]]:
                if u != v:
                    _link(target, u, v, 1.0)
        for arc in range(direct.indptr[v], direct.indptr[v + 1]):
            _link(target, direct.indices[arc], v, direct_weights[arc])
        steps += 1 + direct.indptr[v + 1] - direct.indptr[v]
        v += 1
    return v
