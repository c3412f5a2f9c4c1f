"""Tests many groups for being maximal cliques or bicliques, by the nodes that are adjacent to all of a set.

The common neighbours of a set are among those of any one member, its anchor. Each other member gets a row of bits
over the anchor's neighbours, which is kept for as long as the anchor stays the same.
"""

from typing import NamedTuple

import numpy as np

from qcgraph.graph.graph import Graph
from qcgraph.jit import Array, Counters, int64, kernel, new_counters, step
from qcgraph.results.groups import Groups

MAXIMAL, LACKS_AN_EDGE = -1, -2
"""What is found of a group, unless that is a node which it could take in."""
_ROW_WORDS = 1 << 18
_BLOCK = 4
"""Rows are intersected this many words at a time. What that reads and writes past the end of a row is ignored."""
_BISECTION = 24
"""Looking a node up in a sorted row costs about as much as passing this many."""
_SLICE_WORK = 20_000_000
"""Python gets control back after about this many nanoseconds, so that Ctrl-C is heard."""


class _Rows(NamedTuple):
    counters: Counters
    """The rows are over the neighbours of `anchor`, and have `words` words. `used` words of the pool are taken.

    Rows from before `epoch` are void. `work` adds up what they cost.
    """
    indptr: Array
    indices: Array
    place: Array
    """Each node's place among the anchor's neighbours, or -1."""
    known: Array
    """For each node: the epoch of its row, and where that is in the pool."""
    pool: Array
    common: Array
    hits: Array


class CommonNeighbours:
    def __init__(self, graph: Graph, sides: Array | None) -> None:
        """Given `sides`, the groups are bicliques."""
        degree = int(graph.degrees().max(initial=0))
        self._sides = sides
        self._rows = _Rows(
            new_counters("anchor words used epoch work"),
            graph.indptr,
            graph.indices,
            np.full(graph.nodes, -1, np.int32),
            np.zeros((graph.nodes, 2), np.int64),
            np.empty(_ROW_WORDS + degree // 64 + _BLOCK, np.int64),
            np.empty(degree // 64 + _BLOCK, np.int64),
            np.empty(degree + 1, np.int32),
        )
        self._rows.counters["anchor"] = -1

    def findings(self, batch: Groups) -> Array:
        """For each group: MAXIMAL, LACKS_AN_EDGE, or a node that it could take in. A biclique needs both sides."""
        findings = np.full(len(batch), MAXIMAL, np.int32)
        begins, ends = batch.offsets[:-1], batch.offsets[1:]
        if self._sides is None:
            self._compare(batch.members, batch.columns["root"], [begins, ends, begins, ends], findings)
            return findings
        middles, on_right = begins + batch.on_left(self._sides), self._sides[batch.columns["root"]]
        own = [np.where(on_right, middles, begins), np.where(on_right, ends, middles)]
        other = [np.where(on_right, begins, middles), np.where(on_right, middles, ends)]
        self._compare(batch.members, batch.columns["root"], own + other, findings)
        self._compare(batch.members, np.full_like(batch.columns["root"], -1), other + own, findings)
        return findings

    def _compare(self, nodes: Array, anchors: Array, spans: list[Array], findings: Array) -> None:
        done, table = 0, np.column_stack(spans)
        while done < len(findings):
            done = _compare(self._rows, nodes, anchors, table, findings, done)


@kernel
def _compare(rows: _Rows, nodes: Array, anchors: Array, spans: Array, findings: Array, group: int) -> int:
    """The common neighbours of each group's first span must be its second. Here a node is adjacent to itself."""
    rows.counters.work = 0
    while group < len(findings) and rows.counters.work < _SLICE_WORK:
        begin, end = spans[group, 0], spans[group, 1]
        anchor = int64(anchors[group]) if anchors[group] >= 0 else _anchor_for(rows, nodes, begin, end)
        if anchor != rows.counters.anchor:
            _anchor_at(rows, anchor)
        finding = (
            _difference(rows, nodes, spans[group, 2], spans[group, 3])
            if _intersect(rows, nodes, begin, end)
            else LACKS_AN_EDGE
        )
        if finding != MAXIMAL and findings[group] != LACKS_AN_EDGE:
            findings[group] = finding
        group += 1
    return group


@step
def _degree(rows: _Rows, v: int) -> int:
    return rows.indptr[v + 1] - rows.indptr[v]


@step
def _anchor_for(rows: _Rows, nodes: Array, begin: int, end: int) -> int:
    """The present anchor if it is a member, and otherwise the member of least degree."""
    best = int64(nodes[begin])
    for membership in range(begin, end):
        if nodes[membership] == rows.counters.anchor:
            return rows.counters.anchor
        if _degree(rows, int64(nodes[membership])) < _degree(rows, best):
            best = int64(nodes[membership])
    return best


@step
def _anchor_at(rows: _Rows, anchor: int) -> None:
    counters = rows.counters
    if counters.anchor >= 0:
        for arc in range(rows.indptr[counters.anchor], rows.indptr[counters.anchor + 1]):
            rows.place[rows.indices[arc]] = -1
    for place in range(_degree(rows, anchor)):
        rows.place[rows.indices[rows.indptr[anchor] + place]] = place
    counters.anchor, counters.words, counters.used, counters.epoch = (
        anchor,
        (_degree(rows, anchor) + 63) // 64,
        0,
        counters.epoch + 1,
    )
    counters.work += 2 * _degree(rows, anchor)


@step
def _make_row(rows: _Rows, v: int) -> None:
    counters, indices, count = rows.counters, rows.indices, 0
    if counters.used > _ROW_WORDS:
        counters.used, counters.epoch = 0, counters.epoch + 1
    if _degree(rows, v) <= _BISECTION * _degree(rows, counters.anchor):
        for u in indices[rows.indptr[v] : rows.indptr[v + 1]]:
            place = rows.hits[np.uint64(count)] = rows.place[np.uint32(u)]
            count += place >= 0
    else:
        for place in range(_degree(rows, counters.anchor)):
            wanted, low, span = indices[rows.indptr[counters.anchor] + place], rows.indptr[v], _degree(rows, v)
            while span > 1:
                low, span = low + (span >> 1) * (indices[low + (span >> 1)] <= wanted), span - (span >> 1)
            rows.hits[count] = place
            count += indices[low] == wanted
    rows.hits[count] = rows.place[v]
    rows.pool[counters.used : counters.used + counters.words] = 0
    for hit in range(count + (rows.place[v] >= 0)):
        rows.pool[counters.used + (rows.hits[hit] >> 6)] |= 1 << (rows.hits[hit] & 63)
    rows.known[v, 0], rows.known[v, 1] = counters.epoch, counters.used
    counters.used += counters.words
    counters.work += min(_degree(rows, v), _BISECTION * _degree(rows, counters.anchor))


@step
def _narrow(common: Array, pool: Array, w: int, at: int) -> None:
    """One block. It reads all before it writes, so that it becomes a vector instruction with no test for overlap."""
    first = common[np.uint64(w)] & pool[np.uint64(at)]
    second = common[np.uint64(w + 1)] & pool[np.uint64(at + 1)]
    third = common[np.uint64(w + 2)] & pool[np.uint64(at + 2)]
    fourth = common[np.uint64(w + 3)] & pool[np.uint64(at + 3)]
    common[np.uint64(w)], common[np.uint64(w + 1)] = first, second
    common[np.uint64(w + 2)], common[np.uint64(w + 3)] = third, fourth


@step
def _intersect(rows: _Rows, nodes: Array, begin: int, end: int) -> bool:
    """Leave in `common` the anchor's neighbours that are adjacent to all these nodes. False if it is none of them."""
    counters, common, has_anchor = rows.counters, rows.common, False
    words, degree = counters.words, _degree(rows, counters.anchor)
    for w in range(words):
        common[w] = -1 if 64 * w + 64 <= degree else (1 << (degree & 63)) - 1
    for membership in range(begin, end):
        v = int64(nodes[membership])
        if v == counters.anchor:
            has_anchor = True
            continue
        if rows.known[np.uint64(v), 0] != counters.epoch:
            _make_row(rows, v)
        at = rows.known[np.uint64(v), 1]
        for w in range(0, words, _BLOCK):
            _narrow(common, rows.pool, w, at + w)
    counters.work += (end - begin) * (4 + words)
    return has_anchor


@step
def _difference(rows: _Rows, nodes: Array, begin: int, end: int) -> int:
    """Take these nodes out of `common`. All but the anchor must be there, and nothing may be left."""
    common = rows.common
    for membership in range(begin, end):
        if nodes[membership] != rows.counters.anchor:
            place = rows.place[np.uint32(nodes[membership])]
            if place < 0 or not common[place >> 6] >> (place & 63) & 1:
                return LACKS_AN_EDGE
            common[place >> 6] ^= 1 << (place & 63)
    for w in range(rows.counters.words):
        if common[w]:
            place = 64 * w
            while not common[w] >> (place & 63) & 1:
                place += 1
            return int64(rows.indices[rows.indptr[rows.counters.anchor] + place])
    return MAXIMAL
