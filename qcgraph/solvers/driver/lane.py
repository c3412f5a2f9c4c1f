"""One thread's share of a search, as a method sees it.

A method is a generator. It does a little work, offers what it finds to its lane, and yields. Work is
counted on the lane's meter in rough nanoseconds, from the sizes of the loops and never from a clock,
so the same seed always takes the same path. The numbers in a call of `tick` or `charge`, or added to
`work`, are such estimates. To change one changes which answer a seed gives, but never whether it is right.
"""

import contextlib
import math
from collections.abc import Callable, Generator, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Generic, NamedTuple, TypeAlias, TypeVar

import numpy as np

from qcgraph.jit import Array, Counters, new_counters, step
from qcgraph.solvers.structures import rng

_Result = TypeVar("_Result")
_Instance = TypeVar("_Instance", contravariant=True)
Search: TypeAlias = Generator[None, None, None]
Returning: TypeAlias = Generator[None, None, _Result]
"""A part of a search that hands back to the driver as it goes, and ends with a result."""
Seed: TypeAlias = int | Sequence[int]
MILLISECOND = 1_000_000
ENDLESS = 2**62


class Answer(NamedTuple):
    value: int
    """Always maximised: a partition's value is minus its number of groups."""
    nodes: Array
    """The members or, where every node is placed, the group of each."""


NOTHING = Answer(0, np.empty(0, np.int32))


@dataclass(frozen=True)
class Method(Generic[_Instance]):
    """A line in a problem's table of methods."""

    run: Callable[[_Instance, "Lane"], Search]
    settings: Mapping[str, "Setting"] = field(default_factory=dict)
    exhaustive: bool = False
    """Whether it goes on until it has a proof when no limit is given."""
    require: Callable[[], object] = lambda: None
    """Raises if an optional dependency is missing."""
    start: Callable[[_Instance, "Lane"], Search] | None = None
    """Its own way to a first answer, in place of its package's `GREEDY`."""
    keeps_rules: bool = True
    """Whether it can keep the problem's `rules`."""


class Setting(NamedTuple):
    """A method's own parameter. It is a whole number if its default is."""

    default: float
    least: float = 0
    most: float = 2**31


class Lane:
    def __init__(
        self, index: int, count: int, seed: Seed, best: Answer, bound: int, settings: Mapping[str, float]
    ) -> None:
        self.index, self.count = index, count
        self.settings = settings
        self.random = np.random.default_rng([index, *np.atleast_1d(seed)])
        self.best = best
        """The best answer of this lane, or of any lane in an earlier round."""
        self.bound = bound
        self.settled: float = -math.inf
        self.subproblems_left = 0
        """The subproblems that this lane's share of a proof still has."""
        self.meter = new_counters("steps step_limit work checkpoint")
        self.meter["step_limit"] = self.meter["checkpoint"] = ENDLESS

    def generator(self) -> Array:
        return rng.generator(self.random)

    def offer(self, value: int, nodes: Array) -> None:
        if value > self.best.value:
            self.best = Answer(int(value), np.array(nodes, np.int32))

    def limit(self, bound: int) -> None:
        """Record a proof that no answer is worth more than `bound`."""
        self.bound = min(self.bound, int(bound))

    def settle(self, value: float = math.inf) -> None:
        """Record that this lane's share of a proof holds nothing that beats the best answer.

        With a `value`, that holds only while the best answer is worth exactly that. The answer is proved
        when every lane has settled.
        """
        self.settled = value

    @property
    def work(self) -> int:
        return int(self.meter["work"])

    def charge(self, work: float, steps: int = 0) -> None:
        self.meter["work"] += int(work)
        self.meter["steps"] = min(self.meter["steps"] + steps, self.meter["step_limit"])

    @contextlib.contextmanager
    def briefly(self, steps: int) -> Iterator[None]:
        """Kernels hand back after this many steps. This is for work outside the driver, which has no slices."""
        self.meter["step_limit"] = self.meter["steps"] + steps
        yield
        self.meter["step_limit"] = ENDLESS

    def idle(self) -> None:
        """Pass the rest of a slice, while waiting for other lanes."""
        self.charge(MILLISECOND, steps=1)

    def alone(self) -> "Lane":
        """A lane for a side job that is not shared out. It has this lane's meter, and answers of its own."""
        lane = Lane(0, 1, int(self.random.integers(2**63)), self.best, self.bound, self.settings)
        lane.meter = self.meter
        return lane


@step
def running(meter: Counters) -> bool:
    """Whether a kernel may take another step before it hands back to the driver."""
    return meter.work < meter.checkpoint and meter.steps < meter.step_limit


@step
def tick(meter: Counters, work: int) -> None:
    meter.steps += 1
    meter.work += work
