"""Our own method: tabu search with settings drawn anew for each round, beside the exact search."""

from qcgraph.solvers.lane import Lane, Search
from qcgraph.solvers.plex import tabu
from qcgraph.solvers.plex.exact import exact
from qcgraph.solvers.plex.fd_ts import toured
from qcgraph.solvers.plex.instance import PlexInstance


def auto(instance: PlexInstance, lane: Lane) -> Search:
    return lane.while_hopeful(exact(instance, lane), toured(instance, lane, tabu.new_tabu()))
