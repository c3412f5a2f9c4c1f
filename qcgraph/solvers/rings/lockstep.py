"""Finds the pairs of subjects that meet again and again, beyond what the rush and their habits explain."""

import itertools
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from qcgraph.graph.shared import SharedNodes
from qcgraph.graph.visits import Visits, by_subject, meet, visits_of
from qcgraph.jit import Array, int64, kernel, prefetch, step
from qcgraph.jit.team import Team
from qcgraph.problems.rings import CHANCE

_LEAST_SUBJECTS, _MOST_SUBJECTS = 200, 2000
_AHEAD = 8
"""A subject's visits lie all over memory, so each is fetched this many turns early."""


class Lockstep(NamedTuple):
    """Pairs, each once."""

    tails: Array
    heads: Array
    strengths: Array

    def strongest(self, subjects: int) -> Array:
        """For each subject, the strength of its strongest pair, or 0."""
        strongest = np.zeros(subjects)
        np.maximum.at(strongest, self.tails, self.strengths)
        np.maximum.at(strongest, self.heads, self.strengths)
        return strongest


class _Habits(NamedTuple):
    starts: Array
    own_visits: Array
    """Subject v made the visits `own_visits[starts[v]:starts[v + 1]]`."""
    returns: Array
    """For each visit, how many others its subject made to that shared node."""
    rush: Array
    """For each visit, how many others meet it."""
    totals: Array
    """For each shared node, its visits."""
    multipliers: Array
    """For each shared node."""
    log_subjects: float
    least_surprise: float


class _Tally(NamedTuple):
    """For each other subject, its meetings with the one in hand."""

    seen: Array
    """2u + 1 if it is in the range of one visit of subject u, and 2u + 2 if it is there again. u only ascends."""
    meetings: Array
    """Those that count. All 0 between subjects."""
    surprise: Array
    multipliers: Array
    hours: Array
    """A bit for each hour of the day in which a meeting at the current shared node has counted."""
    own_visit: Array
    """Of the last meeting that counted, as is `their_visit`."""
    their_visit: Array
    partners: Array
    """A list of those with a meeting."""


def lockstep_of(shared: SharedNodes, team: Team) -> Lockstep:
    subjects = len(shared.indptr) - 1
    none = Lockstep(np.zeros(0, np.int64), np.zeros(0, np.int64), np.zeros(0))
    if shared.within is None:
        return none
    multipliers = np.array(shared.multipliers, float)[shared.kinds]
    visits = visits_of(shared, shared.are_timed() & (multipliers > 0))
    starts, own_visits = by_subject(visits, subjects)
    log_subjects = math.log(np.count_nonzero(np.diff(starts)) or 1)
    returns, rush = np.empty((2, len(own_visits)), np.int32)
    habits = _Habits(
        starts, own_visits, returns, rush, np.bincount(visits.shared), multipliers, log_subjects, CHANCE * log_subjects
    )
    _count_returns(visits, habits)
    _count_rush(visits, rush)
    kinds = (np.uint32, np.int32, float, float, np.int32, np.int32, np.int32, np.int32)
    tallies = [_Tally._make(np.zeros(subjects, kind) for kind in kinds) for _ in range(team.threads)]
    rooms = [Lockstep._make(np.empty(2 * subjects, column.dtype) for column in none) for _ in tallies]

    def find(thread: int, begin: int, end: int) -> Iterator[Lockstep]:
        is_done = False
        while not is_done:
            begin, count = _find_pairs(visits, habits, tallies[thread], rooms[thread], begin, end)
            is_done = begin == end
            yield Lockstep._make(column[:count].copy() for column in rooms[thread])

    chunks = team.share(lambda *chunk: list(find(*chunk)), subjects, _LEAST_SUBJECTS, _MOST_SUBJECTS)
    return Lockstep._make(map(np.concatenate, zip(none, *itertools.chain(*chunks), strict=True)))


@kernel
def _count_returns(visits: Visits, habits: _Habits) -> None:
    own, begin = habits.own_visits, 0
    while begin < len(own):
        end, stop = begin + 1, habits.starts[visits.nodes[own[begin]] + 1]
        while end < stop and visits.shared[own[end]] == visits.shared[own[begin]]:
            end += 1
        for i in own[begin:end]:
            habits.returns[i] = end - begin - 1
        begin = end


@kernel
def _count_rush(visits: Visits, rush: Array) -> None:
    for i in range(len(rush)):
        rush[i] = visits.end[i] - visits.begin[i] - 1
        # Of those in its range, only visits that began over a window before it can have ended too early.
        j = visits.begin[i]
        while visits.first[i] > visits.first[j] + visits.within:
            rush[i] -= not meet(visits, i, j)
            j += 1


@step
def _look_ahead(visits: Visits, i: int) -> None:
    prefetch(visits.begin, int64(i))
    prefetch(visits.end, int64(i))
    prefetch(visits.nodes, int64(i))


@step
def _activity(habits: _Habits, v: int) -> int:
    return habits.starts[v + 1] - habits.starts[v]


@step
def _habit(visits: Visits, habits: _Habits, i: int) -> float:
    """The chance that a visit to this shared node is by this subject, for each visit that the subject makes."""
    regular = habits.returns[i] / habits.totals[visits.shared[i]] / _activity(habits, visits.nodes[i])
    return max(regular, 1 / len(visits.nodes))


@step
def _log_arrangements(visits: int, meetings: int) -> float:
    return math.lgamma(visits + 1) - math.lgamma(visits - meetings + 1)


@step
def _is_new_occasion(visits: Visits, tally: _Tally, i: int, j: int) -> bool:
    """If so, its hour of the day and the two beside that are routine from now on."""
    v = visits.nodes[j]
    if not tally.meetings[v] or visits.shared[tally.own_visit[v]] != visits.shared[i]:
        tally.hours[v] = 0
    elif i <= tally.own_visit[v] or j <= tally.their_visit[v]:
        return False
    hour = int(max(visits.first[i], visits.first[j]) // 3600) % 24
    if tally.hours[v] >> hour & 1:
        return False
    tally.hours[v] |= 1 << hour | 1 << (hour + 1) % 24 | 1 << (hour + 23) % 24
    tally.own_visit[v], tally.their_visit[v] = i, j
    return True


@step
def _tally_meetings(visits: Visits, habits: _Habits, tally: _Tally, u: int) -> int:
    """With those that were seen twice. Returns how many partners it has listed."""
    partners = 0
    for i in habits.own_visits[habits.starts[u] : habits.starts[u + 1]]:
        for j in range(visits.begin[i], visits.end[i]):
            v = visits.nodes[j]
            if tally.seen[v] != 2 * u + 2 or not meet(visits, i, j) or not _is_new_occasion(visits, tally, i, j):
                continue
            if not tally.meetings[v]:
                tally.partners[partners], tally.surprise[v], tally.multipliers[v] = v, 0, 0
                partners += 1
            habit = max(_habit(visits, habits, i), _habit(visits, habits, j))
            tally.meetings[v] += 1
            tally.surprise[v] -= math.log(max(habits.rush[i], habits.rush[j]) * habit)
            tally.multipliers[v] += habits.multipliers[visits.shared[i]]
    return partners


@kernel
def _find_pairs(visits: Visits, habits: _Habits, tally: _Tally, found: Lockstep, u: int, end: int) -> tuple[int, int]:
    """Pairs the subjects from u to `end` with later ones, while there is room. Returns where it got, and a count."""
    count = 0
    while u < end and count + len(tally.seen) <= len(found.tails):
        # Most meet only once, and one small array tells which do not.
        any_again = False
        for place in range(habits.starts[u], habits.starts[u + 1]):
            i = habits.own_visits[place]
            _look_ahead(visits, habits.own_visits[min(place + _AHEAD, len(habits.own_visits) - 1)])
            for v in visits.nodes[visits.begin[i] : visits.end[i]]:
                again = (v > u) & (tally.seen[v] > 2 * u)
                tally.seen[v] = 2 * u + 1 + again
                any_again |= again
        partners = _tally_meetings(visits, habits, tally, u) if any_again else 0
        for v in tally.partners[:partners]:
            meetings, tally.meetings[v] = tally.meetings[v], 0
            ways = _log_arrangements(_activity(habits, u), meetings) + _log_arrangements(_activity(habits, v), meetings)
            surprise = tally.surprise[v] - ways + math.lgamma(meetings + 1)
            if meetings > 1 and surprise > habits.least_surprise:
                found.tails[count], found.heads[count] = u, v
                found.strengths[count] = (surprise - habits.log_subjects) * tally.multipliers[v] / meetings
                count += 1
        u += 1
    return u, count
