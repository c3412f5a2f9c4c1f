import itertools

import numpy as np
import pytest

import qcgraph
from qcgraph.solvers.cluster import block_moves, exact, narrow
from qcgraph.solvers.driver.lane import NOTHING, Lane
from tests import oracles
from tests.support import seeds_for


def signed_matrix(nodes, heaviest, seed, bias=0):
    upper = np.triu(np.random.default_rng(seed).integers(-heaviest, heaviest + 1, (nodes, nodes)) + bias, 1)
    return (upper + upper.T).astype(np.int32)


def no_descent(network, labels, lane):
    yield
    return labels


def annealed(matrix, labels, levels):
    lane = Lane(0, 1, 0, NOTHING, 0, {})
    run = block_moves.Annealer(len(matrix), lane).run(narrow.narrowed(matrix, 1.0), labels, levels)
    try:
        while True:
            next(run)
    except StopIteration as end:
        return end.value


@pytest.mark.parametrize("heaviest", [9, 10**6], ids=["exact", "rounded"])
def test_the_search_agrees_with_brute_force_when_no_component_is_solved_for_it(heaviest, monkeypatch):
    monkeypatch.setattr(exact, "solve_small", lambda *_: iter(()))
    monkeypatch.setattr("qcgraph.solvers.cluster.auto.greedy", lambda *_: iter(()))
    monkeypatch.setattr("qcgraph.solvers.cluster.auto.descend", no_descent)
    for seed in seeds_for(30):
        matrix, nodes = signed_matrix(8, heaviest, seed).tolist(), list(range(8))
        value = oracles.best_partition(
            nodes, lambda group, matrix=matrix: sum(matrix[v][u] for v, u in itertools.combinations(group, 2))
        )
        rows = [(v, u, matrix[v][u]) for v, u in itertools.combinations(nodes, 2)]
        assert qcgraph.cluster(rows, target=value, max_steps=10**6, threads=1).value == value, seed


@pytest.mark.parametrize(
    ("nodes", "groups", "bias"), [(1, 1, 0), (64, 1, 0), (65, 65, 0), (150, 3, -60), (70, 9, -200)]
)
def test_annealing_ends_where_no_node_gains_by_moving(nodes, groups, bias):
    matrix = signed_matrix(nodes, 100, nodes, bias)
    labels = annealed(matrix, np.arange(nodes) % groups, [(300.0, 20), (50.0, 20), (0.0, 50)])
    sums = matrix @ (labels[:, None] == np.arange(labels.max() + 2))
    assert (sums[np.arange(nodes), labels] == sums.max(axis=1)).all()
    assert np.bincount(labels).all()


@pytest.mark.parametrize("bias", [0, 10**6, -(10**6)])
def test_every_sum_of_rounded_weights_fits_16_bits(bias):
    matrix = signed_matrix(100, 10**6, 0, bias)
    weights, scale = narrow.narrowed(matrix, 1.0)
    assert 0.99 * narrow.MOST < max(weights.clip(0).sum(1).max(), -weights.clip(None, 0).sum(1).min()) <= narrow.MOST
    assert np.abs(weights[:, :100] - scale * matrix).max() < 0.51


def test_a_grouping_of_classes_is_worth_that_of_their_nodes_less_what_lies_within_them():
    matrix, classes, groups = signed_matrix(90, 50, 0), np.arange(90, dtype=np.int32) % 20, np.arange(20) % 3
    whole, labels = narrow.narrowed(matrix, 1.0), groups.astype(np.int32)
    value, within = (matrix[given[:, None] == given].sum() // 2 for given in (labels[classes], classes))
    assert narrow.value_of(whole.weights, labels[classes]) == value
    assert narrow.value_of(narrow.contracted(whole, classes).weights, labels) == value - within
