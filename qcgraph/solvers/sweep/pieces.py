"""Exact search in a piece of the network that is cut off from the rest.

Some member of a group has at least the mean degree. With that member as the centre, only a few others can lie outside
its neighbourhood, and so each must have most of its own neighbours inside.
"""

from typing import NamedTuple

import numpy as np

from qcgraph.jit import Array, Counters, int64, kernel, new_counters, step
from qcgraph.solvers.structures import bits
from qcgraph.solvers.sweep.climb import DEGREE, EDGES
from qcgraph.solvers.sweep.network import FREE, SHALLOW, Network

SMALL, LARGE = 64, 2048
"""The most nodes in a piece that is searched for a proposal, and for a proof."""
_HUB = 4
"""A node with this many times more neighbours than a piece may have nodes is taken to be in a larger one."""
_WORK_PER_ROW = 4
"""Beside one for each word."""
_NODES, _UNTRIED, _COST, _TALLY = range(4)
"""The rows of `lists`. `_UNTRIED` has a slot's degree until it has been the centre, and then -1."""


class Piece(NamedTuple):
    """One thread's memory."""

    counters: Counters
    """The matrix has rows of `words` words. The search ends when no `work` is left."""
    lists: Array
    rows: Array
    stack: Array
    """For each depth, the members and then the candidates."""


class Wanted(NamedTuple):
    least: int
    level: int
    """A seed that has a group below this size is left until the group's turn comes."""
    work: int
    """For each piece."""
    is_proof: bool
    """A proof shuts each piece that it has searched, keeps the work that is left, and ends at its first failure."""
    seeds: Array
    groups: Array
    """A seed's row has the size to beat, and then the members. A larger group replaces them."""


def new_piece(capacity: int) -> Piece:
    words = capacity // 64
    matrices = np.empty(capacity * words, np.int64), np.empty(2 * (capacity + 2) * words, np.int64)
    piece = Piece(new_counters("capacity words work"), np.empty((_TALLY + 1, 2 * capacity + 1), np.int64), *matrices)
    piece.counters["capacity"] = capacity
    return piece


@step
def _load(network: Network, mark: Array, piece: Piece, seed: int) -> int:
    """The free nodes that the seed reaches, and their rows. Returns their number, or 0 if they are too many."""
    lists, capacity, indptr = piece.lists, piece.counters.capacity, network.indptr
    lists[_NODES, 0], mark[seed], size, done = seed, 1, 1, 0
    while done < size <= capacity:
        arc, end = indptr[lists[_NODES, done]], indptr[lists[_NODES, done] + 1]
        if end - arc > _HUB * capacity:
            break
        while arc < end and size <= capacity:
            u = network.indices[arc]
            arc += 1
            if network.status[u] == FREE and not mark[u]:
                lists[_NODES, size], mark[u] = u, size + 1
                size += 1
        done += 1
    slots = size if done == size else 0
    words = piece.counters.words = (slots + 63) >> 6
    for w in range(slots * words):
        piece.rows[w] = 0
    for slot in range(slots):
        for arc in range(indptr[lists[_NODES, slot]], indptr[lists[_NODES, slot] + 1]):
            other = mark[network.indices[arc]] - 1
            if other >= 0:
                piece.rows[slot * words + (other >> 6)] |= 1 << (other & 63)
    for slot in range(size):
        mark[lists[_NODES, slot]] = 0
    return slots


@step
def _branch(piece: Piece, depth: int, centre: int, central: int, size: int, degree: int, missing: int) -> int:
    """Shrink the top of the stack or replace it by its branches, and return the new depth. -1 if it is a valid set.

    The centre has at least `central` neighbours in the set, and former centres have fewer.
    A candidate costs two for each member that it misses, and one for each candidate that it must miss.
    """
    lists, words = piece.lists, piece.counters.words
    members, kept = bits.words_at(piece.stack, 2 * depth * words), bits.words_at(piece.stack, (2 * depth + 1) * words)
    near, chosen, far = bits.words_at(piece.rows, centre * words), 0, size - central
    for w in range(words):
        chosen, far = chosen + bits.count(members[w]), far - bits.count(members[w] & ~near[w])
    needed, spent, dearest, has_shrunk = size - chosen, 0, -1, False
    for cost in range(2 * size):
        lists[_TALLY, cost] = 0
    for word in range(words):
        left = members[word] | kept[word]
        while left:
            place, left = bits.lowest(left), bits.without_lowest(left)
            v, is_member = 64 * word + place, members[word] >> place & 1
            row, missed, inside, outside = bits.words_at(piece.rows, v * words), chosen - is_member, 0, 0
            for w in range(words):
                missed -= bits.count(members[w] & row[w])
                inside += bits.count(kept[w] & row[w] & near[w])
                outside += bits.count(kept[w] & row[w] & ~near[w])
            piece.counters.work -= _WORK_PER_ROW + words
            far_left = far - ((kept[word] & ~near[word]) >> place & 1)
            to_miss = max(needed - 1 + is_member - inside - min(outside, far_left), 0)
            if lists[_UNTRIED, v] < 0:
                to_miss = max(to_miss, size - central - missed)
            if far_left < 0 or size - 1 - missed - to_miss < degree:
                if is_member:
                    return depth - 1
                kept[word] ^= 1 << place
                has_shrunk = True
            elif is_member:
                spent += missed
            elif needed:
                lists[_COST, v] = 2 * missed + to_miss
                lists[_TALLY, lists[_COST, v]] += 1
                if dearest < 0 or lists[_COST, v] > lists[_COST, dearest]:
                    dearest = v
    last = 0
    for cost in range(2 * size):
        if needed:
            taken, last = min(needed, lists[_TALLY, cost]), cost
            needed, spent = needed - taken, spent + taken * cost
    if needed or spent > 2 * missing:
        return depth - 1
    if chosen == size:
        return -1
    for word in range(words):
        left = kept[word]
        while left:
            place, left = bits.lowest(left), bits.without_lowest(left)
            if spent - last + lists[_COST, 64 * word + place] > 2 * missing:
                kept[word] ^= 1 << place
                has_shrunk = True
    if has_shrunk:
        return depth
    kept[dearest >> 6] ^= 1 << (dearest & 63)
    for w in range(2 * depth * words, 2 * (depth + 1) * words):
        piece.stack[w + 2 * words] = piece.stack[w]
    members[dearest >> 6] |= 1 << (dearest & 63)
    return depth + 1


@step
def _search(piece: Piece, slots: int, size: int, degree: int, edges: int) -> int:
    """The place in the stack of a set of this size, or 0. Centres go by falling degree."""
    lists, words, central = piece.lists, piece.counters.words, max((2 * edges + size - 1) // size, degree)
    for v in range(slots):
        lists[_UNTRIED, v] = 0
        for w in range(words):
            lists[_UNTRIED, v] += bits.count(piece.rows[v * words + w])
    while piece.counters.work > 0:
        centre, depth = int64(0), int64(1)
        for v in range(slots):
            centre = v if lists[_UNTRIED, v] > lists[_UNTRIED, centre] else centre
        piece.counters.work -= slots
        if lists[_UNTRIED, centre] < central:
            break
        for w in range(2 * words, 4 * words):
            piece.stack[w] = 0
        # With a cohesion of a half, all members are within two hops.
        for v in range(slots):
            if v == centre or piece.rows[centre * words + (v >> 6)] >> (v & 63) & 1:
                for w in range(words):
                    piece.stack[3 * words + w] |= piece.rows[v * words + w]
        piece.stack[2 * words + (centre >> 6)] = 1 << (centre & 63)
        piece.stack[3 * words + (centre >> 6)] &= ~(1 << (centre & 63))
        while depth > 0 and piece.counters.work > 0:
            top, depth = depth, _branch(piece, depth, centre, central, size, degree, size * (size - 1) // 2 - edges)
            if depth < 0:
                return 2 * top * words
        lists[_UNTRIED, centre] = -1
    return 0


@kernel
def search_pieces(network: Network, mark: Array, piece: Piece, limits: Array, wanted: Wanted) -> bool:
    """Look for a larger group of at least `least` nodes in each seed's piece. False if a proof fails."""
    for i in range(len(wanted.seeds)):
        if 0 < wanted.groups[i, 0] < wanted.level or network.status[wanted.seeds[i]] != FREE:
            continue
        slots = _load(network, mark, piece, int64(wanted.seeds[i]))
        piece.counters.work = wanted.work + (piece.counters.work if wanted.is_proof else 0)
        for size in range(max(wanted.groups[i, 0] + 1, wanted.least), min(slots + 1, wanted.groups.shape[1])):
            top = _search(piece, slots, int64(size), limits[size, DEGREE], limits[size, EDGES])
            if top:
                wanted.groups[i, 0] = 0
                for v in range(slots):
                    if piece.stack[top + (v >> 6)] >> (v & 63) & 1:
                        wanted.groups[i, 0] += 1
                        wanted.groups[i, wanted.groups[i, 0]] = piece.lists[_NODES, v]
        if wanted.is_proof:
            if not slots or wanted.groups[i, 0] or piece.counters.work <= 0:
                return False
            for slot in range(slots):
                network.status[piece.lists[_NODES, slot]] = SHALLOW
    return True
