import itertools
import math

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import qcgraph
from qcgraph.checks import chance
from qcgraph.results.groups import Groups
from tests.support import complete, sparse_pairs

RING = list(range(100, 106))


@pytest.mark.parametrize("seed", range(4))
def test_the_figures_agree_with_a_sum_over_pairs(seed):
    network = nx.barabasi_albert_graph(60, 4, seed)
    network.add_edges_from(complete(*range(50, 58)) + [(0, v) for v in range(1, 60)])
    groups = [[0, 1, 2, 5, 6], list(range(49, 58)), [7, 30, 59], [3]]
    edges = [network.subgraph(group).number_of_edges() for group in groups]
    found = chance.measured(qcgraph.read(network), Groups.listed(list(map(np.array, groups))), np.array(edges))
    for place, (group, has) in enumerate(zip(groups, edges, strict=True)):
        chances = [min(1, network.degree[u] * network.degree[v] / (2 * network.size())) for u, v in complete(*group)]
        pairs = len(chances)
        expected, ratio = sum(chances) / max(pairs, 1), 0
        if has > expected * pairs:
            outcomes = ((has, expected), (pairs - has, 1 - expected))
            ratio = sum(count * math.log(count / pairs / share) for count, share in outcomes if count)
        assert found["expected_density"][place] == pytest.approx(expected, rel=1e-3)
        assert found["surprise"][place] == pytest.approx(ratio - math.log(math.comb(60, len(group))), abs=1e-3)


def significant(source, **options):
    return [group.members for group in qcgraph.communities(source, significant=True, **options).communities]


def holdings(shared_by_ring):
    rng = np.random.default_rng(0)
    rows = [(int(account), f"p{phone}") for phone in range(300) for account in rng.choice(2000, rng.integers(2, 9))]
    rows = [row for row in rows if row[0] not in RING]
    return rows + list(itertools.product(RING, [f"own{number}" for number in range(shared_by_ring)]))


@pytest.mark.parametrize(("shared_by_ring", "groups"), [(1, []), (2, [RING])])
def test_in_a_projection_it_takes_a_second_shared_node_to_surprise(shared_by_ring, groups):
    assert significant(holdings(shared_by_ring), project="left") == groups


def test_direct_edges_in_a_projection_are_evidence(tmp_path):
    rows = [(account, 5000 + int(phone[1:])) for account, phone in holdings(0)] + complete(*RING)
    (tmp_path / "accounts.txt").write_text("".join(f"{account}\n" for account in {*RING, *dict(rows)}))
    assert significant(rows, subjects=tmp_path / "accounts.txt") == [RING]


@pytest.mark.parametrize(("shops", "groups"), [(1, []), (4, [RING])])
def test_meeting_at_several_busy_nodes_is_a_surprise(shops, groups):
    rng = np.random.default_rng(0)
    rows = [(a, f"s{b % 5}", rng.integers(200_000)) for a, b in sparse_pairs(1000, 4000).tolist() if a not in RING]
    rows += [(a, f"s{meeting % shops}", 40_000 * meeting + a) for meeting in range(4) for a in RING]
    frame = pd.DataFrame(rows, columns=["account", "shop", "at"])
    found = significant(frame, project="left", time="at", time_format="seconds", within="90s", gamma=1)
    assert [[member for member in group if member in RING] for group in found] == groups
