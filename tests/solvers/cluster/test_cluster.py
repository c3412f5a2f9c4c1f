import itertools
import random
from fractions import Fraction

import igraph
import numpy as np
import pytest

import qcgraph
from tests import oracles
from tests.support import complete, groups_of, seeds_for, sparse_pairs


@pytest.mark.parametrize("method", ["auto", "cpp-p3"])
def test_every_method_agrees_with_brute_force(method):
    for seed in seeds_for(200):
        chance = random.Random(-seed)
        nodes, edges = oracles.random_graph(seed, 9)
        weights = [Fraction(chance.randint(-9, 9), chance.choice([1, 10] if seed % 2 else [1])) for _ in edges]
        missing, threshold = chance.choice([0, 0, -1, 0.5]), chance.choice([0, 0.3])
        given = {pair: weight - Fraction(str(threshold)) for pair, weight in zip(edges, weights, strict=True)}

        def worth(group, given=given, missing=missing):
            return sum(given.get(pair, Fraction(missing)) for pair in itertools.combinations(group, 2))

        value = float(oracles.best_partition(nodes, worth))
        graph = igraph.Graph(n=len(nodes), edges=edges, edge_attrs={"weight": list(map(float, weights))})
        result = qcgraph.cluster(graph, missing=missing, threshold=threshold, method=method, target=value)
        assert result.value == value <= result.bound, seed


def test_repeated_pairs_add_up_and_the_threshold_applies_to_each_row():
    rows = [("a", "b", 3), ("b", "a", -5), ("b", "c", 0.6), ("c", "b", 0.6)]
    assert groups_of(qcgraph.cluster(rows)) == [["b", "c"], ["a"]]
    assert qcgraph.cluster(rows, threshold=0.8).value == 0


def test_weights_that_never_repel_get_a_message():
    result = qcgraph.cluster([(1, 2, 0.9), (2, 3, 0.2)])
    assert (groups_of(result), "auto" in result.notes[0]) == ([[1, 2, 3]], True)
    with pytest.raises(qcgraph.InputError, match=r"threshold=.auto.*missing=W"):
        qcgraph.cluster([(1, 2), (2, 3)])


def test_an_unweighted_graph_is_clustered_with_a_missing_weight():
    result = qcgraph.cluster([*complete(0, 1, 2, 3), *complete(4, 5, 6), (3, 4)], missing=-1)
    assert (groups_of(result), result.value, result.optimal) == ([[0, 1, 2, 3], [4, 5, 6]], 9, True)


def test_weights_with_endless_digits_and_a_wide_range_keep_their_order():
    rows = [(0, 1, 1e9 / 3), (1, 2, 1 / 7), (0, 2, -1 / 9), (2, 3, -1e-3)]
    assert groups_of(qcgraph.cluster(rows)) == [[0, 1, 2], [3]]


@pytest.mark.parametrize("method", ["auto", "cpp-p3"])
@pytest.mark.parametrize("missing", [None, -0.001])
def test_planted_groups_are_recovered_in_a_large_sparse_graph(method, missing):
    planted = np.array([pair for first in range(0, 30_000, 5) for pair in complete(*range(first, first + 5))])
    noise = sparse_pairs(30_000, 60_000)
    rows = np.vstack(
        [np.column_stack([planted, np.full(len(planted), 3)]), np.column_stack([noise, -np.ones(len(noise), int)])]
    )
    result = qcgraph.cluster(rows, method=method, missing=missing)
    assert {tuple(group) for group in groups_of(result)} == {tuple(range(v, v + 5)) for v in range(0, 30_000, 5)}


def test_pairs_with_no_weights_and_no_option_are_refused():
    with pytest.raises(qcgraph.InputError, match="one giant group"):
        qcgraph.cluster([(1, 2), (2, 3)])
