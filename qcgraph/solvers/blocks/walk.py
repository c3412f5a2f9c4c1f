"""A truncated walk from a seed, after Nibble (Spielman and Teng, 2004). Its last two steps are a first block.

Each step keeps the nodes with the most mass for their degree, so popular nodes, which camouflage leads to, drop out.
"""

from qcgraph.jit import Counters, int64, prefetch, step
from qcgraph.solvers.blocks.state import LEVELS, BlockSearch, enlist

_STEPS = 6
"""Enough to go round a ring of hundreds in which each member has five neighbours."""


@step
def _spread(state: BlockSearch, side: int, meter: Counters) -> int:
    """Returns how many nodes got mass."""
    network, count = state.network, 0
    for i in range(state.sizes[side]):
        v = state.sides[side, i]
        prefetch(network.neighbours, network.start[state.sides[side, min(i + 2, state.sizes[side] - 1)]])
        meter.work += 30 + 12 * (network.start[v + 1] - network.start[v])
        for arc in range(network.start[v], network.start[v + 1]):
            node = state.nodes[network.neighbours[arc]]
            state.touched[count] = network.neighbours[arc]
            count += node.mass == 0
            node.mass += state.shares[i]
    return count


@step
def _level(state: BlockSearch, i: int) -> int:
    """A share's logarithm in quarters of an octave, which is what a float's leading bits hold."""
    return int64(state.share_bits[i]) >> 21


@step
def _keep_heaviest(state: BlockSearch, side: int, count: int, volume: int) -> None:
    """Make a side of the touched nodes with the most mass for their degree, up to this sum of degrees."""
    top, most = 0, 0.0
    for i in range(count):
        node = state.nodes[state.touched[i]]
        state.shares[i], node.mass = node.mass / node.degree, 0
        top, most = max(top, _level(state, i)), max(most, state.shares[i])
    state.level_volumes[:] = 0
    for i in range(count):
        state.level_volumes[min(top - _level(state, i), LEVELS - 1)] += state.nodes[state.touched[i]].degree
    cut = 0
    while cut < LEVELS - 2 and state.level_volumes[cut] <= volume:
        volume -= state.level_volumes[cut]
        cut += 1
    state.sizes[side] = 0
    for i in range(count):
        depth, degree = top - _level(state, i), state.nodes[state.touched[i]].degree
        if depth < cut or (depth == cut and degree <= volume):
            volume -= degree * (depth == cut)
            state.shares[state.sizes[side]] = state.shares[i] / most
            enlist(state, side, int64(state.touched[i]))


@step
def walk(state: BlockSearch, seed: int, volume: int, meter: Counters) -> int:
    """Returns the side of the last step."""
    side = int64(state.network.right[seed])
    state.sizes[side], state.shares[0] = 0, 1
    enlist(state, side, seed)
    for _ in range(_STEPS):
        count = _spread(state, side, meter)
        side = 1 - side
        _keep_heaviest(state, side, count, volume)
    return side
