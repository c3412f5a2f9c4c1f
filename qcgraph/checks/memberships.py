"""The members and inner edges of many groups at once."""

import numpy as np

from qcgraph.graph.graph import Graph
from qcgraph.jit import Array, kernel
from qcgraph.jit.team import Team
from qcgraph.results.groups import Groups

_HUB = 16
"""A member with this many times more neighbours than its group has members looks those up, and passes over the rest."""
_LEAST_CHUNK, _MOST_CHUNK = 2**11, 2**12
"""Few memberships at a time, so that their arcs stay in the cache."""


class Memberships:
    """A membership is one node in one group. They are ordered by group, and then by node."""

    def __init__(self, graph: Graph, groups: Groups, threads: int = 1) -> None:
        self.team = Team(threads, lambda done: None)
        keys = np.sort(groups.group_of_members() << 32 | groups.members)
        keys = keys[np.diff(keys, prepend=-1) > 0]
        self.group_of, self.nodes = keys >> 32, keys & 0xFFFFFFFF
        self.first = np.searchsorted(self.group_of, np.arange(len(groups) + 1))
        """Each group's first membership, and then their number."""
        self._graph, self._keys, self._degrees = graph, keys, graph.degrees()[self.nodes]
        self._place = np.full(graph.nodes, -1, np.int32)
        self._place[self.nodes] = np.arange(len(keys))
        self._is_shared = np.bincount(self.nodes, minlength=graph.nodes) > 1
        chunks = self.team.share(self._inner_edges, len(keys), _LEAST_CHUNK, _MOST_CHUNK)
        self.degrees, self.tails, self.heads, self.arcs = map(np.concatenate, zip(*chunks, strict=True))
        """Each membership's neighbours in its group. Each edge in a group once: its two memberships, and its arc."""
        self.sizes, self.edges = np.diff(self.first), self.sums(self.degrees) // 2
        self.min_degrees = np.minimum.reduceat(self.degrees, self.first[:-1])

    def _inner_edges(self, thread: int, begin: int, end: int) -> tuple[Array, Array, Array, Array]:
        tails, arcs = self._arcs(begin, end)
        nodes, groups = self._graph.indices[arcs], self.group_of[tails]
        heads = self._place[nodes]
        # Only a node in several groups has to be searched for.
        shared = np.flatnonzero(self._is_shared[nodes])
        heads[shared] = np.searchsorted(self._keys, groups[shared] << 32 | nodes[shared]).clip(max=len(self._keys) - 1)
        inside = np.flatnonzero(self._keys[heads] == groups << 32 | nodes)
        once = inside[tails[inside] < heads[inside]]
        return np.bincount(tails[inside] - begin, minlength=end - begin), tails[once], heads[once], arcs[once]

    def _arcs(self, begin: int, end: int) -> tuple[Array, Array]:
        """Some arcs of each of these memberships in turn, with all those inside its group."""
        graph, groups = self._graph, self.group_of[begin:end]
        sizes = self.first[groups + 1] - self.first[groups]
        is_hub = self._degrees[begin:end] > _HUB * sizes
        hubs, others = begin + np.flatnonzero(is_hub), begin + np.flatnonzero(~is_hub)
        tails, arcs = graph.arcs_of(self.nodes[others])
        if not len(hubs):
            return others[tails], arcs
        askers, sizes = np.repeat(hubs, sizes[is_hub]), sizes[is_hub]
        mates = np.arange(len(askers)) + np.repeat(self.first[groups[is_hub]] - np.cumsum(sizes) + sizes, sizes)
        wanted, found, span = self.nodes[mates], graph.indptr[self.nodes[askers]], self._degrees[askers]
        while (half := span >> 1).any():
            found, span = found + half * (graph.indices[found + half] <= wanted), span - half
        exists = graph.indices[found] == wanted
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
        part, first = np.arange(len(self.nodes), dtype=np.int32), self.first[:-1]
        _join(self.tails, self.heads, part)
        return np.maximum.reduceat(part, first) == first


@kernel
def _join(tails: Array, heads: Array, part: Array) -> None:
    """Give each membership the first one that it is connected to. A part only ever points to an earlier one."""
    for edge in range(len(tails)):
        one, other = part[tails[edge]], part[heads[edge]]
        while one != other:
            one, other = min(one, other), max(one, other)
            above = part[other]
            part[other] = min(one, above)
            other = one if above == other else above
    for membership in range(len(part)):
        part[membership] = part[part[membership]]
