"""The largest s-plex on one graph."""

import contextlib
import math

import numpy as np

from qcgraph.graph.graph import Graph
from qcgraph.jit import Array
from qcgraph.problems.plex import Plex
from qcgraph.solvers.driver.instance import Checkpoint, Finder, Request, SetInstance
from qcgraph.solvers.driver.lane import NOTHING, Answer, Lane
from qcgraph.solvers.exact import near_cliques, subproblems
from qcgraph.solvers.exact.connected import connected_among
from qcgraph.solvers.exact.pruning import Wanted, new_pruning
from qcgraph.solvers.plex import moves, tabu
from qcgraph.solvers.structures.region import Region, is_connected, load, new_region

_LARGEST_POLISHED, _POLISHING_ROOM = 2000, 2500
"""Polishing comes after the search, outside its budget, so its matrix is kept small."""
_QUICK_STEPS, _STEPS_PER_SLOT, _COUNTED_SLOTS = 20, 3, 100
"""The finder runs once for each group of a long list, so it takes few steps even in a large region."""


class PlexInstance(SetInstance[Plex]):
    def __init__(self, problem: Plex, graph: Graph, request: Request) -> None:
        super().__init__(problem, graph, request)
        nodes = len(self.graph.node)
        self.s = min(problem.s, max(nodes, 1))
        forced = graph.induced(request.forced) if len(request.forced) else None
        if not self.possible or (forced and forced.degrees().min() < forced.nodes - self.s):
            return
        sizes = np.arange(1, min(nodes, int(self.graph.core[-1]) + self.s) + 1)
        first = nodes - sizes
        self.bound = max(self.floor, int(sizes[self.graph.core[first] >= sizes - self.s].max()))
        size = self.largest_suffix(self.later_degrees())
        if self.forced.min(initial=nodes) >= nodes - size:
            self.consider(size, np.arange(nodes - size, nodes))
        self.consider(len(self.forced), self.forced)

    def largest_suffix(self, later_degree: Array) -> int:
        sizes = np.arange(1, len(later_degree) + 1)
        return int(sizes[sizes - later_degree <= min(self.problem.s, len(sizes))].max(initial=0))

    def polish(self, answer: Answer, lane: Lane) -> Answer:
        """A small plex can be disconnected. Look briefly for a connected one of the same size."""
        if answer.value >= 2 * self.s - 1 or answer.value > _LARGEST_POLISHED:
            return answer
        region = new_region(self.graph, _POLISHING_ROOM)
        if not is_connected(load(region, self.graph, answer.nodes), np.arange(answer.value)):
            with contextlib.suppress(subproblems.TooLarge):
                state = new_pruning(region)
                found = near_cliques.every_set(state, self.graph, self.forced, Wanted(answer.value, self.s), lane)
                return connected_among(found, region, lane) or answer
        return answer

    def finder(self, region: Region, lane: Lane) -> Finder:
        plex = moves.new_plex(region, self.s, 0, lane)
        state = tabu.new_tabu()

        def find() -> Answer:
            best = NOTHING
            tabu.begin(plex, state)
            with lane.briefly(_QUICK_STEPS + _STEPS_PER_SLOT * min(int(region.counters["size"]), _COUNTED_SLOTS)):
                while tabu.advance(plex, state, max(best.value, self.floor), lane.meter):
                    best = Answer(int(plex.counters["size"]), moves.members(plex))
            return best

        return find

    def estimate(self, checkpoint: Checkpoint) -> Array:
        guess = np.minimum(self.graph.core.astype(np.int64) + self.s, self.bound).clip(self.min_size)
        if self.min_size > 2 * self.s:
            # Adjacent members then have size - 2s neighbours in common.
            least = (self.min_size - self.s) * (self.min_size - 2 * self.s) / 2
            return np.where(self.in_triangles(math.ceil(least), checkpoint), guess, 0)
        return guess
