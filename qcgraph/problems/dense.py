"""What the problems share whose groups are quasi-cliques."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import MISSING, dataclass
from fractions import Fraction
from typing import Any, ClassVar

from qcgraph.problems.declaration import Strategy, parameter
from qcgraph.problems.problem import Measured, Problem, some_groups
from qcgraph.problems.values import POSITIVE_SHARE, SHARE, ceilings
from qcgraph.wording.phrases import percent


@dataclass(frozen=True)
class Dense(Problem):
    gamma: Fraction = parameter(POSITIVE_SHARE, "G", "The share of its possible edges that a group must have.", MISSING)
    cohesion: Fraction | None = parameter(SHARE, "R", "The share of the others that each member must be adjacent to.")

    connects: ClassVar[str] = "--cohesion 0.5"
    """The options that rule out a disconnected group."""

    @classmethod
    def definition(cls, parameters: Mapping[str, Any]) -> str:
        share, cohesion = percent(parameters["gamma"]), parameters.get("cohesion")
        each = f", and each member is linked to at least {percent(cohesion)} of the others" if cohesion else ""
        dense = f"In a group, at least {share} of the pairs of members are linked{each}."
        if cls.strategy is Strategy.ASSIGNMENT:
            return f"Every node is in one group, and the fewer groups the better. {dense}"
        return dense

    def least_degree(self, size: int) -> int:
        return math.ceil((1 if self.gamma == 1 else self.cohesion or 0) * (size - 1))

    def reach(self, size: int) -> int | None:
        if 1 in (self.gamma, self.cohesion):
            return 1
        return 2 if (self.cohesion or 0) >= Fraction(1, 2) else None

    def relaxations(self) -> list[str]:
        return ["a lower --gamma", "a lower --cohesion"] if self.cohesion else ["a lower --gamma"]

    def notes_on_groups(self, groups: Measured) -> Iterator[str]:
        apart, weak = ~groups["connected"], groups["min_degree"] < ceilings(self.gamma / 3, groups["size"] - 1)
        if apart.any():
            which = some_groups(apart)
            yield f"{which} came out disconnected, as the definition allows. {self.connects} rules that out."
        elif weak.any() and not self.cohesion:
            yield f"{some_groups(weak)} took in a loose member, as gamma allows. --cohesion 0.5 rules that out."
        # Where every member has its share of the others, the group has that share of its edges.
        if self.cohesion and self.cohesion >= self.gamma and self.gamma < 1:
            yield (
                f"--cohesion {float(self.cohesion):g} is what limits the groups, and not --gamma: it alone makes "
                f"them at least {percent(float(self.cohesion))} dense. Lower it too for looser groups."
            )
