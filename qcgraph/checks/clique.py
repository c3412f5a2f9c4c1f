"""A clique has every edge. With node weights, its value is their sum. `maximal.py` checks lists of them all."""

from collections.abc import Iterator

import numpy as np

from qcgraph.checks import chance
from qcgraph.checks.checker import Checker, Fault, where
from qcgraph.checks.counting.sums import exact_sum, noise_in, tidy
from qcgraph.checks.memberships import Memberships
from qcgraph.jit import Array
from qcgraph.problems.clique import Clique
from qcgraph.results.groups import Columns, objects


class CliqueChecker(Checker[Clique]):
    figures = chance.FIGURES

    def faults(self, columns: Columns) -> Iterator[Fault]:
        edges, pairs = columns["edges"], columns["possible_edges"]
        if k := self.problem.percolate:
            for (place,) in where((columns["min_degree"] < k - 1) | ~columns["connected"]):
                yield place, f"is not made of joined cliques of {k}"
        else:
            for place, has, possible in where(edges != pairs, edges, pairs):
                yield place, f"has {has} of its {possible} edges"

    def measure(self, memberships: Memberships) -> dict[str, Array]:
        if not self.problem.weighted or self.graph.node_weights is None:
            return {}
        parts = np.split(self.graph.node_weights[memberships.nodes], memberships.first[1:-1])
        self.noise = noise_in(parts[0])
        return {"weight": objects(tidy(exact_sum(part.tolist())) for part in parts)}

    def value(self, columns: Columns) -> float:
        return columns["weight"][0] if "weight" in columns else super().value(columns)


CHECKER = CliqueChecker
