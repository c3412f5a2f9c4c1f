"""Shares the roots of an enumeration among threads, and puts what they find back in order.

A thread runs one slice and never waits, so a caller may drop the list at any point.
"""

import itertools
from collections import deque
from collections.abc import Callable, Generator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from dataclasses import dataclass, field

import numpy as np

from qcgraph.jit import Array
from qcgraph.solvers.enumeration.walk import Slice, Walk

_SHARES_PER_THREAD = 64
"""The work of a root is only guessed, so there are many more shares than threads."""
_HELD_PER_THREAD = 16
"""A share that is not the first stops while this many batches for each thread wait for their turn."""


@dataclass(eq=False)
class _Share:
    """A run of roots."""

    walk: Walk | None
    """None once it has ended."""
    ready: deque[Slice] = field(default_factory=deque)


def slices(
    new_walk: Callable[[], Walk], costs: Array, threads: int, least: Callable[[], int]
) -> Generator[Slice, None, None]:
    """The groups come in the order of their roots. A slice that has none comes as soon as it is done."""
    walk = new_walk()
    # With no roots yet, this only has the kernel compiled, in the thread that Ctrl-C reaches.
    walk.advance(least())
    if threads == 1:
        walk.begin(range(len(costs)))
        while not walk.ended:
            yield walk.advance(least())
        return
    marks = np.linspace(0, costs.sum(), _SHARES_PER_THREAD * threads)[1:-1]
    cuts = np.unique([0, *np.searchsorted(np.cumsum(costs), marks), len(costs)]).tolist()
    waiting, idle, shares = deque(itertools.starmap(range, itertools.pairwise(cuts))), [walk], deque[_Share]()
    running: dict[Future[Slice], _Share] = {}
    with ThreadPoolExecutor(threads, "qcgraph") as pool:
        while waiting or shares:
            has_room = sum(len(share.ready) for share in shares) < _HELD_PER_THREAD * threads
            while waiting and has_room and sum(share.walk is not None for share in shares) < threads:
                walk = idle.pop() if idle else new_walk()
                walk.begin(waiting.popleft())
                shares.append(_Share(walk))
            for share in shares:
                if (
                    share.walk
                    and share not in running.values()
                    and (has_room or (not shares[0].ready and share is shares[0]))
                ):
                    running[pool.submit(share.walk.advance, least())] = share
            if shares[0].ready:
                yield shares[0].ready.popleft()
            elif shares[0].walk is None:
                shares.popleft()
            else:
                wait(running, return_when=FIRST_COMPLETED)
            for future in [future for future in running if future.done()]:
                share, found = running.pop(future), future.result()
                if share.walk and share.walk.ended:
                    idle.append(share.walk)
                    share.walk = None
                if len(found.batch):
                    share.ready.append(found)
                else:
                    yield found
