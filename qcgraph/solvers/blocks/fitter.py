"""Runs the kernel that fits blocks, and turns what it finds into nodes of the Graph with a score."""

import math
from collections.abc import Callable, Iterator
from fractions import Fraction

import numpy as np

from qcgraph.jit import Array
from qcgraph.problems.blocks import BALANCE_POWER, LEAST_SURPRISE
from qcgraph.solvers.blocks import fitting
from qcgraph.solvers.blocks.state import BlockGraph, new_search
from qcgraph.solvers.driver.candidates import Candidate, candidate
from qcgraph.solvers.driver.lane import MILLISECOND, Lane

_NO_SEEDS = np.zeros(0, np.int32)
_START_GROWTH = 16
"""A start may be only a part of its block. Its fit ends at this many times its volume."""
_BACKGROUND_SHARE = 1 / 16
"""A block with more of all pairs than this, as with a quarter of each side, must be denser than the whole network."""


class Fitter:
    """`node` gives the Graph's number for a node of the network, and `place` the reverse, or -1."""

    def __init__(
        self, network: BlockGraph, node: Array, place: Array, forced: Array, gamma: Fraction, lane: Lane
    ) -> None:
        self._state, self._lane, self._gamma = new_search(network), lane, gamma
        self._node, self._place, self._pins = node, place, len(forced)
        self._state.nodes["pinned"][forced[forced >= 0]] = True
        self._barred = self._state.nodes["barred"]
        self.graph_nodes = len(place)

    def from_walks(self, seeds: Array, volume: int, allowance: int) -> Iterator[Candidate | None]:
        """Blocks that take in the forced nodes on their merits, until the work is spent. None means a pause."""
        state = self._state
        state.counters["seed"], state.counters["spent"], state.counters["pins"] = 0, 0, self._pins
        while (status := fitting.advance(state, seeds, volume, allowance, self._lane.meter)) != fitting.EXHAUSTED:
            yield self._best() if status == fitting.FOUND else None

    def from_start(self, nodes: Array) -> Iterator[Candidate | None]:
        """The same from one set of the network's nodes."""
        self._begin(nodes, _START_GROWTH, first_round=0, pins=self._pins)
        while fitting.advance(self._state, _NO_SEEDS, 0, 0, self._lane.meter) == fitting.PAUSED:
            yield None
        yield self._best()

    def bar(self, members: Array, barred: bool = True) -> None:
        """Keep these nodes out of the blocks that are fitted from now on, or let them in again."""
        self._barred[self._place[members]] = barred

    def refit(self, members: Array, growth: int, checkpoint: Callable[[], None]) -> Candidate | None:
        """Fit from those members that are not barred, up to about `growth` times the volume of all."""
        self._begin(self._place[members], growth, first_round=fitting.WARM_ROUNDS, pins=0)
        while True:
            checkpoint()
            self._lane.meter["checkpoint"] = self._lane.work + MILLISECOND
            if fitting.advance(self._state, _NO_SEEDS, 0, 0, self._lane.meter) != fitting.PAUSED:
                return self._best()

    def _begin(self, nodes: Array, growth: int, first_round: int, pins: int) -> None:
        state, counters = self._state, self._state.counters
        counters["cap"] = growth * int(state.network.degrees[nodes].sum())
        counters["round"], counters["held"], counters["seed"], counters["pins"] = first_round, 0, 0, pins
        state.best[0] = -math.inf
        nodes = nodes[~self._barred[nodes]]
        for side in (0, 1):
            own = nodes[state.network.right[nodes] == side]
            state.sides[side, : len(own)], state.sizes[side] = own, len(own)

    def _is_background(self, edges: float, pairs: int) -> bool:
        """Beside a block with a large share of the edges, the rest has surprise too, and would swallow small ones."""
        network = self._state.network
        share = pairs / math.prod(network.side_sizes.tolist())
        return share > _BACKGROUND_SHARE and edges < share * network.edges

    def _best(self) -> Candidate | None:
        """The last fit's best block, if it stands out."""
        state = self._state
        (surprise, edges, squares), (left, right) = state.best.tolist(), state.best_sizes.tolist()
        if surprise < LEAST_SURPRISE or int(edges) < self._gamma * left * right:
            return None
        if self._is_background(edges, left * right):
            return None
        nodes = np.concatenate([state.best_sides[0, :left], state.best_sides[1, :right]])
        balance = min(left, right) / (len(nodes) / 2)
        dispersion = max((squares / edges - edges / left - edges / right) / 2, 1)
        shape = balance**BALANCE_POWER / dispersion
        return candidate(surprise * (surprise / edges) * shape, self._node[nodes])
