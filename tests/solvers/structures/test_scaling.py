"""Weights that forbid a pair, and weights of very different sizes."""

import itertools
import json
import math
import random
from fractions import Fraction

import igraph
import numpy as np
import pytest

import qcgraph
from qcgraph.checks.verdict import check
from qcgraph.options.grouping import Grouping
from qcgraph.problems.cluster import Cluster
from qcgraph.results.groups import Groups
from tests import oracles
from tests.support import complete, dense_pairs, groups_of, invoke, seeds_for, sparse_pairs

METHODS = ["auto", "cpp-p3"]
SMALL = [("a", "b", 0.9), ("b", "c", 0.8), ("d", "e", 0.7)]
LOW = [-1e6, -1e12, -1e18, -1.7e308, -math.inf]


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("low", LOW)
def test_a_forbidding_weight_takes_no_digits_from_the_others(method, low):
    for rows, missing in (([*SMALL, ("a", "c", low)], None), (SMALL, low)):
        result = qcgraph.cluster(rows, missing=missing, method=method)
        assert (result.value, result.bound, result.optimal) == (1.6, 1.6, True)
        assert groups_of(result) == [["a", "b"], ["d", "e"], ["c"]]


def clustering(seed, extremes):
    """A graph, the options, and the exact worth of a group."""
    chance = random.Random(seed)
    nodes, edges = oracles.random_graph(seed, 8)
    divisor = chance.choice([10, 7])
    weights = [chance.choice(extremes) if chance.random() < 0.25 else chance.randint(-4, 9) / divisor for _ in edges]
    missing, threshold = chance.choice([0, 0, -0.5, 0.5, -1e15, -math.inf]), chance.choice([0, 0.25])

    def exact(weight):
        return Fraction(weight) if weight > -math.inf else Fraction(-(10**400))

    given = {pair: exact(weight) - Fraction(threshold) for pair, weight in zip(edges, weights, strict=True)}

    def worth(group):
        return sum(given.get(pair, exact(missing)) for pair in itertools.combinations(sorted(group), 2))

    graph = igraph.Graph(n=len(nodes), edges=edges, edge_attrs={"weight": weights})
    return graph, {"missing": missing, "threshold": threshold}, worth, oracles.best_partition(nodes, worth)


@pytest.mark.parametrize("method", METHODS)
def test_forbidding_weights_agree_with_brute_force(method):
    for seed in seeds_for(150):
        graph, options, _, best = clustering(seed, LOW)
        result = qcgraph.cluster(graph, **options, method=method, target=float(f"{float(best):.12g}") - 1e-9)
        assert result.value == pytest.approx(float(best), abs=1e-9), seed
        assert result.bound >= result.value


def test_a_clustering_that_rounding_made_wrong_is_never_called_optimal():
    proved = 0
    for seed in range(200):
        graph, options, worth, best = clustering(seed, [1e18, 1e15, 1e10 / 3, 1e200, -1e18])
        result = qcgraph.cluster(graph, **options, max_steps=3000, threads=1)
        assert result.bound >= float(best) * (1 - 1e-11), seed
        assert (result.stopped == "proved") == result.optimal == (result.bound == result.value), seed
        assert not result.optimal or best - sum(map(worth, groups_of(result))) < 1e-6, seed
        proved += result.optimal
    assert 50 < proved < 200


def test_a_proof_that_rounding_spoils_is_withheld_with_a_note():
    result = qcgraph.cluster([("x", "y", 1e18), *SMALL, ("a", "c", -5)])
    assert (result.optimal, result.stopped) == (False, "stalled")
    assert "too many digits" in result.notes[0]
    assert qcgraph.cluster([("x", "y", 1e18), *SMALL, ("a", "d", -5)]).optimal


def test_a_huge_threshold_leaves_the_differences_exact():
    rows = [("a", "b", 1e15 + 0.875), ("b", "c", 1e15 + 0.75), ("a", "c", 3), ("d", "e", 1e15 + 0.125)]
    result = qcgraph.cluster(rows, threshold=1e15)
    assert (result.value, result.optimal) == (1, True)
    assert qcgraph.cluster(SMALL, threshold=1e300).value == 0


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("missing", [None, -math.inf])
@pytest.mark.parametrize("pairs", [dense_pairs(60, 0.9), sparse_pairs(600, 6000)], ids=["dense", "sparse"])
def test_no_budget_or_interrupt_leaves_a_forbidden_pair_together(method, missing, pairs):
    weights = np.where(np.random.default_rng(0).random(len(pairs)) < 0.02, -np.inf, 1)
    forbidden = [(u, v) for u, v in pairs[weights < 0].tolist() if u != v]

    def interrupt_in(phase):
        def interrupt(progress):
            if progress.phase == phase:
                raise KeyboardInterrupt

        return {"progress": interrupt}

    budgets = [{"max_steps": steps} for steps in (0, 100, 100_000)]
    for budget in (*budgets, {"time_limit": 0}, interrupt_in("peel"), interrupt_in("search")):
        result = qcgraph.cluster(np.column_stack([pairs, weights]), missing=missing, method=method, **budget)
        home = {member: group.id for group in result.communities for member in group.members}
        assert all(home[u] != home[v] for u, v in forbidden)
        assert missing is None or all(group.density == 1 for group in result.communities)
        assert result.value > 0 or "max_steps" not in budget


def test_one_forbidden_pair_costs_a_large_group_only_one_member():
    rows = [(u, v, -math.inf if (u, v) == (0, 39) else 1) for u, v in complete(*range(40))]
    assert [group.size for group in qcgraph.cluster(rows).communities] == [39, 1]


def test_the_checker_refuses_a_forbidden_pair_and_a_wrong_value():
    def checked(rows, missing, *groups):
        return check(qcgraph.read(rows), Cluster(missing), Grouping(), Groups.listed(groups))

    for rows, missing in (([*SMALL, ("a", "c", -math.inf)], None), (SMALL, -math.inf)):
        assert checked(rows, missing, [0, 1, 2], [3, 4]).faults == ["group 1 holds a pair that weighs -inf"]
    for low in LOW:
        verdict = checked([*SMALL, ("a", "c", low)], low, [0, 1], [2], [3, 4])
        assert (verdict.faults, verdict.agrees(1.6), verdict.agrees(1.600001)) == ([], True, False)


def test_a_result_with_minus_infinity_is_saved_as_valid_json_and_verifies(tmp_path):
    (edges := tmp_path / "g.csv").write_text("source,target,weight\na,b,0.9\nb,c,0.8\na,c,-inf\nd,e,0.7\n")
    saved = [tmp_path / f"out.{suffix}" for suffix in ("json", "html", "graphml")]
    done = invoke("cluster", edges, "--missing", "-inf", *(word for path in saved for word in ("--output", path)))
    assert done.exit_code == 0, done.stderr
    result = json.loads(saved[0].read_text(), parse_constant=pytest.fail)
    assert (result["value"], result["parameters"]) == (1.6, {"missing": "-inf"})
    assert invoke("verify", saved[0], edges).exit_code == 0
    assert "A pair with no edge weighs -inf" in saved[1].read_text()
    assert qcgraph.cluster(saved[2]).value == 1.6
    facts = json.loads(invoke("info", edges, "--json").stdout, parse_constant=pytest.fail)
    assert (facts["forbidden"], facts["weights"]) == (1, {"min": 0.7, "max": 0.9, "sum": 2.4})
    edges.write_text(edges.read_text().replace("0.9", "-inf"))
    assert "weighs -inf" in invoke("verify", saved[0], edges).output


@pytest.mark.parametrize("options", [{"missing": math.inf}, {"missing": math.nan}, {"threshold": -math.inf}])
def test_other_infinities_are_refused(options):
    with pytest.raises(qcgraph.InputError, match="must be a number"):
        qcgraph.cluster(SMALL, **options)


def test_a_heavy_node_outside_every_answer_takes_no_digits():
    weights = {1: 1e10 / 3, 4: 1 / 7, 5: 1 / 3, 6: 1 / 11}
    pairs = [(1, 4), *complete(4, 5, 6)]
    result = qcgraph.clique(pairs, node_weights=weights, min_size=3)
    assert (groups_of(result), result.value, result.optimal) == ([[4, 5, 6]], 0.5670995671, True)
    assert qcgraph.clique(pairs, node_weights=weights).optimal


@pytest.mark.parametrize("method", ["auto", "exact", "bls", "rets-1"])
def test_wide_node_weights_keep_the_bound_above_the_best_and_the_list_in_order(method):
    for seed in seeds_for(120):
        chance = random.Random(seed)
        nodes, edges = oracles.random_graph(seed, 8)
        weights = [chance.choice([1, 1, 1, 1e10, 1e19]) * chance.randint(1, 9) / 7 for _ in nodes]
        least = chance.randint(1, 3)

        def worth(group, weights=weights):
            return sum(Fraction(weights[v]) for v in group)

        subsets = (group for size in range(least, 9) for group in itertools.combinations(nodes, size))
        best = max((worth(group) for group in subsets if set(complete(*group)) <= set(edges)), default=0)
        graph = igraph.Graph(n=len(nodes), edges=edges)
        options = {"min_size": least, "top": chance.choice([1, 3, "all"]), "max_steps": chance.choice([0, 500])}
        result = qcgraph.clique(graph, node_weights=weights, method=method, threads=1, **options)
        found = list(map(worth, groups_of(result)))
        assert found == sorted(found, reverse=True), seed
        assert result.bound >= max(result.value, float(best) * (1 - 1e-11)), seed
        assert not result.optimal or best - sum(found[:1]) < 1e-6, seed


def test_a_target_goes_by_the_weights_as_given():
    pairs = dense_pairs(150, 0.8)
    weights = 1 / np.arange(3, 153)
    options = {"method": "bls", "max_steps": 5000, "threads": 1}
    value = qcgraph.clique(pairs, node_weights=weights, **options).value
    assert qcgraph.clique(pairs, node_weights=weights, target=value, **options).stopped == "target"
    # The heavy node is in no triangle, and makes every other weight round up to far more than the target.
    pairs = [*pairs.tolist(), (150, 0), (150, 151), (151, 152), (152, 0)]
    result = qcgraph.clique(pairs, node_weights=[*weights, 1e22, 1, 1], min_size=3, target=100, **options)
    assert (result.stopped, result.optimal) == ("steps", False)


@pytest.mark.parametrize(
    ("weights", "total"),
    [
        pytest.param((7000000000001.5, 2), 7000000000003.5, id="more than 12 digits"),
        pytest.param((7000000000000.1, 0.2), 7000000000000.3, id="no binary noise"),
        pytest.param((700000000000001.5, 2), 700000000000003.5, id="more than 15 digits"),
        pytest.param((1e9, 0.1234), 1000000000.1234, id="decimals beside a large weight"),
        pytest.param((1e16, 1), 10**16 + 1, id="more than a float holds"),
    ],
)
def test_a_large_sum_keeps_its_last_digits(weights, total):
    clique = qcgraph.clique([(0, 1)], node_weights=dict(enumerate(weights)))
    cluster = qcgraph.cluster([(0, 1, weights[0]), (1, 2, weights[1])])
    for result in (clique, cluster):
        assert (result.value, result.bound, result.communities[0].weight, result.optimal) == (total, total, total, True)


def test_large_node_weights_that_differ_by_a_half_agree_with_brute_force():
    for seed in seeds_for(40):
        chance = random.Random(seed)
        nodes, edges = oracles.random_graph(seed, 8, 2)
        weights = [chance.choice([0, 7e12]) + chance.randint(1, 9) / 2 for _ in nodes]
        subsets = (group for size in range(1, 9) for group in itertools.combinations(nodes, size))
        best = max(sum(weights[v] for v in group) for group in subsets if set(complete(*group)) <= set(edges))
        result = qcgraph.clique(igraph.Graph(n=len(nodes), edges=edges), node_weights=weights, threads=1)
        assert (result.value, result.bound, result.optimal) == (best, best, True), seed


@pytest.mark.parametrize(("method", "steps"), [("auto", 200_000), ("cpp-p3", 10_000)])
@pytest.mark.parametrize(
    ("orders", "missing"),
    [
        pytest.param({(0, 1): 1}, None, id="one pair"),
        pytest.param({(0, 1): 1}, -math.inf, id="beside forbidden pairs"),
        pytest.param({(0, 1): 1, (1, 2): 3, (0, 2): -math.inf}, None, id="pairs in conflict"),
        pytest.param({(v, v + 1): 1 for v in range(0, 100, 2)}, None, id="most nodes"),
    ],
)
def test_huge_weights_cost_the_other_pairs_nothing(method, steps, orders, missing):
    chance = np.random.default_rng(0)
    usual = {pair: round(chance.uniform(-1, 1), 4) for pair in complete(*range(140)) if chance.random() < 0.97}

    def value_of_the_rest(huge):
        rows = [(*pair, weight) for pair, weight in (usual | {p: w * huge for p, w in orders.items()}).items()]
        result = qcgraph.cluster(rows, missing=missing, method=method, max_steps=steps, threads=1)
        kept = [weight for weight in orders.values() if weight > 0]
        return result.value - huge * (max(kept) if -math.inf in orders.values() else sum(kept))

    assert value_of_the_rest(1e10) >= 0.93 * value_of_the_rest(30)
