import random

import pytest

import qcgraph
from tests import oracles
from tests.support import complete, dense_pairs, graph_of, seeds_for, sparse_pairs


@pytest.mark.parametrize("method", ["auto", "exact", "fd-ts"])
def test_every_method_agrees_with_brute_force(method):
    for seed in seeds_for(500):
        chance = random.Random(-seed)
        nodes, edges = oracles.random_graph(seed)
        s, around = chance.randint(1, 6), chance.sample(nodes, min(len(nodes), chance.choice([0, 0, 1, 3])))
        near, least = oracles.neighbours(nodes, edges), chance.choice([1, 1, 5])
        value, best = oracles.best_sets(
            nodes, lambda g, near=near, s=s: oracles.is_plex(near, g, s), len, around, least
        )
        options = {"target": value, "max_steps": 100_000} if method == "fd-ts" else {}
        result = qcgraph.plex(graph_of(nodes, edges), s, method=method, around=around, min_size=least, **options)
        assert result.value == value <= result.bound, seed
        assert result.optimal or method == "fd-ts", seed
        connected = any(oracles.is_connected(near, group) for group in best)
        assert any(group.connected for group in result.communities) == connected, seed


@pytest.mark.parametrize("threads", [1, 2])
def test_a_proof_that_climbs_from_below_s_nodes_loses_nothing(threads):
    for seed in seeds_for(150):
        (nodes, edges), s = oracles.random_graph(seed, 9, least=6), 3 + seed % 5
        near, around = oracles.neighbours(nodes, edges), nodes[: seed % 4]
        value, _ = oracles.best_sets(nodes, lambda g, near=near, s=s: oracles.is_plex(near, g, s), len, around)
        result = qcgraph.plex(graph_of(nodes, edges), s, method="exact", around=around, threads=threads)
        assert (result.value, result.optimal) == (value, True), seed


@pytest.mark.parametrize("method", ["auto", "exact", "fd-ts"])
def test_two_triangles_are_a_4_plex(method):
    path = [(v, v + 1) for v in range(10, 30)]
    result = qcgraph.plex([*complete(0, 1, 2), *complete(3, 4, 5), *path], 4, method=method)
    assert result.value == 6
    assert "disconnected" in result.notes[0]


@pytest.mark.parametrize("s", [2, 3])
def test_the_exact_search_and_the_tabu_search_agree_on_wider_graphs(s):
    pairs = dense_pairs(90, 0.4, s)
    proved = qcgraph.plex(pairs, s, method="exact")
    assert proved.optimal
    assert qcgraph.plex(pairs, s, method="fd-ts", max_steps=300_000).value == proved.value


@pytest.mark.parametrize("method", ["auto", "exact", "fd-ts"])
def test_every_method_takes_a_graph_too_large_for_a_matrix(method):
    planted = [pair for pair in complete(*range(10)) if sum(pair) != 9]
    result = qcgraph.plex(
        [*planted, *sparse_pairs(20_000, 150_000).tolist()], 2, method=method, target=10, time_limit=60
    )
    assert sorted(result.communities[0].members) == list(range(10))


@pytest.mark.parametrize(("s", "around"), [(1, []), (2, []), (3, [0]), (4, [0, 1])])
def test_the_boltzmann_search_alone_reaches_the_proved_optimum(s, around, monkeypatch):
    pairs = dense_pairs(70, 0.4, s)
    best = qcgraph.plex(pairs, s, method="exact", around=around).value
    for other in ("auto.exact", "tabu.search"):
        monkeypatch.setattr(f"qcgraph.solvers.plex.{other}", lambda *_: iter(()))
    assert qcgraph.plex(pairs, s, around=around, target=best, max_steps=10**6).value == best
