import igraph
import networkx as nx
import numpy as np
import pytest

import qcgraph
from qcgraph.jit.team import Team
from qcgraph.solvers.structures.cores import cores_from
from qcgraph.solvers.structures.triangles import in_triangles
from qcgraph.solvers.sweep.network import network_of


@pytest.mark.parametrize("least", [0, 3])
@pytest.mark.parametrize("threads", [1, 4])
def test_core_numbers_are_those_of_igraph(threads, least):
    graph = qcgraph.read((30_000 * np.random.default_rng(0).random((150_000, 2)) ** 2).astype(int))
    expected = np.maximum(graph.to_igraph().coreness(), least - 1)
    assert (cores_from(graph, least, Team(threads, lambda done: None)) == expected).all()


def test_a_cascade_longer_than_the_queue_stays_on_its_level():
    graph = qcgraph.read(np.array(igraph.Graph.Ring(150_000, circular=False).get_edgelist()))
    assert (cores_from(graph, 0, Team(1, lambda done: None)) == 1).all()


@pytest.mark.parametrize("least", [1, 4])
def test_just_the_nodes_in_enough_triangles_are_marked(least):
    clustered, team = nx.powerlaw_cluster_graph(5000, 3, 0.4, 0), Team(4, lambda done: None)
    graph = qcgraph.read(list(clustered.edges))
    core, triangles = cores_from(graph, 0, team), nx.triangles(clustered)
    marked = in_triangles(network_of(graph, core, 0, team).later, core, least, team)
    assert marked.tolist() == [triangles[node] >= least for node in graph.ids.tolist()]
