"""Shares a range of independent work among threads."""

from collections.abc import Callable
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from typing import TypeVar

_Result = TypeVar("_Result")
_CHUNKS_PER_THREAD = 4
"""The work of an item is not known, so a thread that is done early takes another chunk."""
_CHECKPOINT_SECONDS = 0.02


class Team:
    """Its threads end when it is dropped."""

    def __init__(self, threads: int, checkpoint: Callable[[float], None]) -> None:
        """`checkpoint` is told the share done, in the caller's thread, and may raise."""
        self.threads, self.checkpoint = threads, checkpoint
        self._pool = ThreadPoolExecutor(threads, "qcgraph")

    def share(self, work: Callable[[int, int, int], _Result], items: int, least: int, most: int) -> list[_Result]:
        """The results of `work(thread, begin, end)` in order, for chunks of `least` to `most` items."""
        length = min(max(items // (_CHUNKS_PER_THREAD * self.threads), least), most)
        begins, results = range(0, items, length), dict[int, _Result]()
        waiting = list(reversed(begins))

        def take_chunks(thread: int, checkpoint: Callable[[float], None]) -> None:
            while True:
                try:
                    begin = waiting.pop()
                except IndexError:
                    return
                results[begin] = work(thread, begin, min(begin + length, items))
                checkpoint(len(results) / len(begins))

        threads = min(self.threads, len(begins))
        if threads <= 1:
            take_chunks(0, self.checkpoint)
            return list(results.values())
        # With no items, this only has the kernels compiled, in the thread that Ctrl-C reaches.
        work(0, 0, 0)
        futures = [self._pool.submit(take_chunks, thread, lambda done: None) for thread in range(threads)]
        try:
            is_running = True
            while is_running:
                ended, running = wait(futures, _CHECKPOINT_SECONDS, FIRST_EXCEPTION)
                for future in ended:
                    future.result()
                self.checkpoint(len(results) / len(begins))
                is_running = bool(running)
        finally:
            waiting.clear()
            wait(futures)
        return [results[begin] for begin in begins]
