import random

import igraph
import pytest

import qcgraph
from qcgraph.solvers import partition
from qcgraph.solvers.driver.lane import Lane, Method
from qcgraph.solvers.partition import schedules
from tests import oracles
from tests.support import complete, dense_pairs, graph_of, seeds_for, sparse_pairs


def fewest(nodes, edges, gamma, cohesion, connected):
    near = oracles.neighbours(nodes, edges)

    def worth(group):
        valid = oracles.is_quasi_clique(near, group, gamma, cohesion)
        return -1 if valid and (not connected or oracles.is_connected(near, group)) else None

    return -oracles.best_partition(nodes, worth)


@pytest.mark.parametrize("method", ["auto", "brkga", "brkga-merge"])
def test_every_method_agrees_with_brute_force(method):
    for seed in seeds_for(200):
        chance = random.Random(-seed)
        nodes, edges = oracles.random_graph(seed, 9)
        gamma, cohesion = chance.choice([0.3, 0.4, 0.5, 0.7, 0.8, 1]), chance.choice([None, None, 0.5])
        connected = chance.random() < 0.3
        value = fewest(nodes, edges, gamma, cohesion, connected)
        options = {"cohesion": cohesion, "connected": connected, "method": method}
        result = qcgraph.partition(graph_of(nodes, edges), gamma, target=value, **options)
        assert result.bound <= value <= result.value, seed
        # The decoder adds one node at a time, and a cohesive group may have no cohesive part.
        assert result.value == value or (cohesion and method != "auto"), seed


def test_tapering_alone_agrees_with_brute_force(monkeypatch):
    def alone(instance, lane):
        begun.append(lane)
        return schedules.tapering(instance, lane)[1]

    begun = []
    monkeypatch.setitem(partition.METHODS, "auto", Method(alone))
    monkeypatch.setattr(partition, "GREEDY", lambda *_: (yield))
    for seed in range(60):
        chance = random.Random(-seed)
        nodes, edges = oracles.random_graph(seed, 8)
        gamma, connected = chance.choice([0.4, 0.7, 1]), chance.random() < 0.3
        value = fewest(nodes, edges, gamma, None, connected)
        options = {"connected": connected, "target": value, "max_steps": 10**6, "threads": 1}
        assert qcgraph.partition(graph_of(nodes, edges), gamma, **options).value == value, seed
    assert len(begun) >= 20


def test_tapering_saves_groups_on_a_large_mesh(monkeypatch):
    random.seed(0)
    mesh, options = igraph.Graph.GRG(10_000, 0.019), {"max_steps": 10**7, "threads": 1}
    tapered = qcgraph.partition(mesh, 0.6, **options).value
    monkeypatch.setattr("qcgraph.solvers.partition.auto._EVEN_DEGREES", 0)
    assert tapered < 0.98 * qcgraph.partition(mesh, 0.6, **options).value


def test_connected_keeps_loose_nodes_out_of_dense_groups():
    graph = graph_of(range(11), complete(*range(10)))
    assert qcgraph.partition(graph, 0.8).value == 1
    assert qcgraph.partition(graph, 0.8, connected=True).value == 2


@pytest.mark.parametrize("options", [{}, {"connected": True}, {"cohesion": 0.5}])
def test_auto_beats_the_genetic_decoder_on_a_dense_graph(options):
    pairs = dense_pairs(120, 0.5)
    first = qcgraph.partition(pairs, 0.8, method="brkga", max_steps=5000, **options)
    assert qcgraph.partition(pairs, 0.8, max_steps=3_000_000, **options).value < first.value


@pytest.mark.parametrize("method", ["auto", "brkga", "brkga-merge"])
def test_a_large_sparse_graph_needs_no_table_of_nodes_by_groups(method):
    result = qcgraph.partition(sparse_pairs(100_000, 300_000), 0.6, method=method, max_steps=1_000_000)
    assert result.bound <= result.value < 55_000


@pytest.mark.parametrize(("size", "noise"), [(15, 0.5), (5, 0.2)], ids=["dense", "sparse"])
def test_the_table_alone_finds_a_planted_partition(size, noise, monkeypatch):
    planted = [pair for first in range(10) for pair in complete(*range(first, 10 * size, 10))]
    for other in ("reheating", "constant_temperature", "tabu_search"):
        monkeypatch.setattr(f"qcgraph.solvers.partition.schedules.{other}", lambda *_: iter(()))
    monkeypatch.setattr("qcgraph.solvers.partition.auto._EVEN_DEGREES", 0)
    pairs = [*planted, *dense_pairs(10 * size, noise).tolist()]
    assert qcgraph.partition(pairs, 1, target=10, max_steps=10**7).value <= 10


def test_every_offer_counts_only_the_groups_that_have_members(monkeypatch):
    offer, excess = Lane.offer, []
    monkeypatch.setattr(
        Lane, "offer", lambda lane, n, labels: excess.append(-n - len(set(labels))) or offer(lane, n, labels)
    )
    for other in ("schedules.reheating", "decoder.decode"):
        monkeypatch.setattr(f"qcgraph.solvers.partition.{other}", lambda *_: iter(()))
    for seed in seeds_for(20):
        qcgraph.partition(sparse_pairs(200, 300, seed), 0.5, max_steps=20_000, threads=1)
    assert set(excess) == {0}
