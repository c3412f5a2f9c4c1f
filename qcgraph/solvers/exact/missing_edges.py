"""Lower bounds on the edges that the chosen nodes and any choice of candidates must miss."""

from qcgraph.jit import Array, Counters, int64, kernel, step
from qcgraph.solvers.exact.branch_stack import candidates
from qcgraph.solvers.exact.pruning import DEAD, SAME, SHRUNK, Pruning, Wanted, spare_edges
from qcgraph.solvers.structures import bits, columns
from qcgraph.solvers.structures.region import LARGEST, row
from qcgraph.solvers.structures.vectors import HIGHEST, at, filled, lowest_among, maximum, minimum, put


@step
def _cheapest(costs: Array, nodes: bits.Words, words: int, count: int, meter: Counters) -> tuple[int, int]:
    """The sum of the `count` lowest costs in a set, which must have that many, and the highest of them."""
    cost = lowest_among(costs, nodes, words)
    total = cost * count
    while True:
        meter.work += 1 + words
        dearer = count
        for w in range(words):
            dearer -= bits.count(nodes[w] & (at(costs, w) < cost + 1))
        if dearer <= 0:
            return total, cost
        total, cost = total + dearer, cost + 1


@step
def _drop_above(state: Pruning, limit: int) -> int:
    open_, dropped = candidates(state.stack), 0
    for w in range(state.stack.region.counters.words):
        dear = at(state.sums, w) > min(limit, HIGHEST)
        dropped |= dear & open_[w]
        open_[w] &= ~dear
    return SHRUNK if dropped else SAME


@step
def by_costs(state: Pruning, wanted: Wanted, meter: Counters) -> int:
    """A candidate costs 2 for each member that it misses, and 1 for each other candidate that it will miss."""
    stack = state.stack
    words, depth, needed = stack.region.counters.words, stack.counters.depth, wanted.size - stack.counters.depth
    for w in range(words):
        missed = filled(depth) - at(stack.links, w)
        put(state.sums, w, missed + maximum(missed, filled(wanted.size - 1) - at(state.reach, w)))
    total, last = _cheapest(state.sums, candidates(stack), words, needed, meter)
    slack = 2 * spare_edges(stack, wanted) - total
    return DEAD if slack < 0 else _drop_above(state, last + slack)


@step
def by_lookahead(state: Pruning, wanted: Wanted, meter: Counters) -> int:
    """If a candidate joins, each one that it misses costs one more. Drop it if the cheapest then cost too much."""
    stack, level = state.stack, bits.words_at(state.free, 0)
    words, depth, open_ = stack.region.counters.words, stack.counters.depth, candidates(stack)
    others, cost, spare = wanted.size - depth - 1, 0, spare_edges(stack, wanted)
    for w in range(words):
        put(state.sums, w, filled(depth) - at(stack.links, w))
    # `others` is how many must still be found at this cost or more. Those that cost more add 1 to the sum.
    while others > 0 and cost <= depth:
        for w in range(words):
            level[w] = open_[w] & bits.equal(stack.links, w, depth - cost)
        for w in range(words):
            if open_[w]:
                meter.work += 4 + 2 * words
                dearer = filled(others) - columns.neighbours_in(state.columns, words, level, w)
                put(state.sums, w, minimum(at(state.sums, w) + maximum(dearer, filled(0)), filled(LARGEST)))
        others, cost = others - bits.shared(level, level, words), cost + 1
    return _drop_above(state, spare)


@kernel
def by_colouring(state: Pruning, size: int, meter: Counters) -> int:
    """The fewest edges that the candidates add to those missing. The j-th node of an independent set misses j - 1."""
    stack, tally, costs = state.stack, state.tally, state.listed
    words, depth, top = stack.region.counters.words, stack.counters.depth, 0
    uncoloured, free = bits.words_at(state.uncoloured, 0), bits.words_at(state.free, 0)
    for w in range(words):
        uncoloured[w] = candidates(stack)[w]
    for first in range(words):
        while uncoloured[first]:
            for w in range(first, words):
                free[w] = uncoloured[w]
            members = 0
            for w in range(first, words):
                word = free[w]
                while word:
                    v = 64 * w + bits.lowest(word)
                    neighbours, cost = row(stack.region, v), depth - int64(stack.links[v])
                    bits.remove(uncoloured, v)
                    word = bits.without_lowest(word) & ~neighbours[w]
                    for later in range(w + 1, words):
                        free[later] &= ~neighbours[later]
                    place = members
                    while place and costs[place - 1] > cost:
                        costs[place] = costs[place - 1]
                        place -= 1
                    costs[place] = cost
                    members += 1
            meter.work += members * (8 + words)
            for j in range(members):
                tally[costs[j] + j] += 1
            top = max(top, costs[members - 1] + members)
    missing, left = 0, size - depth
    for cost in range(top):
        taken = min(tally[cost], left)
        missing, left = missing + taken * cost, left - taken
        tally[cost] = 0
    return missing
