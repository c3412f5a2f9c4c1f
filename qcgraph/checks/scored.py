"""What the checkers share whose groups have a score."""

from collections.abc import Iterator
from typing import ClassVar, TypeVar

from qcgraph.checks.checker import Checker, Fault, where
from qcgraph.problems.problem import Problem
from qcgraph.problems.scored import DIGITS, Scored
from qcgraph.problems.values import ceilings
from qcgraph.results.groups import Columns

AnyProblem = TypeVar("AnyProblem", bound=Problem)
Checked = TypeVar("Checked", bound=Scored)
SCORE_NOISE = 2 * 10.0 ** (1 - DIGITS)
"""Two sums in different orders may round a score's last digit differently."""


def rounded(figure: float) -> float:
    return float(f"{figure:.{DIGITS}g}")


class ScoreChecker(Checker[AnyProblem]):
    figures: ClassVar[tuple[str, ...]] = ("score",)

    def value(self, columns: Columns) -> float:
        self.noise = SCORE_NOISE * float(columns["score"].max())
        return float(columns["score"].max())


class ScoredChecker(ScoreChecker[Checked]):
    """For a problem that also takes --gamma."""

    def faults(self, columns: Columns) -> Iterator[Fault]:
        edges, pairs = columns["edges"], columns["possible_edges"]
        for place, has, possible in where(edges < ceilings(self.problem.gamma or 0, pairs), edges, pairs):
            yield place, f"has only {has} of its {possible} edges"
