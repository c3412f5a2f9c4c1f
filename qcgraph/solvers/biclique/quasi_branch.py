"""Branch and bound for k nodes on each side that miss at most so many edges.

It branches on one side, the rows. The best columns for given rows are simply those with the most links to them.
With t rows still to choose, each candidate is charged for its own missing edges and a t-th of the chosen rows',
at the columns that suit it best. The t least charges bound the missing edges from below.
"""

from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from qcgraph.jit import Array, Counters, int64, kernel, new_counters, step
from qcgraph.solvers.driver.lane import Lane, running, tick
from qcgraph.solvers.structures.peel import Peeled

if TYPE_CHECKING:
    from qcgraph.solvers.biclique.quasi_instance import QuasiBicliqueInstance

_PAUSED, _FOUND, _EXHAUSTED = range(3)


class Branch(NamedTuple):
    graph: Peeled
    counters: Counters
    """Wanted: `size` on each side, missing at most `spare` edges, among the nodes from `first` on.
    `depth` rows are chosen, `base` of them before any root. `root` is the next root's place in `rows`."""
    rows: Array
    """A root's candidates come after it here."""
    place: Array
    """For each node, its place in `rows`, or -1."""
    pinned: Array
    """The forced columns. `is_pinned` marks them, and `tally` leaves them out."""
    is_pinned: Array
    links: Array
    """For a column, the chosen rows that it is adjacent to. For a row, 0 except while a root is taken."""
    tally: Array
    """How many columns have each number of links."""
    own_tally: Array
    """The same for one candidate's neighbours."""
    chosen: Array
    pool: Array
    """The candidates at each depth are the first `ends[depth]`."""
    ends: Array
    charges: Array
    """Beside `pool`, times t."""
    least: Array
    """The t least charges, ascending."""


def search(instance: "QuasiBicliqueInstance", size: int, first: int, lane: Lane) -> Iterator[Array | None]:
    """Go through this lane's roots. Yields None to hand back to the driver, and at last a group if there is one."""
    graph, forced, nodes = instance.graph, instance.forced, len(instance.right)
    lane.charge(50_000 + 20 * nodes)
    is_row = instance.right == (2 * instance.right[first:].sum() < nodes - first)
    is_pinned = np.zeros(nodes, np.bool_)
    is_pinned[forced] = True
    free = first + np.flatnonzero(~is_pinned[first:]).astype(np.int32)
    fixed, pinned, columns = forced[is_row[forced]], forced[~is_row[forced]], free[~is_row[free]]
    rows = np.concatenate([fixed[-1:], free[is_row[free]]])
    if len(columns) + len(pinned) < size:
        return
    counters, place = new_counters("size spare first depth base root stride"), np.full(nodes, -1, np.int32)
    place[rows] = np.arange(len(rows))
    counters["size"], counters["spare"], counters["first"], counters["stride"] = (
        size,
        instance.spare(size),
        first,
        lane.count,
    )
    counters["root"] = (0 if len(fixed) else len(rows) - 1) - lane.index
    counters["base"] = counters["depth"] = max(len(fixed) - 1, 0)
    links = np.zeros(nodes, np.int32)
    for v in fixed[:-1]:
        links[graph.neighbours[graph.start[v] : graph.start[v + 1]]] += 1
    own_tally, chosen, ends, least = np.zeros((4, size + 1), np.int64)
    chosen[: counters["base"]] = fixed[:-1]
    tallies = (np.bincount(links[columns], minlength=size + 1), own_tally)
    lists = (chosen, np.zeros(len(rows), np.int32), ends, np.zeros(len(rows), np.int64), least)
    state = Branch(graph, counters, rows, place, pinned, is_pinned, links, *tallies, *lists)
    while (status := _advance(state, lane.meter)) == _PAUSED:
        yield None
    if status == _FOUND:
        best = columns[np.argsort(-links[columns], kind="stable")[: size - len(pinned)]]
        yield np.concatenate([chosen[:size], pinned, best])


@step
def _link(state: Branch, v: int, sign: int, meter: Counters) -> None:
    graph = state.graph
    meter.work += 4 * (graph.start[v + 1] - graph.start[v])
    for arc in range(graph.start[v], graph.start[v + 1]):
        column = graph.neighbours[arc]
        if column >= state.counters.first:
            state.tally[state.links[column]] -= not state.is_pinned[column]
            state.links[column] += sign
            state.tally[state.links[column]] += not state.is_pinned[column]


@step
def _take(state: Branch, v: int, candidates: int, meter: Counters) -> None:
    state.chosen[state.counters.depth] = v
    state.counters.depth += 1
    state.ends[state.counters.depth] = candidates
    _link(state, v, int64(1), meter)


@step
def _take_root(state: Branch, meter: Counters) -> None:
    """Two rows of a group share all but `spare` of its columns, which leaves few candidates if that is any."""
    graph, counters, count = state.graph, state.counters, 0
    root, shared = int64(state.rows[counters.root]), counters.size - counters.spare
    if shared <= 0:
        count = len(state.rows) - counters.root - 1
        for i in range(count):
            state.pool[i] = state.rows[counters.root + 1 + i]
    for arc in range(graph.start[root], graph.start[root + 1] if shared > 0 else 0):
        column = graph.neighbours[arc]
        meter.work += 3 * (graph.start[column + 1] - graph.start[column])
        for onward in range(graph.start[column], graph.start[column + 1] if column >= counters.first else 0):
            v = graph.neighbours[onward]
            if state.place[v] > counters.root:
                if state.links[v] == 0:
                    state.pool[count] = v
                    count += 1
                state.links[v] += 1
    kept = 0
    for i in range(count):
        v = state.pool[i]
        state.pool[kept] = v
        kept += state.links[v] >= shared
        state.links[v] = 0
    counters.root -= counters.stride
    _take(state, root, kept, meter)


@step
def _cheapest(state: Branch, penalty: int) -> int:
    """The least cost of the free columns. One costs the chosen rows that it misses, and `penalty` more if it is
    not in `own_tally`."""
    depth, wanted, total = state.counters.depth, state.counters.size - len(state.pinned), 0
    for cost in range(depth + penalty + 1):
        count = state.own_tally[depth - cost] if cost <= depth else 0
        if cost >= penalty:
            count += state.tally[depth - cost + penalty] - state.own_tally[depth - cost + penalty]
        total += cost * min(count, wanted)
        wanted -= min(count, wanted)
    return total


@step
def _missed_at_pins(state: Branch) -> int:
    missed = 0
    for column in state.pinned:
        missed += state.counters.depth - state.links[column]
    return missed


@step
def _charge(state: Branch, v: int, meter: Counters) -> int:
    """Or -1, if the chosen rows and this one already miss too many edges."""
    graph, counters, pins_missed = state.graph, state.counters, len(state.pinned)
    meter.work += 20 + 5 * counters.size + 3 * (graph.start[v + 1] - graph.start[v])
    for arc in range(graph.start[v], graph.start[v + 1]):
        column = graph.neighbours[arc]
        if state.is_pinned[column]:
            pins_missed -= 1
        elif column >= counters.first:
            state.own_tally[state.links[column]] += 1
    to_choose, at_pins, charge = counters.size - counters.depth, _missed_at_pins(state), -1
    if _cheapest(state, int64(1)) + at_pins + pins_missed <= counters.spare:
        charge = _cheapest(state, to_choose) + at_pins + to_choose * pins_missed
    state.own_tally[: counters.depth + 1] = 0
    return charge


@step
def _rule_out(state: Branch, i: int) -> None:
    state.ends[state.counters.depth] -= 1
    last = state.ends[state.counters.depth]
    state.pool[i], state.pool[last], state.charges[i] = state.pool[last], state.pool[i], state.charges[last]


@step
def _next_row(state: Branch, meter: Counters) -> int:
    """Rule out candidates. Returns the place in the pool of the least charged, or -1 if there is no hope."""
    depth, least = state.counters.depth, state.least
    to_choose = state.counters.size - depth
    allowed = to_choose * state.counters.spare
    least[:to_choose] = allowed + 1
    for i in range(state.ends[depth] - 1, -1, -1):
        charge = state.charges[i] = _charge(state, int64(state.pool[i]), meter)
        for rank in range(to_choose if 0 <= charge < least[to_choose - 1] else 0):
            least[rank], charge = min(least[rank], charge), max(least[rank], charge)
    for rank in range(to_choose - 1):
        allowed -= least[rank]
    if least[to_choose - 1] > allowed:
        return -1
    for i in range(state.ends[depth] - 1, -1, -1):
        if not 0 <= state.charges[i] <= allowed:
            _rule_out(state, i)
    best = 0
    for i in range(state.ends[depth]):
        best = i if state.charges[i] < state.charges[best] else best
    return best


@kernel
def _advance(state: Branch, meter: Counters) -> int:
    counters = state.counters
    while running(meter):
        tick(meter, 50)
        if counters.depth == counters.base:
            if counters.root < 0:
                return _EXHAUSTED
            _take_root(state, meter)
            continue
        if counters.depth == counters.size and _cheapest(state, int64(0)) + _missed_at_pins(state) <= counters.spare:
            return _FOUND
        i = _next_row(state, meter) if counters.depth < counters.size else -1
        if i < 0:
            counters.depth -= 1
            _link(state, state.chosen[counters.depth], int64(-1), meter)
        else:
            v = int64(state.pool[i])
            _rule_out(state, i)
            _take(state, v, state.ends[counters.depth], meter)
    return _PAUSED
