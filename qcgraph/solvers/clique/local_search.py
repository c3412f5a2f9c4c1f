"""Connects a local search for cliques to an instance."""

from collections.abc import Callable

from qcgraph.jit import Array
from qcgraph.solvers.clique import moves
from qcgraph.solvers.clique.instance import CliqueInstance
from qcgraph.solvers.driver.lane import Lane, Search
from qcgraph.solvers.local.region_schedule import visit_regions
from qcgraph.solvers.structures.region import new_region


def in_regions(
    instance: CliqueInstance, lane: Lane, prepare: Callable[[moves.Clique, Lane], Callable[[], bool]]
) -> Search:
    """`prepare` is called for each region, and returns the function that advances the search there."""
    region = new_region(instance.graph)
    clique = moves.new_clique(region, lane)
    clique.counters["least"] = instance.min_size

    def offer(slots: Array) -> None:
        lane.offer(*instance.answer(region.nodes[slots]))

    def search() -> Search:
        size = region.counters["size"]
        clique.weights[:size] = instance.weights[region.nodes[:size]]
        return moves.drive(clique, lane, prepare(clique, lane), offer)

    return visit_regions(instance, region, lane, search)
