"""A quasi-clique has enough edges and, with cohesion, no member with too few."""

from collections.abc import Iterator

from qcgraph.checks import chance
from qcgraph.checks.checker import Checker, Fault, where
from qcgraph.problems.dense import Dense
from qcgraph.problems.values import ceilings
from qcgraph.results.groups import Columns


def density_faults(problem: Dense, columns: Columns) -> Iterator[Fault]:
    edges, needed = columns["edges"], ceilings(problem.gamma, columns["possible_edges"])
    for place, has, needs in where(edges < needed, edges, needed):
        yield place, f"has {has} edges, and needs {needs}"
    degrees, needed = columns["min_degree"], ceilings(problem.cohesion or 0, columns["size"] - 1)
    for place, has, needs in where(degrees < needed, degrees, needed):
        yield place, f"has a member with {has} neighbours, and each needs {needs}"


class QuasiCliqueChecker(Checker[Dense]):
    figures = chance.FIGURES

    def faults(self, columns: Columns) -> Iterator[Fault]:
        return density_faults(self.problem, columns)


CHECKER = QuasiCliqueChecker
