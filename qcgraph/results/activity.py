"""When a group's members used what they share or dealt with each other, and how much that came to."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from qcgraph.graph.graph import Graph
from qcgraph.graph.shared import starts
from qcgraph.jit import Array
from qcgraph.options.time_values import iso
from qcgraph.results.groups import Groups, objects

_ROWS_AT_ONCE = 2_000_000
"""Groups that overlap may all have the same busy members, each time with all their uses and edges."""


class SharedUses(NamedTuple):
    """The uses by which a member shares a node with another member. They ascend by `keys`, and then by time."""

    keys: Array
    """The group times 2**32, plus the shared node."""
    nodes: Array
    times: Array
    """NaN for none, as in `weights`."""
    weights: Array


def time_text(seconds: float) -> str | None:
    return None if math.isnan(seconds) else iso(seconds)


def has_activity(graph: Graph) -> bool:
    return "first" in graph.columns or (graph.shared is not None and graph.shared.uses is not None)


def _batches(groups: Groups, indptr: Array) -> Iterator[tuple[Array, Array]]:
    """For some whole groups at a time, a row for each place in each member's range of `indptr`: group and place."""
    lengths, group_of = indptr[groups.members + 1] - indptr[groups.members], groups.group_of_members()
    batch = (np.cumsum(groups.sums(lengths)) // _ROWS_AT_ONCE)[group_of]
    for own in np.split(np.arange(len(batch)), np.flatnonzero(np.diff(batch)) + 1):
        shifts = indptr[groups.members[own]] - starts(lengths[own])[:-1]
        yield np.repeat(group_of[own], lengths[own]), np.arange(lengths[own].sum()) + np.repeat(shifts, lengths[own])


def shared_uses(graph: Graph, groups: Groups) -> SharedUses | None:
    if graph.shared is None or (uses := graph.shared.uses) is None:
        return None
    theirs = np.flatnonzero((np.bincount(groups.members, minlength=graph.nodes) > 0)[uses.nodes])
    indptr = starts(np.bincount(uses.nodes[theirs], minlength=graph.nodes))
    theirs = np.sort(uses.nodes[theirs].astype(np.int64) << 32 | theirs).astype(np.int32)
    pieces = []
    for group, places in _batches(groups, indptr):
        rows = np.sort(group << 32 | theirs[places]).astype(np.int32)
        times, weights = (
            np.full(len(rows), np.nan) if own is None else own[rows] for own in (uses.times, uses.weights)
        )
        piece = SharedUses(group << 32 | uses.shared[rows], uses.nodes[rows], times, weights)
        kept = _near_another(piece, np.inf if graph.shared.within is None else graph.shared.within)
        pieces.append([column[kept] for column in piece])
    return SharedUses._make(map(np.concatenate, zip(*pieces, strict=True)))


def _near_another(uses: SharedUses, within: float) -> Array:
    """The nearest uses by another member are those just before and after a run of one member's."""
    keys, times = np.append(uses.keys, -1), np.append(uses.times, np.nan)
    is_first = (np.diff(uses.keys, prepend=-1) != 0) | (np.diff(uses.nodes, prepend=-1) != 0)
    bounds, run = np.append(np.flatnonzero(is_first), len(is_first)), np.cumsum(is_first) - 1
    before, after = bounds[run] - 1, bounds[run + 1]
    follows = (keys[before] == uses.keys) & ~(uses.times > times[before] + within)
    return follows | (keys[after] == uses.keys) & ~(times[after] > uses.times + within)


def _inner_arcs(graph: Graph, groups: Groups) -> Iterator[tuple[Array, Array]]:
    """Both arcs of each edge within a group, with that group."""
    memberships = np.sort(groups.group_of_members() << 32 | groups.members)
    for group, arcs in _batches(groups, graph.indptr):
        keys = group << 32 | graph.indices[arcs]
        inside = memberships.take(np.searchsorted(memberships, keys), mode="clip") == keys
        yield group[inside], arcs[inside]


def with_times(graph: Graph, groups: Groups, uses: SharedUses | None) -> Groups:
    """With `first` and `last`, if the graph has times."""
    has_timed_uses = graph.shared is not None and graph.shared.uses is not None and graph.shared.uses.times is not None
    if not (has_timed_uses or "first" in graph.columns):
        return groups
    first, last = np.full((2, len(groups)), np.nan)
    if uses is not None:
        np.fmin.at(first, uses.keys >> 32, uses.times)
        np.fmax.at(last, uses.keys >> 32, uses.times)
    if "first" in graph.columns:
        for group, arcs in _inner_arcs(graph, groups):
            np.fmin.at(first, group, graph.columns["first"][arcs])
            np.fmax.at(last, group, graph.columns["last"][arcs])
    return groups.with_columns(
        first=objects(map(time_text, first.tolist())), last=objects(map(time_text, last.tolist()))
    )


def at_stake(graph: Graph, groups: Groups, uses: SharedUses | None) -> Array:
    """For each ring, the weights of its shared uses and of its direct links."""
    totals = np.zeros(len(groups))
    if uses is not None and graph.shared is not None and graph.shared.kinds is not None:
        # One payment may be a use of a card, a device and a shop. So like uses count as often as any one kind has them.
        kinds = graph.shared.kinds[uses.keys.astype(np.int32)]
        rows = np.column_stack([uses.keys >> 32, np.nan_to_num(uses.weights), uses.nodes, np.nan_to_num(uses.times)])
        alike, same = np.unique(rows, axis=0, return_inverse=True)
        counts = np.zeros(len(alike), np.int64)
        for kind in np.unique(kinds).tolist():
            counts = np.maximum(counts, np.bincount(same[kinds == kind], minlength=len(alike)))
        np.add.at(totals, alike[:, 0].astype(int), alike[:, 1] * counts)
    if graph.weights is not None:
        for group, arcs in _inner_arcs(graph, groups):
            np.add.at(totals, group, graph.weights[arcs] / 2)
    return totals
