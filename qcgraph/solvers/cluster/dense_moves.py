"""A grouping of a dense network, with each node's sum of weights to each group."""

from typing import NamedTuple

import numpy as np

from qcgraph.jit import Array, Counters, int64, kernel, new_counters, step
from qcgraph.solvers.cluster.network import SignedGraph, has_rules
from qcgraph.solvers.driver.lane import Lane, running, tick
from qcgraph.solvers.local import metropolis

LARGEST, _SPARSEST = 3000, 5
"""A table suits up to this many nodes, if one pair in so many has an edge: a move updates whole rows."""
_UNLIKELY, _LOSS_PER_REST, _LONGEST_REST = 6, 2, 15.0
"""A node whose top move loses 6 temperatures sits out a turn for every 2 that it loses, up to 15."""
_TURNS_ONE_WAY = 1024
"""The groups are scanned in the other direction after so many turns, so that ties do not always fall the same way."""


class DenseGrouping(NamedTuple):
    matrix: Array
    counters: Counters
    """`count` groups are in use. `value` is relative to the start, and `best` is its record."""
    sums: Array
    """By group and then node, so that a move updates two whole rows."""
    label: Array
    size: Array
    order: Array
    """The groups in use, and then the empty ones."""
    place: Array
    best: Array
    """The labels that made `counters.best`."""
    rest: Array
    """The turns that a node sits out, because its last top move was hopeless."""
    random: Array


def suits(network: SignedGraph) -> bool:
    """Whether a network is small and dense enough for a table, whose moves know no rules."""
    nodes = len(network.sizes)
    return nodes <= LARGEST and len(network.indices) >= nodes**2 / _SPARSEST and not has_rules(network)


def new_grouping(matrix: Array, labels: Array, lane: Lane) -> DenseGrouping:
    """`labels` are numbered from 0 with none left out."""
    nodes, counters = len(matrix), new_counters("count value best left")
    counters["count"] = labels.max() + 1
    table = DenseGrouping(
        matrix,
        counters,
        sums=np.zeros((nodes + 1, nodes), np.int32),
        label=labels.copy(),
        size=np.bincount(labels, minlength=nodes + 1),
        order=np.arange(nodes + 1, dtype=np.int32),
        place=np.arange(nodes + 1, dtype=np.int32),
        best=labels.copy(),
        rest=np.zeros(nodes, np.uint8),
        random=lane.generator(),
    )
    _add_up(table)
    lane.charge(30_000 + nodes**2 // 2)
    return table


@kernel
def _add_up(table: DenseGrouping) -> None:
    for v in range(len(table.label)):
        sums, weights = table.sums[table.label[v]], table.matrix[v]
        for u in range(len(weights)):
            sums[u] += weights[u]


@step
def top_move(table: DenseGrouping, v: int) -> tuple[int, int]:
    """The best other group for a node, which may be an empty one, and the gain. -1 if it has none."""
    own, best, most = table.label[v], -1, -(1 << 40)
    choices, backwards = table.counters.count + (table.size[own] > 1), table.counters.left & _TURNS_ONE_WAY != 0
    for i in range(choices):
        group = table.order[choices - 1 - i if backwards else i]
        total = table.sums[np.uint32(group), np.uint64(v)] if group != own else -(1 << 40)
        best, most = (int64(group), total) if total > most else (best, most)
    return best, most - table.sums[own, v]


@step
def move(table: DenseGrouping, v: int, target: int) -> None:
    counters, source, weights = table.counters, table.label[v], table.matrix[v]
    counters.value += table.sums[target, v] - table.sums[source, v]
    left, joined = table.sums[source], table.sums[target]
    for u in range(len(weights)):
        left[u] -= weights[u]
        joined[u] += weights[u]
    table.label[v] = target
    counters.count += table.size[target] == 0
    table.size[target] += 1
    table.size[source] -= 1
    if table.size[source] == 0:
        counters.count -= 1
        last, at = table.order[counters.count], table.place[source]
        table.order[at], table.place[last] = last, at
        table.order[counters.count], table.place[source] = source, counters.count
    if counters.value > counters.best:
        counters.best = counters.value
        for u in range(len(weights)):
            table.best[u] = table.label[u]


@kernel
def anneal(table: DenseGrouping, temperature: float, meter: Counters) -> None:
    """Use up `counters.left` proposals. The nodes take turns, and each is offered only its top move."""
    counters, nodes = table.counters, len(table.label)
    v = counters.left % nodes
    while counters.left > 0 and running(meter):
        counters.left -= 1
        v = v - 1 if v else nodes - 1
        if table.rest[v]:
            table.rest[v] -= 1
            tick(meter, 3)
            continue
        tick(meter, 12 + 2 * counters.count)
        target, gain = top_move(table, v)
        if -gain > _UNLIKELY * temperature and temperature > 0:
            table.rest[v] = min(-gain / (_LOSS_PER_REST * temperature), _LONGEST_REST)
        if target < 0 or -gain >= metropolis.HOPELESS * temperature:
            continue
        if gain > 0 or -gain <= metropolis.tolerance(table.random, temperature):
            move(table, v, target)
            meter.work += 20 + nodes // 5
