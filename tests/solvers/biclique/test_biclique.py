import itertools
import random
import sys

import igraph
import pytest

import qcgraph
from qcgraph.problems.biclique import Biclique
from qcgraph.solvers.biclique import INSTANCE, bounds
from qcgraph.solvers.driver.instance import Request
from qcgraph.solvers.driver.lane import NOTHING, Lane
from tests import oracles
from tests.support import seeds_for, sparse_pairs

METHODS = ["auto", "tsgr", "ext-bbclq", "ext-uni-bbclq", "mip"]


def random_edges(seed):
    chance = random.Random(seed)
    pairs, density = (itertools.product(range(chance.randint(1, 8)), range(chance.randint(1, 9))), chance.random())
    return [pair for pair in pairs if chance.random() < density]


@pytest.mark.parametrize("method", METHODS)
def test_every_method_agrees_with_brute_force(method):
    for seed in seeds_for(250):
        edges = random_edges(seed)
        left = [edges[0][0]] if edges and seed % 3 == 0 else []
        right = sorted({v for _, v in edges[-2:]}) if seed % 4 == 0 else []
        around = [f"left:{u}" for u in left] + [f"right:{v}" for v in right]
        result = qcgraph.biclique(edges, method=method, around=around)
        assert (result.value, result.optimal) == (oracles.largest_biclique(edges, left, right), True), seed


def test_each_propagated_bound_is_at_least_the_true_value_of_its_node():
    tightened = 0
    for edges in filter(None, map(random_edges, range(150))):
        graph = qcgraph.read(edges, two_sided=True)
        instance = INSTANCE(Biclique(), graph, Request())
        bound = instance.graph.core.copy()
        list(bounds.propagate(instance.graph, bound, Lane(0, 1, 0, NOTHING, instance.bound, {})))
        tightened += (bound < instance.graph.core).sum()
        for node, most in zip(instance.graph.node, bound, strict=True):
            assert most >= oracles.largest_biclique(
                edges, **{"right" if graph.sides[node] else "left": [graph.ids[node]]}
            )
    assert tightened


@pytest.mark.parametrize("method", METHODS)
def test_a_planted_biclique_is_found_in_a_large_sparse_graph(method):
    pairs = [*itertools.product(range(6), range(100, 106)), *sparse_pairs(20_000, 80_000).tolist()]
    group = qcgraph.biclique(pairs, method=method, target=6, time_limit=60).communities[0]
    assert (group.left, group.right) == (list(range(6)), list(range(100, 106)))


def test_extend_takes_in_every_account_on_the_devices():
    logins = list(itertools.product([f"account{i}" for i in range(40)], [f"device{i}" for i in range(5)]))
    result = qcgraph.biclique([*logins, ("account0", "phone")], extend=True)
    assert (result.value, len(result.communities[0].left), len(result.communities[0].right)) == (5, 40, 5)


def test_the_same_id_in_both_columns_is_two_nodes():
    result = qcgraph.biclique(list(itertools.product([1, 2], [1, 2])))
    assert (result.graph["nodes"], result.communities[0].left, result.communities[0].right) == (4, [1, 2], [1, 2])
    assert result.to_frame()["side"].tolist() == ["left", "left", "right", "right"]
    with pytest.raises(qcgraph.InputError, match="left:1 or right:1"):
        qcgraph.biclique([(1, 1)], around=1)


def test_a_graph_without_sides_is_two_coloured_or_shows_an_odd_cycle():
    assert qcgraph.biclique(igraph.Graph.Ring(4)).value == 2
    with pytest.raises(qcgraph.InputError, match="2 - 1 - 0 - 4 - 3 - 2 is an odd cycle"):
        qcgraph.biclique(igraph.Graph.Ring(5))


def test_an_edge_within_a_given_side_is_named():
    graph = igraph.Graph(edges=[(0, 1), (1, 2)], vertex_attrs={"type": [False, True, True]})
    with pytest.raises(qcgraph.InputError, match="edge 1 - 2"):
        qcgraph.biclique(graph)


def test_mip_without_its_extra_says_how_to_install_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "highspy", None)
    with pytest.raises(qcgraph.InputError, match=r"pip install '\.\[mip\]'"):
        qcgraph.biclique([(1, 2)], method="mip")
