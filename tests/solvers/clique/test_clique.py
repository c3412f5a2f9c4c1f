import random

import igraph
import networkx
import pytest

import qcgraph
from tests import oracles
from tests.support import complete, dense_pairs, graph_of, groups_of, seeds_for, sparse_pairs

METHODS = ["auto", "exact", "bls", "rets-1", "rets-2"]


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("choices", [None, [1, 2, 5, 20], [0, 0.1, 0.25, 3.5]], ids=["plain", "whole", "fractional"])
def test_every_method_agrees_with_brute_force(method, choices):
    for seed in seeds_for(120):
        chance = random.Random(-seed)
        nodes, edges = oracles.random_graph(seed)
        weights = choices and {node: chance.choice(choices) for node in nodes}
        around, least = (chance.sample(nodes, min(len(nodes), chance.choice([0, 0, 1, 2]))), chance.choice([1, 1, 3]))
        near = oracles.neighbours(nodes, edges)
        value, _ = oracles.best_sets(
            nodes,
            lambda group, near=near: oracles.is_plex(near, group, 1),
            lambda group, weights=weights: round(sum(weights[v] if weights else 1 for v in group), 6),
            around,
            least,
        )
        proves = method in ("auto", "exact")
        options = {} if proves else {"target": value, "max_steps": 50_000}
        result = qcgraph.clique(
            graph_of(nodes, edges), method=method, node_weights=weights, around=around, min_size=least, **options
        )
        assert result.value == value <= result.bound, seed
        assert result.optimal or not proves, seed


@pytest.mark.parametrize("seed", range(5))
def test_proofs_agree_with_igraph_on_graphs_wider_than_a_word(seed):
    pairs = dense_pairs(150, 0.3 + seed / 12, seed)
    result = qcgraph.clique(pairs, method="exact")
    assert (result.value, result.optimal) == (igraph.Graph(edges=pairs).clique_number(), True)


@pytest.mark.parametrize("heaviest", [1, 3, 200])
def test_proofs_agree_with_networkx_on_graphs_so_dense_that_colours_conflict(heaviest):
    for seed in seeds_for(25):
        chance = random.Random(seed)
        graph = networkx.gnp_random_graph(chance.randint(30, 70), chance.uniform(0.6, 0.85), seed)
        networkx.set_node_attributes(graph, {node: chance.randint(1, heaviest) for node in graph}, "w")
        result = qcgraph.clique(graph, method="exact", node_weights=dict(graph.nodes(data="w")))
        assert (result.value, result.optimal) == (networkx.max_weight_clique(graph, "w")[1], True), seed


@pytest.mark.parametrize("weights", [[1], [0, 1, 50], [1e-6, 1, 1e9]], ids=["equal", "with zeros", "far apart"])
def test_the_boltzmann_search_alone_reaches_the_proved_optimum(weights, monkeypatch):
    pairs, chance = dense_pairs(100, 0.7), random.Random(0)
    given = {node: chance.choice(weights) for node in range(100)}
    best = qcgraph.clique(pairs, method="exact", node_weights=given).value
    monkeypatch.setattr("qcgraph.solvers.clique.auto.exact", lambda *_: iter(()))
    assert qcgraph.clique(pairs, node_weights=given, target=best, max_steps=10**6).value == best


@pytest.mark.parametrize("method", METHODS)
def test_every_method_takes_a_graph_too_large_for_a_matrix(method):
    # The clique is shallower than the noise around it, so peeling alone does not find it.
    pairs = [*complete(*range(8)), *sparse_pairs(20_000, 150_000).tolist()]
    result = qcgraph.clique(pairs, method=method, target=8, time_limit=60)
    assert groups_of(result) == [list(range(8))]


@pytest.mark.parametrize(
    ("weight", "fault"), [(None, "no weight"), (-1, "-1"), ("heavy", "heavy"), (float("nan"), "nan")]
)
def test_a_bad_weight_names_its_node(weight, fault):
    with pytest.raises(qcgraph.InputError, match=f"'b' has .*{fault}"):
        qcgraph.clique(complete("a", "b", "c"), node_weights={"a": 1, "b": weight, "c": 2})


def test_weights_come_from_a_file_an_attribute_or_dimacs_lines(tmp_path):
    (dimacs := tmp_path / "g.clq").write_text("p edge 4 4\nn 1 1\nn 2 1\nn 3 1\nn 4 9.5\ne 1 2\ne 2 3\ne 1 3\ne 3 4\n")
    (table := tmp_path / "w.csv").write_text("Node;Weight\n1;1\n2;1\n3;1\n4;9,5\n")
    graph = igraph.Graph(edges=[(0, 1), (1, 2), (0, 2), (2, 3)], vertex_attrs={"risk": [1, 1, 1, 9.5]})
    for source, weights in ((dimacs, "weight"), (dimacs, table), (graph, "risk")):
        assert qcgraph.clique(source, node_weights=weights).value == 10.5
    plain = qcgraph.clique(dimacs)
    assert plain.value == 3
    assert "node_weights" in plain.notes[0]
