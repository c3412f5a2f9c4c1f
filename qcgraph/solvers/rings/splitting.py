"""Splits linked subjects into rings by the Louvain method (Blondel et al. 2008), at a scale that is fixed.

Modularity's scale grows with the network, so a ring would depend on how many others there are.
"""

from typing import NamedTuple

import numpy as np

from qcgraph.graph.shared import starts as starts_of
from qcgraph.jit import Array, kernel, step
from qcgraph.solvers.driver.lane import Lane, Returning
from qcgraph.solvers.rings.links import Links
from qcgraph.solvers.structures.union_find import root

_SCALE = 1000.0
"""One link holds two parts together until their volumes multiply to this: about 16 members each, in a chain."""
_DEPENDENT = 0.25
"""A part with more than this share of its volume in links to another belongs to it, however large that is."""
_SWEEPS = 8
"""Later sweeps move next to nothing, and with the rule above the moves need not come to an end."""


class _Level(NamedTuple):
    starts: Array
    neighbours: Array
    weights: Array
    volumes: Array
    """The weight of each node's links, with those inside it."""
    part: Array
    part_volumes: Array
    pull: Array
    """Scratch space for the weight from one node to each part. It is all 0 between nodes."""


def components_of(tails: Array, heads: Array, nodes: int) -> Array:
    """For each node, the least node of its component."""
    parent = np.arange(nodes)
    _unite(tails, heads, parent)
    return parent


@kernel
def _unite(tails: Array, heads: Array, parent: Array) -> None:
    for i in range(len(tails)):
        one, other = root(parent, tails[i]), root(parent, heads[i])
        parent[max(one, other)] = min(one, other)
    for v in range(len(parent)):
        parent[v] = root(parent, v)


def split(links: Links, lane: Lane) -> Returning[tuple[Array, Array]]:
    """The nodes that have a link, ascending, and the part of each."""
    nodes, tails = np.unique(np.concatenate([links.tails, links.heads]), return_inverse=True)
    heads = np.roll(tails, len(links.tails))
    parts = yield from _louvain(tails, heads, np.tile(links.weights, 2), lane)
    # A node that moves on may leave its part in pieces.
    inside = parts[tails] == parts[heads]
    return nodes, components_of(tails[inside], heads[inside], len(nodes))


def _louvain(tails: Array, heads: Array, weights: Array, lane: Lane) -> Returning[Array]:
    volumes = np.bincount(tails, weights)
    parts = np.arange(len(volumes))
    while len(tails):
        arcs, same = np.unique(tails << 32 | heads, return_inverse=True)
        tails, heads, weights = arcs >> 32, arcs & 0xFFFFFFFF, np.bincount(same, weights)
        count = len(volumes)
        starts = starts_of(np.bincount(tails, minlength=count))
        level = _Level(starts, heads, weights, volumes, np.arange(count), volumes.copy(), np.zeros(count))
        for _ in range(_SWEEPS):
            moves = _sweep(level)
            lane.charge(20 * len(arcs), steps=1)
            yield
            if not moves:
                break
        kept, part = np.unique(level.part, return_inverse=True)
        if len(kept) == count:
            break
        across = part[tails] != part[heads]
        tails, heads, weights = part[tails[across]], part[heads[across]], weights[across]
        volumes, parts = np.bincount(part, volumes), part[parts]
    return parts


@step
def _gain(level: _Level, v: int, part: int) -> float:
    own, other = level.volumes[v], level.part_volumes[part]
    return level.pull[part] - min(own * other / _SCALE, _DEPENDENT * min(own, other))


@kernel
def _sweep(level: _Level) -> int:
    """Move each node in turn to the part where it gains most. Returns how many moved."""
    moves = 0
    for v in range(len(level.volumes)):
        begin, end, home = level.starts[v], level.starts[v + 1], level.part[v]
        for arc in range(begin, end):
            level.pull[level.part[level.neighbours[arc]]] += level.weights[arc]
        level.part_volumes[home] -= level.volumes[v]
        best = home
        for u in level.neighbours[begin:end]:
            if _gain(level, v, level.part[u]) > _gain(level, v, best):
                best = level.part[u]
        for u in level.neighbours[begin:end]:
            level.pull[level.part[u]] = 0
        level.part[v] = best
        level.part_volumes[best] += level.volumes[v]
        moves += best != home
    return moves
