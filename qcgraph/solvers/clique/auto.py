"""Our own method: the exact search, beside local searches that suit different kinds of dense graph."""

from qcgraph.jit import Array
from qcgraph.solvers.clique import boltzmann, dls, specialists, work_shares
from qcgraph.solvers.clique.exact import exact
from qcgraph.solvers.clique.instance import CliqueInstance
from qcgraph.solvers.clique.local_search import in_regions
from qcgraph.solvers.driver.lane import MILLISECOND, Lane, Search
from qcgraph.solvers.driver.portfolio import Balance, Portion, interleave, prove_beside
from qcgraph.solvers.local import numvc
from qcgraph.solvers.local.region_schedule import is_dense, visit_regions
from qcgraph.solvers.structures.region import new_region

_HEAD_START, _HEAD_START_PER_SIZE = 3 * MILLISECOND, 20
"""The work that the proof has to itself. On a sparse graph it is longer, since the proof must pass over it."""


def auto(instance: CliqueInstance, lane: Lane) -> Search:
    # Most real networks are proved at once, before any local search has to be compiled or loaded.
    head_start = _HEAD_START if is_dense(instance) else _HEAD_START + _HEAD_START_PER_SIZE * instance.size
    return prove_beside(lane, exact(instance, lane), _local_searches(instance, lane), Balance(head_start=head_start))


def _local_searches(instance: CliqueInstance, lane: Lane) -> Search:
    parts: list[tuple[Portion, Search]] = [(1.0, _boltzmann(instance, lane)), specialists.part(instance, lane)]
    if not instance.weighted:
        parts.append((work_shares.for_dls, in_regions(instance, lane, dls.prepare)))
        parts.append((work_shares.for_numvc, _numvc(instance, lane)))
    yield from interleave(lane, *parts)


def _boltzmann(instance: CliqueInstance, lane: Lane) -> Search:
    region = new_region(instance.graph)

    def offer(slots: Array) -> None:
        lane.offer(*instance.answer(region.nodes[slots]))

    def search() -> Search:
        weights = instance.weights[region.nodes[: region.counters["size"]]]
        return boltzmann.search(region, weights, instance.min_size, lane, offer)

    return visit_regions(instance, region, lane, search)


def _numvc(instance: CliqueInstance, lane: Lane) -> Search:
    region = new_region(instance.graph, numvc.LARGEST)

    def search() -> Search:
        return numvc.search(
            region, lane, lambda size: 0, lambda slots: lane.offer(*instance.answer(region.nodes[slots]))
        )

    return visit_regions(instance, region, lane, search)
