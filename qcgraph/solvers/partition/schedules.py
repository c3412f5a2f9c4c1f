"""The searches of `auto`: their temperatures, the lengths of their runs, and when they dissolve a group.

Temperatures, prices and slacks are in edges. Runs start short, for short budgets, and grow.
"""

from typing import NamedTuple

import numpy as np

from qcgraph.solvers.driver.lane import MILLISECOND, Lane, Search
from qcgraph.solvers.driver.portfolio import Portion
from qcgraph.solvers.partition import anneal, table_anneal, tabu
from qcgraph.solvers.partition.groups import new_groups
from qcgraph.solvers.partition.instance import PartitionInstance

_FIRST_TABLE_RUN, _TABLE_GROWTH = 3.0 * MILLISECOND, 1.3
_TABLE_BLUR, _BLUR = 1.5, 2
"""The smallest group is dissolved, after each size is multiplied by up to this, so that it is not always the same."""


def _table_temperatures(mean_size: float, dense: bool) -> tuple[float, float, float]:
    """Where a run ends, and the least and the most that it starts from. Larger groups freeze warmer."""
    if dense:
        return 0.11, 0.17, 0.3 + mean_size / 25
    return 0.085, max(0.1, mean_size / 70), 0.06 + mean_size / 36


def on_a_table(instance: PartitionInstance, lane: Lane, dense: bool) -> Search:
    """Cool again and again, for longer each time, and dissolve a group whenever nothing is lacking."""
    state, random = table_anneal.new_table(instance, -lane.best.value, dense, lane), lane.random
    table_anneal.load(state, lane.best.nodes)
    length = _FIRST_TABLE_RUN
    while True:
        cold, mild, hot = _table_temperatures(instance.graph.nodes / -lane.best.value, dense)
        heat, done, length = mild * (hot / mild) ** random.random(), 0, _TABLE_GROWTH * length
        while done < length:
            if state.counters["count"] + (state.counters["lack"] > 0) > -lane.best.value:
                table_anneal.load(state, lane.best.nodes)
            if not state.counters["lack"]:
                if state.counters["count"] == 1:
                    return
                sizes = state.size[: state.counters["count"]]
                table_anneal.dissolve(state, int(np.argmin(sizes * random.uniform(1, _TABLE_BLUR, len(sizes)))))
            before = lane.work
            if table_anneal.advance(state, heat * (cold / heat) ** (done / length), lane.meter):
                lane.offer(-int(np.count_nonzero(state.size)), state.label)
                lane.charge(20_000 + len(state.label))
            done += lane.work - before
            yield


def _dissolve_small(state: anneal.Anneal, count: int, lane: Lane) -> None:
    sizes = state.groups.size
    ranked = np.argsort(np.where(sizes > 0, sizes * lane.random.uniform(1, _BLUR, len(sizes)), np.inf))
    for group in ranked[: min(count, state.groups.counters["count"] - 1)].tolist():
        anneal.dissolve(state, group)


def _return_to_best(state: anneal.Anneal, lane: Lane) -> None:
    """An answer as good as the best is kept, so that the search drifts."""
    if state.counters["lack"] or state.groups.counters["count"] != -lane.best.value:
        anneal.load(state, lane.best.nodes)


_FIRST_TABU_STEPS, _TABU_GROWTH, _MOST_TABU_STEPS = 200.0, 1.3, 500_000
_TABU_SLACKS, _TENURES = (0.0, 0.01, 0.1), (5, 10, 30)
"""No one setting suits every graph, so each try draws its own."""


def tabu_search(instance: PartitionInstance, lane: Lane, rows: int) -> Search:
    """Dissolve a group, and mend the others. Each failure makes the next try longer."""
    state = anneal.new_anneal(new_groups(instance, rows), lane)
    memory, random, steps = tabu.new_tabu(state), lane.random, _FIRST_TABU_STEPS
    while True:
        value = lane.best.value
        _return_to_best(state, lane)
        _dissolve_small(state, 1, lane)
        slack = float(random.choice(_TABU_SLACKS))
        energy = anneal.Energy(temperature=0.0, price=0.0, slack=slack, gamma=float(instance.problem.gamma))
        state.counters["left"], memory.counters["least"] = steps, state.counters["lack"]
        memory.counters["tenure"] = random.choice(_TENURES)
        lane.charge(50_000 + 20 * len(state.groups.label))
        while state.counters["left"] > 0 and lane.best.value == value:
            if tabu.advance(state, memory, energy, lane.meter):
                lane.offer(-state.groups.counters["count"], state.groups.label)
            yield
        steps = min(steps * (_TABU_GROWTH if lane.best.value == value else 1), _MOST_TABU_STEPS)


class _Plan(NamedTuple):
    """One run of annealing."""

    heat: float
    price: float = 0.0
    slack: float = 0.0
    cut: float = 0.0
    """The share of the groups to dissolve first, if they have no price."""
    taper: float = 0.0


_LEVELS = 12
_LAST_TAPER = 0.6
"""The taper falls to this share as a run cools, so that groups stop lacking edges."""
_NODES_PER_GAIN = 2000
"""An answer is offered only if it saves a group for each so many nodes: copying every one would be quadratic."""


def _cool(state: anneal.Anneal, plan: _Plan, gamma: float, coldest: float, proposals: float, lane: Lane) -> Search:
    for temperature, share in np.geomspace((plan.heat, 1), (coldest, _LAST_TAPER), _LEVELS).tolist():
        energy = anneal.Energy(temperature, plan.price, plan.slack, gamma, share * plan.taper)
        state.counters["left"] = proposals / _LEVELS + 1
        while state.counters["left"] > 0:
            to_beat = -lane.best.value - len(state.groups.label) // _NODES_PER_GAIN
            if anneal.advance(state, energy, to_beat, lane.meter):
                lane.offer(-state.groups.counters["count"], state.groups.label)
                if plan.price == plan.taper == 0:
                    _dissolve_small(state, 1, lane)
            yield


_DRIFTING_HEAT, _DRIFTING_SLACKS, _DRIFTING_SWEEPS = (0.07, 0.14), (0, 0.05), 300
_MOST_AHEAD, _FRESH_START = 3, 0.05
"""It starts again from the best answer unless it has one to three groups fewer, and by this chance anyway."""


def constant_temperature(instance: PartitionInstance, lane: Lane, rows: int) -> Search:
    """Stay just warm enough to drift, and dissolve a group each time that nothing is lacking."""
    state, nodes, random = anneal.new_anneal(new_groups(instance, rows), lane), instance.graph.nodes, lane.random
    anneal.load(state, lane.best.nodes)
    while True:
        if not 0 < -lane.best.value - state.groups.counters["count"] <= _MOST_AHEAD or random.random() < _FRESH_START:
            anneal.load(state, lane.best.nodes)
            _dissolve_small(state, 1, lane)
        lane.charge(50_000 + 100 * nodes)
        plan = _Plan(random.uniform(*_DRIFTING_HEAT), slack=float(random.choice(_DRIFTING_SLACKS)))
        yield from _cool(state, plan, float(instance.problem.gamma), plan.heat, _DRIFTING_SWEEPS * nodes, lane)


_FIRST_PLAN, _COLD = _Plan(heat=0.1, price=0.95), 0.07
_QUENCH, _QUENCHED, _QUENCH_SHORTER = _Plan(heat=0.09, price=0.9), 0.05, 8
"""Each run ends with a short, cold one in which a group costs less than an edge, so that faulty groups split."""
_FIRST_SWEEPS, _SWEEPS_GROWTH, _MOST_SWEEPS, _MORE_PER_NODE = 10.0, 1.4, 5_000, 3
_SHORT_RUN, _LARGE_GRAPH = 150, 10_000
"""With fewer sweeps and more nodes than these, a run is too short to win back what reheating would lose."""
_REUSE = 0.3
"""The chance of using the last plan that worked, rather than drawing one."""
_SLACKS, _PRICES, _LARGEST_CUT, _MOST_DISSOLVED = (0, 0, 0, 0.05, 0.15), (0.9, 1.3, 2, 3), 0.05, 200
_LARGE_GROUP, _FIXED_IF_LARGE, _FIXED_IF_SMALL = 8, 0.8, 0.3
"""The chance of a fixed number of groups, by their mean size. No single move would close a large one."""


def _starting_temperatures(mean_size: float) -> tuple[float, float]:
    """The least and the most. Larger groups freeze warmer."""
    return 0.13, 0.35 + mean_size / 30


def _draw_plan(lane: Lane, mean_size: float) -> _Plan:
    random, (mild, hot) = lane.random, _starting_temperatures(mean_size)
    heat = float(np.exp(random.uniform(np.log(mild), np.log(hot))))
    slack = float(random.choice(_SLACKS))
    if random.random() < (_FIXED_IF_LARGE if mean_size > _LARGE_GROUP else _FIXED_IF_SMALL):
        return _Plan(heat, slack=slack, cut=random.uniform(0, _LARGEST_CUT))
    return _Plan(heat, price=float(random.choice(_PRICES)), slack=slack)


def _finish(state: anneal.Anneal, gamma: float, proposals: float, lane: Lane) -> Search:
    """Make the partition valid, after a run of so many proposals."""
    yield from _cool(state, _QUENCH, gamma, _QUENCHED, proposals / _QUENCH_SHORTER, lane)
    if anneal.repair(state):
        lane.offer(-state.groups.counters["count"], state.groups.label)
    lane.charge(50_000 + 100 * len(state.groups.label))


def reheating(instance: PartitionInstance, lane: Lane, rows: int) -> Search:
    """Anneal the best answer again and again. No plan suits every graph, so they are drawn."""
    state, nodes = anneal.new_anneal(new_groups(instance, rows), lane), instance.graph.nodes
    gamma, sweeps = float(instance.problem.gamma), _FIRST_SWEEPS
    plan = proven = _FIRST_PLAN
    while True:
        groups = -lane.best.value
        _return_to_best(state, lane)
        if plan.price == 0:
            _dissolve_small(state, 1 + min(int(plan.cut * groups), _MOST_DISSOLVED), lane)
        yield from _cool(state, plan, gamma, _COLD, sweeps * nodes, lane)
        yield from _finish(state, gamma, sweeps * nodes, lane)
        proven = plan if state.groups.counters["count"] < groups and not state.counters["lack"] else proven
        sweeps = min(sweeps * _SWEEPS_GROWTH, _MOST_SWEEPS + _MORE_PER_NODE * nodes)
        cautious = sweeps < _SHORT_RUN and nodes > _LARGE_GRAPH
        plan = proven if cautious or lane.random.random() < _REUSE else _draw_plan(lane, nodes / groups)
        yield


_TAPERS, _TAPERED_HEATS, _TAPERED_COLD = (0.15, 0.21), (0.24, 0.32), 0.12
"""The range of what a group of the mean size costs, as a share of that size squared, and of the first temperature."""
_FIRST_TAPERED_SWEEPS, _TAPERED_GROWTH, _MOST_TAPERED_SWEEPS = 100.0, 2.0, 20_000
_LEADING, _BEHIND, _NEAR = 3.0, 0.25, 1.015
"""The share of the work, by whether the last run ended within this factor of the best answer."""


def tapering(instance: PartitionInstance, lane: Lane) -> tuple[Portion, Search]:
    """Let each part of the graph find its own number of groups. At a fixed number, a group that is spare in one part
    would have to drift to where it is needed, which on a mesh or a road map is a long way.
    """
    share = _LEADING

    def search() -> Search:
        nonlocal share
        state, nodes, random = anneal.new_anneal(new_groups(instance, 0), lane), instance.graph.nodes, lane.random
        gamma, sweeps = float(instance.problem.gamma), _FIRST_TAPERED_SWEEPS
        while True:
            _return_to_best(state, lane)
            mean_size = nodes / -lane.best.value
            plan = _Plan(random.uniform(*_TAPERED_HEATS), taper=random.uniform(*_TAPERS) * mean_size**1.5)
            yield from _cool(state, plan, gamma, _TAPERED_COLD, sweeps * nodes, lane)
            yield from _finish(state, gamma, sweeps * nodes, lane)
            share = _LEADING if state.groups.counters["count"] <= _NEAR * -lane.best.value else _BEHIND
            sweeps = min(sweeps * _TAPERED_GROWTH, _MOST_TAPERED_SWEEPS)
            yield

    return lambda _: share, search()
