"""Chooses the regions, and the starts within them, for the swap search."""

import itertools

import numpy as np

from qcgraph.jit import Array
from qcgraph.solvers.driver.lane import Lane, Search
from qcgraph.solvers.quasi_clique import anneal, swaps
from qcgraph.solvers.quasi_clique.instance import QuasiCliqueInstance
from qcgraph.solvers.structures.region import Scope, choose, fill_matrix, load, new_region, slots_in, spent, widen

_LARGE, _ROOM = 70, 20
"""Annealing pays from this size on, and needs this many nodes outside its set."""
_FIRST_COOLING, _COOLING_GROWTH, _COOLING_PER_MEMBER = 5000.0, 1.3, 2000
"""The steps of one annealing. They start few, for short budgets, and grow up to a limit."""
_NEXT_SIZE = 0.6
"""Where sizes can have holes, the chance of trying a size rather than going on to the next."""
_HUB, _HUB_PER_SLOT = 2000, 4
"""A region looks at only so many of a node's neighbours, so that a hub cannot make it slow to build."""
_SLOTS_PER_MEMBER, _SPARE = 3, 40
"""The room in a region around a set."""
_SEED_SLOTS_PER_MEMBER, _SEED_SPARE = 4, 100
"""And around a single node, which says less of where the group is."""
_FIRST_PATIENCE, _MOST_DOUBLINGS = 30, 6
"""The first lap of a sweep is brief, so that every place is seen soon. Each later one is twice as patient."""
_FROM_BEST, _FROM_ONE_NODE = 0.1, 0.5
"""The chance of restarting from the best answer, and else from a random node rather than the least moved nodes."""
_TENURES, _LEAST_PATIENCE = (2, swaps.TENURE, swaps.TENURE), 20
"""No one tenure or patience suits every graph, so each restart draws its own."""
_BRIEF_RESTARTS = 30
"""The limit on the patience doubles so many times. At first it is low, since a fresh start is often far better."""


class Multistart:
    """Looks for a set one larger than the best answer, in regions of its choosing."""

    def __init__(self, instance: QuasiCliqueInstance, lane: Lane) -> None:
        self.instance, self.graph, self.lane = instance, instance.graph, lane
        self.region = new_region(instance.graph)
        self.state = swaps.new_swaps(self.region, instance.thresholds, lane)
        self.state.counters["fixed"] = len(instance.forced)

    def _wanted(self) -> int:
        """The next size, or now and then a later one where sizes can have holes."""
        skip = self.lane.random.geometric(_NEXT_SIZE) - 1 if self.instance.holes else 0
        return min(self.lane.best.value + 1 + int(skip), self.lane.bound)

    def _densest(self) -> Array:
        return self.region.nodes[slots_in(self.region, self.state.densest)]

    def _surround(self, centre: Array, room: int, top: int = 0) -> Array:
        """Load the nodes most linked to `centre`, and the `top` deepest of all. Returns the centre's slots."""
        last = len(self.graph.node)
        choose(self.region, np.concatenate([self.instance.forced, centre], dtype=np.int32))
        slots = np.arange(self.region.counters["size"], dtype=np.int32)
        widen(self.region, self.graph, Scope(hub=max(_HUB, _HUB_PER_SLOT * room)), 1, room)
        # A centre with few nodes around it is filled out with deep ones, since a group need not be connected.
        if top := max(top, 2 * self.lane.best.value + 2 if self.region.counters["size"] < room else 0):
            nodes = self.region.nodes[: self.region.counters["size"]]
            choose(self.region, np.concatenate([nodes, np.arange(max(0, last - top), last)[::-1]], dtype=np.int32))
        fill_matrix(self.region, self.graph)
        return slots

    def _climb(self, slots: Array, size: int, patience: int) -> Search:
        """Swap from a start, taking one more node after each success, until the search goes stale."""
        state, lane = self.state, self.lane
        swaps.begin(state, slots)
        swaps.resize(state, size, True)
        while True:
            lane.charge(spent(self.region) + 3_000)
            status = swaps.advance(state, lane.meter, patience)
            if status == swaps.FOUND:
                lane.offer(state.counters["size"], self._densest())
            yield
            if status == swaps.STALE:
                return
            if lane.best.value >= state.counters["size"]:
                if lane.best.value >= self.region.counters["size"]:
                    return
                swaps.resize(state, lane.best.value + 1, False)

    def _climb_and_recentre(self, centre: Array, patience: int) -> Search:
        """Climb, and move the region along with the densest set for as long as that gets denser."""
        size, reached = self._wanted(), (0, 0)
        while True:
            size = max(size, self.lane.best.value + 1)
            yield from self._climb(self._surround(centre, _SLOTS_PER_MEMBER * size + _SPARE), size, patience)
            if (self.state.counters["size"], self.state.counters["most"]) <= reached:
                return
            centre, reached = self._densest(), (self.state.counters["size"], self.state.counters["most"])

    def _peeled_neighbourhood(self, seed: int) -> Array:
        """What peeling leaves of a node's neighbourhood."""
        room = _SEED_SLOTS_PER_MEMBER * (self.lane.best.value + 1) + _SEED_SPARE
        choose(self.region, np.append(self.instance.forced, np.int32(seed)))
        widen(self.region, self.graph, Scope(hub=room), 1, room)
        fill_matrix(self.region, self.graph)
        swaps.begin(self.state, np.arange(self.region.counters["size"], dtype=np.int32))
        swaps.resize(self.state, 1, True)
        return self._densest()

    def sweep(self) -> Search:
        """Climb from each deep node that no earlier one covered, alone or joined to the best."""
        graph, lane = self.graph, self.lane
        for lap in itertools.count():
            covered, patience = np.zeros(len(graph.node), bool), _FIRST_PATIENCE * 2 ** min(lap, _MOST_DOUBLINGS)
            for seed in range(len(graph.node) - 1 - lane.index, -1, -lane.count):
                size = min(lane.best.value + 1, lane.bound)
                # A set has a core at least as deep as its edges per node.
                if graph.core[seed] * size < self.instance.thresholds.edges[size]:
                    break
                lane.charge(300)
                if not covered[seed]:
                    centre = self._peeled_neighbourhood(seed)
                    covered[centre] = True
                    lane.charge(30_000)
                    if lap % 2 and self.instance.problem.reach(size) is None:
                        all_or_half = lane.best.nodes[:: 1 + lane.random.integers(2)]
                        centre = np.concatenate([centre, all_or_half])
                    yield from self._climb_and_recentre(centre, patience)
                    covered[self._densest()] = True
            lane.charge(len(covered))
            yield

    def restarts(self, room: int) -> Search:
        """Restart again and again in one region: around the best answer, and the deepest core."""
        lane, state, random = self.lane, self.state, self.lane.random
        whole, centred_on = room >= len(self.graph.node), None
        for restart in itertools.count():
            size = self._wanted()
            if centred_on is None or (centred_on != lane.best.value and not whole):
                centred_on = lane.best.value
                self._surround(
                    lane.best.nodes,
                    room if whole else max(room // 2, _SLOTS_PER_MEMBER * size),
                    max(room // 2, 2 * size) + room * whole,
                )
                state.moves[:] = 0
            slots = int(self.region.counters["size"])
            if restart == 0 or random.random() < _FROM_BEST:
                start = self.region.slot[lane.best.nodes].astype(np.int32) - 1
                start = start[start >= 0]
            elif random.random() < _FROM_ONE_NODE:
                start = random.integers(slots, size=1, dtype=np.int32)
            else:
                start = np.argsort(state.moves[:slots] + random.random(slots))[:size].astype(np.int32)
            lane.charge(20_000 + 30 * slots)
            state.counters["tenure"] = random.choice(_TENURES)
            patience = int(slots * size ** random.random() / 2) + _LEAST_PATIENCE
            yield from self._climb(start, size, min(patience, _LEAST_PATIENCE << min(restart, _BRIEF_RESTARTS)))

    def annealings(self) -> Search:
        """Climb from annealed sets in the whole graph, cooling more slowly each time."""
        lane, nodes, steps = self.lane, len(self.graph.node), _FIRST_COOLING
        load(self.region, self.graph, np.arange(nodes))
        while _LARGE <= (size := self._wanted()) <= min(nodes - _ROOM, anneal.LARGEST):
            steps = min(_COOLING_GROWTH * steps, _COOLING_PER_MEMBER * size)
            start = yield from anneal.annealed(self.region, size, int(steps), lane)
            yield from self._climb(start, max(size, lane.best.value + 1), 2 * nodes)
