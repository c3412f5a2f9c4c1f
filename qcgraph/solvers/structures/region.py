"""A small part of a large graph, held as a bit matrix. Nothing here costs time in the size of the whole."""

from typing import NamedTuple

import numpy as np

from qcgraph.jit import Array, Counters, int64, kernel, new_counters, step
from qcgraph.solvers.structures import bits
from qcgraph.solvers.structures.peel import Peeled

LARGEST = 16_320
"""The most nodes in a region: a count of neighbours and two flag bits then fit a 16-bit score."""


class Region(NamedTuple):
    counters: Counters
    """`size` nodes, in rows of `words` words. `work` adds up what building regions has cost."""
    nodes: Array
    """The peeled graph's node in each slot."""
    rows: Array
    """The adjacency matrix over the slots, valid after `fill_matrix`."""
    slot: Array
    """For each node of the peeled graph: its slot plus one, or 0 if it is outside."""
    links: Array
    """For each node of the peeled graph: 0, except while `widen` counts."""
    seen: Array
    """Scratch space for a list of nodes."""
    tally: Array
    """Scratch space: how many outsiders have each number of links into the region."""


class Scope(NamedTuple):
    """The part of the graph that `widen` looks at."""

    first: int = 0
    """Earlier nodes are left out."""
    hub: int = 2**31
    """Only this many of a node's neighbours are seen, the deepest."""
    barred: Array = np.zeros(0, np.bool_)
    """Marks other nodes to leave out, unless it is empty."""


def new_region(graph: Peeled, capacity: int = LARGEST) -> Region:
    nodes = len(graph.node)
    capacity = max(1, min(nodes, capacity, LARGEST))
    return Region(
        new_counters("size words work"),
        np.zeros(capacity, np.int32),
        # Clearing a matrix of this size can take longer than a whole proof.
        np.empty(capacity * words_for(capacity), np.int64),
        np.zeros(nodes, np.int16),
        np.zeros(nodes, np.int16),
        np.zeros(nodes + 1, np.int32),
        np.zeros(capacity + 2, np.int32),
    )


def words_for(size: int) -> int:
    return (size + 63) // 64


def aligned_scores(words: int, cleared: bool = True) -> Array:
    """64 scores of 16 bits for each word, aligned to a cache line."""
    memory = (np.zeros if cleared else np.empty)(64 * words + 32, np.int16)
    return memory[-memory.ctypes.data % 64 // 2 :][: 64 * words]


def scores_for(region: Region) -> Array:
    """A score for each slot, padded to whole words."""
    return aligned_scores(words_for(len(region.nodes)))


def set_for(region: Region) -> Array:
    """An empty set of slots. A cache line at each end keeps it apart from what other threads write."""
    return np.zeros(words_for(len(region.nodes)) + 16, np.int64)[8:-8]


def spent(region: Region) -> int:
    """The work of building regions since the last call."""
    work, region.counters["work"] = int(region.counters["work"]), 0
    return work


@step
def row(region: Region, slot: int) -> bits.Words:
    return bits.words_at(region.rows, slot * region.counters.words)


@step
def add_to_neighbours(region: Region, scores: Array, slot: int, amount: int) -> None:
    """Add an amount to the score of every neighbour of a slot."""
    neighbours = row(region, slot)
    for w in range(region.counters.words):
        bits.add_where(scores, w, neighbours[w], amount)


@step
def clear(region: Region) -> None:
    for slot in range(region.counters.size):
        region.slot[region.nodes[slot]] = 0
    region.counters.size = 0


@step
def admit(region: Region, v: int) -> None:
    """Give a node the next slot, unless it has one or the region is full."""
    if region.slot[v] == 0 and region.counters.size < len(region.nodes):
        region.nodes[region.counters.size] = v
        region.counters.size += 1
        region.slot[v] = region.counters.size


@kernel
def choose(region: Region, nodes: Array) -> None:
    """Start a region with these nodes, in this order."""
    clear(region)
    for i in range(len(nodes)):
        admit(region, nodes[i])


@kernel
def widen(region: Region, graph: Peeled, scope: Scope, least: int, room: int) -> None:
    """Admit the outsiders with the most links into the region: `least` links or more, up to `room` nodes."""
    size, links, tally = region.counters.size, region.links, region.tally
    seen = 0
    for slot in range(size):
        end = graph.start[region.nodes[slot] + 1]
        begin = max(graph.start[region.nodes[slot]], end - scope.hub)
        region.counters.work += 20 + 2 * (end - begin)
        for arc in range(end - 1, begin - 1, -1):
            u = graph.neighbours[arc]
            if u < scope.first:
                region.counters.work -= 2 * (arc - begin)
                break
            if len(scope.barred) == 0 or not scope.barred[u]:
                # Always writing, and only sometimes keeping, saves a branch that cannot be predicted.
                region.seen[seen] = u
                seen += links[np.uint32(u)] == 0
                links[np.uint32(u)] += 1
    for slot in range(size):
        links[region.nodes[slot]] = 0
        tally[slot + 1] = 0
    for i in range(seen):
        tally[links[region.seen[i]]] += 1
    room = min(room, len(region.nodes)) - size
    cut = size
    while cut > least and room > tally[cut]:
        room -= tally[cut]
        cut -= 1
    for i in range(seen):
        u = region.seen[i]
        if links[u] >= least and (links[u] > cut or (links[u] == cut and room > 0)):
            room -= links[u] == cut
            admit(region, u)
        links[u] = 0
    region.counters.work += 4 * seen


@step
def later_slots(region: Region, graph: Peeled, v: int) -> int:
    """List in `seen` a node's later neighbours that are in the region, as slots plus one, and count them."""
    count = 0
    for u in graph.neighbours[graph.later[v] : graph.start[v + 1]]:
        slot = region.seen[np.uint64(count)] = region.slot[np.uint32(u)]
        count += slot != 0
    return count


@kernel
def fill_matrix(region: Region, graph: Peeled) -> None:
    """Fill the matrix for the nodes admitted so far."""
    size = region.counters.size
    region.counters.words = (size + 63) // 64
    region.rows[: size * region.counters.words] = 0
    for slot in range(size):
        v = region.nodes[slot]
        region.counters.work += 30 + region.counters.words + 2 * (graph.start[v + 1] - graph.later[v])
        for i in range(later_slots(region, graph, v)):
            other = int64(region.seen[i]) - 1
            bits.insert(row(region, slot), other)
            bits.insert(row(region, other), slot)


def load(region: Region, graph: Peeled, nodes: Array) -> Region:
    """Make the region the subgraph on these nodes, in this order."""
    choose(region, np.ascontiguousarray(nodes, np.int32))
    fill_matrix(region, graph)
    return region


def matrix_of(region: Region) -> Array:
    """The adjacency matrix as an array of 0 and 1."""
    size, words = int(region.counters["size"]), int(region.counters["words"])
    packed = region.rows[: size * words].reshape(size, words).view(np.uint8)
    return np.unpackbits(packed, axis=1, count=size, bitorder="little")


def is_connected(region: Region, slots: Array) -> bool:
    matrix = matrix_of(region)[np.ix_(slots, slots)].astype(bool)
    reached = frontier = np.arange(len(slots)) == 0
    while frontier.any():
        frontier = matrix[frontier].any(axis=0) & ~reached
        reached = reached | frontier
    return bool(reached.all())


def mark_slots(region: Region, marked: Array, slots: Array) -> None:
    """Make `slots` the set of the slots whose nodes are marked."""
    packed = np.packbits(marked[region.nodes[: region.counters["size"]]], bitorder="little")
    slots[: region.counters["words"]] = 0
    slots.view(np.uint8)[: len(packed)] = packed


def slots_in(region: Region, chosen: Array) -> Array:
    """The slots in a set."""
    return np.flatnonzero(np.unpackbits(chosen.view(np.uint8), count=region.counters["size"], bitorder="little"))
