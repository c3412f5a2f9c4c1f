"""A biclique has its share gamma of the edges across, and equal sides unless it was extended."""

from collections.abc import Iterator

import numpy as np

from qcgraph.checks.checker import Checker, Fault, where
from qcgraph.jit import Array
from qcgraph.problems.biclique import Biclique
from qcgraph.problems.values import ceilings
from qcgraph.results.groups import Columns


class BicliqueChecker(Checker[Biclique]):
    def faults(self, columns: Columns) -> Iterator[Fault]:
        left, right, edges = columns["on_left"], columns["size"] - columns["on_left"], columns["edges"]
        if not self.problem.extend:
            for place, *sides in where(left != right, left, right):
                yield place, f"has sides of {sides[0]} and {sides[1]}"
        for place, has, possible in where(edges < ceilings(self.problem.gamma, left * right), edges, left * right):
            yield place, f"has {has} of its {possible} edges"

    def sizes(self, columns: Columns) -> Array:
        return np.minimum(columns["on_left"], columns["size"] - columns["on_left"])


CHECKER = BicliqueChecker
