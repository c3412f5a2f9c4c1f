"""Upper bound propagation (Algorithm 4.4 of the thesis), with one row of counts in place of its table."""

import numpy as np

from qcgraph.jit import Array, Counters, int64, kernel, new_counters, step
from qcgraph.solvers.driver.lane import Lane, Search
from qcgraph.solvers.structures.peel import Peeled


def propagate(graph: Peeled, bound: Array, lane: Lane) -> Search:
    """Lower `bound`, which starts as the core numbers: the fixed point of propositions 1 and 3.

    It is a valid bound for every node at all times. Nodes that cannot beat the best answer are left as they are.
    """
    nodes = len(bound)
    scratch = (np.zeros(nodes, np.int32), np.zeros(nodes, np.int32), np.zeros(int(bound.max()) + 2, np.int64))
    cursor, by_pairs = new_counters("node changed"), True
    while by_pairs or cursor["changed"]:
        cursor["node"], cursor["changed"] = np.searchsorted(graph.core, lane.best.value + 1), by_pairs
        while cursor["node"] < nodes:
            _lower(graph, bound, by_pairs, *scratch, cursor, lane.meter)
            yield
        by_pairs = False
    lane.limit(max(lane.best.value, int(bound.max())))


@step
def _h_index(tally: Array, most: int) -> int:
    """The largest h such that h of the tallied values are at least h. Clears the tally."""
    found, seen = 0, 0
    for value in range(most, -1, -1):
        seen += tally[value]
        tally[value] = 0
        found = max(found, min(seen, value))
    return found


@kernel
def _lower(
    graph: Peeled,
    bound: Array,
    by_pairs: bool,
    common: Array,
    seen: Array,
    tally: Array,
    cursor: Counters,
    meter: Counters,
) -> None:
    """One pass of proposition 2 (common neighbours) or of proposition 3 (the neighbours' bounds)."""
    while cursor.node < len(bound) and meter.work < meter.checkpoint:
        v, count = cursor.node, 0
        cursor.node += 1
        for arc in range(graph.start[v], graph.start[v + 1]):
            u = graph.neighbours[arc]
            meter.work += 3
            if not by_pairs:
                tally[min(bound[u], bound[v])] += 1
                continue
            meter.work += 2 * (graph.start[u + 1] - graph.start[u])
            for onward in range(graph.start[u], graph.start[u + 1]):
                other = graph.neighbours[onward]
                if common[other] == 0:
                    seen[count] = other
                    count += 1
                common[other] += 1
        for i in range(count):
            tally[min(common[seen[i]], bound[v])] += 1
            common[seen[i]] = 0
        lowered = _h_index(tally, int64(bound[v]))
        cursor.changed += lowered < bound[v]
        bound[v] = lowered
