"""BRKGA-IG* and BRKGA-LSQClique: Pinto, Ribeiro, Riveaux and Rosseti (2021)."""

import numpy as np

from qcgraph.jit import Array
from qcgraph.solvers.driver.lane import Lane, Returning, Search, Setting
from qcgraph.solvers.local.brkga import evolve, genetic_settings
from qcgraph.solvers.quasi_clique import decoders
from qcgraph.solvers.quasi_clique.instance import QuasiCliqueInstance
from qcgraph.solvers.structures.region import Scope, choose, fill_matrix, new_region, spent, widen

_SHARED = {
    **genetic_settings(population=91, elite=0.13, mutants=0.22, inherit=0.78, restart=100),
    "alpha": Setting(0.01, 0, 1),
    "beta": Setting(0.02, 0, 1),
    "minsize": Setting(3, 1),
}
IG_SETTINGS = {**_SHARED, "delta": Setting(0.4, 0, 1)}
# The paper derives delta and rho from the graph's density. 0 stands for that.
LSQCLIQUE_SETTINGS = {**_SHARED, "delta": Setting(0.0, 0, 1), "rho": Setting(0.0, 0, 1), "maxnodes": Setting(220, 1)}
_LARGEST = 6000
"""A larger graph is searched in its deepest nodes, and around any forced ones."""


def brkga(instance: QuasiCliqueInstance, lane: Lane) -> Search:
    """With the setting `maxnodes` the decoder is LSQClique, and without it IG*."""
    graph, given = instance.graph, lane.settings
    region = new_region(graph, _LARGEST + len(instance.forced))
    choose(region, instance.forced)
    widen(region, graph, Scope(), 1, _LARGEST // 2)
    deepest = np.arange(len(graph.node), dtype=np.int32)[::-1][:_LARGEST]
    choose(region, np.concatenate([region.nodes[: region.counters["size"]], deepest]))
    fill_matrix(region, graph)
    size, nodes = int(region.counters["size"]), len(graph.node)
    density = len(graph.neighbours) / max(nodes * (nodes - 1), 1)
    delta = given["delta"] or min((1 - density) * (1 if density < 0.8 else 2), 0.99)
    rho = given.get("rho") or max(1 - density, 0.8) * ("maxnodes" in given)
    state = decoders.new_decoder(region, instance, lane)

    def grow(keys: Array) -> Search:
        while not decoders.construct(state, keys, lane.meter):
            yield

    def report() -> Search:
        """The paper's problem has no cohesion and no forced nodes, so its answer may need trimming."""
        if state.set.counters["size"] > lane.best.value:
            kept = decoders.trim(state)
            lane.offer(len(kept), region.nodes[kept])
        lane.charge(spent(region))
        yield

    def decode(keys: Array) -> Returning[float]:
        """Algorithms 2 and 3."""
        decoders.begin(state)
        yield from grow(keys)
        best = 0
        while (reached := int(state.set.counters["size"])) > best:
            best = reached
            yield from report()
            if not decoders.is_connected(state):
                break
            decoders.destroy(state, keys[size:], int(delta * reached))
            if keys[-1] < rho:
                decoders.enumerate_extensions(state, reached, int(given["maxnodes"]), lane.meter)
            yield from grow(keys)
        return best

    return evolve(2 * size + 1, decode, lane)
