"""The one search driver: budget, threads, progress and interrupts.

Lanes run side by side in rounds of equal work. Between rounds they share the best answer and bound.
Nothing but the end of the search depends on the clock or on which thread was faster.
"""

import atexit
import queue
import threading
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TypeAlias

from qcgraph.solvers.driver.instance import Instance
from qcgraph.solvers.driver.lane import ENDLESS, MILLISECOND, Answer, Lane, Method, Search, Seed
from qcgraph.solvers.driver.portfolio import advanced

_SLICE = MILLISECOND
_ROUND, _LONGEST_ROUND = 25 * MILLISECOND, 200 * MILLISECOND
"""Threads sleep between rounds, and a busy host is slow to wake them. So a long search has longer rounds."""
_ROUNDS_SO_FAR = 16
"""Between those limits, a round is this many times shorter than the search so far."""
_RESUME = 5_000
"""The work of resuming a generator."""
_POLL_SECONDS = 0.05
_Reports: TypeAlias = queue.SimpleQueue[BaseException | None]
"""Each lane puts None here at the end of a round, or what it raised."""


@dataclass(frozen=True)
class Budget:
    """When a search ends, and what it may use until then."""

    now: Callable[[], float]
    deadline: float | None = None
    steps: int | None = None
    target: int | None = None
    patience: int | None = None
    """The work without improvement after which a lane has stalled."""
    work: int | None = None
    """The work after which a lane ends its turn on a cluster."""
    threads: int = 1
    seed: Seed = 0
    negligible: int = 0
    """An improvement of no more than this does not renew the patience."""

    def expired(self) -> bool:
        return self.deadline is not None and self.now() >= self.deadline


@dataclass
class Outcome:
    best: Answer
    bound: int
    stopped: str = ""
    steps: int = 0
    work: int = 0
    history: list[tuple[float, int]] = field(default_factory=list)
    """The budget's clock, and the value, at each improvement."""

    def improve(self, answer: Answer, when: float) -> None:
        if answer.value > self.best.value:
            self.best = answer
            self.history.append((when, answer.value))

    def ending(self, budget: Budget, idle: int) -> str:
        """Why the search ends now, if it does. `idle` is the work since the last improvement."""
        reasons = {
            "proved": self.best.value >= self.bound,
            "target": budget.target is not None and self.best.value >= budget.target,
            "steps": budget.steps is not None and self.steps >= budget.steps,
            "stalled": budget.patience is not None and idle >= budget.patience,
            "time": budget.expired(),
            "turn": budget.work is not None and self.work >= budget.work,
        }
        return next((reason for reason, holds in reasons.items() if holds), "")


class _Runner(threading.Thread):
    """Advances one lane. A daemon, because a thread that is compiling cannot be stopped."""

    def __init__(self, lane: Lane, search: Search, budget: Budget, finished: _Reports) -> None:
        super().__init__(daemon=True, name=f"qcgraph-{lane.index}")
        self.lane, self._search, self._budget, self._finished = lane, search, budget, finished
        self.rounds: queue.SimpleQueue[int | None] = queue.SimpleQueue()
        self.improved_at = budget.now()
        self.halted = self.ended = False

    def run(self) -> None:
        while (work := self.rounds.get()) is not None:
            try:
                self._advance(work)
                self._finished.put(None)
            except BaseException as error:
                self._finished.put(error)
        self._search.close()

    def _advance(self, work: int) -> None:
        lane, meter, target = self.lane, self.lane.meter, self._budget.target
        end = lane.work + work
        while lane.work < end and not (self.halted or self.ended):
            if meter["steps"] >= meter["step_limit"]:
                self.ended = True
            elif lane.best.value >= min(lane.bound, ENDLESS if target is None else target):
                return
            else:
                before = lane.best
                meter["work"] += _RESUME
                meter["checkpoint"] = min(end + _RESUME, lane.work + _SLICE)
                self.ended = not advanced(self._search)
                if lane.best is not before:
                    self.improved_at = self._budget.now()


@atexit.register
def _wait_for_halted_lanes() -> None:
    """A search returns without waiting for its lanes. One that is still in HiGHS or LLVM would abort Python's exit."""
    for thread in threading.enumerate():
        if isinstance(thread, _Runner) and thread.halted:
            thread.join()


def search(
    instance: Instance,
    method: Method[Instance],
    settings: Mapping[str, float],
    budget: Budget,
    report: Callable[[Outcome], None],
    lanes: Sequence[Lane] | None = None,
) -> Outcome:
    """Improve on the instance's first answer until the budget ends. Ctrl-C ends it too, and is not raised.

    `lanes` are given only to run some lanes of a search that is spread over several machines.
    """
    outcome = Outcome(instance.start, instance.bound, history=[(budget.now(), instance.start.value)])
    outcome.stopped = outcome.ending(budget, 0)
    if outcome.stopped:
        return outcome
    if lanes is None:
        count = budget.threads
        lanes = [Lane(i, count, budget.seed, outcome.best, outcome.bound, settings) for i in range(count)]
    finished: _Reports = queue.SimpleQueue()
    runners = [_Runner(lane, method.run(instance, lane), budget, finished) for lane in lanes]
    for place, runner in enumerate(runners):
        if budget.steps is not None:
            runner.lane.meter["step_limit"] = (budget.steps + len(lanes) - 1 - place) // len(lanes)
        runner.start()
    try:
        work, idle = _SLICE, 0
        while not outcome.stopped:
            _run_round(runners, work, finished, budget)
            value = outcome.best.value
            _gather(runners, outcome)
            outcome.work += work
            idle = 0 if outcome.best.value > value + budget.negligible else idle + work
            outcome.stopped = outcome.ending(budget, idle)
            if not outcome.stopped and all(runner.ended for runner in runners):
                outcome.stopped = "stalled" if budget.steps is None else "steps"
            for lane in lanes:
                lane.best, lane.bound = outcome.best, outcome.bound
            work = min(2 * work, max(_ROUND, outcome.work // _ROUNDS_SO_FAR), _LONGEST_ROUND)
            report(outcome)
    except KeyboardInterrupt:
        _gather(runners, outcome)
        outcome.stopped = "interrupted"
    finally:
        for runner in runners:
            runner.halted = True
            runner.rounds.put(None)
    return outcome


def _run_round(runners: list[_Runner], work: int, finished: _Reports, budget: Budget) -> None:
    for runner in runners:
        runner.rounds.put(work)
    waiting = len(runners)
    while waiting:
        try:
            if error := finished.get(timeout=_POLL_SECONDS):
                raise error
            waiting -= 1
        except queue.Empty:
            if budget.expired():
                return


def _gather(runners: list[_Runner], outcome: Outcome) -> None:
    lanes = [runner.lane for runner in runners]
    # A lane may still be running. It offers an answer before it claims a proof, so read the claims first.
    settled, bound = min(lane.settled for lane in lanes), min(lane.bound for lane in lanes)
    leader = max(runners, key=lambda runner: runner.lane.best.value)
    outcome.improve(leader.lane.best, leader.improved_at)
    outcome.steps = sum(int(lane.meter["steps"]) for lane in lanes)
    if settled >= outcome.best.value and len(lanes) == lanes[0].count:
        bound = outcome.best.value
    outcome.bound = min(outcome.bound, max(bound, outcome.best.value))
