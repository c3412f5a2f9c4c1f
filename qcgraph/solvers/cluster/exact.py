"""The best grouping of each small component, by Russian doll search.

The nodes are put in a row. The last node is solved, then the last two, and so on. Each search places its nodes from
the front, and the best value of the nodes behind, which is already known, bounds the pairs among them.
"""

from typing import NamedTuple

import numpy as np

from qcgraph.jit import Array, Counters, boolean, int64, kernel, new_counters, step
from qcgraph.solvers.cluster.network import SignedGraph, clash
from qcgraph.solvers.driver.lane import MILLISECOND, Lane, Search

LARGEST = 128
"""Few larger components are finished within the effort below."""
_EFFORTS = (MILLISECOND // 4, 4 * MILLISECOND, 60 * MILLISECOND)
"""The work that one component gets in each pass. The easy ones are all done before a hard one is tried again."""
_WORK, _WORK_PER_ARC = 500 * MILLISECOND, 200
"""The most for all components together, which is about what a greedy answer takes on a large network."""


class Components(NamedTuple):
    first: Array
    """Component c has the nodes `members[first[c]:first[c + 1]]`."""
    members: Array
    solved: Array
    labels: Array
    """By node: a member of its group. Outside the solved components that is the node itself."""


def new_components(component: Array) -> Components:
    sizes = np.bincount(component)
    first, members = np.concatenate([[0], np.cumsum(sizes)]), np.argsort(component, kind="stable")
    return Components(first, members, sizes == 1, np.arange(len(component), dtype=np.int32))


class Dolls(NamedTuple):
    """The search of one component. Its nodes are known by their places in the row."""

    counters: Counters
    """Of `nodes` in the row, those placed make `groups` groups worth `value`. `done` components have had a turn."""
    node: Array
    place: Array
    """By node of the network. -1 outside the row."""
    matrix: Array
    clashes: Array
    ahead: Array
    """A node's attraction to the nodes after it."""
    best: Array
    """The best value of the nodes from this place on."""
    record: Array
    """The grouping that has that value: for each node, the place of a member of its group."""
    group: Array
    founder: Array
    size: Array
    sums: Array
    """By group, and then by a node that is not yet placed."""
    barred: Array
    """Likewise: the members that the node clashes with."""


def solve_small(network: SignedGraph, components: Components, lane: Lane) -> Search:
    rows = np.zeros((7, LARGEST + 1), np.int64)
    squares = np.zeros((4, LARGEST, LARGEST), np.int64)
    counters = new_counters("nodes groups value done")
    dolls = Dolls(
        counters,
        place=np.full(len(network.sizes), -1, np.int32),
        **dict(zip(("node", "ahead", "best", "record", "group", "founder", "size"), rows, strict=True)),
        **dict(zip(("matrix", "clashes", "sums", "barred"), squares, strict=True)),
    )
    sizes, end = np.diff(components.first), lane.work + _WORK + _WORK_PER_ARC * len(network.indices)
    for effort in _EFFORTS:
        waiting = np.flatnonzero(~components.solved & (sizes <= LARGEST))
        waiting, counters["done"] = waiting[np.argsort(sizes[waiting], kind="stable")], 0
        while counters["done"] < len(waiting) and lane.work < end:
            _solve_some(network, components, waiting, dolls, effort, lane.meter)
            yield


@step
def _line_up(network: SignedGraph, members: Array, dolls: Dolls) -> None:
    """Each node in the row is the one most attracted to those before it, so that a wrong choice shows early."""
    node, place, pull = dolls.node, dolls.place, dolls.ahead
    dolls.counters.nodes = len(members)
    for i in range(len(members)):
        node[i], place[members[i]], pull[i] = members[i], i, 0
    for i in range(len(members)):
        leader = i
        for j in range(i + 1, len(members)):
            leader = j if pull[j] > pull[leader] else leader
        v = node[leader]
        node[leader], pull[leader], node[i] = node[i], pull[i], v
        place[node[leader]], place[v] = leader, i
        for j in range(i + 1, len(members)):
            dolls.sums[i, j] = dolls.barred[i, j] = 0
        for arc in range(network.indptr[v], network.indptr[v + 1]):
            u = network.indices[arc]
            if place[u] > i:
                pull[place[u]] += max(network.weights[arc] + network.missing * network.sizes[v] * network.sizes[u], 0)


@step
def _weigh_pairs(network: SignedGraph, dolls: Dolls) -> None:
    for i in range(dolls.counters.nodes):
        v, weights = dolls.node[i], dolls.matrix[i]
        for j in range(i + 1, dolls.counters.nodes):
            weights[j] = network.missing * network.sizes[v] * network.sizes[dolls.node[j]]
            dolls.clashes[i, j] = clash(network.rules, v, dolls.node[j])
        for arc in range(network.indptr[v], network.indptr[v + 1]):
            if dolls.place[network.indices[arc]] > i:
                weights[dolls.place[network.indices[arc]]] += network.weights[arc]
        dolls.ahead[i] = dolls.size[i] = 0
        for j in range(i + 1, dolls.counters.nodes):
            dolls.ahead[i] += max(weights[j], 0)


@step
def _extend_record(network: SignedGraph, dolls: Dolls, front: int) -> None:
    """The answer to beat: the last doll's, with the new node in the group that suits it best."""
    gain, dolls.record[front] = 0, front
    for founder in range(front + 1, dolls.counters.nodes):
        if dolls.record[founder] == founder:
            total, clashes, size = 0, 0, network.sizes[dolls.node[front]]
            for j in range(front + 1, dolls.counters.nodes):
                if dolls.record[j] == founder:
                    total += dolls.matrix[front, j]
                    clashes += dolls.clashes[front, j]
                    size += network.sizes[dolls.node[j]]
            if total > gain and not clashes and size <= network.rules.capacity:
                gain, dolls.record[front] = total, founder
    dolls.best[front] = dolls.best[front + 1] + gain


@step
def _shift(network: SignedGraph, dolls: Dolls, i: int, sign: int) -> None:
    """Put a node into its group, or with a negative sign take it out. Only the last group can become empty."""
    counters, group = dolls.counters, dolls.group[i]
    if dolls.size[group] == 0:
        dolls.founder[group] = i
        counters.groups += 1
    counters.value += sign * dolls.sums[group, i]
    dolls.size[group] += sign * network.sizes[dolls.node[i]]
    counters.groups -= dolls.size[group] == 0
    for j in range(i + 1, counters.nodes):
        dolls.sums[group, j] += sign * dolls.matrix[i, j]
        dolls.barred[group, j] += sign * dolls.clashes[i, j]


@step
def _fits(network: SignedGraph, dolls: Dolls, i: int, group: int) -> bool:
    room = network.rules.capacity - dolls.size[group]
    return boolean(dolls.barred[group, i] == 0 and network.sizes[dolls.node[i]] <= room)


@step
def _next_group(network: SignedGraph, dolls: Dolls, i: int) -> int:
    """A node need not join a group that could never attract it, since it does as well alone. A new group comes last."""
    group = dolls.group[i] + 1
    while group < dolls.counters.groups and not (
        dolls.sums[group, i] + dolls.ahead[i] > 0 and _fits(network, dolls, i, group)
    ):
        group += 1
    return group


@step
def _bound(network: SignedGraph, dolls: Dolls, unplaced: int) -> int:
    """What is placed, the best among the rest, and each of the rest joining the group that attracts it most."""
    total = dolls.counters.value + dolls.best[unplaced]
    for j in range(unplaced, dolls.counters.nodes):
        most = 0
        for group in range(dolls.counters.groups):
            if dolls.sums[group, j] > most and _fits(network, dolls, j, group):
                most = dolls.sums[group, j]
        total += most
    return total


@step
def _search(network: SignedGraph, dolls: Dolls, front: int, end: int, meter: Counters) -> bool:
    """Solve the nodes from `front` on. False if the work reached `end` first."""
    counters, i = dolls.counters, front
    dolls.group[i] = -1
    while i >= front and meter.work < end:
        if dolls.group[i] >= 0:
            _shift(network, dolls, i, int64(-1))
        dolls.group[i] = _next_group(network, dolls, i)
        if dolls.group[i] > counters.groups:
            i -= 1
            continue
        _shift(network, dolls, i, int64(1))
        meter.work += 30 + (counters.nodes - i) * (3 + counters.groups)
        if _bound(network, dolls, i + 1) <= dolls.best[front]:
            continue
        if i + 1 < counters.nodes:
            i += 1
            dolls.group[i] = -1
        else:
            dolls.best[front] = counters.value
            for j in range(front, counters.nodes):
                dolls.record[j] = dolls.founder[dolls.group[j]]
    return i < front


@kernel
def _solve_some(
    network: SignedGraph, components: Components, waiting: Array, dolls: Dolls, effort: int, meter: Counters
) -> None:
    counters = dolls.counters
    while counters.done < len(waiting) and meter.work < meter.checkpoint:
        component = waiting[counters.done]
        counters.done += 1
        _line_up(network, components.members[components.first[component] : components.first[component + 1]], dolls)
        _weigh_pairs(network, dolls)
        meter.work += counters.nodes * (100 + 10 * counters.nodes)
        counters.groups = counters.value = dolls.best[counters.nodes] = 0
        solved, front, end = True, counters.nodes, meter.work + effort
        while solved and front > 0:
            front -= 1
            _extend_record(network, dolls, front)
            solved = _search(network, dolls, front, end, meter)
        components.solved[component] = solved
        for i in range(counters.nodes):
            dolls.place[dolls.node[i]] = -1
            components.labels[dolls.node[i]] = dolls.node[dolls.record[i] if solved else i]
