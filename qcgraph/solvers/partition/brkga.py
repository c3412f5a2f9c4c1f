"""The genetic algorithm of Melo, Ribeiro and Riveaux, Annals of Operations Research (2023)."""

import numpy as np

from qcgraph.jit import Array
from qcgraph.solvers.driver.lane import Lane, Returning, Search
from qcgraph.solvers.local.brkga import evolve, genetic_settings
from qcgraph.solvers.partition import decoder
from qcgraph.solvers.partition.instance import PartitionInstance

SETTINGS = genetic_settings(population=100, elite=0.2, mutants=0.1, inherit=0.7, restart=100)


def _evolve(instance: PartitionInstance, lane: Lane, merging: bool) -> Search:
    state = decoder.new_decoder(instance)

    def decode(keys: Array) -> Returning[float]:
        lane.charge(20 * len(keys))
        yield from decoder.decode(state, np.argsort(keys, kind="stable").astype(np.int32), merging, lane)
        return -int(state.groups.counters["count"])

    return evolve(instance.graph.nodes, decode, lane)


def without_merges(instance: PartitionInstance, lane: Lane) -> Search:
    return _evolve(instance, lane, merging=False)


def with_merges(instance: PartitionInstance, lane: Lane) -> Search:
    return _evolve(instance, lane, merging=True)
