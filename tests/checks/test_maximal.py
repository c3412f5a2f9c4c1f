import itertools
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest

import qcgraph
from qcgraph.checks.maximal import MaximalChecker
from qcgraph.checks.memberships import Memberships
from qcgraph.results.groups import Groups
from qcgraph.solvers.enumeration.cliques import CliqueWalk
from tests.support import complete, dense_pairs


def subsets(nodes):
    return [list(some) for size in range(len(nodes)) for some in itertools.combinations(nodes, size + 1)]


def batch_of(groups):
    return Groups.listed(groups, root=np.full(len(groups), -1))


def passed(graph, two_sided, groups):
    faulty = dict(MaximalChecker(graph, two_sided, 1, np.zeros(0, int)).faults(batch_of(groups)))
    return sorted(group for place, group in enumerate(groups) if place not in faulty)


@pytest.mark.parametrize("seed", range(4))
def test_of_all_subsets_only_the_maximal_cliques_pass(seed):
    graph = nx.gnp_random_graph(10, 0.5, seed=seed)
    graph.add_edges_from((hub, leaf) for hub in (0, 1) for leaf in range(10 + hub * 400, 410 + hub * 400))
    expected = sorted(sorted(clique) for clique in nx.find_cliques(graph) if max(clique) < 10)
    assert passed(qcgraph.read(graph), False, subsets(range(10))) == expected


@pytest.mark.parametrize("seed", range(4))
def test_of_all_subsets_only_the_maximal_bicliques_pass(seed):
    matrix = (np.random.default_rng(seed).random((5, 5)) < 0.5) | np.eye(5, dtype=bool)
    expected = [
        left + [5 + v for v in right]
        for left, right in itertools.product(subsets(range(5)), repeat=2)
        if np.flatnonzero(matrix[left].all(0)).tolist() == right
        and np.flatnonzero(matrix[:, right].all(1)).tolist() == left
    ]
    graph = qcgraph.read(np.argwhere(matrix).tolist(), two_sided=True)
    assert passed(graph, True, subsets(range(10))) == sorted(expected)


def test_a_group_that_is_listed_twice_is_found():
    checker = MaximalChecker(qcgraph.read(complete(0, 1, 2, 3)), False, 1, np.zeros(0, int))
    assert list(checker.repeats(batch_of([[0, 3], [1, 2], [0, 3]]))) == [(2, "is listed twice")]
    checker = MaximalChecker(qcgraph.read(nx.path_graph(9001)), False, 1, np.zeros(0, int))
    edges = [[v, v + 1] for v in range(9000)]
    assert list(checker.repeats(batch_of([*edges, edges[4096]]))) == [(9000, "is listed twice")]


def test_a_wrong_group_reaches_no_file_and_no_loop(tmp_path, monkeypatch):
    in_graph = CliqueWalk.in_graph
    monkeypatch.setattr(CliqueWalk, "in_graph", lambda *own: replace(b := in_graph(*own), members=(b.members + 1) % 20))
    with pytest.raises(qcgraph.VerificationError):
        qcgraph.clique(dense_pairs(20, 0.5), maximal=True, output=tmp_path / "all.csv")
    with pytest.raises(qcgraph.VerificationError):
        next(qcgraph.maximal_cliques(dense_pairs(20, 0.5)))
    assert list(tmp_path.iterdir()) == []


def test_a_hub_in_many_small_groups_is_counted_right():
    graph = qcgraph.read(nx.windmill_graph(60, 3))
    groups = [[0, v, v + 1] for v in range(1, 120)]
    memberships = Memberships(graph, Groups.listed(groups))
    assert memberships.edges.tolist() == [2 + v % 2 for v in range(1, 120)]
    assert (graph.indices[memberships.arcs] == memberships.nodes[memberships.heads]).all()
