import itertools
import random

import numpy as np
import pytest

import qcgraph
from qcgraph.solvers.clique import METHODS, SPECIAL_GRAPHS, kicks, specialists, ulsa
from qcgraph.solvers.driver.lane import Method
from tests import oracles
from tests.support import dense_pairs, graph_of

WEIGHTS = pytest.mark.parametrize("choices", [None, [1, 2, 5, 20], [0, 1e-3, 1, 1e6]], ids=["plain", "whole", "wide"])


def watch(monkeypatch, module):
    """A list that grows each time that a module's search begins."""
    begun, search = [], module.search
    monkeypatch.setattr(module, "search", lambda *given: begun.append(module) or search(*given))
    return begun


def alone(monkeypatch, module):
    """Makes `auto` run only this specialist, on any graph, however sparse it is and however loose its bound."""
    method = Method(lambda instance, lane: specialists.part(instance, lane)[1])
    monkeypatch.setitem(METHODS, "auto", method)
    monkeypatch.setattr(specialists, "_FEW_MISSED", 10**6 if module is kicks else -1)
    for name, value in {"_LEAST_DENSITY": 0, "_LOOSEST_BOUND": 1e30, "_DOMAINS_PER_MEMBER": 100}.items():
        monkeypatch.setattr(specialists, name, value)
    return watch(monkeypatch, module)


def constraints(variables, values, allowed, seed):
    """The pairs of compatible values, among which one value of each variable is hidden. Nodes are shuffled."""
    chance, nodes = np.random.default_rng(seed), np.arange(variables * values)
    hidden = nodes % values == 0
    fit = (chance.random((len(nodes), len(nodes))) < allowed) | (hidden & hidden[:, None])
    return chance.permutation(nodes)[np.argwhere(np.triu(fit & (nodes // values != nodes[:, None] // values)))]


@WEIGHTS
@pytest.mark.parametrize("module", [kicks, ulsa], ids=["kicks", "ulsa"])
def test_each_specialist_alone_agrees_with_brute_force_and_its_bound_holds(module, choices, monkeypatch):
    begun = alone(monkeypatch, module)
    for seed in range(150):
        chance = random.Random(seed)
        nodes = list(range(chance.randint(6, 12)))
        edges = [pair for pair in itertools.combinations(nodes, 2) if chance.random() < 0.65]
        weights, near = choices and {node: chance.choice(choices) for node in nodes}, oracles.neighbours(nodes, edges)
        around = chance.sample(nodes, chance.choice([0, 0, 1]))
        value, _ = oracles.best_sets(
            nodes,
            lambda group, near=near: oracles.is_plex(near, group, 1),
            lambda group, weights=weights: round(sum(weights[v] if weights else 1 for v in group), 6),
            around,
        )
        options = {"around": around, "target": value, "max_steps": 10**6, "threads": 1}
        result = qcgraph.clique(graph_of(nodes, edges), node_weights=weights, **options)
        assert result.value == value <= result.bound, seed
    assert len(begun) >= 10


@WEIGHTS
@pytest.mark.parametrize("module", [kicks, ulsa], ids=["kicks", "ulsa"])
def test_each_specialist_alone_reaches_the_proved_optimum_of_a_graph_wider_than_a_word(module, choices, monkeypatch):
    pairs, chance = dense_pairs(80, 0.93) if module is kicks else constraints(14, 10, 0.7, 0), random.Random(0)
    weights = choices and {node: chance.choice(choices) for node in range(pairs.max() + 1)}
    best = qcgraph.clique(pairs, method="exact", node_weights=weights).value
    begun = alone(monkeypatch, module)
    result = qcgraph.clique(pairs, node_weights=weights, target=0.999 * best, max_steps=10**7, threads=1)
    assert begun
    assert 0.999 * best <= result.value <= best <= result.bound


def test_a_hidden_solution_of_constraints_is_found_and_proved_by_its_domains():
    result = qcgraph.clique(constraints(30, 15, 0.85, 1), max_steps=10**8, threads=1)
    assert (result.value, result.optimal) == (30, True)


def test_the_graphs_for_warmup_reach_both_specialists(monkeypatch):
    begun = watch(monkeypatch, kicks), watch(monkeypatch, ulsa)
    for pairs in SPECIAL_GRAPHS(np.random.default_rng(0)):
        qcgraph.clique(pairs, max_steps=1_000_000, threads=1)
    assert all(begun)
