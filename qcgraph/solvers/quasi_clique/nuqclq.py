"""NuQClq: Chen, Cai, Pan, Wang, Lin, Zhao and Yin, AAAI 2021.

It works on adjacency lists, so no step costs more than the degrees of the nodes that it touches.
Cumulative saturation is kept lazily: a node's total is brought up to date only when its rate changes.
"""

from typing import NamedTuple

import numpy as np

from qcgraph.jit import Array, Counters, int64, kernel, new_counters, step
from qcgraph.solvers.driver.lane import Lane, Search, Setting, running, tick
from qcgraph.solvers.quasi_clique.instance import QuasiCliqueInstance
from qcgraph.solvers.structures import rng
from qcgraph.solvers.structures.density_thresholds import DensityThresholds
from qcgraph.solvers.structures.peel import Peeled

SETTINGS = {"ub_threshold": Setting(7, 1), "beta": Setting(0.8, 0, 1), "step_max": Setting(4000, 1)}
_SAMPLE = 4096
"""The paper scans every node for the least used one. Beyond this many, a sample stands in for them."""
_HOLD_SIZE = 4
"""With forced members a size may be impossible. Half way through its steps it is kept only once in this many times."""


class NuqclqState(NamedTuple):
    graph: Peeled
    thresholds: DensityThresholds
    counters: Counters
    """The set has `size` nodes and `edges` edges; `border` more are adjacent to it; `fixed` never leave."""
    order: Array
    """The members, then their other neighbours, then the rest."""
    place: Array
    links: Array
    """The paper's d_S."""
    saturation: Array
    """The paper's cumulative saturation, as of the step in `since`."""
    since: Array
    conf_change: Array
    threshold: Array
    frequency: Array
    random: Array


def nuqclq(instance: QuasiCliqueInstance, lane: Lane) -> Search:
    graph, nodes, settings = instance.graph, len(instance.graph.node), lane.settings
    counters = new_counters("size edges border fixed step idle max_degree ub_threshold")
    counters["max_degree"], counters["ub_threshold"] = np.diff(graph.start).max(), settings["ub_threshold"]
    state = NuqclqState(
        graph,
        instance.thresholds,
        counters,
        order=np.arange(nodes, dtype=np.int32),
        place=np.arange(nodes, dtype=np.int32),
        links=np.zeros(nodes, np.int32),
        saturation=np.zeros(nodes, np.int64),
        since=np.zeros(nodes, np.int64),
        conf_change=np.ones(nodes, np.int32),
        threshold=np.ones(nodes, np.int32),
        frequency=np.zeros(nodes, np.int64),
        random=lane.generator(),
    )
    while True:
        _construct(state, instance.forced, float(settings["beta"]), lane.meter)
        while counters["idle"] < settings["step_max"]:
            if _search(state, int(settings["step_max"]), lane.best.value, lane.meter):
                lane.offer(counters["size"], state.order[: counters["size"]])
            yield


@step
def _move_to(state: NuqclqState, v: int, place: int) -> None:
    other = state.order[place]
    state.order[state.place[v]], state.place[other] = other, state.place[v]
    state.order[place], state.place[v] = v, place


@step
def _saturation(state: NuqclqState, v: int) -> int:
    """Definition 2. A member's critical edges lead out of the set, and an outsider's into it."""
    rate = int64(state.links[v])
    if state.place[v] < state.counters.size:
        rate = state.graph.start[v + 1] - state.graph.start[v] - rate - state.counters.max_degree
    return state.saturation[v] + rate * (state.counters.step - state.since[v])


@step
def _flip(state: NuqclqState, v: int, change: int, meter: Counters) -> None:
    """Add (+1) or remove (-1) a node, with the BoundedCC rules."""
    counters, graph = state.counters, state.graph
    if change > 0:
        if state.links[v] == 0:
            _move_to(state, v, counters.size + counters.border)
            counters.border += 1
        _move_to(state, v, counters.size)
        state.threshold[v] = state.threshold[v] % counters.ub_threshold + 1
    else:
        _move_to(state, v, counters.size - 1)
        state.conf_change[v] = 0
    counters.size += change
    counters.border -= change
    counters.edges += change * state.links[v]
    if change < 0 and state.links[v] == 0:
        counters.border -= 1
        _move_to(state, v, counters.size + counters.border)
    state.saturation[v], state.since[v] = 0, counters.step
    state.frequency[v] += 1
    meter.work += 20 + 4 * (graph.start[v + 1] - graph.start[v])
    for arc in range(graph.start[v], graph.start[v + 1]):
        u = int64(graph.neighbours[arc])
        state.saturation[u], state.since[u] = _saturation(state, u), counters.step
        state.links[u] += change
        state.conf_change[u] = min(state.conf_change[u] + (change > 0), counters.ub_threshold)
        if state.links[u] == (change > 0) and state.place[u] >= counters.size:
            _move_to(state, u, counters.size + counters.border - (change < 0))
            counters.border += change


@step
def _least_used(state: NuqclqState, first: int, count: int) -> int:
    best, ties = -1, 0
    for i in range(min(count, _SAMPLE)):
        v = state.order[first + (i if count <= _SAMPLE else rng.below(state.random, count))]
        if best < 0 or state.frequency[v] < state.frequency[best]:
            best, ties = v, 1
        elif state.frequency[v] == state.frequency[best]:
            ties += 1
            best = v if rng.one_in(state.random, ties) else best
    return best


@step
def _at_random(state: NuqclqState) -> int:
    """A neighbour of the set, or any outsider if it has none."""
    counters = state.counters
    return state.order[counters.size + rng.below(state.random, counters.border or len(state.order) - counters.size)]


@kernel
def _construct(state: NuqclqState, forced: Array, beta: float, meter: Counters) -> None:
    """The paper's InitConstruct."""
    counters = state.counters
    while counters.size:
        state.frequency[state.order[counters.size - 1]] -= 1
        _flip(state, int64(state.order[counters.size - 1]), int64(-1), meter)
    counters.fixed, counters.idle = len(forced), 0
    while counters.size < min(len(state.order), len(state.thresholds.edges) - 1):
        if counters.size < counters.fixed:
            v = int64(forced[counters.size])
        elif counters.size == 0 or (counters.border and rng.uniform(state.random) < beta):
            v = _least_used(state, counters.size, counters.border or len(state.order))
            meter.work += 2 * min(counters.border or len(state.order), _SAMPLE)
        else:
            v = _at_random(state)
        if (
            counters.size >= counters.fixed
            and counters.edges + state.links[v] < state.thresholds.edges[counters.size + 1]
        ):
            return
        _flip(state, v, int64(1), meter)


@step
def _better(state: NuqclqState, v: int, best: int, ties: int, sign: int) -> tuple[int, int]:
    """The Add Rule (+1) or the Remove Rule (-1), applied to one more candidate."""
    lead = 1 if best < 0 else sign * (state.links[v] - state.links[best])
    if lead == 0:
        lead = sign * (_saturation(state, v) - _saturation(state, best))
    if lead > 0:
        return v, 1
    if lead < 0:
        return best, ties
    return v if rng.one_in(state.random, ties + 1) else best, ties + 1


@step
def _select_to_add(state: NuqclqState, meter: Counters) -> int:
    """Algorithm 3. The members are tried from a random one on, first with BoundedCC and then without."""
    counters, graph = state.counters, state.graph
    first = rng.below(state.random, counters.size)
    for tried in range(2 * counters.size if counters.border else 0):
        member = state.order[(first + tried) % counters.size]
        best, ties = -1, 0
        meter.work += 2 * (graph.start[member + 1] - graph.start[member])
        for arc in range(graph.start[member], graph.start[member + 1]):
            v = int64(graph.neighbours[arc])
            if state.place[v] >= counters.size and (
                tried >= counters.size or state.conf_change[v] >= state.threshold[v]
            ):
                best, ties = _better(state, v, best, ties, int64(1))
        if best >= 0:
            return best
    return _at_random(state)


@step
def _select_to_remove(state: NuqclqState) -> int:
    """Any member but the newest, which is last. On a sparse graph only a sample of half is looked at."""
    counters, nodes = state.counters, len(state.order)
    count = counters.size - 1 - counters.fixed
    sparse = 2 * len(state.graph.neighbours) <= nodes * (nodes - 1)
    best, ties = -1, 0
    for i in range(max(counters.size // 2, 1) if sparse and count else count):
        v = int64(state.order[counters.fixed + (rng.below(state.random, count) if sparse else i)])
        best, ties = _better(state, v, best, ties, int64(-1))
    return best if best >= 0 else state.order[counters.size - 1]


@step
def _cohesive(state: NuqclqState) -> bool:
    least = state.thresholds.degree[state.counters.size]
    for i in range(state.counters.size if least else 0):  # noqa: SIM110 (kernels have no generators)
        if state.links[state.order[i]] < least:
            return False
    return True


@kernel
def _search(state: NuqclqState, step_max: int, to_beat: int, meter: Counters) -> bool:
    """Algorithm 2. Returns True when the set is a quasi-clique larger than `to_beat`."""
    counters = state.counters
    while counters.idle < step_max and running(meter):
        feasible = counters.edges >= state.thresholds.edges[counters.size] and _cohesive(state)
        if feasible and counters.size > to_beat:
            return True
        tick(meter, 30 + 4 * counters.size)
        if counters.size == len(state.order) or (feasible and counters.size + 1 == len(state.thresholds.edges)):
            counters.idle = step_max
            return False
        _flip(state, _select_to_add(state, meter), int64(1), meter)
        passing = counters.fixed and counters.idle == step_max // 2 and not rng.one_in(state.random, int64(_HOLD_SIZE))
        if feasible or (passing and counters.size < len(state.thresholds.edges)):
            counters.idle = 0
        else:
            _flip(state, _select_to_remove(state), int64(-1), meter)
            counters.idle += 1
            counters.step += 1
    return False
