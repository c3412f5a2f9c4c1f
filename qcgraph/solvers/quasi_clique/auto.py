"""Our own method: swap searches on dense regions, specialists for large or nearly complete sets, and a proof."""

import functools
from collections.abc import Callable

import numpy as np

from qcgraph.jit import Array
from qcgraph.solvers.clique import boltzmann, dls, moves, work_shares
from qcgraph.solvers.driver.instance import SPARSE
from qcgraph.solvers.driver.lane import MILLISECOND, Lane, Search
from qcgraph.solvers.driver.portfolio import Portion, advanced, balance_for, interleave, prove_beside
from qcgraph.solvers.local import numvc
from qcgraph.solvers.quasi_clique import bounds
from qcgraph.solvers.quasi_clique.exact import exact
from qcgraph.solvers.quasi_clique.instance import QuasiCliqueInstance
from qcgraph.solvers.quasi_clique.multistart import Multistart
from qcgraph.solvers.structures.region import LARGEST, Region, load, new_region, spent

_ONE_REGION, _SMALL = 2 * SPARSE, 1024
"""With more than this share of its possible edges a graph is one region. Otherwise restarts get so many nodes."""
_PLAIN_WORK = 100 * MILLISECOND
"""The specialists begin after this much work."""
_RESTARTS, _SWEEP, _ANNEALING, _BOUNDS, _SPARSE_BOUNDS = 1.0, 1.0, 1.5, 0.1, 0.5
"""Shares of the work. Bounds get little, since they improve no answer, but on a sparse graph they come close."""
_CLIQUE_SEARCHES = 2.0
"""The clique solver's shares are multiplied by this: its searches run only where they suit better than swaps."""
_PROVABLE = 0.85
"""Below this gamma a proof seldom comes at once, unless cohesion helps it."""
_FEW_MISSING = 0.25
"""The missing edges for each member up to which NuMVC runs. Each one inside the set makes its steps dearer."""


def auto(instance: QuasiCliqueInstance, lane: Lane) -> Search:
    nodes, arcs = len(instance.graph.node), len(instance.graph.neighbours)
    dense = nodes <= LARGEST and arcs > _ONE_REGION * nodes**2
    parts: list[tuple[Portion, Search]] = [(_RESTARTS, Multistart(instance, lane).restarts(nodes if dense else _SMALL))]
    if not dense:
        parts.append((_SWEEP, Multistart(instance, lane).sweep()))
    elif not len(instance.forced):
        specialists = [(_ANNEALING, Multistart(instance, lane).annealings()), *_near_cliques(instance, lane)]
        parts += [(share, _later(search, lane)) for share, search in specialists]
    if lane.index == lane.count - 1:
        parts.append((_SPARSE_BOUNDS if instance.sparse else _BOUNDS, bounds.tighten(instance, lane)))
    balance = balance_for(instance.size, instance.sparse)
    if instance.sparse and instance.budget_rules and instance.problem.gamma < _PROVABLE:
        balance = balance._replace(head_start=0)
    return prove_beside(lane, exact(instance, lane), interleave(lane, *parts), balance)


def _later(search: Search, lane: Lane) -> Search:
    """By then the swaps have shown what sizes to expect, and an easy graph is done."""
    while lane.work < _PLAIN_WORK:
        lane.charge(MILLISECOND)
        yield
    yield from search


def _near_cliques(instance: QuasiCliqueInstance, lane: Lane) -> list[tuple[Portion, Search]]:
    """Where few edges or none may be missing, the clique solver's searches find what swaps do not."""

    @functools.cache
    def whole() -> Region:
        region = load(new_region(instance.graph), instance.graph, np.arange(len(instance.graph.node)))
        lane.charge(spent(region))
        return region

    def offer(slots: Array) -> None:
        lane.offer(len(slots), whole().nodes[slots])

    def by_boltzmann() -> Search:
        return boltzmann.search(whole(), np.ones(len(instance.graph.node), np.int64), 1, lane, offer)

    def by_dls() -> Search:
        clique = moves.new_clique(whole(), lane)
        return moves.drive(clique, lane, dls.prepare(clique, lane), offer)

    def by_numvc() -> Search:
        return numvc.search(whole(), lane, instance.may_miss, offer)

    def while_missing(most: float, begin: Callable[[], Search]) -> Search:
        """Run a search for as long as the next size may miss at most this many edges for each member."""
        search = None
        while instance.may_miss(size := min(lane.best.value + 1, lane.bound)) <= most * size:
            if not advanced(search := search or begin()):
                return
            yield

    return [
        (_CLIQUE_SEARCHES, while_missing(0, by_boltzmann)),
        (lambda lane: _CLIQUE_SEARCHES * work_shares.for_dls(lane), while_missing(0, by_dls)),
        (lambda lane: _CLIQUE_SEARCHES * work_shares.for_numvc(lane), while_missing(_FEW_MISSING, by_numvc)),
    ]
