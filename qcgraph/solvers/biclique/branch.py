"""Branch and bound over one region, for balanced bicliques of at least some size.

Three ways to branch share it. ALTERNATING is the thesis's BBClq (Algorithm 4.3) and ONE_SIDED its
ExtUniBBClq (Algorithm 4.5). PRUNING is ours: one-sided, with every candidate's degree checked at each step.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from qcgraph.jit import Array, Counters, int64, kernel, new_counters, step
from qcgraph.solvers.driver.lane import Lane, running, tick
from qcgraph.solvers.exact.branch_stack import (
    EXHAUSTED,
    FOUND,
    PAUSED,
    BranchStack,
    backtrack,
    begin,
    candidates,
    list_all,
    new_stack,
    take,
)
from qcgraph.solvers.structures import bits
from qcgraph.solvers.structures.region import Region, mark_slots, row, set_for

ALTERNATING, ONE_SIDED, PRUNING = range(3)


class Branch(NamedTuple):
    stack: BranchStack
    counters: Counters
    """Wanted: `size` nodes on each side. A one-sided search chooses from the side `side`, 1 for the right."""
    right: Array
    bound: Array
    """For each slot, the most that a biclique with it can be worth."""
    listed: Array


def new_branch(region: Region, rule: int) -> Branch:
    counters, slots = new_counters("size rule side"), len(region.nodes)
    counters["rule"] = rule
    return Branch(
        new_stack(region), counters, set_for(region), np.full(slots, slots, np.int32), np.zeros(slots, np.int32)
    )


def bicliques(
    state: Branch, on_right: Array, fixed: int, to_beat: Callable[[], int], lane: Lane
) -> Iterator[Array | None]:
    """Bicliques with more than `to_beat()` nodes on each side, and None to hand back to the driver.

    `to_beat` must rise to each one that is found. `on_right` marks the peeled graph's right side.
    """
    stack, region = state.stack, state.stack.region
    mark_slots(region, on_right, state.right)
    right = on_right[region.nodes[: region.counters["size"]]]
    state.counters["side"] = 2 * right.sum() < len(right)
    begin(stack, fixed)
    while True:
        state.counters["size"] = to_beat() + 1
        if (status := _advance(state, lane.meter)) == EXHAUSTED:
            return
        if status == PAUSED:
            yield None
            continue
        # The chosen nodes, and the candidates on the side that is not the full one.
        depth, slots = stack.counters["depth"], stack.chosen[: list_all(stack)]
        full = (
            2 * right[slots[:depth]].sum() > depth if state.counters["rule"] == ALTERNATING else state.counters["side"]
        )
        yield region.nodes[slots[(np.arange(len(slots)) < depth) | (right[slots] != full)]]


@step
def _reduce(state: Branch, meter: Counters) -> tuple[int, int, int]:
    """Rule out candidates. Returns the chosen on the right, and the candidates on the left and the right."""
    stack, size, open_ = state.stack, state.counters.size, candidates(state.stack)
    region, depth, words = stack.region, stack.counters.depth, stack.region.counters.words
    chosen_right = 0
    for i in range(depth):
        chosen_right += bits.has(state.right, stack.chosen[i])
    for w in range(words):
        fits_left = bits.equal(stack.links, w, chosen_right) & ~state.right[w]
        open_[w] &= fits_left | bits.equal(stack.links, w, depth - chosen_right) & state.right[w]
    left, right, changed = 0, 0, True
    while changed:
        changed = False
        count = bits.unpack(open_, words, state.listed)
        right = bits.shared(open_, bits.words_at(state.right, 0), words)
        left = count - right
        meter.work += 20 + words + count * (3 + words * (state.counters.rule == PRUNING))
        if min(depth - chosen_right + left, chosen_right + right) < size:
            break
        for i in range(count):
            v = int64(state.listed[i])
            most = state.bound[v]
            if state.counters.rule == PRUNING:
                most = stack.links[v] + bits.shared(row(region, v), open_, words)
            if most < size:
                bits.remove(open_, v)
                changed = True
    return chosen_right, left, right


@step
def _branch_node(state: Branch, count: int, side: int) -> int:
    """By the largest bound in a one-sided search, and else by the least degree."""
    stack, best, score = state.stack, -1, -(1 << 62)
    for i in range(count):
        v = int64(state.listed[i])
        if bits.has(state.right, v) == side:
            worth = int64(state.bound[v])
            if state.counters.rule != ONE_SIDED:
                worth = bits.shared(row(stack.region, v), candidates(stack), stack.region.counters.words)
                # Where no node is given, the aim is a good answer soon, and the strongest goes first.
                worth = -worth if stack.counters.fixed else worth
            if worth > score:
                best, score = v, worth
    return best


@kernel
def _advance(state: Branch, meter: Counters) -> int:
    stack, counters = state.stack, state.counters
    while running(meter):
        tick(meter, 30)
        on_right, left, right = _reduce(state, meter)
        on_left = stack.counters.depth - on_right
        if min(on_left + left, on_right + right) < counters.size:
            if not backtrack(stack):
                return EXHAUSTED
            continue
        side = counters.side
        if counters.rule == ALTERNATING:
            side = on_right < on_left if max(on_left, on_right) < counters.size else 2 * on_right > stack.counters.depth
        if (on_right if side else on_left) >= counters.size:
            return FOUND
        take(stack, _branch_node(state, left + right, side))
    return PAUSED
