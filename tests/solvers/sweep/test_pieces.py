"""The exact search of small pieces, with no local search to find the answer for it."""

from fractions import Fraction

import numpy as np
import pytest

import qcgraph
from qcgraph.jit.team import Team
from qcgraph.problems.quasi_clique import QuasiClique
from qcgraph.solvers.structures.cores import cores_from
from qcgraph.solvers.sweep.network import network_of
from qcgraph.solvers.sweep.proposer import Proposer
from tests import oracles
from tests.support import graph_of


@pytest.mark.parametrize(("gamma", "cohesion"), [("0.8", "0.5"), ("0.5", "0.5"), ("0.7", "0.65"), ("1", "1")])
def test_just_the_sizes_above_the_largest_group_are_refuted(gamma, cohesion):
    problem, team = QuasiClique(Fraction(gamma), Fraction(cohesion)), Team(1, lambda done: None)
    for seed in range(25):
        nodes, edges = oracles.random_graph(seed, 11, 6)
        near, graph = oracles.neighbours(nodes, edges), qcgraph.read(graph_of(nodes, edges))
        best = oracles.best_sets(nodes, lambda g, near=near: oracles.is_quasi_clique(near, g, gamma, cohesion))[0]
        proposer = Proposer(network_of(graph, cores_from(graph, 0, team), 0, team), problem, 1, 0, graph.nodes)
        seeds = np.arange(graph.nodes, dtype=np.int32)
        assert [proposer.refutes(size, seeds, team.checkpoint) for size in (best, best + 1)] == [False, True]
