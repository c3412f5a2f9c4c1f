"""Every maximal clique: Bron and Kerbosch's search, with Tomita's pivot, in Eppstein's order of degeneracy.

A clique belongs to its earliest member in peeling order. That root and its later neighbours get slots, and every
set is a row of bits over the slots. Its earlier neighbours are outsiders: they can only show that a clique is not
maximal, so they have a row but no slot. A region would give them slots too, and make a hub's rows long.
"""

from typing import NamedTuple

import numpy as np

from qcgraph.jit import Array, Counters, int64, kernel, new_counters, prefetch, step
from qcgraph.results.groups import Groups
from qcgraph.solvers.enumeration.walk import Found, Walk, close_group, may_go_on
from qcgraph.solvers.structures import bits
from qcgraph.solvers.structures.peel import Peeled

_CHOSEN, _CANDIDATES, _EXCLUDED, _BRANCHES, _SETS = range(5)
"""The sets of one depth."""
_AHEAD = 3
"""Outsiders. To scan this many takes about as long as a miss of the cache."""
_WORTH_COLOURING = 4
"""A colouring seldom refutes a clique that lacks fewer members than this, and costs as much as a pivot."""


class CliqueState(NamedTuple):
    counters: Counters
    """The subproblem has the root `root`, and rows of `words` words."""
    nodes: Array
    """The peeled graph's node in each slot. Their numbers in the Graph ascend."""
    slot: Array
    """For each node of the peeled graph: -1, except while a subproblem is loaded."""
    hits: Array
    """Scratch space for a list of slots."""
    rows: Array
    """A row for each slot, and then for each outsider."""
    sets: Array
    outsiders: Array
    """For one depth after another: the rows of the outsiders that are adjacent to all that is chosen."""
    first: Array
    """Where each depth begins in `outsiders`."""


class CliqueWalk(Walk):
    """Root 0 is the last node to be peeled, so the densest part of the graph is listed first."""

    def __init__(self, graph: Peeled, numbers: Array, keeps: bool) -> None:
        """`numbers` has the Graph's number for each node of the peeled graph."""
        slots, degrees = graph.start[1:] - graph.later + 1, np.diff(graph.start)
        most = int(slots.max(initial=1))
        super().__init__(most, keeps)
        # An outsider is listed once for each of its edges into the slots, at most.
        listings = min(int(((degrees + 1) * (slots + 1)).max(initial=0)), len(graph.neighbours)) + 1
        self._graph, self._numbers = graph, numbers
        self._state = CliqueState(
            new_counters("root words"),
            np.empty(most, np.int32),
            np.full(len(graph.node), -1, np.int32),
            np.empty(most + 1, np.int32),
            np.empty(int(((degrees + 2) * ((slots + 63) // 64)).max(initial=1)), np.int64),
            np.empty((most + 2) * _SETS * ((most + 63) // 64), np.int64),
            np.empty(listings, np.int32),
            np.zeros(most + 3, np.int64),
        )

    @staticmethod
    def costs(graph: Peeled) -> Array:
        """A guess at the work of each root."""
        return (graph.start[1:] - graph.later + 1)[::-1] ** 2

    def run(self) -> None:
        _walk(self._state, self.found, self._graph)

    def in_graph(self, batch: Groups) -> Groups:
        return Groups(
            batch.offsets, self._numbers.take(batch.members), {"root": self._numbers.take(batch.columns["root"])}
        )


@kernel
def _walk(state: CliqueState, found: Found, graph: Peeled) -> None:
    counters = found.counters
    while may_go_on(found) and (counters.depth >= 0 or counters.root < counters.stop):
        if counters.depth < 0:
            counters.root += 1
            _load(state, found, graph, len(graph.node) - counters.root)
        elif state.counters.words == 1:
            # The compiler makes a copy with no loop over words, which serves almost every sparse network.
            _branch(state, found, int64(1))
        else:
            _branch(state, found, state.counters.words)


@step
def _set(state: CliqueState, depth: int, which: int, words: int) -> bits.Words:
    return bits.words_at(state.sets, (_SETS * depth + which) * words)


@step
def _load(state: CliqueState, found: Found, graph: Peeled, root: int) -> None:
    """Begin the root's subproblem, as a depth 0 whose only branch is the root, unless it is plainly empty."""
    size = graph.start[root + 1] - graph.later[root] + 1
    found.counters.work += 10 * size
    if size < found.counters.least:
        return
    nodes, words = state.nodes, (size + 63) // 64
    for i in range(size):
        v = graph.neighbours[graph.later[root] + i] if i < size - 1 else root
        while i > 0 and graph.node[nodes[i - 1]] > graph.node[v]:
            nodes[i] = nodes[i - 1]
            i -= 1
        nodes[i] = v
    for i in range(size):
        state.slot[nodes[i]] = i
    state.counters.root, state.counters.words = root, words
    if _load_outsiders(state, found, graph, size):
        state.rows[: size * words] = 0
        for i in range(size):
            for hit in range(_later_slots(state, found, graph, int64(nodes[i]))):
                bits.insert(bits.words_at(state.rows, i * words), int64(state.hits[hit]))
                bits.insert(bits.words_at(state.rows, state.hits[hit] * words), i)
        for w in range(words):
            state.sets[_CHOSEN * words + w] = state.sets[_EXCLUDED * words + w] = 0
            state.sets[_CANDIDATES * words + w] = bits.first_of(size, w)
            state.sets[_BRANCHES * words + w] = bits.only(int64(state.slot[root]), w)
        found.counters.depth = 0
    for i in range(size):
        state.slot[nodes[i]] = -1


@step
def _later_slots(state: CliqueState, found: Found, graph: Peeled, v: int) -> int:
    """Put the slots of a node's later neighbours in `hits`, and count them. It has no branch to mispredict."""
    count = 0
    for u in graph.neighbours[graph.later[v] : graph.start[v + 1]]:
        slot = state.hits[np.uint64(count)] = state.slot[np.uint32(u)]
        count += slot >= 0
    found.counters.work += 10 + graph.start[v + 1] - graph.later[v]
    return count


@step
def _load_outsiders(state: CliqueState, found: Found, graph: Peeled, size: int) -> bool:
    """False if one of them is adjacent to every slot, so that no clique here is maximal."""
    root, words, listed, last = state.counters.root, state.counters.words, 0, len(graph.neighbours) - 1
    for arc in range(graph.start[root], graph.later[root]):
        # An outsider is anywhere in memory, so where the next ones' neighbours lie is fetched ahead.
        prefetch(graph.later, graph.neighbours[min(arc + 2 * _AHEAD, last)])
        prefetch(graph.start, graph.neighbours[min(arc + 2 * _AHEAD, last)] + 1)
        prefetch(graph.neighbours, graph.later[graph.neighbours[min(arc + _AHEAD, last)]])
        hits = _later_slots(state, found, graph, int64(graph.neighbours[arc]))
        if hits == size:
            return False
        if hits > 1:
            row = bits.words_at(state.rows, (size + listed) * words)
            for w in range(words):
                row[w] = 0
            for hit in range(hits):
                bits.insert(row, int64(state.hits[hit]))
            state.outsiders[listed] = size + listed
            listed += 1
    state.first[1] = listed
    return True


@step
def _branch(state: CliqueState, found: Found, words: int) -> None:
    """Take branches until the subproblem or the slice ends. A node with `depth` chosen members is on top."""
    depth, least = found.counters.depth, found.counters.least
    while depth >= 0 and may_go_on(found):
        branches, w = _set(state, depth, _BRANCHES, words), 0
        while w < words and not branches[w]:
            w += 1
        if w == words:
            depth -= 1
            continue
        v = 64 * w + bits.lowest(branches[w])
        branches[w] = bits.without_lowest(branches[w])
        size = _choose(state, depth, v, words)
        found.counters.work += 20 + words * (2 * size + state.first[depth + 1] - state.first[depth])
        if depth + 1 + size < least:
            continue
        candidates = _set(state, depth + 1, _CANDIDATES, words)
        barred = _best_in(state, _set(state, depth + 1, _EXCLUDED, words), candidates, words)[0]
        barred = max(barred, _best_outsider(state, depth, v, words))
        if _links(barred) == size:
            continue
        best, arcs = _best_in(state, candidates, candidates, words)
        if arcs == size * (size - 1):
            _emit(state, found, depth + 1, depth + 1 + size, words)
        elif least - depth - 1 < _WORTH_COLOURING or _needs_colours(state, depth + 1, least - depth - 1, words):
            depth += 1
            pivot, branches = _row_of(state, max(best, barred), words), _set(state, depth, _BRANCHES, words)
            for w in range(words):
                branches[w] = candidates[w] & ~pivot[w]
    found.counters.depth = depth


@step
def _choose(state: CliqueState, depth: int, v: int, words: int) -> int:
    """Make the next depth's sets with this candidate chosen, and exclude it here. Returns the candidates there."""
    row, size = bits.words_at(state.rows, v * words), 0
    here, below = _set(state, depth, _CHOSEN, words), _set(state, depth + 1, _CHOSEN, words)
    for w in range(words):
        own = bits.only(v, w)
        below[w] = here[w] | own
        below[_CANDIDATES * words + w] = here[_CANDIDATES * words + w] & row[w]
        below[_EXCLUDED * words + w] = here[_EXCLUDED * words + w] & row[w]
        here[_CANDIDATES * words + w] &= ~own
        here[_EXCLUDED * words + w] |= own
        size += bits.count(below[_CANDIDATES * words + w])
    return size


@step
def _pivot(links: int, row: int) -> int:
    """A row and its number of candidates in one integer, so that the best pivot is a maximum. -1 is no pivot."""
    return links << 32 | row


@step
def _links(pivot: int) -> int:
    return pivot >> 32


@step
def _row_of(state: CliqueState, pivot: int, words: int) -> bits.Words:
    return bits.words_at(state.rows, (pivot & 0xFFFFFFFF) * words)


@step
def _best_in(state: CliqueState, slots: bits.Words, candidates: bits.Words, words: int) -> tuple[int, int]:
    """The best pivot among some slots, and all their links to the candidates."""
    best, arcs = -1, 0
    for w in range(words):
        word = slots[w]
        while word:
            u = 64 * w + bits.lowest(word)
            links = bits.shared(bits.words_at(state.rows, u * words), candidates, words)
            best, arcs, word = max(best, _pivot(links, u)), arcs + links, bits.without_lowest(word)
    return best, arcs


@step
def _best_outsider(state: CliqueState, depth: int, v: int, words: int) -> int:
    """The best pivot among the outsiders next to v. Those that also reach a candidate go on to the next depth."""
    candidates, best, end = _set(state, depth + 1, _CANDIDATES, words), -1, state.first[depth + 1]
    for i in range(state.first[depth], state.first[depth + 1]):
        u = int64(state.outsiders[i])
        row = bits.words_at(state.rows, u * words)
        links = bits.shared(row, candidates, words) | (bits.has(row, v) - 1)
        state.outsiders[end] = u
        best, end = max(best, _pivot(links, u)), end + (links > 0)
    state.first[depth + 2] = end
    return best


@step
def _needs_colours(state: CliqueState, depth: int, colours: int, words: int) -> bool:
    """Whether a greedy colouring of the candidates takes this many colours. If not, they hold no such clique."""
    left, free = _set(state, depth, _BRANCHES, words), _set(state, depth + 1, _CHOSEN, words)
    for w in range(words):
        left[w] = _set(state, depth, _CANDIDATES, words)[w]
    for _ in range(colours - 1):
        for w in range(words):
            free[w] = left[w]
        for w in range(words):
            while free[w]:
                row = bits.words_at(state.rows, (64 * w + bits.lowest(free[w])) * words)
                left[w] ^= free[w] & -free[w]
                free[w] = bits.without_lowest(free[w])
                for later in range(w, words):
                    free[later] &= ~row[later]
    return bits.shared(left, left, words) > 0


@step
def _emit(state: CliqueState, found: Found, depth: int, size: int, words: int) -> None:
    """The chosen members and all the candidates are a maximal clique."""
    found.counts[size] += 1
    if found.counters.keeps:
        end = found.first[found.counters.groups]
        for w in range(words):
            word = _set(state, depth, _CHOSEN, words)[w] | _set(state, depth, _CANDIDATES, words)[w]
            while word:
                found.nodes[end] = state.nodes[64 * w + bits.lowest(word)]
                end, word = end + 1, bits.without_lowest(word)
        close_group(found, end, state.counters.root)
