import itertools
from collections import Counter

import networkx as nx
import numpy as np
import pytest

import qcgraph
from tests.support import complete, dense_pairs, graph_of, groups_of, sparse_pairs


def seeded(seed):
    random = np.random.default_rng(seed)
    return nx.gnp_random_graph(int(random.integers(1, 36)), random.uniform(0.05, 0.75), seed=seed)


def wide():
    """A near-clique of 140, whose rows take three words, with sparse surroundings."""
    graph = nx.complete_graph(140)
    graph.remove_edges_from(sparse_pairs(140, 7).tolist())
    graph.add_edges_from((140 + u // 2, v) for u, v in sparse_pairs(140, 900, 1).tolist())
    return graph


def ordered(groups):
    return sorted(map(sorted, groups))


def bicliques_by_brute_force(pairs):
    rights = {u: {v for own, v in pairs if own == u} for u, _ in pairs}
    subsets = (some for size in range(len(rights)) for some in itertools.combinations(sorted(rights), size + 1))
    closed = ((left, set.intersection(*map(rights.get, left))) for left in subsets)
    return sorted(
        (left, tuple(sorted(right)))
        for left, right in closed
        if right and len(left) == sum(right <= own for own in rights.values())
    )


def sides_of(result):
    return [(tuple(group.left), tuple(group.right)) for group in result.communities]


@pytest.mark.parametrize("graph", [*map(seeded, range(25)), wide()])
def test_maximal_cliques_equal_those_of_networkx(graph):
    expected = ordered(nx.find_cliques(graph))
    largest = max(map(len, expected))
    for least in {1, 3, max(largest - 1, 1), largest + 1}:
        wanted = [clique for clique in expected if len(clique) >= least]
        result = qcgraph.clique(graph, maximal=True, min_size=least)
        assert sorted(group.members for group in result.communities) == wanted
        assert [group.size for group in result.communities] == sorted(map(len, wanted), reverse=True)
        assert (result.complete, result.count, result.value) == (True, len(wanted), largest * bool(wanted))
        assert qcgraph.clique(graph, count=True, min_size=least).counts == Counter(map(len, wanted))
    for around in ([0], expected[-1][:2], [0, len(graph) - 1]):
        wanted = [clique for clique in expected if set(around) <= set(clique)]
        assert ordered(qcgraph.maximal_cliques(graph, around=around)) == wanted


@pytest.mark.parametrize("graph", [*map(seeded, range(25)), nx.powerlaw_cluster_graph(300, 4, 0.7, 1), wide()])
def test_percolation_equals_that_of_networkx(graph):
    for k in (2, 3, 4, 5, 133):
        expected = ordered(nx.community.k_clique_communities(graph, k))
        assert sorted(groups_of(qcgraph.clique(graph, percolate=k))) == expected
        chosen = [group for group in expected if 0 in group and len(group) > k]
        assert sorted(groups_of(qcgraph.clique(graph, percolate=k, around=0, min_size=k + 1))) == chosen
        assert qcgraph.clique(graph, percolate=k, count=True).counts == Counter(map(len, expected))


@pytest.mark.parametrize("seed", range(30))
def test_maximal_bicliques_equal_brute_force(seed):
    random = np.random.default_rng(seed)
    shape = (random.integers(2, 10), random.integers(2, 12) if seed % 3 else 200)
    pairs = [[0, 0], *np.argwhere(random.random(shape) < random.uniform(0.2, 0.85)).tolist()]
    expected = bicliques_by_brute_force(pairs)
    for least in (1, 2, 3):
        wanted = [sides for sides in expected if min(map(len, sides)) >= least]
        assert sorted(sides_of(qcgraph.biclique(pairs, maximal=True, min_size=least))) == wanted
        assert (
            sorted(sides[::-1] for sides in qcgraph.maximal_bicliques(np.fliplr(pairs).tolist(), min_size=least))
            == wanted
        )
        assert qcgraph.biclique(pairs, count=True, min_size=least).counts == Counter(min(map(len, s)) for s in wanted)
    u, v = pairs[-1][0], pairs[0][1]
    assert sorted(qcgraph.maximal_bicliques(pairs, around=f"left:{u}")) == [s for s in expected if u in s[0]]
    both = qcgraph.maximal_bicliques(pairs, around=[f"left:{u}", f"right:{v}"])
    assert sorted(both) == [s for s in expected if u in s[0] and v in s[1]]


def test_bicliques_with_hubs_on_both_sides_are_the_cliques_of_the_graph_with_full_sides():
    pairs = {(u, 150 + v) for u, v in sparse_pairs(150, 500).tolist()}
    pairs |= {pair for v in range(150) for hub in (0, 1) if v % (hub + 3) for pair in ((hub, 150 + v), (v, 150 + hub))}
    filled = nx.Graph([*pairs, *complete(*range(150)), *complete(*range(150, 300))])
    expected = [clique for clique in ordered(nx.find_cliques(filled)) if clique[0] < 150 <= clique[-1]]
    assert ordered(left + right for left, right in qcgraph.maximal_bicliques(sorted(pairs))) == expected


@pytest.mark.parametrize(
    ("find", "loop", "pairs"),
    [
        (qcgraph.clique, qcgraph.maximal_cliques, dense_pairs(105, 0.6)),
        (qcgraph.biclique, qcgraph.maximal_bicliques, dense_pairs(70, 0.6)),
    ],
)
def test_the_order_is_the_same_on_any_number_of_threads_and_top_is_the_head_of_the_list(find, loop, pairs):
    alone = list(loop(pairs, threads=1))
    assert len(set(alone)) == len(alone) > 30_000
    everything = groups_of(find(pairs, maximal=True, threads=1))
    for threads in (1, 2, 7):
        assert list(loop(pairs, threads=threads)) == alone
        assert list(loop(pairs, threads=threads, max_steps=20_001)) == alone[:20_001]
        assert find(pairs, count=True, threads=threads).count == len(alone)
        for top in (1, 700):
            assert groups_of(find(pairs, maximal=True, top=top, threads=threads)) == everything[:top]


def test_the_largest_few_of_billions_are_found_without_listing_the_rest():
    result = qcgraph.clique(nx.complete_multipartite_graph(*[3] * 30), maximal=True, top=3, time_limit=60)
    assert (result.complete, [group.size for group in result.communities], result.count) == (True, [30] * 3, None)


@pytest.mark.parametrize("threads", [1, 2])
def test_graphs_with_nothing_in_them_have_whole_lists(threads):
    for nodes, given, count in [(0, {"maximal": True}, 0), (3, {"maximal": True}, 3), (3, {"percolate": 2}, 0)]:
        result = qcgraph.clique(graph_of(range(nodes), []), threads=threads, **given)
        assert (result.count, len(result.communities), result.complete) == (count, count, True)
    assert qcgraph.biclique([(1, 2)], maximal=True, min_size=2, threads=threads).counts == {}
