"""Runs the steps of a read on several threads, with results in the order that one thread would give."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from functools import partial
from typing import Any, Generic, Self, TypeVar

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")


class _Task(Generic[_Result]):
    """Whichever thread comes to it first does it."""

    def __init__(self, work: Callable[[], _Result]) -> None:
        self._unclaimed = [work]
        self.outcome: Future[_Result] = Future()

    def run(self) -> None:
        try:
            work = self._unclaimed.pop()
        except IndexError:
            return
        try:
            self.outcome.set_result(work())
        except Exception as error:
            self.outcome.set_exception(error)


class Workers:
    """The caller's thread is one of them: it takes up tasks while it waits."""

    def __init__(self, threads: int = 1) -> None:
        self.threads = threads
        self._pool = ThreadPoolExecutor(threads - 1, "qcgraph") if threads > 1 else None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._pool is not None:
            self._pool.shutdown(cancel_futures=True)

    def map(self, work: Callable[[_Item], _Result], items: Iterable[_Item], ahead: int = 0) -> Iterator[_Result]:
        """It works on `ahead` further items, or on one for each thread. Errors come in order too, even of `items`."""
        if self._pool is None:
            yield from map(work, items)
            return
        tasks: deque[_Task[_Result]] = deque()
        for number, task in enumerate(_tasks(work, items)):
            # A task is handed out only once another follows it, so a small input starts no thread.
            if number == 1:
                self._pool.submit(tasks[0].run)
            if number >= 1:
                self._pool.submit(task.run)
            tasks.append(task)
            if len(tasks) > (ahead or self.threads):
                yield _first_result(tasks)
        while tasks:
            yield _first_result(tasks)

    def run(self, work: Callable[[_Item], Any], items: Iterable[_Item]) -> None:
        deque(self.map(work, items), maxlen=0)


def _tasks(work: Callable[[_Item], _Result], items: Iterable[_Item]) -> Iterator[_Task[_Result]]:
    def fail(error: Exception) -> _Result:
        raise error

    try:
        for item in items:
            yield _Task(partial(work, item))
    except Exception as error:
        yield _Task(partial(fail, error))


def _first_result(tasks: deque[_Task[_Result]]) -> _Result:
    for task in tasks:
        if tasks[0].outcome.done():
            break
        task.run()
    return tasks.popleft().outcome.result()
