"""What the solvers hand back, and when it may be called optimal."""

import math
from collections import Counter
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

from qcgraph.monitor import Monitor
from qcgraph.results.groups import Groups
from qcgraph.solvers.driver.instance import Instance, as_shown

_SHOWN_ERROR = 2e-11
"""A value is shown to 12 digits, which may round it up by less than this share."""
_TOO_WIDE = (
    "The weights span too many digits to be added exactly, so they were rounded and the answer is not proved. "
    "No answer is better by more than {gap:.2g}. If that matters, round the weights, or bring the largest closer to "
    "the rest."
)


@dataclass
class Solution:
    groups: Groups = field(default_factory=lambda: Groups.listed([]))
    """Best first, with a `score` if the problem scores them. An enumeration hands its groups on instead."""
    value: float = 0
    bound: float | None = None
    stopped: str = ""
    cut_short: bool = False
    """Whether the time limit or an interrupt may have left out groups that a run without them would list."""
    steps: int = 0
    history: list[tuple[float, float]] = field(default_factory=list)
    components: dict[str, int] | None = None
    counts: Counter[int] | None = None
    """For a list of every group: how many have each size."""


class Proof(NamedTuple):
    """What a search has shown of an instance, by the user's own weights."""

    instance: Instance
    bound: Fraction
    complete: bool
    """Whether it proved its answer."""


def judge(solution: Solution, value: Fraction | int, proof: Proof, monitor: Monitor) -> None:
    """Set the solution's bound, which equals its value only if the answer is proved."""
    bound, slack = proof.bound, proof.instance.slack
    if slack:
        solution.history = [(when, min(seen, solution.value)) for when, seen in solution.history]
    if proof.complete or (value == bound and not slack):
        solution.bound = solution.value
        if solution.stopped in ("stalled", "target", "steps"):
            solution.stopped = "proved"
        return
    solution.bound = as_shown(bound)
    if slack or abs(proof.instance.unit) != 1 or bound >= 2**53:
        above = solution.value + abs(solution.value) * _SHOWN_ERROR
        solution.bound = max(solution.bound, math.nextafter(above, math.inf))
    if solution.stopped == "proved":
        solution.stopped = "stalled"
        # The gap is shown to two digits, which must not round it down.
        monitor.notes.add(_TOO_WIDE.format(gap=1.05 * (solution.bound - solution.value)))
