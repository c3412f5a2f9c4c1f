"""Core decomposition, and the graph renumbered in the order that it peels."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from qcgraph.graph.graph import Graph
from qcgraph.jit import Array, Counters, int64, kernel, new_counters, prefetch, step

_ARCS_PER_SLICE = 2_000_000
_ORDERING, _RENUMBERING = 0.5, 0.5
"""Their shares of the progress that is reported."""
_FAR, _MIDDLE, _NEAR = 12, 6, 2
"""How many nodes ahead each level of lookup is fetched: a level has arrived by the time that the next needs it."""
_FETCHED_ARCS = 32
_CACHED_NODES = 500_000
"""The lookups of a graph with fewer nodes stay in the cache, and fetching them ahead would only take time."""
_REMOVED, _GONE = 2**31 - 1, 2**30
"""A removed node's degree is set to the first. It goes on falling, which saves a test, but stays above the second."""
_AFTER, _BEFORE = 0, 1


class Peeled(NamedTuple):
    """A graph in which each node has the least degree among itself and the nodes after it.

    So every core is a suffix, and no node has more later neighbours than its core number.
    """

    node: Array
    """The node's number in the Graph."""
    core: Array
    """Never falls."""
    start: Array
    """Node v's neighbours are `neighbours[start[v]:start[v + 1]]`, ascending."""
    later: Array
    """Those from `later[v]` on come after v, and the others before it."""
    neighbours: Array


class Order(NamedTuple):
    node: Array
    """The nodes of the Graph, as they are peeled."""
    later_degree: Array
    """Beside `node`: its neighbours among the nodes after it."""

    def cores(self) -> Array:
        return np.maximum.accumulate(self.later_degree)


class _Buckets(NamedTuple):
    """Only the nodes whose degree has fallen to the current core number are in a bucket, so most arcs move nothing."""

    counters: Counters
    """`done` nodes are removed, at the core number `level`. No bucket below `lowest` holds a node."""
    degree: Array
    waiting: Array
    """The first `counters.waiting` are the nodes that were left when the level last rose."""
    links: Array
    """A ring for each bucket. The rows of the nodes come first, and then a head for each degree."""


def core_numbers(graph: Graph, checkpoint: Callable[[float], None] = lambda done: None) -> Array:
    """The core number of each node, in peeling order."""
    return smallest_last(graph, 0, lambda done: checkpoint(done / _ORDERING)).cores()


def peel(graph: Graph, least_degree: int = 0, checkpoint: Callable[[float], None] = lambda done: None) -> Peeled:
    """The `least_degree`-core. `checkpoint` is told the share done between short slices, and may raise."""
    return core_of(graph, smallest_last(graph, least_degree, checkpoint), least_degree, checkpoint)


def smallest_last(graph: Graph, least_degree: int, checkpoint: Callable[[float], None]) -> Order:
    """Matula and Beck's order of the nodes with this many neighbours: remove a weakest node, again and again."""
    nodes, degree = graph.nodes, graph.degrees().astype(np.int32)
    waiting = np.flatnonzero(degree >= least_degree).astype(np.int32)
    if len(waiting) < nodes:
        degree[:] = _REMOVED
        degree[waiting] = _degrees_among(graph, waiting)
    # A core of depth k has more than k^2 arcs.
    links = np.empty((nodes + int(len(graph.indices) ** 0.5) + 1, 2), np.int32)
    links[nodes:] = np.arange(nodes, len(links))[:, None]
    buckets = _Buckets(new_counters("done level lowest waiting"), degree, waiting, links)
    buckets.counters["level"], buckets.counters["waiting"] = -1, len(waiting)
    order = Order(np.empty_like(waiting), np.empty_like(waiting))
    while buckets.counters["done"] < len(waiting):
        _remove_weakest(graph.indptr, graph.indices, buckets, order)
        checkpoint(_ORDERING * buckets.counters["done"] / len(waiting))
    return order


def core_of(graph: Graph, order: Order, least_degree: int, checkpoint: Callable[[float], None]) -> Peeled:
    core = order.cores()
    dropped = int(np.searchsorted(core, least_degree))
    node = order.node[dropped:]
    degrees = _degrees_among(graph, node) if len(node) < graph.nodes else graph.degrees()[node]
    start = np.concatenate([[0], np.cumsum(degrees)])
    peeled = Peeled(node, core[dropped:], start, np.empty(len(node), np.int64), np.empty(start[-1], np.int32))
    return filled(peeled, graph, lambda done: checkpoint(_ORDERING + _RENUMBERING * done))


def filled(peeled: Peeled, graph: Graph, checkpoint: Callable[[float], None]) -> Peeled:
    """Fill in `later` and `neighbours`."""
    place, free, done = np.full(graph.nodes, -1, np.int32), peeled.start[:-1].copy(), 0
    place[peeled.node] = np.arange(len(free), dtype=np.int32)
    while done < len(free):
        done = _scatter(graph.indptr, graph.indices, place, peeled, free, done)
        checkpoint(done / len(free))
    return peeled


def _degrees_among(graph: Graph, nodes: Array) -> Array:
    is_kept, degrees = np.zeros(graph.nodes, np.uint8), np.empty(len(nodes), np.int64)
    is_kept[nodes] = 1
    _count_kept(graph.indptr, graph.indices, nodes, is_kept, degrees)
    return degrees


@step
def _push(buckets: _Buckets, v: int, degree: int) -> None:
    links, head = buckets.links, len(buckets.degree) + degree
    last = links[head, _BEFORE]
    links[v, _AFTER], links[v, _BEFORE] = head, last
    links[head, _BEFORE] = links[last, _AFTER] = v


@step
def _unlink(buckets: _Buckets, v: int) -> None:
    after, before = buckets.links[v, _AFTER], buckets.links[v, _BEFORE]
    buckets.links[before, _AFTER], buckets.links[after, _BEFORE] = after, before


@step
def _raise_level(buckets: _Buckets) -> None:
    """With every bucket empty, go on to the next core. A node is passed over at most as often as its degree."""
    counters, left, least = buckets.counters, 0, int64(_GONE)
    for i in range(counters.waiting):
        v = buckets.waiting[left] = buckets.waiting[i]
        left += buckets.degree[v] < _GONE
        least = min(least, buckets.degree[v])
    counters.waiting, counters.level, counters.lowest = left, least, least
    for i in range(left):
        if buckets.degree[buckets.waiting[i]] == least:
            _push(buckets, int64(buckets.waiting[i]), least)


@step
def _fetch_next(indptr: Array, indices: Array, buckets: _Buckets, v: int) -> None:
    """The nodes that follow v in its bucket will probably be removed next."""
    nodes = len(buckets.degree)
    second = buckets.links[v, _AFTER]
    third = buckets.links[second, _AFTER]
    fourth = buckets.links[third, _AFTER]
    prefetch(buckets.links, 2 * fourth)
    prefetch(indptr, min(fourth, nodes))
    prefetch(indices, indptr[min(third, nodes)])
    if _CACHED_NODES < nodes > second:
        for arc in range(indptr[second], min(indptr[second + 1], indptr[second] + _FETCHED_ARCS)):
            prefetch(buckets.degree, indices[arc])


@kernel
def _remove_weakest(indptr: Array, indices: Array, buckets: _Buckets, order: Order) -> None:
    counters, degree, links = buckets.counters, buckets.degree, buckets.links
    nodes, arcs = len(degree), 0
    while counters.done < len(order.node) and arcs < _ARCS_PER_SLICE:
        if counters.lowest > counters.level:
            arcs += counters.waiting
            _raise_level(buckets)
        v, level = int64(links[nodes + counters.lowest, _AFTER]), counters.level
        if v >= nodes:
            counters.lowest += 1
            continue
        _unlink(buckets, v)
        _fetch_next(indptr, indices, buckets, v)
        order.node[counters.done], order.later_degree[counters.done] = v, counters.lowest
        degree[v] = _REMOVED
        counters.done += 1
        counters.lowest = max(counters.lowest - 1, 0)
        arcs += 1 + indptr[v + 1] - indptr[v]
        for u in indices[indptr[v] : indptr[v + 1]]:
            left = degree[np.uint32(u)] = degree[np.uint32(u)] - 1
            if left <= level:
                if left < level:
                    _unlink(buckets, int64(u))
                _push(buckets, int64(u), left)


@kernel
def _count_kept(indptr: Array, indices: Array, nodes: Array, is_kept: Array, degrees: Array) -> None:
    for i in range(len(nodes)):
        prefetch(indptr, nodes[min(i + _FAR, len(nodes) - 1)])
        prefetch(indices, indptr[nodes[min(i + _MIDDLE, len(nodes) - 1)]])
        count = 0
        for u in indices[indptr[nodes[i]] : indptr[nodes[i] + 1]]:
            count += is_kept[np.uint32(u)]
        degrees[i] = count


@step
def _look_ahead(indptr: Array, indices: Array, node: Array, place: Array, done: int) -> None:
    """On a large graph every access misses the cache. Fetch for the next nodes, one level of lookup each."""
    if done + _FAR < len(node):
        prefetch(indptr, node[done + _FAR])
        prefetch(indices, indptr[node[done + _MIDDLE]])
        if len(place) > _CACHED_NODES:
            v = node[done + _NEAR]
            for arc in range(indptr[v], min(indptr[v + 1], indptr[v] + _FETCHED_ARCS)):
                prefetch(place, indices[arc])


@kernel
def _scatter(indptr: Array, indices: Array, place: Array, peeled: Peeled, free: Array, v: int) -> int:
    """Put each node into its neighbours' rows. When its turn comes, its own row has just the earlier ones."""
    arcs = 0
    while v < len(peeled.node) and arcs < _ARCS_PER_SLICE:
        _look_ahead(indptr, indices, peeled.node, place, v)
        peeled.later[v] = free[v]
        row = indices[indptr[peeled.node[v]] : indptr[peeled.node[v] + 1]]
        for neighbour in row:
            u = place[np.uint32(neighbour)]
            if u >= 0:
                peeled.neighbours[np.uint64(free[u])] = v
                free[u] += 1
        arcs += 1 + len(row)
        v += 1
    return v
