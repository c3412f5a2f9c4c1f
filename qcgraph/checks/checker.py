"""What a problem's checker provides. `verdict.py` checks what all problems have in common."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from typing import Generic, TypeVar

from qcgraph.checks.memberships import Memberships
from qcgraph.graph.graph import Graph
from qcgraph.problems.problem import Problem
from qcgraph.results.community import Community

Checked = TypeVar("Checked", bound=Problem)


class Checker(ABC, Generic[Checked]):
    def __init__(self, problem: Checked, graph: Graph) -> None:
        self.problem, self.graph = problem, graph

    @abstractmethod
    def faults(self, group: Community) -> Iterator[str]:
        """How one group breaks the definition, as phrases that can follow "group 3"."""

    def membership_faults(self, memberships: Memberships, ids: Sequence[int]) -> Iterator[str]:
        """What is quicker to count for all groups at once, or concerns several. `ids` has each group's id."""
        return iter(())

    def details(self, memberships: Memberships) -> dict[str, list[object]]:
        """Further fields of `Community`, each with a value for every group."""
        return {}

    def ordered(self, groups: list[Community]) -> list[Community]:
        """The groups in the order in which they are listed, and numbered."""
        return groups

    def weights(self, memberships: Memberships) -> tuple[Sequence[float | None], float]:
        """Each group's weight, and how far the answer's value may be off because decimals are held in binary."""
        return [None] * len(memberships.sizes), 0

    def size(self, group: Community) -> int:
        """What `--min-size` counts."""
        return group.size

    def value(self, groups: Sequence[Community]) -> float:
        return self.size(groups[0]) if groups else 0
