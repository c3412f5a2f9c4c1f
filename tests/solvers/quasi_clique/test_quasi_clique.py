import random
from fractions import Fraction

import numpy as np
import pytest

import qcgraph
from tests import oracles
from tests.support import complete, dense_pairs, graph_of, groups_of, seeds_for, sparse_pairs

GAMMAS = [0.1, 0.3, 0.4, 0.5, 0.55, 0.6, "2/3", 0.7, 0.8, 0.9, 0.999, 1]


def case(seed, most=9):
    chance = random.Random(-seed)
    nodes, edges = oracles.random_graph(seed, most)
    gamma, cohesion = chance.choice(GAMMAS), chance.choice([None, None, 0.2, 0.5, 0.7])
    around = chance.sample(nodes, min(len(nodes), chance.choice([0, 0, 0, 1, 2])))
    least, near = chance.choice([1, 1, 1, 4]), oracles.neighbours(nodes, edges)
    value, best = oracles.best_sets(
        nodes, lambda group: oracles.is_quasi_clique(near, group, gamma, cohesion), around=around, least=least
    )
    options = {"gamma": gamma, "cohesion": cohesion, "around": around, "min_size": least, "threads": 1 + seed % 2}
    return graph_of(nodes, edges), options, value, any(oracles.is_connected(near, group) for group in best)


@pytest.mark.parametrize(("method", "seeds"), [("exact", range(2000)), ("auto", range(2000, 2600))])
def test_the_optimum_is_proved_and_connected_if_it_can_be(method, seeds):
    for seed in seeds:
        graph, options, value, connected = case(seed)
        result = qcgraph.quasi_clique(graph, method=method, **options)
        assert (result.value, result.bound, result.optimal) == (value, value, True), seed
        assert any(group.connected for group in result.communities) == connected, seed


def test_the_bound_holds_wherever_the_search_is_cut():
    for seed in range(3000, 4000):
        graph, options, value, _ = case(seed)
        result = qcgraph.quasi_clique(graph, max_steps=seed % 7 * 20, **options)
        assert result.value <= value <= result.bound, seed


def larger_cases(seeds, nodes=15):
    """Long chains and strides need more nodes. So every subset of a graph is measured once, for many questions."""
    inside = (np.arange(1, 2**nodes)[:, None] >> np.arange(nodes) & 1).astype(np.float32)
    sizes = inside.sum(axis=1).astype(int)
    for seed in seeds:
        chance, matrix = random.Random(-seed), np.zeros((nodes, nodes), np.float32)
        edges = oracles.random_graph(seed, nodes, least=nodes)[1]
        for u, v in edges:
            matrix[u, v] = matrix[v, u] = 1
        degrees = inside @ matrix
        arcs, least = (degrees * inside).sum(axis=1).astype(int), (degrees + nodes * (1 - inside)).min(axis=1)
        for gamma in chance.sample(GAMMAS, 6):
            cohesion = chance.choice([None, None, 0.1, 0.3, 0.5, 0.8, gamma])
            around = chance.sample(range(nodes), chance.choice([0, 0, 0, 1, 2]))
            (g, of_g), (c, of_c) = (Fraction(str(share or 0)).as_integer_ratio() for share in (gamma, cohesion))
            valid = (arcs * of_g >= g * sizes * (sizes - 1)) & (least * of_c >= c * (sizes - 1))
            value = sizes[valid & inside[:, around].all(axis=1)].max(initial=0)
            options = {"gamma": gamma, "cohesion": cohesion, "around": around, "threads": 1 + seed % 2}
            yield graph_of(range(nodes), edges), options, value


def test_larger_graphs_are_proved_with_gamma_above_at_and_below_the_cohesion():
    for graph, options, value in larger_cases(range(120)):
        result = qcgraph.quasi_clique(graph, method="exact", **options)
        assert (result.value, result.optimal) == (value, True), (graph.get_edgelist(), options)


def test_bounds_alone_close_in_on_the_optimum_and_never_pass_it(monkeypatch):
    monkeypatch.setattr("qcgraph.solvers.quasi_clique.bounds._STRIDES", 2)
    for other in ("auto.exact", "multistart.Multistart.restarts", "multistart.Multistart.sweep", "auto._later"):
        monkeypatch.setattr(f"qcgraph.solvers.quasi_clique.{other}", lambda *_: iter(()))
    for graph, options, value in larger_cases(range(120, 200)):
        result = qcgraph.quasi_clique(graph, min_size=1, max_steps=10**6, **options)
        assert value <= result.bound <= value + 1 or not value, (graph.get_edgelist(), options)


@pytest.mark.parametrize("method", ["nuqclq", "brkga-ig", "brkga-lsqclique"])
def test_the_papers_methods_reach_the_optimum(method):
    missed = []
    for seed in seeds_for(80):
        graph, options, value, _ = case(seed)
        result = qcgraph.quasi_clique(
            graph, method=method, target=value, max_steps=30_000 if method == "nuqclq" else 3000, **options
        )
        assert result.value <= value <= result.bound, seed
        missed += [seed] * (result.value < value and not options["cohesion"] and not options["around"])
    assert not missed


def test_a_density_that_is_exactly_gamma_is_enough():
    # In floating point 0.55 * 780 is just above 429, and (1 - 0.8) * 10 is just below 2.
    assert qcgraph.quasi_clique(graph_of(range(40), complete(*range(40))[-429:]), 0.55).value == 40
    assert qcgraph.quasi_clique(graph_of(range(40), complete(*range(40))[-428:]), 0.55).value == 39
    assert qcgraph.quasi_clique(complete(*range(5))[2:], 0.8).value == 5


def test_a_clique_can_carry_an_isolated_node_and_the_user_is_told():
    result = qcgraph.quasi_clique(graph_of(range(11), complete(*range(10))), 0.8)
    assert (result.value, result.communities[0].connected) == (11, False)
    assert "cohesion=0.5" in result.notes[0]


def test_at_low_gamma_separate_cliques_are_joined():
    pairs = [*complete(*range(30)), *complete(*range(30, 60)), *(sparse_pairs(5000, 6000) + 60).tolist()]
    assert qcgraph.quasi_clique(pairs, 0.49, max_steps=10_000).value >= 60


@pytest.mark.parametrize("method", ["auto", "nuqclq", "brkga-ig", "exact"])
def test_a_planted_group_is_found_in_a_large_sparse_graph(method):
    planted = dense_pairs(25, 0.95) * 700
    result = qcgraph.quasi_clique(
        [*planted, *sparse_pairs(20_000, 60_000)], 0.9, cohesion=0.5, method=method, target=25
    )
    assert groups_of(result) == [list(range(0, 25 * 700, 700))]


def test_a_dense_graph_gets_a_bound_far_below_its_size():
    result = qcgraph.quasi_clique(dense_pairs(300, 0.5), 0.9, max_steps=3_000_000)
    assert result.value <= result.bound < 60


@pytest.mark.parametrize("cohesion", [None, 0.9])
def test_annealing_alone_matches_the_swap_search_on_a_large_group(cohesion, monkeypatch):
    pairs, given = dense_pairs(400, 0.9), {"gamma": 0.95, "cohesion": cohesion, "threads": 2}
    swapped = qcgraph.quasi_clique(pairs, max_steps=100_000, **given).value
    monkeypatch.setattr("qcgraph.solvers.quasi_clique.auto.exact", lambda *_: iter(()))
    monkeypatch.setattr("qcgraph.solvers.quasi_clique.multistart.Multistart.restarts", lambda *_: iter(()))
    result = qcgraph.quasi_clique(pairs, target=swapped, max_steps=2_000_000, **given)
    assert result.value >= swapped > result.history[0][1]
