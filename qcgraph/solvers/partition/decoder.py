"""Melo, Ribeiro and Riveaux's decoder (Algorithm 1): each node in turn joins the first group that can take it."""

from typing import NamedTuple

import numpy as np

from qcgraph.jit import Array, Counters, int64, kernel, new_counters, step
from qcgraph.solvers.driver.lane import Lane, Search, running, tick
from qcgraph.solvers.partition.groups import Groups, clear, is_plain, move, new_groups, violations
from qcgraph.solvers.partition.instance import PartitionInstance

_ALL_PAIRS = 5000
"""With more groups than this, merges are tried only between adjacent ones."""
_MOST_TAKERS = 64
"""A node looks at the oldest groups that can take it, up to this many, since merges are tried between all pairs."""


class Decoder(NamedTuple):
    groups: Groups
    counters: Counters
    """`done` nodes are placed, `made` groups have been started, and `roomy` lists that many."""
    roomy: Array
    """Groups that could take a node with no neighbour in them, when they were last changed."""
    from_node: Array
    """By group: the links from the node being placed. 0 between nodes."""
    from_group: Array
    """By group: the links from the group being merged. 0 between merges."""
    takers: Array
    near: Array
    moved: Array


def new_decoder(instance: PartitionInstance) -> Decoder:
    nodes = instance.graph.nodes
    arrays = [np.zeros(2 * nodes + 2, np.int32) for _ in range(6)]
    return Decoder(new_groups(instance), new_counters("done made roomy"), *arrays)


def decode(state: Decoder, order: Array, merging: bool, lane: Lane) -> Search:
    """Offers the partition, which stays in `state.groups`."""
    clear(state.groups)
    state.counters["done"] = state.counters["made"] = state.counters["roomy"] = 0
    while not _advance(state, order, merging, lane.meter):
        yield
    lane.offer(-state.groups.counters["count"], state.groups.label)
    yield


def greedy(instance: PartitionInstance, lane: Lane) -> Search:
    """Decode the peeling order, and then its reverse with merges. If closed early, it leaves the rest alone."""
    state = new_decoder(instance)
    try:
        for order, merging in ((instance.order, False), (instance.order[::-1].copy(), True)):
            yield from decode(state, order, merging, lane)
    finally:
        labels = state.groups.label
        names, labels = np.unique(np.where(labels < 0, -1 - np.arange(len(labels)), labels), return_inverse=True)
        lane.offer(-len(names), labels)


@step
def _has_room(groups: Groups, group: int) -> bool:
    size = groups.size[group]
    return size > 0 and is_plain(groups) and groups.edges[group] >= groups.thresholds.edges[size + 1]


@step
def _list_takers(state: Decoder, v: int) -> int:
    """The paper's C'(v) by density, oldest first. It leaves the links of v in `from_node`."""
    groups, count, roomy = state.groups, 0, 0
    for arc in range(groups.indptr[v], groups.indptr[v + 1]):
        group = groups.label[groups.indices[arc]]
        if group >= 0:
            state.near[count] = group
            count += state.from_node[group] == 0
            state.from_node[group] += 1
    for i in range(state.counters.roomy):
        group = state.roomy[i]
        if _has_room(groups, group):
            state.roomy[roomy] = group
            roomy += 1
            state.near[count] = group
            count += state.from_node[group] == 0
    state.counters.roomy, takers = roomy, 0
    groups.counters.work += 4 * (count + groups.indptr[v + 1] - groups.indptr[v])
    for i in range(count):
        group = state.near[i]
        if groups.edges[group] + state.from_node[group] >= groups.thresholds.edges[groups.size[group] + 1]:
            at = takers
            while at and state.takers[at - 1] > group:
                state.takers[at] = state.takers[at - 1]
                at -= 1
            state.takers[at] = group
            takers = min(takers + 1, _MOST_TAKERS)
    return takers


@step
def _count_from(state: Decoder, group: int) -> int:
    """Count a group's links in `from_group`. Lists in `near` the groups that they reach."""
    groups, member, count = state.groups, state.groups.members.head[group], 0
    while member >= 0:
        groups.counters.work += 3 * (groups.indptr[member + 1] - groups.indptr[member])
        for arc in range(groups.indptr[member], groups.indptr[member + 1]):
            other = groups.label[groups.indices[arc]]
            if other >= 0:
                state.near[count] = other
                count += state.from_group[other] == 0
                state.from_group[other] += 1
        member = groups.members.after[member]
    return count


@kernel
def _absorb(state: Decoder, group: int, other: int) -> bool:
    """Merge another group in, unless the union lacks cohesion or connection."""
    groups, count = state.groups, 0
    while groups.members.head[other] >= 0:
        state.moved[count] = groups.members.head[other]
        move(groups, int64(state.moved[count]), group)
        count += 1
    if is_plain(groups) or violations(groups, group) == 0:
        return True
    for i in range(count):
        move(groups, int64(state.moved[i]), other)
    return False


@kernel
def _first_dense_union(state: Decoder, group: int, first: int, takers: int) -> int:
    """The first group that makes a dense enough union with this one, from `first` on, or -1.

    With `takers`, `first` and the result are places among them, and the union includes the node being placed.
    """
    groups, found = state.groups, -1
    near = _count_from(state, group)
    local = not takers and state.counters.made > _ALL_PAIRS
    for i in range(0 if local else first, takers or (near if local else state.counters.made)):
        other = state.takers[i] if takers else state.near[i] if local else i
        size = groups.size[group] + groups.size[other] + (takers > 0)
        edges = groups.edges[group] + groups.edges[other] + state.from_group[other]
        edges += state.from_node[group] + state.from_node[other] if takers else 0
        if (
            other != group
            and groups.size[other]
            and edges >= groups.thresholds.edges[size]
            and (takers or other >= first)
        ):
            found = i if takers else other if found < 0 else min(found, other)
            if not local:
                break
    for i in range(near):
        state.from_group[state.near[i]] = 0
    groups.counters.work += near + (0 if takers or local else 2 * state.counters.made)
    return found


@step
def _place(state: Decoder, v: int, merging: bool) -> int:
    """Returns the node's group. It waits in a group of its own while others are tried."""
    groups, takers, own = state.groups, _list_takers(state, v), state.counters.made
    pair, partner = -1, -1
    for i in range(takers - 1 if merging else 0):
        partner = _first_dense_union(state, int64(state.takers[i]), i + 1, takers)
        if partner >= 0:
            pair = i
            break
    for arc in range(groups.indptr[v], groups.indptr[v + 1]):
        state.from_node[max(groups.label[groups.indices[arc]], 0)] = 0
    move(groups, v, own)
    if pair >= 0 and _absorb(state, int64(state.takers[pair]), own):
        group = int64(state.takers[pair])
        _absorb(state, group, int64(state.takers[partner]))
        other = _first_dense_union(state, group, int64(0), int64(0))
        while other >= 0:
            _absorb(state, group, other)
            other = _first_dense_union(state, group, other + 1, int64(0))
        return group
    for i in range(takers):
        if _absorb(state, int64(state.takers[i]), own):
            return state.takers[i]
    state.counters.made += 1
    return own


@kernel
def _advance(state: Decoder, order: Array, merging: bool, meter: Counters) -> bool:
    counters, groups = state.counters, state.groups
    while counters.done < len(order) and running(meter):
        group = _place(state, int64(order[counters.done]), merging)
        counters.done += 1
        listed = False
        for i in range(counters.roomy):
            listed |= state.roomy[i] == group
        if not listed and counters.roomy < _MOST_TAKERS and _has_room(groups, group):
            state.roomy[counters.roomy] = group
            counters.roomy += 1
        tick(meter, 40 + groups.counters.work)
        groups.counters.work = 0
    return counters.done == len(order)
