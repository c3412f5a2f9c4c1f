"""Runs several searches in one lane by turns. Turns go by counted work, so they repeat exactly."""

import math
from collections.abc import Callable
from typing import NamedTuple, TypeAlias

from qcgraph.solvers.driver.lane import MILLISECOND, Lane, Search

Portion: TypeAlias = float | Callable[[Lane], float]
"""A search's share of the work beside the others' shares. A function is asked again after each turn."""

_TURN = 1000
"""A turn counts for at least this much work, so that a search that charges none cannot keep the lane."""
_SPARSE_IN_SIGHT, _SPARSE_OTHERWISE = 0.25, 2
"""On a sparse graph the proof gets four fifths of the work while its end is in sight, and else a third."""
_SPARSE_HEAD_START, _HEAD_START_PER_SIZE, _DENSE_HEAD_START = 30 * MILLISECOND, 20, MILLISECOND / 5
"""Enough for most proofs on real networks, which must also pass over the graph, and for that of a tiny dense one."""
_TINY, _LEAD_PER_SIZE = 2000, 500
"""On a larger dense graph the local search leads for some climbs, which is still far less than a proof takes."""
_SIGHT, _LEAST_SIGHT = 2, 3000 * MILLISECOND
"""A proof's end is in sight if it needs less than this many times the lane's work so far, plus the second."""
_MILESTONE_GROWTH = 1.3
"""A milestone is taken each time that the proof's work has grown by this factor, so its pace is a recent one."""


class Balance(NamedTuple):
    """How a proof and a local search share a lane."""

    in_sight: float = 0.5
    """The local search's work for each unit of the proof's, while the proof's end is in sight."""
    otherwise: float = 12
    head_start: float = 0
    """The work that the proof has to itself at first."""
    lead: float = 0
    """The work that the local search has to itself after that."""


def balance_for(size: int, sparse: bool) -> Balance:
    """For a search of this many nodes and edges.

    On a sparse graph the proof is often over before the local search has to be compiled or loaded, and the local search
    soon finds all that it will. On a dense one a proof is rare, and needs a good answer to prune by.
    """
    if sparse:
        return Balance(_SPARSE_IN_SIGHT, _SPARSE_OTHERWISE, _SPARSE_HEAD_START + _HEAD_START_PER_SIZE * size)
    return Balance(head_start=_DENSE_HEAD_START) if size < _TINY else Balance(lead=_LEAD_PER_SIZE * size)


def advanced(search: Search) -> bool:
    """Give a search one turn. False if it has ended."""
    return next(search, StopIteration) is not StopIteration


def interleave(lane: Lane, *parts: tuple[Portion, Search]) -> Search:
    """Run several searches by turns, each for its share of the work, until all have ended."""
    used = dict.fromkeys(range(len(parts)), 0.0)
    while used:
        turn = min(used, key=used.__getitem__)
        share, search = parts[turn]
        before = lane.work
        if advanced(search):
            used[turn] += max(lane.work - before, _TURN) / (share(lane) if callable(share) else share)
        else:
            del used[turn]
        yield


class _Milestone(NamedTuple):
    work: float = 0
    subproblems_left: float = math.inf


class _Forecast:
    """Estimates the work that a proof has left, from the pace at which it has lately finished subproblems."""

    def __init__(self) -> None:
        self._work = 0.0
        self._earlier = self._latest = _Milestone()

    def work_left(self, work: int, subproblems_left: int) -> float:
        """The estimate after a turn of this much work."""
        self._work += work
        if self._work > _MILESTONE_GROWTH * self._latest.work:
            self._earlier, self._latest = self._latest, _Milestone(self._work, subproblems_left)
        finished = max(self._earlier.subproblems_left - subproblems_left, 0)
        # The subproblem in hand counts as one more.
        return subproblems_left * (self._work - self._earlier.work) / (finished + 1)


def prove_beside(lane: Lane, proof: Search, local: Search, balance: Balance | None = None) -> Search:
    """Run a proof beside a local search. The proof gets most of the work while its end is in sight."""
    balance = balance or Balance()
    yield from within(lane, balance.head_start, proof)
    forecast, owed_to_local = _Forecast(), balance.lead
    while True:
        before = lane.work
        if owed_to_local > 0:
            if not advanced(local):
                return (yield from proof)
            owed_to_local -= lane.work - before + _TURN
        else:
            if not advanced(proof):
                return (yield from local)
            work = lane.work - before + _TURN
            in_sight = forecast.work_left(work, lane.subproblems_left) < _SIGHT * lane.work + _LEAST_SIGHT
            owed_to_local += work * (balance.in_sight if in_sight else balance.otherwise)
        yield


def until_better(lane: Lane, search: Search) -> Search:
    value = lane.best.value
    while lane.best.value == value and advanced(search):
        yield


def within(lane: Lane, work: float, search: Search) -> Search:
    """Run a search for about this much work. It can be resumed later."""
    while work > 0:
        before = lane.work
        if not advanced(search):
            return
        work -= max(lane.work - before, _TURN)
        yield
