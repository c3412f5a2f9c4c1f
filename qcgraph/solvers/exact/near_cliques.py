"""Branch and bound for plexes and quasi-cliques. Each step takes a candidate or, coming back, rules it out."""

from collections.abc import Callable, Iterator

from qcgraph.jit import Array, Counters, int64, kernel, step
from qcgraph.solvers.driver.lane import Lane, running, tick
from qcgraph.solvers.exact import missing_edges, pruning, subproblems
from qcgraph.solvers.exact.branch_stack import EXHAUSTED, FOUND, PAUSED, backtrack, begin, candidates, take
from qcgraph.solvers.exact.pruning import ANY, DEAD, SAME, SHRUNK, Pruning, Wanted
from qcgraph.solvers.structures import bits, columns
from qcgraph.solvers.structures.peel import Peeled
from qcgraph.solvers.structures.region import LARGEST, Scope, admit, clear, fill_matrix
from qcgraph.solvers.structures.vectors import lowest_slot

Found = Iterator[Array | None]
"""The slots of each set that is found, and None to hand back to the driver."""


def _plain(wanted: Wanted) -> Wanted:
    """With each limit as low as the other makes it. The size must not lower s: a search goes on to larger sizes."""
    size, s, missing = map(int, wanted)
    plain = Wanted(size, min(s, LARGEST, missing + 1), missing)
    return plain._replace(missing=ANY) if plain.is_any_plex() else plain


def _rules(wanted: Wanted) -> subproblems.Rules:
    """Two members have all others as neighbours in common, but for those that one of them misses."""
    size, s, missing = wanted
    adjacent = size - 2 - min(2 * s - 2, missing)
    apart = size - 2 - min(2 * s - 4, missing - 1) if s > 1 else subproblems.NEVER
    return subproblems.Rules(size, size - s, adjacent, apart)


def better_sets(state: Pruning, graph: Peeled, forced: Array, wanted: Callable[[], Wanted], lane: Lane) -> Found:
    """The wanted sets in the lane's share. The caller must ask for more after each one, and never for less."""
    if len(forced):
        if subproblems.load_around(graph, state.stack.region, forced, _rules(_plain(wanted())), lane):
            yield from sets_in_region(state, len(forced), wanted, lane)
        return
    cursor, scope = subproblems.new_cursor(graph, lane), Scope()
    state.stack.counters["loaded"] = False
    while subproblems.has_more(graph, cursor, rules := _rules(held := _plain(wanted())), lane):
        found = _advance(state, graph, held, rules, scope, cursor, lane.meter)
        yield state.stack.chosen[: state.stack.counters["depth"]] if found else None


def sets_in_region(state: Pruning, fixed: int, wanted: Callable[[], Wanted], lane: Lane) -> Found:
    """`better_sets` in a region that is loaded already, and whose first `fixed` slots they hold."""
    start(state, fixed)
    while (status := _branch(state, _plain(wanted()), lane.meter)) != EXHAUSTED:
        yield state.stack.chosen[: state.stack.counters["depth"]] if status == FOUND else None


def every_set(state: Pruning, graph: Peeled, forced: Array, wanted: Wanted, lane: Lane) -> Found:
    for found in better_sets(state, graph, forced, lambda: wanted, lane):
        yield found
        if found is not None and not backtrack(state.stack):
            if len(forced):
                return
            state.stack.counters["loaded"] = False


@kernel
def start(state: Pruning, fixed: int) -> None:
    begin(state.stack, fixed)
    columns.cut(state.stack.region, state.columns)


@kernel
def _prune(state: Pruning, wanted: Wanted, meter: Counters) -> bool:
    """Apply the rules, the cheap ones first, until none drops a candidate. False for a dead end."""
    outcome = SHRUNK
    while outcome == SHRUNK:
        if not pruning.by_degrees(state, wanted, meter):
            return False
        outcome = pruning.by_parts(state, wanted, meter)
        if outcome == SAME and wanted.missing < ANY:
            outcome = missing_edges.by_costs(state, wanted, meter)
            if outcome == SAME:
                outcome = missing_edges.by_lookahead(state, wanted, meter)
    if outcome == DEAD or wanted.missing == ANY:
        return outcome != DEAD
    return missing_edges.by_colouring(state, wanted.size, meter) <= pruning.spare_edges(state.stack, wanted)


@step
def _pivot(state: Pruning) -> int:
    """The candidate that is closest to being ruled out. A loose one goes first, since no part's bound covers it."""
    words = state.stack.region.counters.words
    loose = lowest_slot(state.reach, bits.words_at(state.loose, 0), words)
    return loose if loose >= 0 else lowest_slot(state.reach, candidates(state.stack), words)


@kernel
def _branch(state: Pruning, wanted: Wanted, meter: Counters) -> int:
    stack = state.stack
    while running(meter):
        tick(meter, 40 + 5 * stack.region.counters.words)
        is_valid = pruning.by_members(state, wanted)
        if is_valid and stack.counters.depth == wanted.size:
            return FOUND
        if is_valid and stack.counters.depth < wanted.size and _prune(state, wanted, meter):
            take(stack, _pivot(state))
        elif not backtrack(stack):
            return EXHAUSTED
    return PAUSED


@step
def _begin_subproblem(state: Pruning, graph: Peeled, wanted: Wanted, meter: Counters) -> bool:
    """Prune it, and build its matrix again if that makes the rows shorter. False if nothing is left."""
    region = state.stack.region
    start(state, int64(1))
    if wanted.size == 1:
        return True
    if not (pruning.by_members(state, wanted) and _prune(state, wanted, meter)):
        return False
    left = bits.unpack(candidates(state.stack), region.counters.words, state.listed)
    if left // 64 + 1 < region.counters.words:
        clear(region)
        admit(region, region.nodes[0])
        for i in range(left):
            admit(region, region.nodes[state.listed[i]])
        fill_matrix(region, graph)
        start(state, int64(1))
    return True


@kernel
def _advance(
    state: Pruning,
    graph: Peeled,
    wanted: Wanted,
    rules: subproblems.Rules,
    scope: Scope,
    cursor: Counters,
    meter: Counters,
) -> bool:
    """Go from one subproblem to the next until a set is found, the lane must hand back, or the cursor ends."""
    while True:
        if state.stack.counters.loaded:
            status = _branch(state, wanted, meter)
            if status != EXHAUSTED:
                return status == FOUND
            state.stack.counters.loaded = False
        if not subproblems.load_next(state.stack.region, graph, rules, scope, cursor, meter):
            return False
        state.stack.counters.loaded = _begin_subproblem(state, graph, wanted, meter)
