"""What a problem's checker provides. `verdict.py` checks what all problems have in common."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import Any, ClassVar, Generic, TypeAlias, TypeVar

import numpy as np

from qcgraph.checks.memberships import Memberships
from qcgraph.graph.graph import Graph
from qcgraph.jit import Array
from qcgraph.problems.problem import Problem
from qcgraph.results.groups import Columns, Groups

Checked = TypeVar("Checked", bound=Problem)
Fault: TypeAlias = tuple[int, str]
"""A group's place, and a phrase that can follow "group 3"."""


class Checker(ABC, Generic[Checked]):
    """Every group comes to it with `size`, `edges`, `possible_edges`, `density`, `min_degree` and `connected`."""

    figures: ClassVar[tuple[str, ...]] = ()
    """The further columns of any answer, from `measure` or `chance.py`. Neo4j must know them before the search."""

    def __init__(self, problem: Checked, graph: Graph) -> None:
        self.problem, self.graph = problem, graph
        self.noise = 0.0
        """How far the value may be off because decimals are held in binary."""

    def linked(self, groups: Groups) -> Graph:
        """The graph in which the edges of these groups are counted."""
        return self.graph

    def findings(self) -> dict[str, Any]:
        """Further fields of the `Result`, once any groups have been measured."""
        return {}

    def measure(self, memberships: Memberships) -> dict[str, Array]:
        return {}

    @abstractmethod
    def faults(self, columns: Columns) -> Iterator[Fault]:
        """How single groups break the definition."""

    def joint_faults(self, groups: Groups) -> Iterator[str]:
        """What concerns the members themselves, or several groups."""
        return iter(())

    def order(self, columns: Columns) -> Array | None:
        """The places of the groups as they are to be listed, if that is not as the solver has them."""
        return None

    def sizes(self, columns: Columns) -> Array:
        """What `--min-size` counts."""
        return columns["size"]

    def value(self, columns: Columns) -> float:
        """Of an answer that has groups."""
        return int(self.sizes(columns)[0])


def where(broken: Array, *columns: Array) -> Iterator[tuple[int, ...]]:
    """The place of each group that a test has marked, and its values in some columns."""
    places = np.flatnonzero(broken)
    return zip(places.tolist(), *(values[places].tolist() for values in columns), strict=True)
