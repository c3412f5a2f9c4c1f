import itertools
import json
import random

import networkx as nx
import pytest

import qcgraph
from dev.examples.accounts import network
from tests import oracles
from tests.support import (
    PAYMENTS,
    complete,
    dense_pairs,
    graph_of,
    groups_of,
    invoke,
    seeds_for,
    sparse_pairs,
    write_pairs,
)


def test_two_cliques_joined_by_an_edge_are_two_groups():
    result = qcgraph.communities([*complete(*range(5)), *complete(*range(5, 10)), (4, 5)])
    assert sorted(groups_of(result)) == [[0, 1, 2, 3, 4], [5, 6, 7, 8, 9]]


def test_a_pendant_node_is_left_out():
    assert groups_of(qcgraph.communities([*complete(*range(10)), (9, 10)])) == [list(range(10))]


@pytest.mark.parametrize("find", [qcgraph.communities, qcgraph.clique, lambda *a, **k: qcgraph.plex(*a, s=2, **k)])
def test_groups_that_share_a_node_both_appear_with_overlap(find):
    pairs = [*complete(0, 1, 2, 3, 4), *complete(4, 5, 6, 7)]
    assert groups_of(find(pairs, top="all", min_size=4)) == [[0, 1, 2, 3, 4]]
    assert groups_of(find(pairs, top="all", min_size=4, overlap=0.2)) == [[0, 1, 2, 3, 4]]
    assert groups_of(find(pairs, top="all", min_size=4, overlap=0.25)) == [[0, 1, 2, 3, 4], [4, 5, 6, 7]]


def test_bicliques_are_listed_largest_first():
    blocks = [itertools.product(range(10 * k, 11 * k), repeat=2) for k in (2, 4, 3)]
    result = qcgraph.biclique(list(itertools.chain(*blocks)), top="all", min_size=2)
    assert [len(group.left) for group in result.communities] == [4, 3, 2]


def test_shuffling_the_rows_changes_nothing():
    pairs = [(f"n{u}", f"n{v}") for u, v in [*dense_pairs(60, 0.4), *sparse_pairs(400, 1500)]]
    shuffled = [
        pair[:: random.Random(i).choice([1, -1])] for i, pair in enumerate(random.Random(0).sample(pairs, len(pairs)))
    ]
    first = qcgraph.communities(pairs, threads=2).communities
    assert len(first) > 5
    assert qcgraph.communities(shuffled, threads=2).communities == first


@pytest.mark.parametrize("options", [{}, {"overlap": 0.5}, {"gamma": 1}, {"gamma": 1, "overlap": 0.9}])
def test_a_graph_with_billions_of_maximal_cliques_gets_a_short_answer(options):
    result = qcgraph.communities([(u, v) for u, v in complete(*range(60)) if u // 3 != v // 3], **options)
    assert result.value == (20 if "gamma" in options else 60)
    assert len(result.communities) <= 41


@pytest.mark.parametrize("overlap", [0, 0.3, 1])
def test_no_group_is_left_among_the_nodes_that_remain(overlap):
    for seed in seeds_for(100):
        nodes, edges = oracles.random_graph(seed, 13, 8)
        result = qcgraph.communities(graph_of(nodes, edges), overlap=overlap)
        rest = sorted(set(nodes).difference(*groups_of(result)))
        near = oracles.neighbours(nodes, edges)
        assert (
            oracles.best_sets(rest, lambda g, near=near: oracles.is_quasi_clique(near, g, 0.8, 0.5), least=4)[0] == 0
        ), seed


@pytest.mark.parametrize("find", [qcgraph.communities, qcgraph.clique, lambda *a, **k: qcgraph.plex(*a, s=2, **k)])
def test_thousands_of_groups_are_all_found(find):
    planted = [list(range(10 * i, 10 * i + 6 + i % 4)) for i in range(2000)]
    pairs = [pair for group in planted for pair in complete(*group)] + sparse_pairs(40_000, 40_000).tolist()
    assert sorted(groups_of(find(pairs, top="all", min_size=6))) == planted


def test_top_lists_the_best_of_what_is_left():
    pairs = [pair for size in range(3, 20) for pair in complete(*range(100 * size, 101 * size))]
    for top in (3, 12):
        assert [len(group) for group in groups_of(qcgraph.clique(pairs, top=top))] == list(range(19, 19 - top, -1))


def test_the_example_is_as_generated_and_its_rings_are_found():
    payments, rings = network()
    assert PAYMENTS.read_text().splitlines()[1:] == [",".join(map(str, row)) for row in payments]
    assert groups_of(qcgraph.communities(PAYMENTS, min_size=5)) == [sorted(ring) for ring in rings]
    assert groups_of(qcgraph.communities(PAYMENTS, around=rings[2][0])) == [sorted(rings[2])]


def test_an_unknown_node_is_an_error_with_a_suggestion():
    with pytest.raises(qcgraph.InputError, match=r"no node 'grocr'.*'grocer'"):
        qcgraph.communities(PAYMENTS, around="grocr")


def test_finding_nothing_is_an_answer_that_says_what_to_relax():
    result = qcgraph.communities([(1, 2), (2, 3)])
    assert (result.value, result.communities, result.optimal) == (0, [], True)
    assert "min_size" in result.notes[0]


@pytest.mark.parametrize("size", [11, 21, 31])
def test_groups_that_only_just_qualify_are_found(size):
    ring = [(u, v) for u, v in complete(*range(size)) if min(v - u, size - v + u) > size // 10]
    pairs = [(u + 100 * i, v + 100 * i) for i in range(200) for u, v in ring]
    assert [group.size for group in qcgraph.communities(pairs, min_size=size).communities] == [size] * 200


@pytest.mark.parametrize("problem", ["communities", "clique", "plex", "biclique"])
def test_top_with_overlap_lists_as_many_as_there_are(problem):
    options = {"plex": {"s": 2}}.get(problem, {}) | {"overlap": 0.25, "max_steps": 2000, "threads": 1}
    for seed in seeds_for(30):
        graph = qcgraph.read(list(nx.random_geometric_graph(40, 0.3, seed=seed).edges), two_sided=problem == "biclique")
        counts = [len(getattr(qcgraph, problem)(graph, top=top, **options).communities) for top in ("all", 3, 5, 7)]
        assert counts[1:] == [min(top, counts[0]) for top in (3, 5, 7)], seed


def test_an_overlap_of_a_third_is_saved_exactly_and_verifies_even_if_it_was_not(tmp_path):
    edges, saved = write_pairs(tmp_path / "g.txt", [*complete(0, 1, 2, 3), *complete(3, 4, 5)]), tmp_path / "r.json"
    result = qcgraph.clique(edges, top="all", overlap="1/3", output=saved).to_dict()
    assert (result["parameters"]["overlap"], len(result["communities"])) == ("1/3", 2)
    assert invoke("verify", saved, edges).exit_code == 0
    for overlap, holds in ((0.3333333333333333, True), (0.333, False)):
        saved.write_text(json.dumps(result | {"parameters": result["parameters"] | {"overlap": overlap}}))
        assert (invoke("verify", saved, edges).exit_code == 0) == holds


@pytest.mark.parametrize("overlap", [0, 0.25])
def test_a_few_communities_are_never_fewer_than_the_list_of_all_has(overlap):
    for seed in seeds_for(10, 50):
        graph = qcgraph.read(list(nx.random_geometric_graph(40, 0.27, seed=seed).edges))
        count = len(qcgraph.communities(graph, overlap=overlap).communities)
        assert len(qcgraph.communities(graph, overlap=overlap, top=count, threads=1).communities) == count, seed
