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
