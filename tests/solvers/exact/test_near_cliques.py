"""A reduction or bound that is unsound loses a set, so these tests ask for every set."""

import random

import pytest

import qcgraph
from qcgraph.solvers.driver.lane import ENDLESS, NOTHING, Lane
from qcgraph.solvers.exact.near_cliques import every_set
from qcgraph.solvers.exact.pruning import ANY, Wanted, new_pruning
from qcgraph.solvers.structures.peel import peel
from qcgraph.solvers.structures.region import new_region
from tests import oracles
from tests.support import dense_pairs, graph_of


def listed(nodes, edges, wanted, around=(), lanes=1):
    graph, sets = peel(qcgraph.read(graph_of(nodes, edges))), []
    forced = graph.node.argsort()[list(around)].astype("int32")
    for index in range(lanes):
        state, lane = new_pruning(new_region(graph)), Lane(index, lanes, 0, NOTHING, len(nodes), {})
        lane.meter["checkpoint"] = 0
        for slots in every_set(state, graph, forced, wanted, lane):
            if slots is not None:
                sets.append(sorted(graph.node[state.stack.region.nodes[slots]].tolist()))
            lane.meter["checkpoint"] = lane.work + 1000 if lanes > 1 else ENDLESS
    return sorted(sets)


def test_every_set_of_a_small_graph_is_listed_once():
    with_sets = 0
    for seed in range(1500):
        chance = random.Random(-seed)
        nodes, edges = oracles.random_graph(seed, 12, least=1)
        size = chance.randint(1, len(nodes))
        wanted = Wanted(size, chance.choice([1, 2, 2, 3, 4, 12]), chance.choice([0, 1, 2, 3, 5, 8, 14, ANY]))
        around = chance.sample(nodes, min(size, chance.choice([0, 0, 0, 1, 2])))
        sets = oracles.near_cliques(oracles.neighbours(nodes, edges), *wanted)
        assert listed(nodes, edges, wanted, around, 1 + seed % 3) == [g for g in sets if set(around) <= set(g)], seed
        with_sets += bool(sets)
    assert with_sets > 500


@pytest.mark.parametrize(
    ("size", "density", "wanted"),
    [(70, 0.35, Wanted(7, 2)), (66, 0.25, Wanted(6, 6, 2)), (140, 0.15, Wanted(5, 2, 1)), (24, 0.75, Wanted(11, 3, 8))],
)
def test_every_set_is_listed_where_rows_are_longer_or_sets_larger(size, density, wanted):
    nodes, edges = range(size), dense_pairs(size, density).tolist()
    sets = oracles.near_cliques(oracles.neighbours(nodes, edges), *wanted)
    assert listed(nodes, edges, wanted) == sets
    assert listed(nodes, edges, wanted, sets[0][-1:]) == [group for group in sets if sets[0][-1] in group]
