import itertools
import random

import numpy as np
import pytest

import qcgraph
from qcgraph.checks import modules as checker
from qcgraph.solvers.modules import growth
from tests.planted import complexes, matches
from tests.support import complete, groups_of

EDGES, KNOWN = complexes(40)


def stated_score(edges, group):
    ordered = sorted(weight for *_, weight in edges if weight > 0)
    full, near = ordered[3 * (len(ordered) - 1) // 4], {}
    for u, v, weight in edges:
        near.setdefault(u, {})[v] = near.setdefault(v, {})[u] = min(max(weight / full, 0), 1)

    def strength(u, v):
        shared = sum(weight * near[v].get(other, 0) for other, weight in near[u].items())
        return near[u][v] * (shared + 0.5) / (shared + 1)

    inside = sum(strength(u, v) for u, v in itertools.permutations(group, 2) if v in near[u])
    return inside**2 / (len(group) * (len(group) - 1)) / (sum(strength(u, v) for u in group for v in near[u]) + 2)


def test_overlapping_complexes_are_found_among_weak_edges():
    result = qcgraph.modules(EDGES)
    assert sum(matches(KNOWN, result.communities)) / len(KNOWN) > 0.95
    assert len(result.communities) < 1.2 * len(KNOWN)
    members = [member for module in result.communities for member in module.members]
    assert len(set(members)) < len(members)


def test_every_score_is_the_stated_one():
    scored = 0
    for seed in range(40):
        chance = random.Random(seed)
        pairs = [pair for pair in complete(*range(12)) if chance.random() < 0.35]
        # Node 0 is a hub.
        pairs += [(0, leaf) for leaf in range(12, 12 + 150 * (seed % 2))]
        edges = [(u, v, chance.choice([-1, 0, 0.3, 1, 2, 3, 500])) for u, v in pairs]
        for module in qcgraph.modules(edges).communities:
            assert module.score == pytest.approx(stated_score(edges, module.members), rel=1e-5), seed
            scored += 1
    assert scored > 40


@pytest.mark.parametrize("light_share", [0, 0.05, 0.6])
def test_every_score_is_the_stated_one_where_triangles_are_counted_by_bits(light_share):
    chance = random.Random(0)
    pairs = [pair for first in (0, 60) for pair in complete(*range(first, first + 70)) if chance.random() < 0.9]
    # Nodes with too few neighbours for a row of bits close triangles too.
    pairs += [(v, outsider) for outsider in range(130, 330) for v in chance.sample(range(130), 2)]
    edges = [(u, v, chance.random() if chance.random() < light_share else 1) for u, v in sorted(set(pairs))]
    modules = qcgraph.modules(edges).communities
    assert modules
    for module in modules:
        assert module.score == pytest.approx(stated_score(edges, module.members), rel=1e-5)


def test_the_checker_hands_back_to_python_so_that_ctrl_c_is_heard(monkeypatch):
    kernel, reached = checker._sum_triangles, []

    def watched(state, near, begin, end):
        kernel(state, near, begin, end)
        reached.append(end)

    monkeypatch.setattr(checker, "_sum_triangles", watched)
    qcgraph.modules(np.column_stack(np.triu_indices(500, 1)), threads=1)
    assert reached[0] < reached[-1] == 500


def test_growth_in_a_projection_does_not_read_every_neighbour_for_every_change(monkeypatch):
    kernel, contenders, seen = growth.advance, [], []

    def watched(state, *others):
        status = kernel(state, *others)
        if state.counters["found"]:
            contenders.append(state.counters["contenders"])
            seen.append(state.counters["seen"])
        return status

    monkeypatch.setattr(growth, "advance", watched)
    chance = random.Random(0)
    things = [set(chance.sample(range(2000), 40)) for _ in range(60)]
    result = qcgraph.modules([pair for sharers in things for pair in complete(*sharers)])
    assert sum(matches(things, result.communities)) / len(things) > 0.9
    assert 5 * sum(contenders) < sum(seen)


def test_weights_decide_the_groups_in_any_unit(tmp_path):
    for unit in (1e-6, 1, 900):
        edges = [(u, v, unit * (1 if u // 4 == v // 4 else 0.02)) for u, v in complete(*range(8))]
        path = tmp_path / "edges.csv"
        path.write_text("source,target,weight\n" + "".join(f"{u},{v},{weight}\n" for u, v, weight in edges))
        assert groups_of(qcgraph.modules(path)) == [[0, 1, 2, 3], [4, 5, 6, 7]]
    assert groups_of(qcgraph.modules(complete(*range(8)))) == [[*range(8)]]


@pytest.mark.parametrize(
    "edges", [[(0, leaf) for leaf in range(1, 99)], [(1, 2)], [(1, 2, 0), (2, 3, -1)], []], ids=len
)
def test_nothing_stands_out_in_a_network_without_a_module(edges):
    result = qcgraph.modules(edges)
    assert (result.communities, result.value, result.bound, result.optimal) == ([], 0, None, False)
    assert any(note.startswith("Nothing stands out") for note in result.notes)


def test_around_tells_apart_the_modules_of_a_shared_node():
    edges = complete(1, 2, 3, 4, 5) + complete(5, 6, 7, 8, 9)
    found = [groups_of(qcgraph.modules(edges, around=around)) for around in ([5, 1], [5, 9], [1, 9])]
    assert found == [[[1, 2, 3, 4, 5]], [[5, 6, 7, 8, 9]], []]


def test_gamma_and_overlap_hold_for_every_module():
    modules = qcgraph.modules(EDGES, gamma=1, overlap=0).communities
    members = [member for module in modules for member in module.members]
    assert ({module.density for module in modules}, len(set(members))) == ({1}, len(members))
    assert len(modules) >= 30


def test_a_large_clique_is_not_grown_from_each_of_its_nodes():
    result = qcgraph.modules(complete(*range(300)))
    assert (groups_of(result), result.steps < 300 * 30) == ([[*range(300)]], True)
