"""The members and inner edges of many groups at once, counted in plain NumPy."""

import numpy as np

from qcgraph.graph.graph import Graph
from qcgraph.jit import Array
from qcgraph.results.groups import Groups

_HUB = 4
"""A member with this many times more neighbours than its group has members looks those up, and passes over the rest."""


class Memberships:
    """A membership is one node in one group. They are ordered by group, and then by node."""

    def __init__(self, graph: Graph, groups: Groups) -> None:
        keys = np.sort(groups.group_of_members() << 32 | groups.members)
        keys = keys[np.diff(keys, prepend=-1) > 0]
        self.group_of, self.nodes = keys >> 32, keys & 0xFFFFFFFF
        self.first = np.searchsorted(self.group_of, np.arange(len(groups) + 1))
        """Each group's first membership, and then their number."""
        tails, arcs = self._arcs(graph)
        place = np.full(graph.nodes, -1, np.int32)
        place[self.nodes] = np.arange(len(keys))
        if np.count_nonzero(place >= 0) == len(keys):
            # No node is in two groups, so there is nothing to search for.
            heads = place[graph.indices[arcs]]
            inside = (heads >= 0) & (self.group_of[heads] == self.group_of[tails])
        else:
            wanted = self.group_of[tails] << 32 | graph.indices[arcs]
            heads = np.searchsorted(keys, wanted).clip(max=len(keys) - 1)
            inside = keys[heads] == wanted
        tails, heads, arcs = tails[inside], heads[inside], arcs[inside]
        self.degrees = np.bincount(tails, minlength=len(keys))
        once = tails < heads
        self.tails, self.heads, self.arcs = tails[once], heads[once], arcs[once]
        """Each edge inside a group once, in the order of the groups: its two memberships, and its arc in the graph."""
        self.sizes, self.edges = np.diff(self.first), self.sums(self.degrees) // 2
        self.min_degrees = np.minimum.reduceat(self.degrees, self.first[:-1])

    def _arcs(self, graph: Graph) -> tuple[Array, Array]:
        """Some arcs of each membership in turn, with all those inside its group. A hub may be in many small groups."""
        sizes, degrees = np.diff(self.first)[self.group_of], graph.degrees()[self.nodes]
        is_hub = degrees > _HUB * sizes
        if degrees[is_hub].sum() <= len(graph.indices):
            return graph.arcs_of(self.nodes)
        hubs, others = np.flatnonzero(is_hub), np.flatnonzero(~is_hub)
        tails, arcs = graph.arcs_of(self.nodes[others])
        askers, sizes = np.repeat(hubs, sizes[hubs]), sizes[hubs]
        mates = np.arange(len(askers)) + np.repeat(self.first[self.group_of[hubs]] - np.cumsum(sizes) + sizes, sizes)
        pairs = np.repeat(np.arange(graph.nodes) * graph.nodes, graph.degrees()) + graph.indices
        wanted = self.nodes[askers] * graph.nodes + self.nodes[mates]
        found = np.searchsorted(pairs, wanted).clip(max=len(pairs) - 1)
        exists = pairs[found] == wanted
        tails, arcs = np.concatenate([others[tails], askers[exists]]), np.concatenate([arcs, found[exists]])
        order = np.argsort(tails, kind="stable")
        return tails[order], arcs[order]

    def sums(self, counts: Array) -> Array:
        """For each group, the sum of a count for each membership."""
        return np.add.reduceat(counts, self.first[:-1], dtype=np.int64)

    def connected(self) -> Array:
        """A group whose members each see half of the others is connected. Only the rest need a search."""
        doubtful = 2 * self.min_degrees < self.sizes - 1
        if not doubtful.any():
            return ~doubtful
        import igraph

        kept, first = doubtful[self.group_of[self.tails]], self.first[:-1]
        memberships = igraph.Graph(n=len(self.nodes), edges=np.column_stack([self.tails[kept], self.heads[kept]]))
        part = np.array(memberships.connected_components().membership)
        return ~doubtful | (np.minimum.reduceat(part, first) == np.maximum.reduceat(part, first))
