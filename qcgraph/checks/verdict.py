"""Measures an answer's groups, and lists what does not hold."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from qcgraph.checks.checker import Checker
from qcgraph.checks.memberships import Memberships
from qcgraph.graph.graph import Graph
from qcgraph.jit import Array
from qcgraph.options.grouping import Grouping
from qcgraph.problems.problem import Problem
from qcgraph.problems.scored import DIGITS
from qcgraph.problems.table import checker_module
from qcgraph.results.bulk import in_bulk
from qcgraph.results.community import Community

_SCORE_NOISE = 2 * 10.0 ** (1 - DIGITS)
"""Two sums in different orders may round a score's last digit differently."""


class Verdict(NamedTuple):
    communities: list[Community]
    value: float
    faults: list[str]
    noise: float = 0
    """How far the value may be off because the answer's own weights are decimals held in binary."""

    def agrees(self, claimed: float) -> bool:
        """Sums of fractional weights may be cut to 12 digits. Counts and whole sums must match exactly."""
        if not self.noise and max(abs(self.value), abs(claimed)) < 2**53:
            return self.value == claimed
        return math.isclose(self.value, claimed, rel_tol=2e-11, abs_tol=self.noise)

    def misscored(self, claimed: Sequence[object]) -> list[str]:
        """A fault for each group that has a score, and not the one that was claimed for it."""
        return [
            f"group {group.id} scores {group.score}, not {score}"
            for group, score in zip(self.communities, claimed, strict=False)
            if group.score is not None
            and not (isinstance(score, int | float) and math.isclose(group.score, score, rel_tol=_SCORE_NOISE))
        ]


def check(
    graph: Graph,
    problem: Problem,
    grouping: Grouping,
    groups: Sequence[Array],
    ids: Sequence[int] | None = None,
    forced: Array | None = None,
) -> Verdict:
    """Measure groups of node numbers, best first, and list what does not hold."""
    checker: Checker[Problem] = checker_module(type(problem)).CHECKER(problem, graph)
    communities, noise, faults = _measure(checker, groups, ids or range(1, len(groups) + 1))
    least = 0 if problem.places_every_node else grouping.least(problem)
    faults += [f"group {c.id} {fault}" for c in communities for fault in checker.faults(c)]
    faults += [f"group {c.id} is smaller than {least}" for c in communities if checker.size(c) < least]
    faults += _layout_faults(graph, problem, grouping, groups, communities)
    if groups and forced is not None and not np.isin(forced, groups[0]).all():
        faults.append(f"group {communities[0].id} lacks a node that it should be around")
    return Verdict(communities if ids else checker.ordered(communities), checker.value(communities), faults, noise)


@in_bulk()
def _measure(
    checker: Checker[Problem], groups: Sequence[Array], ids: Sequence[int]
) -> tuple[list[Community], float, list[str]]:
    if not groups:
        return [], 0, []
    graph = checker.graph
    memberships = Memberships(graph, groups)
    weights, noise = checker.weights(memberships)
    nodes, sizes, on_left = memberships.nodes, memberships.sizes, np.zeros_like(memberships.sizes)
    if graph.sides is not None:
        on_left = sizes - memberships.sums(graph.sides[nodes])
        nodes = nodes[np.lexsort((graph.sides[nodes], memberships.group_of))]
    possible = on_left * (sizes - on_left) if checker.problem.two_sided else sizes * (sizes - 1) // 2
    density = np.where(possible > 0, memberships.edges / possible.clip(1), 1).round(6)
    # Counting comes first, so that its arrays are gone before a million groups become objects.
    connected, details = memberships.connected(), checker.details(memberships)
    members = memberships.by_group((memberships.ids if checker.problem.places_every_node else graph.ids)[nodes])
    distinct, which = np.unique(density, return_inverse=True)
    figures = (sizes, memberships.edges, distinct.astype(object)[which], memberships.min_degrees, connected)
    columns: dict[str, Sequence[object]] = {"id": ids}
    columns |= zip(("size", "edges", "density", "min_degree", "connected"), (f.tolist() for f in figures), strict=True)
    columns["members"] = members
    if graph.sides is not None:
        columns["left"] = [own[:left] for own, left in zip(members, on_left.tolist(), strict=True)]
        columns["right"] = [own[left:] for own, left in zip(members, on_left.tolist(), strict=True)]
    columns["weight"] = weights
    if graph.names is not None:
        columns["names"] = memberships.by_group(graph.names[nodes])
    communities = Community.from_columns(columns | details)
    noise += _SCORE_NOISE * max(group.score or 0 for group in communities)
    return communities, noise, list(checker.membership_faults(memberships, ids))


def _layout_faults(
    graph: Graph, problem: Problem, grouping: Grouping, groups: Sequence[Array], communities: list[Community]
) -> Iterator[str]:
    """What the groups break together."""
    for group, community in zip(groups, communities, strict=True):
        if len(group) != community.size:
            yield f"group {community.id} lists a member twice"
    if problem.places_every_node:
        times = np.bincount(np.concatenate([np.zeros(0, int), *groups]), minlength=graph.nodes)
        for wrong, what in ((times == 0, "in no group"), (times > 1, "in several groups")):
            if wrong.any():
                yield f"{wrong.sum():,} nodes are {what}, such as {graph.ids[wrong][:1].tolist()[0]!r}"
        return
    if problem.enumerates():
        return
    earlier: dict[int, list[int]] = {}
    for rank, (group, community) in enumerate(zip(groups, communities, strict=True)):
        seen = [earlier.setdefault(node, []) for node in set(group.tolist())]
        if (common := sum(map(bool, seen))) > grouping.overlap * community.size:
            yield f"group {community.id} shares {common} of its {community.size} members with earlier groups"
        for other, count in Counter(other for ranks in seen for other in ranks).items():
            if count == min(community.size, communities[other].size):
                yield f"one of groups {communities[other].id} and {community.id} contains the other"
        for ranks in seen:
            ranks.append(rank)
