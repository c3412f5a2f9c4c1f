"""Fits a block by turns: hold one side, and choose for the other every node that adds to the surprise."""

import math

from qcgraph.jit import Array, Counters, int64, kernel, step
from qcgraph.solvers.blocks.state import BlockSearch, enlist
from qcgraph.solvers.blocks.walk import walk
from qcgraph.solvers.driver.lane import running, tick

PAUSED, FOUND, EXHAUSTED = range(3)
WARM_ROUNDS = 3
"""The cost of naming a member rises to its full over these rounds. A walk sees too little of a thin block to pay it."""
_MOST_ROUNDS = 30
"""Most fits end within ten rounds, but the two sides can also chase each other in a circle."""
_GROWTH = 8
"""A fit from a walk ends at this many times the walk's volume. Longer walks are there for larger blocks."""


@step
def _log_choices(items: int, taken: int) -> float:
    return math.lgamma(items + 1) - math.lgamma(taken + 1) - math.lgamma(items - taken + 1)


@step
def _log_stubs(state: BlockSearch, v: int, links: int) -> float:
    """The ways in which chance can pick, in order, so many of a node's edges."""
    degree = state.nodes[v].degree
    return state.network.log_factorials[degree] - state.network.log_factorials[degree - links]


@step
def _count_links(state: BlockSearch, meter: Counters) -> tuple[int, int, float, int]:
    """Give each neighbour of the held side its `links`, and in `mass` how easily chance explains those.

    Held nodes with fewer than two links are dropped, except from a walk, which is little more than a tree.
    Returns the nodes touched, the block's edges, and the held side's sum of `_log_stubs` and least links.
    """
    network, held = state.network, state.counters.held
    count, edges, stubs, least, size = 0, 0, 0.0, 2, state.sizes[held]
    state.sizes[held] = state.counters.squares = 0
    for i in range(size):
        v, links = int64(state.sides[held, i]), 0
        meter.work += 40 + 16 * (network.start[v + 1] - network.start[v])
        for arc in range(network.start[v], network.start[v + 1]):
            links += state.nodes[network.neighbours[arc]].inside
        if links < 2 and state.counters.round > 0:
            continue
        enlist(state, held, v)
        edges, stubs, least = edges + links, stubs + _log_stubs(state, v, links), min(least, links)
        state.counters.squares += links * links
        ease = math.log(state.nodes[v].degree - links + 1)
        for arc in range(network.start[v], network.start[v + 1]):
            node = state.nodes[network.neighbours[arc]]
            state.touched[count] = network.neighbours[arc]
            count += node.links == 0
            node.links += 1
            node.mass += ease
    return count, edges, stubs, least


@step
def _surprise(state: BlockSearch, edges: int, stubs: float) -> float:
    """-inf unless the block holds the pinned nodes, and is denser than chance and gamma."""
    network, pins, pairs = state.network, 0, state.sizes[0] * state.sizes[1]
    surprise = math.lgamma(network.edges + 1) - math.lgamma(network.edges - edges + 1) - stubs
    chance = 1 / (network.edges * pairs)
    for side in range(2):
        volume = 0
        for i in range(state.sizes[side]):
            volume += state.nodes[state.sides[side, i]].degree
            pins += state.nodes[state.sides[side, i]].pinned
        chance *= volume
        surprise -= _log_choices(network.side_sizes[side], state.sizes[side])
    if pins < state.counters.pins or edges <= chance * pairs * (1 + 1e-9) or edges < network.gamma * pairs - 1e-9:
        return -math.inf
    return surprise - _log_choices(pairs, edges) - pairs * (chance + (1 - chance) * math.log1p(-chance))


@step
def _remember(state: BlockSearch, surprise: float, edges: int) -> None:
    state.best[0], state.best[1], state.best[2] = surprise, edges, state.counters.squares
    for side in range(2):
        state.best_sizes[side] = state.sizes[side]
        for i in range(state.sizes[side]):
            state.best_sides[side, i] = state.sides[side, i]


@step
def _choose_side(state: BlockSearch, count: int, edges: int) -> int:
    """Take the touched nodes that gain at the block's present density, and clear all. Returns the side's arcs."""
    network, side = state.network, 1 - state.counters.held
    size, across = max(state.sizes[side], 1), state.sizes[1 - side]
    density = (edges + 0.5) / (size * across + 1)
    per_link = math.log((network.edges - edges + 1) * density / (1 - density))
    naming = min(state.counters.round / WARM_ROUNDS, 1) * math.log((network.side_sizes[side] - size + 1) / size)
    cost = naming - across * math.log1p(-density)
    least = max(2.0, network.gamma * across - 1e-9 if edges < network.gamma * size * across else 0.0)
    state.sizes[side] = arcs = 0
    for i in range(count):
        v = int64(state.touched[i])
        node = state.nodes[v]
        if node.links >= least and not node.barred:
            gain = node.links * per_link - node.mass - _log_stubs(state, v, int64(node.links))
            if gain > cost:
                enlist(state, side, v)
                arcs += network.start[v + 1] - network.start[v]
        node.links, node.mass = 0, 0
    return arcs


@step
def _round(state: BlockSearch, meter: Counters) -> bool:
    """Measure the block, and choose one side anew. Returns whether the fit goes on."""
    counters, other = state.counters, 1 - state.counters.held
    for i in range(state.sizes[other]):
        state.nodes[state.sides[other, i]].inside = True
    count, edges, stubs, least = _count_links(state, meter)
    for i in range(state.sizes[other]):
        v = int64(state.sides[other, i])
        state.nodes[v].inside = False
        stubs += _log_stubs(state, v, int64(state.nodes[v].links))
        least = min(least, state.nodes[v].links)
        counters.squares += int64(state.nodes[v].links) ** 2
    improving = True
    if least >= 2 and edges:
        surprise = _surprise(state, edges, stubs)
        improving = surprise > state.best[0] or counters.round <= WARM_ROUNDS + 1
        if surprise > state.best[0]:
            _remember(state, surprise, edges)
    arcs = _choose_side(state, count, edges)
    counters.held, counters.round = other, counters.round + 1
    return improving and state.sizes[other] >= 2 and arcs <= counters.cap and counters.round < _MOST_ROUNDS


@kernel
def advance(state: BlockSearch, seeds: Array, volume: int, allowance: int, meter: Counters) -> int:
    """Finish the fit in hand, and then walk from the seeds and fit, until one has surprise for it.

    No walk starts once `counters.spent` has reached the `allowance` of work.
    """
    counters = state.counters
    while running(meter):
        before = meter.work
        tick(meter, 300)
        if counters.round >= 0:
            if not _round(state, meter):
                counters.round = -1
        elif counters.seed == len(seeds) or counters.spent >= allowance:
            return EXHAUSTED
        else:
            counters.held = walk(state, int64(seeds[counters.seed]), volume, meter)
            counters.seed, counters.round, counters.cap, state.best[0] = (
                counters.seed + 1,
                0,
                _GROWTH * volume,
                -math.inf,
            )
        counters.spent += meter.work - before
        if counters.round < 0 and state.best[0] > 0:
            return FOUND
    return PAUSED
