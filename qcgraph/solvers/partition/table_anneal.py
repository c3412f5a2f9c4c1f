"""Annealing at a fixed number of groups, where density is all that is required and a table of groups by nodes fits.

Nearly every proposal is refused, so what counts is how cheaply that is done. On a dense graph 64 nodes are
offered to a group in one comparison of whole rows.
"""

from typing import NamedTuple

import numpy as np

from qcgraph.jit import Array, Counters, int64, kernel, new_counters, step
from qcgraph.solvers.driver.lane import Lane, running, tick
from qcgraph.solvers.local import metropolis
from qcgraph.solvers.partition import linked_lists
from qcgraph.solvers.partition.instance import PartitionInstance
from qcgraph.solvers.structures import bits, rng
from qcgraph.solvers.structures.region import aligned_scores, words_for

LARGEST = 16_000
"""The most nodes. Sums and differences of two counts then fit 16 bits."""
_PROPOSALS, _WORDS_PER_PROPOSAL = 32, 8
"""A step makes this many proposals on a sparse graph. On a dense one they keep pace with the cost of a row."""
_EIGHTHS, _SWAP_EIGHTHS = 8, 3
"""One partner in eight is any node rather than a neighbour. On a sparse graph three proposals in eight are swaps."""
_DRAWN_BITS, _PARTNER_BITS = 30, 22
"""One random number makes those choices with its low bits, and picks the partner with its high ones."""
_TIE_BREAKS = 64


class Table(NamedTuple):
    indptr: Array
    indices: Array
    rows: Array
    """The adjacency matrix in bits, in rows of `counters.words`."""
    thresholds: Array
    """The edges that a group needs, by its size."""
    counters: Counters
    """Nodes may be in the first `count` groups, which lack `lack` edges in all. If `dense`, they take turns."""
    label: Array
    size: Array
    edges: Array
    members: linked_lists.LinkedLists
    links: Array
    """By group and node, the neighbours of the node in the group."""
    leaving: Array
    """How much more a node's group would lack without it. It is kept only on a dense graph."""
    random: Array


def new_table(instance: PartitionInstance, groups: int, dense: bool, lane: Lane) -> Table:
    graph, words = instance.graph, words_for(instance.graph.nodes)
    counters = new_counters("count lack turn words dense work")
    counters["words"], counters["dense"] = words, dense
    table = Table(
        graph.indptr,
        graph.indices,
        np.zeros(graph.nodes * words, np.int64),
        instance.thresholds.edges,
        counters,
        label=np.zeros(graph.nodes, np.int32),
        size=np.zeros(groups, np.int64),
        edges=np.zeros(groups, np.int64),
        members=linked_lists.new_lists(groups, graph.nodes),
        links=aligned_scores(groups * words).reshape(groups, -1),
        leaving=aligned_scores(words),
        random=lane.generator(),
    )
    table.leaving[graph.nodes :] = LARGEST
    _fill_rows(table)
    return table


def load(table: Table, labels: Array) -> None:
    labels = np.unique(labels, return_inverse=True)[1].astype(np.int32)
    table.members.head[:] = -1
    table.size[:] = table.edges[:] = table.links[:] = table.counters["lack"] = 0
    table.counters["count"], table.counters["work"] = labels.max() + 1, 30_000 + table.links.size // 8
    _load(table, labels)


@step
def _row(table: Table, v: int) -> bits.Words:
    return bits.words_at(table.rows, v * table.counters.words)


@kernel
def _fill_rows(table: Table) -> None:
    for v in range(len(table.label)):
        for arc in range(table.indptr[v], table.indptr[v + 1]):
            bits.insert(_row(table, v), int64(table.indices[arc]))


@kernel
def _load(table: Table, labels: Array) -> None:
    for v in range(len(labels)):
        _join(table, v, int64(labels[v]))


@step
def _lack(table: Table, group: int, nodes: int, edges: int) -> int:
    """What a group would lack with this many more nodes and edges."""
    return max(table.thresholds[table.size[group] + nodes] - table.edges[group] - edges, 0)


@step
def _rise(table: Table, group: int, nodes: int, edges: int) -> int:
    return _lack(table, group, nodes, edges) - _lack(table, group, 0, 0)


@step
def _count(table: Table, v: int, group: int, sign: int) -> None:
    """Bring the counts up to date for a node that has joined (+1) or left (-1) a group."""
    counters, links = table.counters, table.links[group]
    counters.lack += _rise(table, group, sign, sign * int64(links[v]))
    table.size[group] += sign
    table.edges[group] += sign * links[v]
    if not counters.dense:
        for arc in range(table.indptr[v], table.indptr[v + 1]):
            links[np.uint32(table.indices[arc])] += sign
        counters.work += 30 + 2 * (table.indptr[v + 1] - table.indptr[v])
        return
    for w in range(counters.words):
        bits.add_where(links, w, _row(table, v)[w], sign)
    member = table.members.head[group]
    while member >= 0:
        table.leaving[member] = _rise(table, group, -1, -int64(links[member]))
        member = table.members.after[member]
    counters.work += 60 + 2 * counters.words + 4 * table.size[group]


@step
def _join(table: Table, v: int, group: int) -> None:
    table.label[v] = group
    linked_lists.link(table.members, v, group)
    _count(table, v, group, int64(1))


@kernel
def _move(table: Table, v: int, target: int) -> None:
    source = int64(table.label[v])
    linked_lists.unlink(table.members, v, source)
    _count(table, v, source, int64(-1))
    _join(table, v, target)


@kernel
def dissolve(table: Table, group: int) -> None:
    """Send each member where it does least harm. The last group then takes this one's place."""
    last = table.counters.count - 1
    while table.members.head[group] >= 0:
        v, best, least = int64(table.members.head[group]), -1, 1 << 60
        for other in range(last + 1):
            harm = _TIE_BREAKS * _rise(table, other, 1, int64(table.links[other, v]))
            harm += rng.below(table.random, _TIE_BREAKS)
            if other != group and harm < least:
                best, least = other, harm
        _move(table, v, best)
        table.counters.work += 8 * last
    while table.members.head[last] >= 0:
        _move(table, int64(table.members.head[last]), group)
    table.counters.count = last


@step
def _allowance(table: Table, temperature: float) -> int:
    """The rise that the Metropolis rule accepts this time."""
    return int64(metropolis.tolerance(table.random, temperature))


@step
def _invite(table: Table, group: int, temperature: float) -> None:
    """Offer every node to one group. Half of those that could come do so, or one would undo the last."""
    links, allowed = table.links[group], _allowance(table, temperature)
    for w in range(table.counters.words):
        most = min(allowed + _lack(table, group, 0, 0), LARGEST - 1)
        short = table.thresholds[table.size[group] + 1] - table.edges[group]
        word = bits.at_most(table.leaving, w, most)
        word &= bits.less_at_most(table.leaving, links, w, max(min(most - short, 2 * LARGEST), -2 * LARGEST))
        while word and table.counters.lack:
            v = 64 * w + bits.lowest(word)
            word = bits.without_lowest(word)
            table.counters.work += 10
            fits = table.label[v] != group and _rise(table, group, 1, int64(links[v])) + table.leaving[v] <= allowed
            if fits and rng.below(table.random, 2):
                _move(table, v, group)
                allowed = _allowance(table, temperature)


@step
def _choose_pair(table: Table) -> tuple[int, int, bool]:
    """A node, a partner that is mostly a neighbour, and whether to swap. On a dense graph `_invite` makes the moves."""
    v, drawn = rng.below(table.random, len(table.label)), rng.below(table.random, 1 << _DRAWN_BITS)
    partner = drawn >> (_DRAWN_BITS - _PARTNER_BITS)
    drawn, nearness = rng.split(drawn, _EIGHTHS)
    drawn, kind = rng.split(drawn, _EIGHTHS)
    degree = table.indptr[v + 1] - table.indptr[v]
    if degree and nearness:
        u = int64(table.indices[table.indptr[v] + rng.scaled(partner, _PARTNER_BITS, degree)])
    else:
        u = rng.scaled(partner, _PARTNER_BITS, len(table.label))
    return v, u, table.counters.dense != 0 or kind < _SWAP_EIGHTHS


@step
def _propose(table: Table, temperature: float) -> None:
    """Move a node to a partner's group, or swap it with a member of that group."""
    v, u, swapping = _choose_pair(table)
    source, target = int64(table.label[v]), int64(table.label[u])
    if source == target:
        return
    gained, lost, nodes = int64(table.links[target, v]), int64(table.links[source, v]), 1
    if swapping:
        u, nodes = linked_lists.next_around(table.members, u, target), 0
        adjacent = bits.has(_row(table, v), u)
        gained, lost = gained - table.links[target, u] - adjacent, lost - table.links[source, u] + adjacent
    rise = _rise(table, source, -nodes, -lost) + _rise(table, target, nodes, gained)
    if rise <= 0 or (rise < metropolis.HOPELESS * temperature and rise <= _allowance(table, temperature)):
        _move(table, v, target)
        if swapping:
            _move(table, u, source)


@kernel
def advance(table: Table, temperature: float, meter: Counters) -> bool:
    """True as soon as nothing is lacking."""
    counters = table.counters
    while counters.lack and running(meter):
        if counters.dense:
            counters.turn = counters.turn + 1 if counters.turn + 1 < counters.count else 0
            _invite(table, counters.turn, temperature)
        proposals = 1 + counters.words // _WORDS_PER_PROPOSAL if counters.dense else _PROPOSALS
        for _ in range(proposals):
            if counters.lack:
                _propose(table, temperature)
        tick(meter, 35 * proposals + counters.dense * (40 + 4 * counters.words) + counters.work)
        counters.work = 0
    return counters.lack == 0
