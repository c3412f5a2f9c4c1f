"""A grouping of a sparse network. A node's sums are counted from its neighbours when they are needed."""

from typing import NamedTuple

import numpy as np

from qcgraph.jit import Array, Counters, int64, kernel, new_counters, prefetch, step
from qcgraph.solvers.cluster.network import SignedGraph, clash
from qcgraph.solvers.driver.lane import Lane, running, tick
from qcgraph.solvers.local import metropolis
from qcgraph.solvers.structures import rng

BEYOND_CACHE = 100_000
"""With more nodes than this, most of the time goes to waiting for memory."""


class SparseGrouping(NamedTuple):
    network: SignedGraph
    counters: Counters
    """`left` proposals remain, and `spares` groups are empty. `largest` is about the largest group.

    `gains` counts the moves that raised the value.
    """
    label: Array
    size: Array
    spare: Array
    sums: Array
    """By group. 0 between proposals."""
    random: Array
    head: Array
    """By group: its first member, or -1. Members are linked only where nodes bear marks."""
    after: Array
    before: Array


def new_grouping(network: SignedGraph, labels: Array, lane: Lane) -> SparseGrouping:
    nodes, counters = len(labels), new_counters("left spares largest gains")
    size = np.bincount(labels, network.sizes, nodes + 1).astype(np.int64)
    counters["spares"], counters["largest"] = (size == 0).sum(), size.argmax()
    lane.charge(30_000 + 20 * nodes)
    spare = np.argsort(size > 0, kind="stable").astype(np.int32)
    links = (np.full((nodes + 1) * (len(network.rules.marks) > 0), -1, np.int32) for _ in range(3))
    state = SparseGrouping(
        network, counters, labels.copy(), size, spare, np.zeros(nodes + 1, np.int64), lane.generator(), *links
    )
    if len(state.head):
        _link_all(state)
    return state


@step
def _link(state: SparseGrouping, v: int) -> None:
    group = state.label[v]
    state.after[v], state.before[v] = state.head[group], -1
    if state.head[group] >= 0:
        state.before[state.head[group]] = v
    state.head[group] = v


@step
def _unlink(state: SparseGrouping, v: int) -> None:
    if state.after[v] >= 0:
        state.before[state.after[v]] = state.before[v]
    if state.before[v] >= 0:
        state.after[state.before[v]] = state.after[v]
    else:
        state.head[state.label[v]] = state.after[v]


@kernel
def _link_all(state: SparseGrouping) -> None:
    for v in range(len(state.label)):
        _link(state, v)


@step
def _admits(state: SparseGrouping, group: int, v: int) -> bool:
    """Whether the rules let a node join another group."""
    rules = state.network.rules
    if state.size[group] + state.network.sizes[v] > rules.capacity:
        return False
    member = int64(state.head[group]) if len(rules.marks) and rules.first[v] < rules.first[v + 1] else -1
    while member >= 0 and not clash(rules, v, member):
        member = int64(state.after[member])
    return member < 0


@step
def top_move(state: SparseGrouping, v: int) -> tuple[int, int]:
    """The best other group for a node, which may be an empty one, and the gain. -1 if it has none."""
    network, own, sums = state.network, state.label[v], state.sums
    first, last, pull = network.indptr[v], network.indptr[v + 1], network.missing * network.sizes[v]
    for arc in range(first, last):
        sums[np.uint32(state.label[np.uint32(network.indices[arc])])] += network.weights[arc]
    staying = sums[own] + pull * (state.size[own] - network.sizes[v])
    alone = state.size[own] == network.sizes[v]
    best, most, ties = (-1, -(1 << 62), 0) if alone else (int64(state.spare[state.counters.spares - 1]), 0, 1)
    # Where absent pairs attract, the largest group may be best without holding a neighbour.
    # The rules may close that one, so a random node's group is tried too.
    for arc in range(first, last + 2 * (pull > 0)):
        group = int64(state.label[network.indices[arc]]) if arc < last else state.counters.largest
        if arc > last:
            group = int64(state.label[rng.below(state.random, len(state.label))])
        total = sums[group] + pull * state.size[group]
        if total >= most and group != own and state.size[group] and (group == best or _admits(state, group, v)):
            ties = ties + 1 if total == most else 1
            if ties == 1 or (group != best and rng.one_in(state.random, ties)):
                best, most = group, total
    for arc in range(first, last):
        sums[np.uint32(state.label[np.uint32(network.indices[arc])])] = 0
    return best, most - staying


@step
def _look_ahead(state: SparseGrouping, v: int) -> None:
    """Start to load what the next two turns will read. The nodes take turns from the last to the first."""
    indptr, indices = state.network.indptr, state.network.indices
    for arc in range(indptr[v - 2], indptr[v - 1]):
        prefetch(state.label, indices[arc])
    for arc in range(indptr[v - 1], indptr[v]):
        prefetch(state.sums, state.label[indices[arc]])
        prefetch(state.size, state.label[indices[arc]])


@kernel
def anneal(state: SparseGrouping, temperature: float, meter: Counters) -> None:
    """Use up `counters.left` proposals. The nodes take turns, and each is offered only its top move."""
    counters, network, nodes = state.counters, state.network, len(state.label)
    while counters.left > 0 and running(meter):
        counters.left -= 1
        v = counters.left % nodes
        tick(meter, 30 + 6 * (network.indptr[v + 1] - network.indptr[v]))
        if nodes > BEYOND_CACHE and v > 1:
            _look_ahead(state, v)
        target, gain = top_move(state, v)
        if target < 0 or -gain > metropolis.HOPELESS * temperature:
            continue
        if gain <= 0 and -gain > metropolis.tolerance(state.random, temperature):
            continue
        source = state.label[v]
        counters.gains += gain > 0
        counters.spares -= state.size[target] == 0
        if len(state.head):
            _unlink(state, v)
        state.label[v] = target
        if len(state.head):
            _link(state, v)
        state.size[target] += network.sizes[v]
        state.size[source] -= network.sizes[v]
        if state.size[source] == 0:
            state.spare[counters.spares] = source
            counters.spares += 1
        if state.size[target] > state.size[counters.largest]:
            counters.largest = target


@kernel
def margins(state: SparseGrouping, out: Array) -> None:
    """What the top move would lose, for evenly spaced nodes. 0 for a node that has none."""
    for i in range(len(out)):
        target, gain = top_move(state, i * len(state.label) // len(out))
        out[i] = -gain if target >= 0 else 0


@kernel
def refine(state: SparseGrouping, order: Array, classes: Array, sizes: Array) -> None:
    """As Leiden does: within its group, each node that is still alone joins the class that attracts it most."""
    network, sums = state.network, state.sums
    for v in order:
        if sizes[v] == network.sizes[v] and classes[v] == v:
            best, most = v, 0
            for arc in range(network.indptr[v], network.indptr[v + 1]):
                u = network.indices[arc]
                if state.label[u] == state.label[v]:
                    sums[classes[u]] += network.weights[arc]
            for arc in range(network.indptr[v], network.indptr[v + 1]):
                u = network.indices[arc]
                if state.label[u] == state.label[v]:
                    total = sums[classes[u]] + network.missing * network.sizes[v] * sizes[classes[u]]
                    if total > most:
                        best, most = classes[u], total
                    sums[classes[u]] = 0
            classes[v] = best
            sizes[best] += network.sizes[v] * (best != v)
