"""Tabu search with graph reduction, TSGR-MBBP: section 4.2 of Yi Zhou's thesis (2017)."""

import numpy as np

from qcgraph.clock import import_off_the_clock
from qcgraph.jit import Array
from qcgraph.solvers.biclique import branch
from qcgraph.solvers.biclique.instance import BicliqueInstance
from qcgraph.solvers.biclique.tabu import tabu_search
from qcgraph.solvers.driver.lane import MILLISECOND, Lane, Search, Setting
from qcgraph.solvers.driver.portfolio import interleave, until_better, within
from qcgraph.solvers.local.region_schedule import first_useful, is_dense
from qcgraph.solvers.structures.peel import Peeled
from qcgraph.solvers.structures.region import load, new_region, spent

# The thesis has one set of values for dense graphs and one for sparse ones. 0 stands for those.
SETTINGS = {"depth": Setting(0), "alpha": Setting(0.0), "component": Setting(0, 0, 16000)}
DENSE = {"depth": 1000, "alpha": 0.3, "component": 100}
SPARSE = {"depth": 100, "alpha": 1.74, "component": 500}
_SETTLE, _SETTLE_PER_SIZE = 2 * MILLISECOND, 20
"""The work for which an answer must stand. Finding the components takes a pass over the graph."""


def tsgr(instance: BicliqueInstance, lane: Lane) -> Search:
    paper = DENSE if is_dense(instance) else SPARSE
    depth, alpha, component = (lane.settings[name] or paper[name] for name in SETTINGS)
    search = tabu_search(instance, lane, int(depth), alpha)
    while True:
        # The graph is reduced again whenever the best answer has grown, and then stood for a moment.
        value = lane.best.value
        yield from within(lane, _SETTLE + _SETTLE_PER_SIZE * instance.size, search)
        if lane.best.value == value:
            yield from until_better(
                lane, interleave(lane, (1.0, search), (1.0, _small_components(instance, lane, int(component))))
            )


def _small_components(instance: BicliqueInstance, lane: Lane, largest: int) -> Search:
    """Solve the small components that Peel leaves exactly. If that leaves none, the best answer is optimal."""
    region = new_region(instance.graph, largest)
    state = branch.new_branch(region, branch.ALTERNATING)
    components = _components(instance.graph, first_useful(instance, lane), lane)
    for nodes in (nodes for nodes in components if len(nodes) <= largest):
        lane.charge(spent(load(region, instance.graph, nodes)) + 20_000)
        for found in branch.bicliques(state, instance.right, 0, lambda: lane.best.value, lane):
            if found is not None:
                lane.offer(*instance.answer(found))
            yield
        yield
    if all(len(nodes) <= largest for nodes in components):
        lane.limit(lane.best.value)


def _components(graph: Peeled, first: int, lane: Lane) -> list[Array]:
    igraph = import_off_the_clock("igraph")
    tails = np.repeat(np.arange(first, len(graph.node)), np.diff(graph.start[first:]))
    heads = graph.neighbours[graph.start[first] :]
    lane.charge(100 * len(tails))
    edges = np.column_stack([tails, heads])[tails < heads] - first
    return [
        np.array(nodes) + first for nodes in igraph.Graph(n=len(graph.node) - first, edges=edges).connected_components()
    ]
