"""Upper bounds: all the attraction less what conflicting triangles must cost, and what the rules leave of it.

Where two pairs of a triangle attract and the third repels, any grouping loses at least the smallest of
the three. Charging each such triangle to what is left of its pairs' weights counts no loss twice.
"""

from typing import NamedTuple

import numpy as np

from qcgraph.jit import Array, Counters, int64, kernel, new_counters
from qcgraph.solvers.cluster.instance import ClusterInstance
from qcgraph.solvers.cluster.network import SignedGraph, attraction_of, clash, has_rules, pair_weights, tails_of
from qcgraph.solvers.driver.lane import ENDLESS, Lane, Search


class Packing(NamedTuple):
    counters: Counters
    """The triangles of the nodes before `node` cost at least `lost`."""
    reverse: Array
    left: Array
    """By arc: the attraction that is not yet charged."""
    repulsion: Array
    """By node: what is not yet charged of its repulsion from the node in `owner`."""
    owner: Array


def best_partners(network: SignedGraph) -> int:
    """Each node gains at most from its best partner of each source, and from as many as its group has room for."""
    if not has_rules(network) or network.missing > 0:
        return attraction_of(network)
    rules, weights = network.rules, pair_weights(network)
    arcs = np.flatnonzero(weights > 0)
    tails = tails_of(network)[arcs]
    order = np.lexsort((-weights[arcs], tails))
    arcs, tails = arcs[order], tails[order].astype(np.int64)
    if len(rules.marks):
        heads = network.indices[arcs]
        marked = np.flatnonzero(rules.first[heads] < rules.first[heads + 1])
        kinds = tails[marked] << 32 | rules.marks[rules.first[heads[marked]]].astype(np.uint32)
        outdone = np.delete(marked, np.unique(kinds, return_index=True)[1])
        arcs, tails = np.delete(arcs, outdone), np.delete(tails, outdone)
    rank = np.arange(len(arcs)) - np.searchsorted(tails, tails)
    return int(weights[arcs[rank < rules.capacity - network.sizes[tails]]].sum()) // 2


def tighten(instance: ClusterInstance, lane: Lane) -> Search:
    """The first packing has only triangles that the best answer pays for once, as a packing that proves it must."""
    network, nodes = instance.network, len(instance.network.sizes)
    attraction, reverse = instance.settled + attraction_of(network), np.empty(len(network.indices), np.int64)
    _find_reverses(network, network.indptr.copy(), reverse)
    lane.charge(10 * len(reverse))
    for labels in (lane.best.nodes, np.zeros(nodes, np.int32)):
        rows = (pair_weights(network).clip(0), np.zeros(nodes, np.int64), np.full(nodes, -1, np.int64))
        packing = Packing(new_counters("node lost"), reverse, *rows)
        while packing.counters["node"] < nodes:
            _pack(network, packing, labels, lane.meter)
            lane.limit(attraction - packing.counters["lost"])
            yield


@kernel
def _find_reverses(network: SignedGraph, cursor: Array, reverse: Array) -> None:
    """Rows are sorted, so the arcs into a node come in the order of the arcs out of it."""
    for arc in range(len(reverse)):
        reverse[arc] = cursor[network.indices[arc]]
        cursor[network.indices[arc]] += 1


@kernel
def _pack(network: SignedGraph, packing: Packing, labels: Array, meter: Counters) -> None:
    """Each repelling pair is dealt with once, from its lower node v. The third node must share a label with one end."""
    counters, reverse, left, repulsion, owner = packing
    indptr, indices, sizes = network.indptr, network.indices, network.sizes
    while counters.node < len(owner) and meter.work < meter.checkpoint:
        v = counters.node
        counters.node += 1
        for arc in range(indptr[v], indptr[v + 1]):
            u = int64(indices[arc])
            weight = network.weights[arc] + network.missing * sizes[v] * sizes[u]
            owner[u], repulsion[u] = v, ENDLESS if clash(network.rules, v, u) else -weight
        for arc in range(indptr[v], indptr[v + 1]):
            middle = indices[arc]
            onward = indptr[middle + 1] - 1
            meter.work += 10
            while left[arc] and onward >= indptr[middle] and indices[onward] > v:
                u = int64(indices[onward])
                if owner[u] != v and left[onward]:
                    owner[u], repulsion[u] = (
                        v,
                        ENDLESS if clash(network.rules, v, u) else -network.missing * sizes[v] * sizes[u],
                    )
                lost = min(left[arc], left[onward], repulsion[u])
                if lost > 0 and (labels[middle] == labels[v] or labels[middle] == labels[u]):
                    counters.lost += lost
                    repulsion[u] -= lost
                    left[arc] = left[reverse[arc]] = left[arc] - lost
                    left[onward] = left[reverse[onward]] = left[onward] - lost
                onward -= 1
                meter.work += 3
