"""Our own method: swap searches on dense regions, helpers for nearly complete sets, and a try at a proof."""

import numpy as np

from qcgraph.jit import Array
from qcgraph.solvers import pair_weights
from qcgraph.solvers.clique import moves, penalties
from qcgraph.solvers.lane import MILLISECOND, Lane, Search
from qcgraph.solvers.quasi_clique import bounds
from qcgraph.solvers.quasi_clique.exact import exact
from qcgraph.solvers.quasi_clique.explorer import Explorer
from qcgraph.solvers.quasi_clique.instance import QuasiCliqueInstance
from qcgraph.solvers.region import LARGEST, load, new_region, spent

_SMALL = 1024
_PLAIN_WORK = 100 * MILLISECOND


def auto(instance: QuasiCliqueInstance, lane: Lane) -> Search:
    nodes, arcs = len(instance.graph.node), len(instance.graph.neighbours)
    dense = nodes <= LARGEST and arcs > 0.1 * nodes**2
    parts = [(1.0, Explorer(instance, lane).restarts(nodes if dense else _SMALL))]
    if not dense:
        parts.append((1.0, Explorer(instance, lane).sweep()))
    elif not len(instance.forced):
        parts += [(1.0, _near_cliques(instance, lane, by_nodes)) for by_nodes in (True, False)]
    if lane.index == lane.count - 1:
        parts.append((0.1, bounds.tighten(instance, lane)))
    return lane.while_hopeful(exact(instance, lane), lane.blend(*parts))


def _near_cliques(instance: QuasiCliqueInstance, lane: Lane, by_nodes: bool) -> Search:
    """Where few edges or none may be missing, the clique solver's penalties find what swaps do not."""
    while lane.work < _PLAIN_WORK:
        lane.charge(MILLISECOND / 10)
        yield

    def suits() -> bool:
        size = min(lane.best.value + 1, lane.bound)
        return instance.may_miss(size) <= (0 if by_nodes else size // 4)

    if not suits():
        return
    region = load(new_region(instance.graph), instance.graph, np.arange(len(instance.graph.node)))
    lane.charge(spent(region))

    def offer(slots: Array) -> None:
        lane.offer(len(slots), region.nodes[slots])

    if by_nodes:
        clique = moves.new_clique(region, lane)
        search = moves.drive(clique, lane, penalties.prepare(clique, lane), offer)
    else:
        search = pair_weights.pair_weights(region, lane, instance.may_miss, offer)
    while suits() and next(search, StopIteration) is not StopIteration:
        yield
