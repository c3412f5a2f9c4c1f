"""Every maximal biclique: the search of MBEA (Zhang et al., 2014), on bit rows of each two-hop subproblem.

The roots are the nodes of one side, and a biclique belongs to its member of least degree there. The root's
neighbours get slots. Each node that shares one of them, a mate, has a row of bits over the slots. Choosing a mate
narrows the common slots to its row, and brings in every mate that has them all. If one of those is excluded,
because it comes before the root or has had its turn, the biclique is listed elsewhere.

A biclique with only one node on the other side is a star, and those are listed last, by their centres. So a mate
must share two slots, which in a sparse network few do.
"""

from typing import NamedTuple

import numpy as np

from qcgraph.graph.graph import Graph
from qcgraph.jit import Array, Counters, int64, kernel, new_counters, step
from qcgraph.results.groups import Groups
from qcgraph.solvers.enumeration.walk import Found, Walk, close_group, may_go_on
from qcgraph.solvers.structures import bits

_COMMON, _TURN, _END, _CHOSEN, _FIELDS = range(5)
"""A depth's frame: where its common slots are in the pool, and its next mate, and the end of its mates, and how many
mates it has chosen. Its mates follow its common slots, and those before the next are excluded."""
_FIRST_POOL = 1 << 12


class Sided(NamedTuple):
    indptr: Array
    indices: Array
    roots: Array
    """The nodes of one side, by falling degree."""
    rank: Array
    """Each of those nodes' place in `roots`."""
    centres: Array
    """The nodes of the other side. They are numbered on from the roots."""


class BicliqueState(NamedTuple):
    counters: Counters
    """The subproblem has the root `root`, and rows of `words` words. The pool is too small if it is `wanted` larger."""
    pool: Array
    """The mates' rows, and then for each depth its common slots and its mates."""
    frames: Array
    mates: Array
    """The node that each row stands for."""
    links: Array
    """For each node: 0, except while a subproblem is loaded."""
    seen: Array
    chosen: Array
    """The nodes of the root's side that are in the biclique."""
    tally: Array
    """Scratch space with an entry for each number of slots."""
    filled: Array
    """Scratch space: the words in which there is a common slot."""


def sided(graph: Graph) -> Sided:
    """The roots are on the side that has fewer paths of two hops between its nodes."""
    assert graph.sides is not None
    degrees = graph.degrees()
    through = np.bincount(graph.sides, degrees.astype(float) ** 2, minlength=2)
    is_root = graph.sides == (through[0] < through[1])
    nodes = np.flatnonzero(is_root)
    roots, rank = nodes[np.argsort(-degrees[nodes], kind="stable")].astype(np.int32), np.zeros(graph.nodes, np.int32)
    rank[roots] = np.arange(len(roots))
    return Sided(graph.indptr, graph.indices, roots, rank, np.flatnonzero(~is_root).astype(np.int32))


class BicliqueWalk(Walk):
    def __init__(self, graph: Sided, numbers: Array, sides: Array, keeps: bool) -> None:
        """`numbers` has the Graph's number for each node of this one, and `sides` is the Graph's."""
        degree, mates = int(np.diff(graph.indptr).max(initial=0)), len(graph.roots)
        super().__init__(2 * degree, keeps)
        self._graph, self._numbers, self._sides = graph, numbers, sides
        self._state = BicliqueState(
            new_counters("root words wanted"),
            np.empty(_FIRST_POOL, np.int64),
            np.empty((degree + 2) * _FIELDS, np.int64),
            np.empty(mates, np.int32),
            np.zeros(len(graph.rank), np.int32),
            np.empty(mates + 1, np.int32),
            np.empty(mates + 1, np.int32),
            np.empty(degree + 2, np.int32),
            np.empty(degree // 64 + 2, np.int64),
        )

    @staticmethod
    def costs(graph: Sided) -> Array:
        """A guess at the work of each root."""
        return np.concatenate([np.diff(graph.indptr)[graph.roots] + 1, np.ones(len(graph.centres), np.int64)])

    def run(self) -> None:
        _walk(self._state, self.found, self._graph)
        if (wanted := self._state.counters["wanted"]) > len(self._state.pool):
            pool = np.empty(wanted + wanted // 2, np.int64)
            pool[: len(self._state.pool)] = self._state.pool
            self._state = self._state._replace(pool=pool)

    def in_graph(self, batch: Groups) -> Groups:
        return Groups(
            batch.offsets, self._numbers[batch.members], {"root": self._numbers[batch.columns["root"]]}
        ).in_order(self._sides)


@kernel
def _walk(state: BicliqueState, found: Found, graph: Sided) -> None:
    counters, frames = found.counters, state.frames
    while (
        may_go_on(found)
        and (counters.depth >= 0 or counters.root < counters.stop)
        and state.counters.wanted <= len(state.pool)
    ):
        frame = bits.words_at(frames, max(counters.depth, 0) * _FIELDS)
        if counters.depth < 0 and counters.root >= len(graph.roots):
            _list_star(found, graph, int64(graph.centres[counters.root - len(graph.roots)]))
            counters.root += 1
        elif counters.depth < 0:
            if _load(state, found, graph):
                counters.root += 1
        elif frame[_TURN] == frame[_END] or frame[_CHOSEN] + frame[_END] - frame[_TURN] < counters.least:
            counters.depth -= 1
        else:
            state.counters.wanted = 2 * frame[_END] - frame[_COMMON] + 1
            if state.counters.wanted <= len(state.pool):
                _branch(state, found, graph, frame)


@step
def _least_slots(found: Found) -> int:
    return max(found.counters.least, 2)


@step
def _load(state: BicliqueState, found: Found, graph: Sided) -> bool:
    """Begin the next root's subproblem, as a depth 0 whose only branch is the root. False if the pool lacks room."""
    root, links = int64(graph.roots[found.counters.root]), state.links
    begin, size = graph.indptr[root], graph.indptr[root + 1] - graph.indptr[root]
    seen, words = 0, (size + 63) // 64
    found.counters.work += 20
    if size < _least_slots(found):
        return True
    for slot in range(size):
        middle = graph.indices[begin + slot]
        found.counters.work += 4 * (graph.indptr[middle + 1] - graph.indptr[middle])
        for arc in range(graph.indptr[middle], graph.indptr[middle + 1]):
            state.seen[seen] = graph.indices[arc]
            seen += links[graph.indices[arc]] == 0
            links[graph.indices[arc]] += 1
    mates, excluded = _order_mates(state, found, graph, seen, size)
    state.counters.root, state.counters.words, state.counters.wanted = root, words, (mates + 1) * (words + 1)
    if not mates or state.counters.wanted > len(state.pool):
        return not mates
    state.pool[: mates * words] = 0
    for row in range(mates):
        links[state.mates[row]] = row + 1
    for slot in range(size):
        middle = graph.indices[begin + slot]
        for arc in range(graph.indptr[middle], graph.indptr[middle + 1]):
            if links[graph.indices[arc]]:
                bits.insert(bits.words_at(state.pool, (links[graph.indices[arc]] - 1) * words), slot)
    listed = (mates + 1) * words
    for row in range(mates):
        links[state.mates[row]], state.pool[listed + row] = 0, row
    for w in range(words):
        state.pool[mates * words + w] = bits.first_of(size, w)
    frame = state.frames
    frame[_COMMON], frame[_TURN], frame[_END], frame[_CHOSEN] = mates * words, listed + excluded, listed + mates, 0
    found.counters.depth = 0
    return True


@step
def _order_mates(state: BicliqueState, found: Found, graph: Sided, seen: int, size: int) -> tuple[int, int]:
    """List the mates that share enough: the excluded ones, the root, and the others by how many they share.

    Returns how many there are, and how many are excluded. There are none if an excluded one shares every slot.
    """
    own, least, tally, links = found.counters.root, _least_slots(found), state.tally, state.links
    excluded, covered = 0, False
    tally[: size + 1] = 0
    for i in range(seen):
        mate = state.seen[i]
        if graph.rank[mate] > own and links[mate] >= least:
            state.mates[excluded] = mate
            excluded, covered = excluded + 1, covered or links[mate] == size
        tally[links[mate]] += graph.rank[mate] < own and links[mate] >= least
    state.mates[excluded], mates = graph.roots[own], excluded + 1
    for shared in range(size + 1):
        tally[shared], mates = mates, mates + tally[shared]
    for i in range(seen):
        mate = state.seen[i]
        if graph.rank[mate] < own and links[mate] >= least:
            state.mates[tally[links[mate]]] = mate
            tally[links[mate]] += 1
        links[mate] = 0
    return 0 if covered else mates, excluded


@step
def _shared(state: BicliqueState, row: int, common: bits.Words, filled: int) -> int:
    """How many of the common slots a mate has."""
    own = bits.words_at(state.pool, row * state.counters.words)
    if state.counters.words == 1:
        return bits.count(own[0] & common[0])
    total = 0
    for i in range(filled):
        total += bits.count(own[state.filled[i]] & common[state.filled[i]])
    return total


@step
def _branch(state: BicliqueState, found: Found, graph: Sided, frame: bits.Words) -> None:
    """Choose the next mate. Unless an excluded one has all that is then common, list that and go down."""
    pool, words, least, turn = state.pool, state.counters.words, _least_slots(found), frame[_TURN]
    begin, end, common = frame[_COMMON] + words, frame[_END] + words, bits.words_at(pool, frame[_END])
    frame[_TURN] = turn + 1 if found.counters.depth else frame[_END]
    size = filled = 0
    for w in range(words):
        common[w] = pool[frame[_COMMON] + w] & pool[pool[turn] * words + w]
        state.filled[filled] = w
        size, filled = size + bits.count(common[w]), filled + (common[w] != 0)
    found.counters.work += 20 + words + filled * (frame[_END] - begin)
    if size < least:
        return
    # The mates that had their turn last are the likeliest to have every common slot.
    for i in range(turn - 1, begin - 1, -1):
        shared = _shared(state, pool[i], common, filled)
        if shared == size:
            return
        pool[end] = pool[i]
        end += shared >= least
    below, chosen = bits.words_at(state.frames, (found.counters.depth + 1) * _FIELDS), frame[_CHOSEN]
    below[_COMMON], below[_TURN] = frame[_END], end
    for i in range(turn, frame[_END]):
        shared = _shared(state, pool[i], common, filled)
        state.chosen[chosen], pool[end] = state.mates[pool[i]], pool[i]
        chosen, end = chosen + (shared == size), end + ((shared >= least) & (shared < size))
    below[_END], below[_CHOSEN] = end, chosen
    found.counters.depth += 1
    if chosen >= found.counters.least:
        found.counts[min(chosen, size)] += 1
        if found.counters.keeps:
            _store(state, found, graph, chosen, common)


@step
def _store(state: BicliqueState, found: Found, graph: Sided, chosen: int, common: bits.Words) -> None:
    end = found.first[found.counters.groups]
    for i in range(chosen):
        found.nodes[end + i] = state.chosen[i]
    end += chosen
    for w in range(state.counters.words):
        word = common[w]
        while word:
            found.nodes[end] = graph.indices[graph.indptr[state.counters.root] + 64 * w + bits.lowest(word)]
            end, word = end + 1, bits.without_lowest(word)
    close_group(found, end, state.counters.root)


@step
def _list_star(found: Found, graph: Sided, centre: int) -> None:
    """A node and its neighbours are maximal unless another node has them all. That is next to the weakest of them."""
    found.counters.work += 10
    if found.counters.least > 1:
        return
    leaves = graph.indices[graph.indptr[centre] : graph.indptr[centre + 1]]
    weakest = leaves[0]
    for leaf in leaves:
        weakest = leaf if graph.rank[leaf] > graph.rank[weakest] else weakest
    for candidate in graph.indices[graph.indptr[weakest] : graph.indptr[weakest + 1]]:
        shared = 0
        while (
            candidate != centre
            and shared < len(leaves)
            and _are_adjacent(graph, int64(candidate), int64(leaves[shared]))
        ):
            shared += 1
        found.counters.work += 30 * (shared + 1)
        if shared == len(leaves):
            return
    found.counts[1] += 1
    if found.counters.keeps:
        begin = found.first[found.counters.groups]
        found.nodes[begin] = centre
        for i in range(len(leaves)):
            found.nodes[begin + 1 + i] = leaves[i]
        close_group(found, begin + 1 + len(leaves), centre)


@step
def _are_adjacent(graph: Sided, u: int, v: int) -> bool:
    low, high = graph.indptr[u], graph.indptr[u + 1]
    while high - low > 1:
        middle = (low + high) >> 1
        low, high = (middle, high) if graph.indices[middle] <= v else (low, middle)
    return graph.indices[low] == v
