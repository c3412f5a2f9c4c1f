"""A partition that is being built or changed, in memory proportional to the edges."""

from typing import NamedTuple

import numpy as np

from qcgraph.jit import Array, Counters, kernel, new_counters, step
from qcgraph.solvers.partition import linked_lists
from qcgraph.solvers.partition.instance import PartitionInstance
from qcgraph.solvers.structures.density_thresholds import DensityThresholds


class Groups(NamedTuple):
    indptr: Array
    indices: Array
    thresholds: DensityThresholds
    counters: Counters
    """`count` groups are in use. `connected` and `cohesive` say what is required beside density."""
    label: Array
    """Each node's group, or -1."""
    size: Array
    edges: Array
    members: linked_lists.LinkedLists
    inner: Array
    """Each node's neighbours in its own group."""
    table: Array
    """By group and node, the neighbours of the node in the group. It has no rows unless the graph is dense."""
    queue: Array
    visited: Array
    """The value of `counters.visit` when each node was last reached."""


def new_groups(instance: PartitionInstance, tabulated: int = 0) -> Groups:
    """With `tabulated` groups, there are no more than that many."""
    graph, nodes = instance.graph, instance.graph.nodes
    counters = new_counters("count connected cohesive visit work")
    counters["cohesive"], counters["connected"] = instance.cohesive, instance.connected
    most = tabulated or nodes
    return Groups(
        graph.indptr,
        graph.indices,
        instance.thresholds,
        counters,
        label=np.full(nodes, -1, np.int32),
        size=np.zeros(most, np.int64),
        edges=np.zeros(most, np.int64),
        members=linked_lists.new_lists(most, nodes),
        inner=np.zeros(nodes, np.int32),
        table=np.zeros((tabulated, nodes), np.int16),
        queue=np.zeros(nodes, np.int32),
        visited=np.zeros(nodes, np.int64),
    )


def clear(groups: Groups) -> None:
    groups.label[:] = groups.members.head[:] = -1
    groups.size[:] = groups.edges[:] = groups.inner[:] = groups.table[:] = groups.counters["count"] = 0


@step
def move(groups: Groups, v: int, target: int) -> None:
    """Put a node in another group, from its own or from none."""
    source = groups.label[v]
    if source >= 0:
        groups.size[source] -= 1
        groups.edges[source] -= groups.inner[v]
        groups.counters.count -= groups.size[source] == 0
        linked_lists.unlink(groups.members, v, source)
    inner = 0
    for arc in range(groups.indptr[v], groups.indptr[v + 1]):
        u = np.uint32(groups.indices[arc])  # An unsigned index costs no test for a negative one.
        joined = groups.label[u] == target
        inner += joined
        groups.inner[u] += np.int32(joined) - np.int32(source >= 0 and groups.label[u] == source)
        if len(groups.table):
            groups.table[target, u] += 1
            if source >= 0:
                groups.table[source, u] -= 1
    groups.counters.work += 20 + 3 * (groups.indptr[v + 1] - groups.indptr[v])
    groups.counters.count += groups.size[target] == 0
    groups.label[v], groups.inner[v] = target, inner
    groups.size[target] += 1
    groups.edges[target] += inner
    linked_lists.link(groups.members, v, target)


@step
def links(groups: Groups, v: int, group: int) -> int:
    if len(groups.table):
        return groups.table[group, v]
    count = 0
    for arc in range(groups.indptr[v], groups.indptr[v + 1]):
        count += groups.label[np.uint32(groups.indices[arc])] == group
    groups.counters.work += groups.indptr[v + 1] - groups.indptr[v]
    return count


@kernel
def violations(groups: Groups, group: int) -> int:
    """How far a group is from cohesion and connection: the neighbours lacking, and the pieces beyond one."""
    total, least = 0, groups.thresholds.degree[groups.size[group]]
    groups.counters.visit += 1
    pieces = 0
    member = groups.members.head[group]
    while member >= 0:
        groups.counters.work += 4
        if groups.counters.cohesive:
            total += max(least - groups.inner[member], 0)
        if groups.counters.connected and groups.visited[member] != groups.counters.visit:
            pieces += 1
            _visit_piece(groups, member)
        member = groups.members.after[member]
    return total + max(pieces - 1, 0)


@step
def _visit_piece(groups: Groups, first: int) -> None:
    groups.queue[0], groups.visited[first] = first, groups.counters.visit
    done, reached = 0, 1
    while done < reached < groups.size[groups.label[first]]:
        v = groups.queue[done]
        done += 1
        groups.counters.work += 2 * (groups.indptr[v + 1] - groups.indptr[v])
        for arc in range(groups.indptr[v], groups.indptr[v + 1]):
            u = groups.indices[arc]
            if groups.label[u] == groups.label[v] and groups.visited[u] != groups.counters.visit:
                groups.queue[reached], groups.visited[u] = u, groups.counters.visit
                reached += 1


@step
def is_plain(groups: Groups) -> bool:
    """Whether density is all that is required."""
    return not (groups.counters.cohesive or groups.counters.connected)
