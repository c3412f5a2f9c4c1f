"""Frequency-driven tabu search, with Peel: chapter 3 of Yi Zhou's thesis (2017)."""

from qcgraph.solvers.lane import Lane, Search, Setting
from qcgraph.solvers.plex import moves, tabu
from qcgraph.solvers.plex.instance import PlexInstance
from qcgraph.solvers.region import new_region
from qcgraph.solvers.tour import tour

SETTINGS = {"depth": Setting(1000, 1), "sample": Setting(100, 1)}


def fd_ts(instance: PlexInstance, lane: Lane) -> Search:
    return toured(instance, lane, tabu.new_tabu(**lane.settings))


def toured(instance: PlexInstance, lane: Lane, state: tabu.Tabu) -> Search:
    region = new_region(instance.graph)
    plex = moves.new_plex(region, instance.s, len(instance.forced), lane)
    return tour(instance, region, lane, lambda: tabu.search(plex, state, lane))
