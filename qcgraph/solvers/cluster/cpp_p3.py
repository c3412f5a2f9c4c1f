"""CPP-P3, descent, tabu search and directed perturbation: chapter 5 of Yi Zhou's thesis (2017).

It needs a table of nodes by groups. A large network is improved one block of whole groups at a time.
"""

from typing import NamedTuple

import numpy as np

from qcgraph.jit import Array, Counters, int64, kernel, new_counters, step
from qcgraph.solvers.cluster import bounds, dense_moves
from qcgraph.solvers.cluster.descent import descend
from qcgraph.solvers.cluster.instance import ClusterInstance
from qcgraph.solvers.cluster.network import SignedGraph, compact, matrix_for
from qcgraph.solvers.driver.lane import MILLISECOND, Lane, Search, Setting, running, tick
from qcgraph.solvers.driver.portfolio import interleave
from qcgraph.solvers.structures import rng

SETTINGS = {
    "tbase": Setting(15),
    "depth": Setting(1.0, 0.001, 1000),
    "alpha": Setting(0.2, 0, 1),
    "beta": Setting(0.5, 0, 1),
    "maxrcl": Setting(10, 1, 1000),
}
_BLOCK, _BLOCK_WORK = 200, 3 * MILLISECOND
"""The most nodes in a block, and the work that it gets. A step costs time in the size of its block."""
_LINKS_FOLLOWED = 20
"""A block grows along this many of each node's edges, so that a hub does not fill it."""
_BLOCKS_PER_OFFER, _SIZE_PER_BLOCK = 20, 10_000
"""An offer takes a pass over the network, so a larger one has more blocks between two."""
_BOUND_SHARE = 0.05
_IDLE_SWEEPS = 2
"""The descent draws its nodes at random, and ends after so many draws for each have found no gain."""
_DESCENT, _EXPLORATION, _PERTURBATION = range(3)
_BARRED = -(2**31)


class Phases(NamedTuple):
    counters: Counters
    """`idle` steps have not beaten `record`, the best of this phase. A perturbation has `left` moves to go."""
    top: Array
    """For each node, the sum to its best other group."""
    gain: Array
    tabu: Array
    """By node and group: the step from which it may go there. The last column is for an empty group."""
    moved: Array
    shortlist: Array
    """The restricted candidate list of a perturbation, best first."""


def cpp_p3(instance: ClusterInstance, lane: Lane) -> Search:
    whole = dense_moves.suits(instance.network) or len(instance.network.sizes) <= 2 * _BLOCK
    parts = [(1.0, _whole(instance, lane) if whole else _in_blocks(instance, lane))]
    if lane.index == 0:
        parts.append((_BOUND_SHARE, bounds.tighten(instance, lane)))
    return interleave(lane, *parts)


def _start(matrix: Array, labels: Array, lane: Lane) -> tuple[dense_moves.DenseGrouping, Phases]:
    nodes, given = len(matrix), lane.settings
    counters = new_counters("phase step idle record left tbase depth weakest strongest")
    counters["tbase"], counters["depth"] = given["tbase"], max(1, given["depth"] * nodes)
    counters["weakest"], counters["strongest"] = sorted(max(1, int(given[name] * nodes)) for name in ("alpha", "beta"))
    rows = (np.zeros(nodes, np.int32), np.zeros(nodes, np.int32), np.zeros((nodes, nodes + 2), np.int64))
    phases = Phases(counters, *rows, np.zeros(nodes, np.bool_), np.zeros(int(given["maxrcl"]) + 1, np.int32))
    return dense_moves.new_grouping(matrix, labels, lane), phases


def _whole(instance: ClusterInstance, lane: Lane) -> Search:
    state, phases = _start(matrix_for(instance.network).weights, instance.start.nodes, lane)
    offered = 0
    while True:
        _advance(state, phases, lane.meter)
        if state.counters["best"] > offered:
            offered = state.counters["best"]
            instance.offer(state.best, lane)
        yield


def _in_blocks(instance: ClusterInstance, lane: Lane) -> Search:
    network = instance.network
    instance.offer((yield from descend(network, instance.start.nodes, lane)), lane)
    while True:
        labels = lane.best.nodes.copy()
        members = np.argsort(labels, kind="stable")
        first, used = (np.searchsorted(labels[members], np.arange(labels.max() + 2)), np.zeros(labels.max() + 1, bool))
        for seed in lane.random.permutation(len(used))[: _BLOCKS_PER_OFFER + instance.size // _SIZE_PER_BLOCK]:
            nodes = _block(network, labels, members, first, used, int(seed), lane)
            if len(nodes) > 1:
                state, phases = _start(matrix_for(network, nodes).weights, compact(labels[nodes]), lane)
                end = lane.work + _BLOCK_WORK
                while lane.work < end:
                    _advance(state, phases, lane.meter)
                    yield
                # A group is named after one of its members, past the old names.
                _, founder, group = np.unique(state.best, return_index=True, return_inverse=True)
                labels[nodes] = len(used) + nodes[founder][group]
        instance.offer(compact(labels), lane)
        yield


def _block(
    network: SignedGraph, labels: Array, members: Array, first: Array, used: Array, seed: int, lane: Lane
) -> Array:
    """The nodes of some unused groups that are linked to the seed group."""
    block, size, waiting = [np.zeros(0, np.int64)], 0, [seed]
    for group in waiting:
        if group < len(used) and not used[group] and size + first[group + 1] - first[group] <= _BLOCK:
            used[group] = True
            block.append(members[first[group] : first[group + 1]])
            size += len(block[-1])
            for v in block[-1][: max(0, _BLOCK - len(waiting))]:
                waiting += labels[network.indices[network.indptr[v] : network.indptr[v + 1]][:_LINKS_FOLLOWED]].tolist()
    lane.charge(200_000 + 1000 * len(waiting))
    return np.concatenate(block)


@step
def _all_top_moves(state: dense_moves.DenseGrouping, phases: Phases) -> None:
    top, label = phases.top, state.label
    for v in range(len(top)):
        top[v] = 0 if state.size[label[v]] > 1 else _BARRED // 2
    for i in range(state.counters.count):
        group = state.order[i]
        sums = state.sums[group]
        for v in range(len(top)):
            top[v] = max(top[v], sums[v] if label[v] != group else np.int32(_BARRED // 2))
    for v in range(len(top)):
        phases.gain[v] = top[v] - state.sums[label[v], v]


@step
def _column(state: dense_moves.DenseGrouping, group: int, empty_at: int) -> int:
    """A group's column in `tabu`. It counts as the empty group if it has `empty_at` members."""
    return len(state.label) + 1 if state.size[group] == empty_at else group


@step
def _explore(state: dense_moves.DenseGrouping, phases: Phases) -> None:
    """Algorithm 5.2: the best top move that is not tabu, or that beats the record."""
    counters, best, target, most, ties = phases.counters, -1, -1, int64(_BARRED), 0
    for v in range(len(state.label)):
        if phases.gain[v] >= most:
            group, gain = dense_moves.top_move(state, v)
            if group >= 0 and (
                phases.tabu[v, _column(state, group, 0)] <= counters.step
                or state.counters.value + gain > counters.record
            ):
                ties = ties + 1 if gain == most else 1
                if rng.one_in(state.random, ties):
                    best, target, most = v, group, gain
    if best >= 0:
        tenure = counters.tbase + rng.below(state.random, state.counters.count + 1)
        phases.tabu[best, _column(state, int64(state.label[best]), 1)] = counters.step + tenure + 1
        dense_moves.move(state, best, target)


@step
def _perturb(state: dense_moves.DenseGrouping, phases: Phases) -> None:
    """Algorithm 5.3: a random one of the best top moves among the nodes that have not yet moved."""
    held, shortlist = 0, phases.shortlist
    for v in range(len(state.label)):
        if not phases.moved[v]:
            at = held
            while at and phases.gain[shortlist[at - 1]] < phases.gain[v]:
                shortlist[at] = shortlist[at - 1]
                at -= 1
            shortlist[at] = v
            held = min(held + 1, len(shortlist) - 1)
    v = int64(shortlist[rng.below(state.random, held)])
    phases.moved[v] = True
    target = dense_moves.top_move(state, v)[0]
    if target >= 0:
        dense_moves.move(state, v, target)


@kernel
def _advance(state: dense_moves.DenseGrouping, phases: Phases, meter: Counters) -> None:
    counters, nodes = phases.counters, len(state.label)
    while running(meter):
        counters.step += 1
        counters.idle += 1
        if counters.phase == _DESCENT:
            tick(meter, 30 + 2 * state.counters.count)
            v = rng.below(state.random, nodes)
            target, gain = dense_moves.top_move(state, v)
            if target >= 0 and gain > 0:
                dense_moves.move(state, v, target)
                counters.idle = 0
            if counters.idle > _IDLE_SWEEPS * nodes:
                counters.phase, counters.idle, counters.record = _EXPLORATION, 0, state.counters.value
            continue
        tick(meter, 100 + nodes * (5 + state.counters.count // 6))
        _all_top_moves(state, phases)
        if counters.phase == _PERTURBATION:
            _perturb(state, phases)
            counters.left -= 1
            counters.phase, counters.idle = _PERTURBATION if counters.left else _DESCENT, 0
            continue
        _explore(state, phases)
        if state.counters.value > counters.record:
            counters.record, counters.idle = state.counters.value, 0
        if counters.idle >= counters.depth:
            counters.phase, counters.left = (
                _PERTURBATION,
                counters.weakest + rng.below(state.random, counters.strongest - counters.weakest + 1),
            )
            phases.moved[:] = False
