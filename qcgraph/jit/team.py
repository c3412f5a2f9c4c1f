"""Shares work among threads, with results in the order that one thread would give."""

import contextlib
import ctypes
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from functools import partial
from typing import Generic, Self, TypeVar

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")
_MOST_AHEAD = 8
"""Items of a stream take memory, and one thread cannot take up the results of more at a time."""
_CHUNKS_PER_THREAD = 4
"""The work of an item in a range is not known, so a thread that is done early takes another chunk."""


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


class Team:
    """The caller's thread is one of them: it takes up tasks while it waits. The others end when it is dropped."""

    def __init__(self, threads: int = 1, checkpoint: Callable[[float], None] = lambda done: None) -> None:
        """`share` tells `checkpoint` the share done, in the caller's thread. It may raise."""
        self.threads, self.checkpoint, self._is_used = threads, checkpoint, False
        self._pool = ThreadPoolExecutor(threads - 1, "qcgraph") if threads > 1 else None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._pool is not None:
            self._pool.shutdown(cancel_futures=True)
        self.release_memory()

    def release_memory(self) -> None:
        """The C library of Linux keeps what each thread has freed for that thread, unless it is told otherwise."""
        if self._is_used:
            with contextlib.suppress(AttributeError, OSError, TypeError):
                ctypes.CDLL(None).malloc_trim(0)

    def map(
        self, work: Callable[[_Item], _Result], items: Iterable[_Item], ahead: int = _MOST_AHEAD
    ) -> Iterator[_Result]:
        """For a stream. It works on at most `ahead` further items. Errors come in order too, even those of `items`."""
        if self._pool is None:
            yield from map(work, items)
            return
        tasks: deque[_Task[_Result]] = deque()
        for number, task in enumerate(_tasks(work, items)):
            # A task is handed out only once another follows it, so a small input starts no thread.
            if number == 1:
                self._is_used = True
                self._pool.submit(tasks[0].run)
            if number >= 1:
                self._pool.submit(task.run)
            tasks.append(task)
            if len(tasks) > min(ahead, self.threads):
                yield _first_result(tasks)
        while tasks:
            yield _first_result(tasks)

    def run(self, work: Callable[[_Item], _Result], items: Iterable[_Item]) -> list[_Result]:
        """For work that is all at hand, on every thread."""
        return list(self.map(work, items, self.threads))

    def share(self, work: Callable[[int, int, int], _Result], items: int, least: int, most: int) -> list[_Result]:
        """For a range: the results of `work(thread, begin, end)` in order, for chunks of `least` to `most` items."""
        length = min(max(items // (_CHUNKS_PER_THREAD * self.threads), least), most)
        begins, results = range(0, items, length), dict[int, _Result]()
        waiting = list(reversed(begins))

        def take_chunks(thread: int) -> None:
            while True:
                try:
                    begin = waiting.pop()
                except IndexError:
                    return
                results[begin] = work(thread, begin, min(begin + length, items))
                if thread == 0:
                    self.checkpoint(len(results) / len(begins))

        others = []
        if self._pool is not None and len(begins) > 1:
            # With no items, this only has the kernels compiled, in the thread that Ctrl-C reaches.
            work(0, 0, 0)
            others = [self._pool.submit(take_chunks, thread) for thread in range(1, min(self.threads, len(begins)))]
        try:
            take_chunks(0)
        finally:
            waiting.clear()
            wait(others)
        for other in others:
            other.result()
        return [results[begin] for begin in begins]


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
