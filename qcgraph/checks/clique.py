"""A clique has every edge. With node weights, its value is their sum. `maximal.py` checks lists of them all."""

from collections.abc import Iterator, Sequence

import numpy as np

from qcgraph.checks.checker import Checker
from qcgraph.checks.memberships import Memberships
from qcgraph.checks.sums import exact_sum, noise_in, tidy
from qcgraph.problems.clique import Clique
from qcgraph.results.community import Community


class CliqueChecker(Checker[Clique]):
    def faults(self, group: Community) -> Iterator[str]:
        if k := self.problem.percolate:
            if group.min_degree < k - 1 or not group.connected:
                yield f"is not made of joined cliques of {k}"
        elif group.edges != (pairs := group.size * (group.size - 1) // 2):
            yield f"has {group.edges} of its {pairs} edges"

    def weights(self, memberships: Memberships) -> tuple[Sequence[float | None], float]:
        if not self.problem.weighted or self.graph.node_weights is None:
            return super().weights(memberships)
        parts = np.split(self.graph.node_weights[memberships.nodes], memberships.first[1:-1])
        return [tidy(exact_sum(part.tolist())) for part in parts], noise_in(parts[0])

    def value(self, groups: Sequence[Community]) -> float:
        return groups[0].weight if groups and groups[0].weight is not None else super().value(groups)


CHECKER = CliqueChecker
