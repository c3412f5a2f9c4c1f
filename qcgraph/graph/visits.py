"""Who used a shared node at about the same time. The window slides, and no step looks at uses that are far apart."""

import math
from typing import NamedTuple

import numpy as np

from qcgraph.graph.shared import SharedNodes, Uses, starts
from qcgraph.jit import Array, kernel, step


class Visits(NamedTuple):
    """A visit is a subject's use of a shared node, with its further uses within one window of that.

    Two subjects have uses within a window of each other just if two of their visits meet, so repeats cost nothing.
    The visits are ordered by shared node, and then by `first`.
    """

    nodes: Array
    shared: Array
    begin: Array
    """All that meet visit i are among `begin[i]:end[i]`, and so is i."""
    end: Array
    first: Array
    """Empty if there is no window, as is `last`. All visits to a node that has no times are at 0."""
    last: Array
    within: float


def visits_of(shared: SharedNodes, wanted: Array | None = None) -> Visits:
    """To the shared nodes that `wanted` marks, or to all. Without a window, each holder makes one visit."""
    subjects = len(shared.indptr) - 1
    if shared.within is None:
        holders = np.repeat(np.arange(subjects, dtype=np.int32), np.diff(shared.indptr))
        keys = np.sort(shared.indices.astype(np.int64) << 32 | holders)
        values, bounds = (keys >> 32).astype(np.int32), starts(np.bincount(shared.indices)).astype(np.int32)
        return Visits(keys.astype(np.int32), values, bounds[values], bounds[values + 1], np.zeros(0), np.zeros(0), 0.0)
    uses = shared.uses
    assert uses is not None and uses.times is not None
    columns = [np.empty(len(uses.nodes), kind) for kind in (np.int32, np.int32, np.int32, np.int32, float, float)]
    wanted = np.ones(len(shared.ids), bool) if wanted is None else wanted
    room = Visits._make([*columns, float(shared.within)])
    count = _gather(uses.nodes, uses.shared, uses.times, wanted, np.full(subjects, -1), room)
    visits = Visits._make([*(column[:count] for column in columns), room.within])
    _find_ranges(visits)
    return visits


def by_subject(visits: Visits, subjects: int) -> tuple[Array, Array]:
    """Where each subject's visits begin, and those visits, ascending."""
    keys = visits.nodes.astype(np.int64)
    keys <<= 32
    keys |= np.arange(len(keys), dtype=np.int32)
    keys.sort()
    return starts(np.bincount(visits.nodes, minlength=subjects)), keys.astype(np.int32)


def in_crowds(uses: Uses, within: float, most: Array, subjects: int) -> Array:
    """For each use, whether some window holds it and more subjects than `most` allows its shared node."""
    crowded = np.zeros(len(uses.nodes), bool)
    assert uses.times is not None
    _mark_crowds(uses.nodes, uses.shared, uses.times, float(within), most, np.zeros(subjects, np.int32), crowded)
    return crowded


@step
def meet(visits: Visits, i: int, j: int) -> bool:
    """For a j in the range of i."""
    return visits.first[i] <= visits.last[j] + visits.within


@kernel
def _gather(nodes: Array, shared: Array, times: Array, wanted: Array, latest: Array, visits: Visits) -> int:
    """`latest` has each subject's last visit so far. Returns how many visits there are."""
    count = 0
    for use in range(len(nodes)):
        if not wanted[shared[use]]:
            continue
        time, own = 0.0 if math.isnan(times[use]) else times[use], latest[nodes[use]]
        if own < 0 or visits.shared[own] != shared[use] or time > visits.first[own] + visits.within:
            own = latest[nodes[use]] = count
            visits.nodes[own], visits.shared[own], visits.first[own] = nodes[use], shared[use], time
            count += 1
        visits.last[own] = time
    return count


@kernel
def _find_ranges(visits: Visits) -> None:
    begin, end, count = 0, 0, len(visits.nodes)
    for i in range(count):
        while visits.shared[begin] != visits.shared[i] or not meet(visits, i, begin):
            begin += 1
        end = max(end, i + 1)
        while visits.shared[end - 1] != visits.shared[i] or not meet(visits, end - 1, i):
            end -= 1
        while end < count and visits.shared[end] == visits.shared[i] and meet(visits, end, i):
            end += 1
        visits.begin[i], visits.end[i] = begin, end


@kernel
def _mark_crowds(
    nodes: Array, shared: Array, times: Array, within: float, most: Array, inside: Array, crowded: Array
) -> None:
    """`inside` counts each subject's uses in the window, which ends at each use in turn."""
    begin, marked, subjects = 0, 0, 0
    for use in range(len(nodes)):
        while shared[begin] != shared[use] or times[use] > times[begin] + within:
            inside[nodes[begin]] -= 1
            subjects -= inside[nodes[begin]] == 0
            begin += 1
        subjects += inside[nodes[use]] == 0
        inside[nodes[use]] += 1
        if subjects > most[shared[use]]:
            for other in range(max(begin, marked), use + 1):
                crowded[other] = True
            marked = use + 1
