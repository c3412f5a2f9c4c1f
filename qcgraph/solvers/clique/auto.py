"""Our own method: the exact search, beside local searches that suit different kinds of dense graph."""

from qcgraph.solvers import pair_weights
from qcgraph.solvers.clique import penalties, tabu
from qcgraph.solvers.clique.exact import exact
from qcgraph.solvers.clique.instance import CliqueInstance
from qcgraph.solvers.clique.walk import walk
from qcgraph.solvers.lane import MILLISECOND, Lane, Search
from qcgraph.solvers.region import new_region
from qcgraph.solvers.tour import is_dense, tour

_HEAD_START = 3 * MILLISECOND


def auto(instance: CliqueInstance, lane: Lane) -> Search:
    proof = exact(instance, lane)
    # Most real networks are proved at once, before any local search has to be compiled or loaded.
    yield from lane.within(_HEAD_START + 20 * instance.size * (not is_dense(instance)), proof)
    parts = [(1.0, walk(instance, lane, tabu.prepare))]
    if not instance.weighted:
        parts += [(1.0, walk(instance, lane, penalties.prepare)), (1.0, _weighing(instance, lane))]
    local = lane.blend(*parts)
    yield from lane.while_hopeful(proof, local)


def _weighing(instance: CliqueInstance, lane: Lane) -> Search:
    region = new_region(instance.graph, pair_weights.LARGEST)

    def search() -> Search:
        return pair_weights.pair_weights(
            region, lane, lambda size: 0, lambda slots: lane.offer(*instance.answer(region.nodes[slots]))
        )

    return tour(instance, region, lane, search)
