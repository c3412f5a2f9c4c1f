"""What the walk and the fitting of a block share. Nodes are those of the peeled graph, and side 1 is the right."""

from typing import NamedTuple

import numpy as np

from qcgraph.jit import Array, Counters, new_counters, step

LEVELS = 128
_NODE = np.dtype(
    [("mass", "f4"), ("links", "i4"), ("degree", "i4"), ("inside", "?"), ("barred", "?"), ("pinned", "?")], align=True
)
"""One cache miss gets all of it. `mass` and `links` are 0, and `inside` false, except during a step."""


class BlockGraph(NamedTuple):
    start: Array
    neighbours: Array
    right: Array
    degrees: Array
    """In the whole graph, as are `edges` and `side_sizes`."""
    edges: int
    side_sizes: Array
    log_factorials: Array
    """Up to one more than the largest degree."""
    gamma: float


class BlockSearch(NamedTuple):
    network: BlockGraph
    counters: Counters
    """A fit is in its `round`, or at -1 between fits. It holds the side `held`, and ends if a side has more
    than `cap` arcs. `seed` is the next seed's place, and `pins` how many nodes a block must hold."""
    nodes: Array
    sides: Array
    """A row of members for each side, with `sizes` of them."""
    sizes: Array
    best_sides: Array
    best_sizes: Array
    best: Array
    """The best block's surprise, edges and `squares`: the sum over its members of their links squared."""
    touched: Array
    """The nodes that a step has reached."""
    shares: Array
    """Beside a side or `touched`: what the walk carries there."""
    share_bits: Array
    """The same memory, as integers."""
    level_volumes: Array


def new_search(network: BlockGraph) -> BlockSearch:
    count = len(network.degrees)
    nodes, shares = np.zeros(count, _NODE), np.zeros(count, np.float32)
    nodes["degree"] = network.degrees
    counters = new_counters("round held cap seed spent pins squares")
    counters["round"] = -1
    sides = (np.zeros((2, count), np.int32), np.zeros(2, np.int64))
    best = (np.zeros((2, count), np.int32), np.zeros(2, np.int64), np.zeros(3))
    scratch = (np.zeros(count, np.int32), shares, shares.view(np.int32), np.zeros(LEVELS, np.int64))
    return BlockSearch(network, counters, nodes, *sides, *best, *scratch)


@step
def enlist(state: BlockSearch, side: int, v: int) -> None:
    state.sides[side, state.sizes[side]] = v
    state.sizes[side] += 1
