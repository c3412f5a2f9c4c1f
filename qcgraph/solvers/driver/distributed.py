"""The search on a Dask cluster. Each worker thread runs one lane, with the same driver and kernels.

A task keeps no state: it gets the best answer and returns one. So a lost worker costs only its round,
which Dask runs again. Rounds double in length, which at most doubles the work of a proof.
"""

import contextlib
import math
import time
import uuid
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import CancelledError
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import NamedTuple, TypeVar

import distributed
import numpy as np

from qcgraph.errors import ServerError
from qcgraph.jit import Array
from qcgraph.monitor import Monitor
from qcgraph.problems.problem import Problem
from qcgraph.solvers.driver import search as local
from qcgraph.solvers.driver import top_groups
from qcgraph.solvers.driver.instance import Checkpoint, Instance, SetInstance
from qcgraph.solvers.driver.lane import MILLISECOND, Answer, Lane, Seed
from qcgraph.solvers.driver.methods import Solver
from qcgraph.solvers.driver.search import Budget, Outcome

_FIRST_ROUND = 200 * MILLISECOND
_SEEDS_PER_TASK = 5000
_NO_WORKERS_SECONDS, _SEND_ATTEMPTS = 60, 10
_FAILURES_PER_TASK, _SPARE_FAILURES = 3, 10
"""A worker that dies fails all of its tasks at once, so the failures to put up with grow with their number."""
_POLL_SECONDS, _ASK_SECONDS, _HAND_IN_SECONDS = 0.01, 0.2, 0.6
"""How often to look for results, how often a lane asks whether to stop, and how long to wait for it after Ctrl-C."""
_Result = TypeVar("_Result")


class _LaneStart(NamedTuple):
    """The arguments of a Lane."""

    number: int
    lanes: int
    seed: Seed
    best: Answer
    bound: int
    settings: Mapping[str, float]


class _Report(NamedTuple):
    outcome: Outcome
    settled: float
    compile_seconds: float


class Cluster:
    """Runs tasks on one instance, which is sent to the workers once and again if all copies are lost."""

    def __init__(self, client: distributed.Client, instance: object) -> None:
        self.client, self._instance = client, instance
        self._send()

    def _send(self) -> None:
        """For a moment after a worker dies, the scheduler may still choose it."""
        for attempts_left in range(_SEND_ATTEMPTS - 1, -1, -1):
            try:
                self._copy = self.client.scatter([self._instance], hash=False, timeout=_NO_WORKERS_SECONDS)[0]
                return
            except OSError as error:
                if isinstance(error, TimeoutError) or not attempts_left:
                    raise
                time.sleep(1)

    def run(self, jobs: Mapping[int, Callable[..., _Result]]) -> Iterator[tuple[int, _Result] | None]:
        """Call each job with the instance. Yields its number and result as it ends, and None every so often."""
        waiting = {self.client.submit(job, self._copy, pure=False): number for number, job in jobs.items()}
        failures, staffed = 0, time.monotonic()
        while waiting:
            for future in [future for future in waiting if future.done()]:
                number = waiting.pop(future)
                try:
                    yield number, future.result()
                except (CancelledError, distributed.KilledWorker) as error:
                    if (failures := failures + 1) > _FAILURES_PER_TASK * len(jobs) + _SPARE_FAILURES:
                        raise ServerError(f"The Dask workers keep failing: {error}") from None
                    # Word that the last copy is lost can arrive late, so send a new one in any case.
                    time.sleep(0.5)
                    self._send()
                    waiting[self.client.submit(jobs[number], self._copy, pure=False)] = number
            if time.monotonic() > staffed + _NO_WORKERS_SECONDS:
                self.client.wait_for_workers(1, timeout=_NO_WORKERS_SECONDS)
                staffed = time.monotonic()
            yield None

    def results(self, jobs: Mapping[int, Callable[..., _Result]], checkpoint: Checkpoint) -> list[_Result]:
        """Those of `run`, in the jobs' order."""
        ended: dict[int, _Result] = {}
        with translated():
            for result in self.run(jobs):
                if result is None:
                    time.sleep(_POLL_SECONDS)
                else:
                    ended[result[0]] = result[1]
                checkpoint(len(ended) / len(jobs))
        return [ended[number] for number in jobs]


@contextlib.contextmanager
def translated() -> Iterator[None]:
    try:
        yield
    except (OSError, distributed.client.ClosedClientError) as error:
        raise ServerError(f"The Dask cluster is gone, or has no workers: {error}") from None


def _run_lane(
    solver: Solver, start: _LaneStart, budget: Budget, seconds: float | None, stop: str, instance: Instance
) -> _Report:
    # A lane is made where it runs: its meter is a view of an array, which pickling would cut loose.
    lane = Lane(*start)
    with Monitor().listening() as monitor:
        event, due = distributed.Event(stop), time.monotonic()

        def report(outcome: Outcome) -> None:
            nonlocal due
            if solver.method.exhaustive and lane.settled >= outcome.best.value:
                raise KeyboardInterrupt
            if time.monotonic() > due:
                due = time.monotonic() + _ASK_SECONDS
                if event.is_set():
                    raise KeyboardInterrupt

        began = monitor.clock.now()
        budget = replace(budget, now=lambda: monitor.clock.now() - began, deadline=seconds)
        outcome = local.search(instance, solver.method, solver.settings, budget, report, [lane])
        return _Report(outcome, lane.settled, monitor.clock.take_compile_seconds())


def search(
    client: distributed.Client,
    instance: Instance,
    solver: Solver,
    budget: Budget,
    report: Callable[[Outcome], None],
    monitor: Monitor,
) -> Outcome:
    outcome = Outcome(instance.start, instance.bound, history=[(budget.now(), instance.start.value)])
    outcome.stopped = outcome.ending(budget, 0)
    with translated():
        cluster = None if outcome.stopped else Cluster(client, instance)
        settled = [-math.inf] * max(1, sum(client.nthreads().values()))
        work, idle = _FIRST_ROUND, 0
        while cluster and not outcome.stopped:
            value = outcome.best.value
            ended = _round(cluster, solver, replace(budget, work=work), outcome, settled, report, monitor)
            outcome.work += work
            idle = 0 if outcome.best.value > value else idle + work
            outcome.stopped = outcome.stopped or outcome.ending(budget, idle)
            if ended and not outcome.stopped:
                outcome.stopped = "stalled"
            work *= 2
    return outcome


def _round(
    cluster: Cluster,
    solver: Solver,
    budget: Budget,
    outcome: Outcome,
    settled: list[float],
    report: Callable[[Outcome], None],
    monitor: Monitor,
) -> bool:
    """Returns whether an exhaustive method can do no more."""
    count, began, stop = (len(settled), budget.now(), distributed.Event(f"qcgraph-{uuid.uuid4().hex}", cluster.client))
    seconds = None if budget.deadline is None else budget.deadline - began
    busy = [i for i in range(count) if not (solver.method.exhaustive and settled[i] >= outcome.best.value)]
    jobs, value = {}, outcome.best.value
    for place, i in enumerate(busy):
        seed = [*np.atleast_1d(budget.seed), outcome.work]
        start = _LaneStart(i, count, seed, outcome.best, outcome.bound, solver.settings)
        steps = None if budget.steps is None else (budget.steps - outcome.steps + place) // len(busy)
        share = replace(budget, now=time.monotonic, steps=steps, patience=None)
        jobs[i] = partial(_run_lane, solver, start, share, seconds, stop.name)
    results, give_up, compiling, stalled = cluster.run(jobs), math.inf, 0.0, True
    while time.monotonic() < give_up:
        try:
            time.sleep(_POLL_SECONDS)
            if (result := next(results, "ended")) == "ended":
                break
            if isinstance(result, tuple):
                i, (theirs, claim, compiled) = result
                outcome.improve(theirs.best, began + theirs.history[-1][0])
                outcome.steps += theirs.steps
                settled[i], compiling = max(settled[i], claim), max(compiling, compiled)
                stalled &= theirs.stopped == "stalled" or claim >= outcome.best.value
                proved = min(settled) >= outcome.best.value
                bound = outcome.best.value if proved else min(outcome.bound, theirs.bound)
                outcome.bound = max(outcome.best.value, bound)
                if outcome.ending(budget, 0) in ("proved", "target"):
                    stop.set()
            report(outcome)
        except KeyboardInterrupt:
            # The lanes are told to stop, and what they hand in at once still counts.
            outcome.stopped, give_up = "interrupted", time.monotonic() + _HAND_IN_SECONDS
            stop.set()
    monitor.clock.discount(compiling)
    return stalled and solver.method.exhaustive and outcome.best.value == value


def _weigh(seeds: Array, seed: int, instance: SetInstance[Problem]) -> Array:
    proposer = top_groups.Proposer(instance, Fraction(0), Lane(0, 1, seed, instance.start, instance.bound, {}))
    worth: dict[int, int] = {}
    for node in seeds.tolist():
        if node not in worth:
            group = proposer.near(node)
            worth.update(dict.fromkeys([node, *group.nodes.tolist()], max(group.value, 1) if len(group.nodes) else 0))
    return np.array([worth[node] for node in seeds.tolist()], np.int64)


def weigh_seeds(
    client: distributed.Client, instance: SetInstance[Problem], seeds: Array, seed: int, checkpoint: Checkpoint
) -> tuple[Array, Array]:
    """Solve every seed's subproblem on the workers. Only the seeds that have a group are left to try here."""
    starts = range(0, len(seeds), _SEEDS_PER_TASK)
    jobs = {start: partial(_weigh, seeds[start : start + _SEEDS_PER_TASK], seed) for start in starts}
    with translated():
        worth = np.concatenate([np.zeros(0, np.int64), *Cluster(client, instance).results(jobs, checkpoint)])
    order = np.argsort(-worth, kind="stable")[: np.count_nonzero(worth)]
    return seeds[order], worth[order]
