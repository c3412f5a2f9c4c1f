import itertools
import random
from fractions import Fraction

import numpy as np
import pytest

import qcgraph
from qcgraph.problems.biclique import Biclique
from qcgraph.solvers.biclique import INSTANCE, quasi_branch
from qcgraph.solvers.driver.instance import Request
from qcgraph.solvers.driver.lane import NOTHING, Lane
from tests import oracles
from tests.planted import marketplace
from tests.support import seeds_for

GAPPED = [(f"a{u}", f"b{v}") for u, v in itertools.product(range(10), repeat=2) if u != v or u > 4]


def cases(count):
    """Edges, gamma, and the nodes of each side to be around."""
    for seed in seeds_for(count):
        chance = random.Random(seed)
        pairs, density = itertools.product(range(chance.randint(1, 7)), range(chance.randint(1, 8))), chance.random()
        edges = [pair for pair in pairs if chance.random() < density]
        gamma = Fraction(chance.choice(["0.3", "0.55", "2/3", "0.75", "0.8", "0.9", "0.95"]))
        some = chance.sample(edges, min(len(edges), 3))
        left, right = ({edge[side] for edge in some[: chance.choice([0, 0, 0, 1, 3])]} for side in (0, 1))
        yield edges, gamma, left, right


def test_the_answer_agrees_with_brute_force_and_is_proved():
    for edges, gamma, left, right in cases(400):
        around = [f"left:{u}" for u in left] + [f"right:{v}" for v in right]
        result = qcgraph.biclique(edges, gamma=gamma, around=around, threads=1 + len(edges) % 3)
        assert (result.value, result.optimal) == (oracles.largest_quasi_biclique(edges, gamma, left, right), True)


def test_the_proof_alone_finds_the_largest_size_and_none_above():
    for edges, gamma, left, right in (case for case in cases(400) if case[0]):
        graph, found = qcgraph.read(edges, two_sided=True), [0]
        forced = np.concatenate([graph.find(left, False), graph.find(right, True)])
        instance = INSTANCE(Biclique(gamma=gamma), graph, Request(forced=forced))
        for size in range(instance.floor + 1, min(graph.sides.sum(), (~graph.sides).sum()) + 1):
            first = int((instance.graph.core < instance.degree_to_beat(size - 1)).sum())
            lanes = [Lane(index, 2, 0, NOTHING, size, {}) for index in range(2)]
            groups = [group for lane in lanes for group in quasi_branch.search(instance, size, first, lane)]
            found += [size] * bool(groups)
        assert instance.bound >= max(found) == oracles.largest_quasi_biclique(edges, gamma, left, right)


def test_a_block_with_gaps_is_found_whole_in_a_large_network():
    edges = marketplace(20_000) + GAPPED
    result = qcgraph.biclique(edges, gamma=0.95)
    assert (result.value, result.optimal, result.parameters["gamma"]) == (10, True, 0.95)
    assert result.communities[0].edges == 95
    assert qcgraph.biclique(edges, gamma=0.951).value == 9


def test_several_groups_are_listed_and_extended():
    edges = [(f"{u}-{copy}", f"{v}-{copy}") for copy in range(30) for u, v in GAPPED]
    edges += [(f"extra{extra}", f"b{v}-0") for extra in range(2) for v in range(10)]
    result = qcgraph.biclique(edges, gamma=0.9, top="all", min_size=8, extend=True)
    assert sorted(group.size for group in result.communities) == [20] * 29 + [22]


def test_the_shortest_search_has_an_answer_and_claims_no_proof():
    result = qcgraph.biclique(marketplace(20_000) + GAPPED, gamma=0.7, max_steps=0)
    assert (result.value >= 10, result.bound > result.value, result.optimal) == (True, True, False)


def test_a_method_for_complete_bicliques_is_refused():
    with pytest.raises(qcgraph.InputError, match="only complete bicliques"):
        qcgraph.biclique(GAPPED, gamma=0.9, method="tsgr")
