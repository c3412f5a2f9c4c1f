"""What it is worth that the members of a ring meet again and again, counted in plain NumPy."""

import itertools
import math

import numpy as np

from qcgraph.checks.scored import rounded
from qcgraph.graph.shared import SharedNodes
from qcgraph.graph.visits import visits_of
from qcgraph.jit import Array
from qcgraph.problems.rings import CHANCE
from qcgraph.results.evidence import KindSummary


class WeighedMeetings:
    """Of the visits it takes who made them, where and when. Which of them meet is found afresh."""

    def __init__(self, shared: SharedNodes) -> None:
        assert shared.kinds is not None
        self._multiplier = np.array(shared.multipliers, float)[shared.kinds]
        visits = visits_of(shared, shared.are_timed() & (self._multiplier > 0))
        self._who, self._where, self._first, self._last = visits.nodes, visits.shared, visits.first, visits.last
        self._within, self._shared = visits.within, shared
        self._totals = np.bincount(self._where, minlength=len(shared.ids))
        self._accompanied = np.bincount(self._where[visits.end - visits.begin > 1], minlength=len(shared.ids))

    def kinds(self, scores: Array) -> list[KindSummary]:
        """`scores` has what each kind added."""
        shared = self._shared
        assert shared.kinds is not None
        totals, accompanied = (np.bincount(shared.kinds, counts) for counts in (self._totals, self._accompanied))
        return [
            KindSummary(
                kind=shared.kind_names[kind],
                links=int(totals[kind]),
                shared=rounded(accompanied[kind] / totals[kind]),
                weight=float(shared.multipliers[kind]),
                score=rounded(scores[kind]),
                timed=True,
            )
            for kind in np.flatnonzero(totals).tolist()
        ]

    def worth(self, ring_of: Array) -> tuple[Array, Array, Array]:
        """For each meeting of each member's strongest pair: the ring, the shared node, and its part of the strength."""
        one, other = self._occasions(*self._meetings(ring_of))
        activity = np.bincount(self._who, minlength=len(ring_of))
        log_subjects = math.log(np.count_nonzero(activity) or 1)
        keys = self._who[one].astype(np.int64) << 32 | self._who[other]
        keys, pair, meetings = np.unique(keys, return_inverse=True, return_counts=True)
        ends = np.stack(np.divmod(keys, 2**32))

        log_factorial = np.append(0, np.cumsum(np.log(np.arange(1, activity.max(initial=0) + 1))))
        ways = (log_factorial[activity[ends]] - log_factorial[activity[ends] - meetings]).sum(axis=0)
        habit, rush = self._habit(ring_of, activity), self._rush(np.append(one, other))
        chance = np.maximum(rush[: len(one)], rush[len(one) :]) * np.maximum(habit[one], habit[other])
        surprise = log_factorial[meetings] - ways - np.bincount(pair, np.log(chance), len(keys))
        counts = (meetings > 1) & (surprise > CHANCE * log_subjects)
        parts = (counts * (surprise - log_subjects) / meetings)[pair] * self._multiplier[self._where[one]]

        order = np.argsort(-np.repeat(np.bincount(pair, parts, len(keys)), 2).round(9), kind="stable")
        strongest = order[np.unique(ends.T.ravel()[order], return_index=True)[1]] // 2
        parts *= np.bincount(strongest, minlength=len(keys))[pair]
        one = one[parts > 0]
        return ring_of[self._who[one]], self._where[one], parts[parts > 0]

    def _meetings(self, ring_of: Array) -> tuple[Array, Array]:
        """The pairs of visits that meet within a ring. That of the lesser subject comes first."""
        visits = np.flatnonzero((ring_of >= 0)[self._who])
        visits = visits[np.argsort(ring_of[self._who[visits]], kind="stable")]
        place = np.append(ring_of[self._who[visits]] << 32 | self._where[visits], -1)
        pairs, rows = [np.zeros((2, 0), np.int64)], np.arange(len(visits))
        for ahead in itertools.count(1):
            rows = rows[place[rows + ahead] == place[rows]]
            rows = rows[self._first[visits[rows + ahead]] <= self._last[visits[rows]] + self._within]
            if not len(rows):
                break
            pairs.append(visits[np.stack([rows, rows + ahead])])
        early, late = np.concatenate(pairs, axis=1)
        ascends, descends = self._who[early] < self._who[late], self._who[early] > self._who[late]
        return np.append(early[ascends], late[descends]), np.append(late[ascends], early[descends])

    def _occasions(self, one: Array, other: Array) -> tuple[Array, Array]:
        """The meetings that count. Each round takes the next one of every pair at every shared node."""
        order = np.lexsort((other, one, self._who[other], self._who[one]))
        one, other = one[order], other[order]
        keys = np.stack([self._who[one], self._who[other], self._where[one]])
        begins = np.flatnonzero(np.diff(keys, prepend=-1).any(axis=0))
        lengths, series = np.diff(begins, append=len(one)), np.arange(len(begins))
        hour = (np.maximum(self._first[one], self._first[other]) // 3600 % 24).astype(int)
        routine, latest, counts = np.zeros((len(begins), 24), bool), begins.copy(), np.zeros(len(one), bool)
        for turn in range(lengths.max(initial=0)):
            series = series[lengths[series] > turn]
            rows, before = begins[series] + turn, latest[series]
            is_later = (one[rows] > one[before]) & (other[rows] > other[before])
            is_new = (is_later | (turn == 0)) & ~routine[series, hour[rows]]
            rows, own = rows[is_new], series[is_new]
            counts[rows], latest[own] = True, rows
            routine[own[:, None], (hour[rows, None] + [-1, 0, 1]) % 24] = True
        return one[counts], other[counts]

    def _habit(self, ring_of: Array, activity: Array) -> Array:
        """For each visit, though only those of members are filled in."""
        habit, visits = np.zeros(len(self._who)), np.flatnonzero((ring_of >= 0)[self._who])
        who, where = self._who[visits].astype(np.int64), self._where[visits]
        _, same, times = np.unique(who << 32 | where, return_inverse=True, return_counts=True)
        habit[visits] = np.maximum((times[same] - 1) / self._totals[where] / activity[who], 1 / max(len(habit), 1))
        return habit

    def _rush(self, visits: Array) -> Array:
        """How many other visits meet each: those that began in time, less those that ended too early."""
        distinct, places = np.unique(visits, return_inverse=True)
        rush, bounds = np.zeros(len(distinct), np.int64), np.append(0, np.cumsum(self._totals))
        for node in np.unique(self._where[distinct]).tolist():
            there, rows = slice(*bounds[node : node + 2]), slice(*np.searchsorted(distinct, bounds[node : node + 2]))
            began = np.searchsorted(self._first[there], self._last[distinct[rows]] + self._within, "right")
            ended = np.searchsorted(np.sort(self._last[there]) + self._within, self._first[distinct[rows]])
            rush[rows] = began - ended - 1
        return rush[places]
