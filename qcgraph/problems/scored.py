"""What the problems share whose groups are ranked by a score, so that users have no density to choose."""

from dataclasses import dataclass
from fractions import Fraction

from qcgraph.problems.declaration import Strategy, parameter
from qcgraph.problems.problem import Group, Problem
from qcgraph.problems.values import SHARE

DIGITS = 6
"""A score is a guide to rank by, and is kept to this many significant digits."""


@dataclass(frozen=True)
class Scored(Problem):
    strategy = Strategy.SCORED_GROUPS

    gamma: Fraction | None = parameter(
        SHARE, "G", "List only groups with at least this share of their possible edges. Default: any."
    )

    def relaxations(self) -> list[str]:
        return ["a lower --gamma"] if self.gamma else []

    def smallest_group(self) -> int:
        """The score decides what is too small."""
        return 1

    @classmethod
    def describe_best(cls, value: float, best: Group) -> tuple[str, str]:
        return "best", f"has {best.size:,} members and scores {value:.3g}"
