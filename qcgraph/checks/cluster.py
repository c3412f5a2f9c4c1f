"""A clustering is worth the sum of the weights inside its groups, and no group breaks a rule."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from qcgraph.checks.checker import Checker
from qcgraph.checks.memberships import Memberships
from qcgraph.checks.review import review
from qcgraph.checks.sums import exact_sum, noise_in, tidy
from qcgraph.jit import Array
from qcgraph.problems.cluster import Cluster
from qcgraph.results.community import Community


class ClusterChecker(Checker[Cluster]):
    def faults(self, group: Community) -> Iterator[str]:
        if group.weight == -math.inf:
            yield "holds a pair that weighs -inf"
        if group.size > (self.problem.max_size or math.inf):
            yield f"has {group.size:,} members, which is more than {self.problem.max_size:,}"

    def membership_faults(self, memberships: Memberships, ids: Sequence[int]) -> Iterator[str]:
        def named(pair: Array) -> str:
            return " and ".join(map(repr, self.graph.ids[memberships.nodes[pair]].tolist()))

        groups = memberships.group_of
        if (sources := self.graph.labels.get("one_per")) is not None:
            sources = sources[memberships.nodes]
            for pair in _neighbouring(sources >= 0, groups, sources, alike=True):
                yield f"group {ids[groups[pair[0]]]} holds {named(pair)}, which have the same source"
            for node in self.graph.ids[memberships.nodes[sources < 0]].tolist():
                yield f"node {node!r} has no source"
        if (fixed := self.graph.labels.get("fixed")) is not None:
            fixed = fixed[memberships.nodes]
            for pair in _neighbouring(fixed >= 0, groups, fixed, alike=False):
                yield f"group {ids[groups[pair[0]]]} holds {named(pair)}, which are fixed apart"
            for pair in _neighbouring(fixed >= 0, fixed, groups, alike=False):
                yield f"{named(pair)} are fixed together, but are in different groups"

    def details(self, memberships: Memberships) -> dict[str, list[object]]:
        return review(self.graph, memberships, self.problem.subtracted)

    def ordered(self, groups: list[Community]) -> list[Community]:
        if not self.problem.uncertain_first:
            return groups
        groups = sorted(groups, key=lambda group: math.inf if group.margin is None else group.margin)
        return [replace(group, id=rank) for rank, group in enumerate(groups, 1)]

    def weights(self, memberships: Memberships) -> tuple[Sequence[float | None], float]:
        graph, arcs = self.graph, memberships.arcs
        given = np.ones(len(arcs)) if graph.weights is None else graph.weights[arcs]
        threshold, missing = self.problem.subtracted, self.problem.missing or 0.0
        rows = np.ones(len(arcs)) if graph.rows is None else graph.rows[arcs]
        absent = memberships.sizes * (memberships.sizes - 1) // 2 - memberships.edges
        terms, ends = (given - threshold * rows).tolist(), np.cumsum(memberships.edges).tolist()
        totals = [
            exact_sum([*terms[start:end], missing * count] if count else terms[start:end])
            for start, end, count in zip([0, *ends], ends, absent.tolist(), strict=False)
        ]
        noise = noise_in(given) + noise_in(threshold) * float(rows.sum()) + noise_in(missing) * float(absent.sum())
        # Each group's weight may be cut to 12 digits before they are added up.
        noise += 1e-11 * sum(abs(total) for total in totals if math.isfinite(total) and total % 1)
        return [tidy(total) for total in totals], noise

    def value(self, groups: Sequence[Community]) -> float:
        return tidy(exact_sum([group.weight or 0 for group in groups]))


def _neighbouring(among: Array, shared: Array, other: Array, alike: bool) -> Array:
    """Pairs of memberships with the same `shared` value, whose `other` values are alike, or are not."""
    memberships = np.flatnonzero(among)
    memberships = memberships[np.lexsort((other[memberships], shared[memberships]))]
    found = (np.diff(shared[memberships]) == 0) & ((np.diff(other[memberships]) == 0) == alike)
    return np.column_stack([memberships[:-1][found], memberships[1:][found]])


CHECKER = ClusterChecker
