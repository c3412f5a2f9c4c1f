import itertools
import math
import random
from fractions import Fraction

import igraph
import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment

import qcgraph
from qcgraph.solvers.cluster import exact
from tests import oracles
from tests.support import groups_of, seeds_for

RULES = ("max_size", "one_per", "fixed", "forbidden")


def seeded_table(seed, rules, most=8):
    """A graph, the options for it, and the worth of a group, which is None if it breaks a rule."""
    chance = random.Random(seed)
    nodes, density = range(chance.randint(2, most)), chance.choice([0.4, 0.7, 1])
    scores = {
        pair: chance.randint(0, 100) / 100 for pair in itertools.combinations(nodes, 2) if chance.random() < density
    }
    options = {"threshold": chance.choice([0.1, 0.3, 0.5]), "missing": chance.choice([0, -0.2, -9, 0.1])}
    if "forbidden" in rules:
        scores |= {pair: -math.inf for pair in scores if chance.random() < 0.15}
        options["missing"] = chance.choice([options["missing"]] * 4 + [-math.inf])
    if "max_size" in rules:
        options["max_size"] = chance.randint(1, 4)
    if "one_per" in rules:
        options["one_per"] = {v: chance.choice("wxyz"[: 2 + seed % 3]) for v in nodes}
    if "fixed" in rules:
        options["fixed"] = {v: chance.choice("abc") for v in nodes if chance.random() < 0.45}
    fixed, sources = options.get("fixed", {}), options.get("one_per", nodes)

    def worth(group):
        pairs = list(itertools.combinations(group, 2))
        labels = {fixed[v] for v in group if v in fixed}
        if (
            len(group) > options.get("max_size", most)
            or len({sources[v] for v in group}) < len(group)
            or len(labels) > 1
            or any(label in labels and v not in group for v, label in fixed.items())
            or any(scores.get(pair, options["missing"]) == -math.inf for pair in pairs)
        ):
            return None
        threshold, missing = Fraction(str(options["threshold"])), str(options["missing"])
        return sum(Fraction(str(scores[p])) - threshold if p in scores else Fraction(missing) for p in pairs)

    graph = igraph.Graph(n=len(nodes), edges=list(scores), edge_attrs={"weight": list(scores.values())})
    return graph, options, worth


def solvable_tables(rules, count):
    """Tables with their best values. Those that have no grouping must be refused."""
    for seed in seeds_for(count):
        graph, options, worth = seeded_table(seed, rules)
        best = oracles.best_partition(range(graph.vcount()), lambda g, w=worth: -math.inf if w(g) is None else w(g))
        if best == -math.inf:
            with pytest.raises(qcgraph.InputError, match="contradict"):
                qcgraph.cluster(graph, **options)
        else:
            yield graph, options, worth, float(best)


@pytest.mark.parametrize("rules", [(), *[(rule,) for rule in RULES], ("fixed", "forbidden"), RULES], ids="+".join)
def test_small_tables_are_proved_at_the_value_of_brute_force(rules):
    for graph, options, worth, best in solvable_tables(rules, 120):
        result = qcgraph.cluster(graph, **options)
        assert (result.value, result.optimal) == (best, True), options
        assert float(sum(worth(group) for group in groups_of(result))) == best
        assert result.components["proved"] == result.components["total"]


@pytest.mark.parametrize("rules", [*[(rule,) for rule in RULES], RULES], ids="+".join)
def test_the_search_for_large_components_keeps_the_rules_and_a_true_bound(rules, monkeypatch):
    monkeypatch.setattr(exact, "LARGEST", 1)
    for graph, options, worth, best in solvable_tables(rules, 40):
        result = qcgraph.cluster(graph, **options, max_steps=30_000, threads=1)
        assert float(sum(worth(group) for group in groups_of(result))) == result.value == best <= result.bound, options


def two_catalogues(size):
    chance = np.random.default_rng(1)
    scores = np.where(chance.random((size, size)) < 5 / size, chance.integers(1, 100, (size, size)), 0)
    rows = [(int(i), int(size + j), int(scores[i, j])) for i, j in np.argwhere(scores)]
    return rows, int(scores[linear_sum_assignment(scores, maximize=True)].sum())


def test_one_large_component_of_two_sources_comes_close_to_the_best_matching():
    rows, best = two_catalogues(300)
    sources = {v: v < 300 for row in rows for v in row[:2]}
    result = qcgraph.cluster(rows, threshold=0, one_per=sources, max_steps=2_000_000, threads=1)
    assert 0.99 * best <= result.value <= best <= result.bound <= 1.15 * best


def test_small_components_are_proved_beside_one_that_is_not():
    chance = random.Random(0)
    hard = [(u, v, chance.randint(-9, 9)) for u, v in itertools.combinations(range(150), 2)]
    chains = [(v + a, v + b, w) for v in range(1000, 1030, 3) for a, b, w in ((0, 1, 5), (1, 2, 4), (0, 2, -6))]
    result = qcgraph.cluster(hard + chains, max_steps=1000)
    assert (result.components, result.optimal) == ({"total": 11, "proved": 10}, False)
    assert "Proved 10 of 11 components." in result.summary()
    assert all([v, v + 1] in groups_of(result) for v in range(1000, 1030, 3))


def test_many_records_with_scores_of_endless_digits_are_still_proved():
    scores = np.random.default_rng(0).uniform(0.4, 1, 20_000).tolist()
    rows = [(v, v + 1, score) for v, score in enumerate(scores) if v % 4]
    assert qcgraph.cluster(rows, threshold=0.5, missing=-0.3).optimal


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"fixed": dict.fromkeys("abc", 1), "max_size": 2}, "keeps 'a', 'b' and 'c' together, but max_size is 2"),
        (
            {"fixed": dict.fromkeys("ab", 1), "one_per": dict(zip("abcd", "xxyz", strict=True))},
            "'a' and 'b'.*same source",
        ),
        ({"fixed": dict.fromkeys("cd", 1)}, "'c' and 'd' together, but they weigh -inf"),
        ({"fixed": dict.fromkeys("ac", 1), "missing": -math.inf}, "'a' and 'c' together, but they have no edge"),
        ({"one_per": {"a": 1, "b": 2, "c": None}}, "no source for 'c' and 'd'"),
        ({"max_size": 2, "method": "cpp-p3"}, "cpp-p3 cannot keep max_size"),
        ({"fixed": {"a": 1}, "method": "cpp-p3"}, "cpp-p3 cannot keep fixed"),
        ({"fixed": ["a", "b"]}, "a file, a property or a mapping"),
        ({"one_per": "shop"}, "'shop' is neither a file nor a property"),
    ],
)
def test_rules_that_cannot_be_kept_are_refused_by_name(options, message):
    with pytest.raises(qcgraph.InputError, match=message):
        qcgraph.cluster([("a", "b", 0.9), ("b", "c", 0.8), ("c", "d", -math.inf)], threshold=0.5, **options)
