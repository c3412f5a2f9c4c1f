"""Shows that the sets of some size miss more than a number of edges, by a chain of searches for plexes.

Either a set is an s-plex, or it has a member that misses s others. Without that member it is one node smaller and
misses s fewer edges, which is the same question again. A plex has strong rules to prune by, where a mere budget of
missing edges has weak ones.
"""

from collections.abc import Callable

import numpy as np

from qcgraph.jit import Array, kernel
from qcgraph.solvers.driver.lane import Answer, Lane, Returning
from qcgraph.solvers.exact import near_cliques
from qcgraph.solvers.exact.pruning import Wanted, new_pruning, size_of
from qcgraph.solvers.quasi_clique.instance import QuasiCliqueInstance
from qcgraph.solvers.structures import bits
from qcgraph.solvers.structures.region import Region, add_to_neighbours, load, new_region, row, spent
from qcgraph.solvers.structures.vectors import lowest_slot


class Refutation:
    """What one lane knows of the fewest edges that each size misses."""

    def __init__(self, instance: QuasiCliqueInstance, lane: Lane) -> None:
        self._instance, self._lane, self._alone = instance, lane, lane.alone()
        self._region = new_region(instance.graph)
        self._state = new_pruning(self._region)
        sizes = np.arange(len(instance.thresholds.edges))
        self._pairs = sizes * (sizes - 1) // 2
        self._reached = self._pairs.copy()
        """For each size, a set is known that misses no more."""
        later = np.minimum(instance.graph.core[::-1][: len(sizes) - 1], sizes[:-1])
        self._proved = self._pairs - np.concatenate([[0], np.cumsum(later)])
        """For each size, no set misses fewer. Forced nodes and cohesion are left aside."""
        self._learnt: Answer | None = None

    def narrowed(self, wanted: Wanted, margin: float = 0) -> Wanted:
        """With the least s whose chain leads to no set that is known, raised by a share of itself."""
        if not self._instance.budget_rules:
            return wanted
        if self._lane.best is not self._learnt:
            self._learnt = self._lane.best
            self._learn(self._learnt.nodes)
        size, most, missing = wanted
        steps = np.arange(size - 1, 0, -1)
        s = int(((missing - self._reached[1:size]) // steps).max(initial=0)) + 1
        return Wanted(size, min(s + int(margin * s), most), missing)

    def refute(self, wanted: Wanted, narrow: Wanted, lane: Lane, is_open: Callable[[], bool]) -> Returning[bool]:
        """Whether a lane's share has no wanted set. False too once the question is no longer open.

        If `narrow` has a smaller s, cohesion plays no part in that. The chain of smaller sizes is not shared out.
        """
        size, s, missing = narrow
        chain: list[Wanted] = []
        while s < wanted.s and (size := size - 1) > 0 and (missing := missing - s) >= self._proved[size]:
            chain.append(Wanted(size, s, missing))
        while chain:
            link = chain.pop()
            if not (yield from self._search(link, self._alone, is_open, len(chain) + 1)):
                return False
            self._proved[link.size] = link.missing + 1
            if link.is_any_plex():
                # Then there is no larger s-plex either.
                for larger in [*chain, narrow]:
                    self._proved[larger.size] = max(self._proved[larger.size], larger.missing + 1)
                return True
        return (yield from self._search(narrow, lane, is_open, 0))

    def _search(self, wanted: Wanted, lane: Lane, is_open: Callable[[], bool], to_follow: int) -> Returning[bool]:
        instance, first = self._instance, 0
        for found in near_cliques.better_sets(self._state, instance.graph, instance.forced, lambda: wanted, lane):
            if found is not None:
                self._learn(self._region.nodes[found])
                yield
                return False
            first = first or lane.subproblems_left
            self._lane.subproblems_left = lane.subproblems_left + to_follow * first
            yield
            if not is_open():
                return False
        return True

    def _learn(self, nodes: Array) -> None:
        """Note what a set and its densest parts miss, and offer the largest that is an answer."""
        region = load(self._region, self._instance.graph, nodes)
        size = int(region.counters["size"])
        order, degrees = np.empty(size, np.int32), np.empty(size, np.int64)
        _peel(region, self._state.sums, self._state.free, order, degrees)
        sizes = slice(1, size + 1)
        self._reached[sizes] = np.minimum(self._reached[sizes], self._pairs[sizes] - np.cumsum(degrees))
        part = order[: self._instance.largest_suffix(degrees)]
        if np.isin(self._instance.forced, part).all():
            self._lane.offer(len(part), part)
        self._lane.charge(30_000 + spent(region) + size * size // 8)


@kernel
def _peel(region: Region, scores: Array, inside: Array, order: Array, degrees: Array) -> None:
    """Order the region's nodes so that each is a weakest one among those up to it, where it has `degrees`."""
    words = region.counters.words
    inside[:words] = 0
    for slot in range(region.counters.size):
        bits.insert(inside, slot)
        scores[slot] = size_of(row(region, slot), words)
    for place in range(region.counters.size - 1, -1, -1):
        slot = lowest_slot(scores, bits.words_at(inside, 0), words)
        order[place], degrees[place] = region.nodes[slot], scores[slot]
        bits.remove(inside, slot)
        add_to_neighbours(region, scores, slot, -1)
