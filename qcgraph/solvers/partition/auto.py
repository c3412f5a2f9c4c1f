"""Our own method: greedy starts, and then annealing with a free and with a fixed number of groups."""

import itertools

import numpy as np

from qcgraph.solvers.lane import Lane, Search
from qcgraph.solvers.partition import anneal, decoder
from qcgraph.solvers.partition.groups import new_groups
from qcgraph.solvers.partition.instance import PartitionInstance

_LARGEST_TABLE = 30_000_000
_LEVELS = 12


def auto(instance: PartitionInstance, lane: Lane) -> Search:
    greedy = decoder.new_decoder(instance)
    for order, merging in ((instance.order, False), (instance.order[::-1].copy(), True)):
        yield from decoder.decode(greedy, order, merging, lane)
    del greedy
    nodes, count = instance.graph.nodes, -lane.best.value
    # Closing groups one at a time is too slow for many of them, and large ones never close by themselves.
    free, fixed = (1.0 if nodes < 12 * count else 0.1), (1.0 if count < 200 or nodes > 6 * count else 0.1)
    parts = [(free, _with_free_count(instance, lane))]
    if count < 5000:
        parts.append((fixed, _with_fixed_count(instance, lane)))
    yield from lane.blend(*parts)


def _state(instance: PartitionInstance, lane: Lane) -> anneal.Anneal:
    graph = instance.graph
    most = min(graph.nodes, 20 - 2 * lane.best.value)
    dense = graph.edges > 8 * graph.nodes and most * graph.nodes <= _LARGEST_TABLE and graph.nodes < 2**15
    return anneal.new_anneal(new_groups(instance, most if dense else 0), lane)


def _cool(
    state: anneal.Anneal, energy: anneal.Energy, coldest: float, proposals: int, lane: Lane, once: bool
) -> Search:
    """Returns whether it improved on the best answer. With `once`, it stops there."""
    improved = False
    for temperature in np.geomspace(energy.temperature, coldest, _LEVELS).tolist():
        state.now["left"] = proposals // _LEVELS + 1
        while state.now["left"] > 0:
            # Copying the labels at every gain would be quadratic where there are many groups.
            to_beat = -lane.best.value - (0 if once else len(state.groups.label) // 2000)
            if anneal.advance(state, energy._replace(temperature=temperature), to_beat, lane.meter):
                lane.offer(-state.groups.now["count"], state.groups.label)
                improved = True
            yield
            if once and (improved or state.groups.now["count"] >= -lane.best.value):
                return improved
    return improved


def _with_free_count(instance: PartitionInstance, lane: Lane) -> Search:
    state, random, nodes = _state(instance, lane), lane.random, instance.graph.nodes
    sweeps = 10.0
    while True:
        anneal.load(state, lane.best.nodes)
        energy = anneal.Energy(
            temperature=random.uniform(0.1, 0.25) if sweeps > 100 else 0.08,
            price=random.uniform(0.6, 0.95),
            slack=float(random.choice([0.0, 0.03, 0.1, 0.2])),
            gamma=float(instance.problem.gamma),
        )
        yield from _cool(state, energy, 0.05, int(sweeps * nodes), lane, once=False)
        yield from _cool(
            state,
            energy._replace(temperature=0.05, slack=0.0),
            0.03,
            int(sweeps * nodes / 10),
            lane,
            once=False,
        )
        if anneal.repair(state):
            lane.offer(-state.groups.now["count"], state.groups.label)
        lane.charge(50_000 + 100 * nodes)
        sweeps = min(sweeps * 1.6, 20_000)
        yield


def _with_fixed_count(instance: PartitionInstance, lane: Lane) -> Search:
    """Dissolve a small group, and anneal until no edge is lacking. Failures make the next try longer."""
    state, random, nodes = _state(instance, lane), lane.random, instance.graph.nodes
    sweeps, heat, working_on = 20.0, 0.15, 0
    for attempt in itertools.count():
        if working_on != lane.best.value or attempt % 4 == 0:
            working_on = lane.best.value
            anneal.load(state, lane.best.nodes)
            sizes = state.groups.size[:-working_on]
            anneal.dissolve(state, int(np.argmin(sizes * random.uniform(1, 1.5, len(sizes)))))
        lane.charge(50_000 + 100 * nodes)
        tried = (
            heat
            if random.random() < 0.4
            else float(np.exp(random.uniform(np.log(0.1), np.log(1.0 + nodes / -working_on / 20))))
        )
        energy = anneal.Energy(
            tried, 0.0, float(random.choice([0.0, 0.0, 0.1, 0.3])), float(instance.problem.gamma)
        )
        if (yield from _cool(state, energy, max(0.07, tried / 4), int(sweeps * nodes), lane, once=True)):
            heat = tried
        else:
            sweeps = min(sweeps * 1.3, 50_000)
