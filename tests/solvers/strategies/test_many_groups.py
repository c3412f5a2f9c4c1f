"""A nightly job must not report changes that did not happen."""

import networkx as nx
import pytest

import qcgraph
from tests import oracles
from tests.support import complete, dense_pairs, graph_of, groups_of


def network(seed):
    """Clustered, with many groups of equal size to choose between. Its ids are even."""
    graph = (
        nx.powerlaw_cluster_graph(300, 6, 0.8, seed) if seed % 2 else nx.random_geometric_graph(300, 0.12, seed=seed)
    )
    return [(2 * u, 2 * v) for u, v in graph.edges]


def found(pairs, **options):
    return {tuple(group) for group in groups_of(qcgraph.communities(pairs, **options))}


@pytest.mark.parametrize("seed", range(4))
def test_the_groups_are_the_same_on_any_number_of_cores(seed):
    pairs = network(seed) + (dense_pairs(120, 0.5, seed) + 1000).tolist()
    assert len({str(qcgraph.communities(pairs, threads=threads).communities) for threads in (1, 2, 3)}) == 1


@pytest.mark.parametrize("options", [{}, {"overlap": 0.3}, {"gamma": 0.6}], ids=str)
@pytest.mark.parametrize("seed", range(4))
def test_a_separate_component_changes_no_group(seed, options):
    alone = found(network(seed), **options)
    assert len(alone) > 10
    for other in (complete(*range(40)), dense_pairs(90, 0.5).tolist(), network(seed + 7)):
        together = found(network(seed) + [(2 * u - 101, 2 * v - 101) for u, v in other], **options)
        assert {group for group in together if group[0] % 2 == 0} == alone


def test_the_largest_group_of_every_component_is_found_and_the_best_is_proved():
    pieces = [oracles.random_graph(seed, 12, 7) for seed in range(40)]
    best = []
    for nodes, edges in pieces:
        near = oracles.neighbours(nodes, edges)
        best.append(
            oracles.best_sets(nodes, lambda g, near=near: oracles.is_quasi_clique(near, g, 0.8, 0.5), least=4)[0]
        )
    edges = [(12 * place + u, 12 * place + v) for place, (_, edges) in enumerate(pieces) for u, v in edges]
    for top in ("all", 11):
        result = qcgraph.communities(graph_of(range(12 * len(pieces)), edges), top=top)
        assert (result.value, result.optimal) == (max(best), True)
    groups = groups_of(qcgraph.communities(edges))
    assert [max((len(g) for g in groups if g[0] // 12 == place), default=0) for place in range(len(pieces))] == best


@pytest.mark.parametrize("options", [{}, {"overlap": 0.3}], ids=str)
def test_the_groups_are_the_same_when_threads_share_every_stage(options):
    pairs = list(nx.powerlaw_cluster_graph(6000, 5, 0.9, 1).edges)
    assert found(pairs, threads=1, **options) == found(pairs, threads=5, **options)


@pytest.mark.parametrize("name", [int, "n{:05}".format], ids=["numbers", "text"])
def test_a_new_node_changes_few_groups_though_it_renumbers_all_others(name):
    pairs = [(name(u + 1), name(v + 1)) for u, v in nx.random_geometric_graph(2000, 0.04, seed=1).edges]
    before = found(pairs)
    after = found(pairs + [(name(0), end) for end in pairs[0]])
    assert len(before - after) < 0.05 * len(before)


def test_a_group_of_hubs_is_found_whole():
    leaves = [(hub, 100 + (hub * 700 + leaf) % 5000) for hub in range(12) for leaf in range(1100)]
    core = [(u, v) for u, v in complete(*range(12)) if v != u + 1]
    assert set(qcgraph.communities(core + leaves).communities[0].members) == set(range(12))


def test_parts_of_two_cliques_are_joined_where_that_is_larger_than_either():
    """The 14 nodes that only the smaller clique has cannot join one at a time: each needs the others for cohesion."""
    pairs = [*complete(*range(56)), *complete(*range(34, 70))]
    assert qcgraph.communities(pairs).value == 70


def test_a_search_that_gives_up_proves_nothing():
    result = qcgraph.communities(dense_pairs(200, 0.5))
    assert result.bound > result.value


@pytest.mark.parametrize("seed", range(3))
def test_a_group_that_may_borrow_nearly_all_keeps_a_member_of_its_own(seed):
    seen = set()
    for group in groups_of(qcgraph.communities(dense_pairs(130, 0.2, seed), gamma=0.5, cohesion=0.6, overlap=0.9)):
        assert set(group) - seen
        seen |= set(group)
    assert len(seen) > 100


@pytest.mark.parametrize("seed", range(3))
def test_a_piece_wider_than_a_word_gets_its_proof(seed):
    pairs = dense_pairs(150, 0.12, seed)
    result = qcgraph.communities(pairs)
    exact = qcgraph.quasi_clique(pairs, gamma=0.8, cohesion=0.5, method="exact")
    assert (result.value, result.optimal) == (exact.value, True)
