"""Measures an answer's groups, and lists what does not hold."""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from qcgraph.checks import chance
from qcgraph.checks.checker import Checker, where
from qcgraph.checks.counting.overlaps import overlap_faults
from qcgraph.checks.memberships import Memberships
from qcgraph.checks.scored import SCORE_NOISE
from qcgraph.graph.graph import Graph
from qcgraph.jit import Array
from qcgraph.options.grouping import Grouping
from qcgraph.problems.declaration import Strategy
from qcgraph.problems.problem import Problem
from qcgraph.problems.table import checker_module
from qcgraph.results.groups import Groups

_OF_EVERY_GROUP = ("id", "size", "on_left", "edges", "density", "min_degree")


class Verdict(NamedTuple):
    groups: Groups
    """With their measurements."""
    value: float
    faults: list[str]
    findings: dict[str, Any]
    """Further fields of the `Result`."""
    noise: float = 0
    """How far the value may be off because the answer's own weights are decimals held in binary."""

    def agrees(self, claimed: float) -> bool:
        """Sums of fractional weights may be cut to 12 digits. Counts and whole sums must match exactly."""
        if not self.noise and max(abs(self.value), abs(claimed)) < 2**53:
            return self.value == claimed
        return math.isclose(self.value, claimed, rel_tol=2e-11, abs_tol=self.noise)


def check(
    graph: Graph, problem: Problem, grouping: Grouping, claimed: Groups, forced: Array | None = None, threads: int = 1
) -> Verdict:
    """Measure groups, best first, and list what does not hold. They keep any `id`, and any `score` must be right."""
    checker: Checker[Problem] = checker_module(type(problem)).CHECKER(problem, graph)
    if not len(claimed):
        columns = {name: np.zeros(0, np.int64) for name in _OF_EVERY_GROUP} | {"connected": np.zeros(0, np.bool_)}
        empty = claimed.with_columns(**columns | dict.fromkeys(["density", *checker.figures], np.zeros(0)))
        return Verdict(empty, 0, list(_layout_faults(graph, problem, grouping, empty)), checker.findings())
    groups = _measured(checker, claimed, threads)
    columns = dict(groups.columns)
    least = 0 if problem.strategy is Strategy.ASSIGNMENT else grouping.least(problem)
    single = sorted(checker.faults(columns), key=lambda fault: fault[0])
    single += [(place, f"is smaller than {least}") for (place,) in where(checker.sizes(columns) < least)]
    single += [(place, "lists a member twice") for (place,) in where(claimed.sizes != groups.sizes)]
    if forced is not None and not np.isin(forced, groups.members[: groups.offsets[1]]).all():
        single.append((0, "lacks a node that it should be around"))
    if "score" in claimed.columns and "score" in columns:
        single += _misscored(columns["score"].tolist(), claimed.columns["score"].tolist())
    faults = [*checker.joint_faults(groups), *(f"group {columns['id'][place]} {fault}" for place, fault in single)]
    faults += _layout_faults(graph, problem, grouping, groups)
    if "id" not in claimed.columns and (order := checker.order(columns)) is not None:
        groups = groups.taken(order).with_columns(id=columns["id"])
    value = checker.value(columns)
    return Verdict(groups, value, faults, checker.findings(), checker.noise)


def _measured(checker: Checker[Problem], claimed: Groups, threads: int) -> Groups:
    graph = checker.graph
    memberships = Memberships(checker.linked(claimed), claimed, threads)
    groups, sizes = Groups.of(memberships.nodes, memberships.sizes), memberships.sizes
    on_left = np.zeros_like(sizes)
    if graph.sides is not None:
        groups, on_left = groups.in_order(graph.sides), groups.on_left(graph.sides)
    possible = on_left * (sizes - on_left) if checker.problem.two_sided else sizes * (sizes - 1) // 2
    if "surprise" in checker.figures:
        groups = groups.with_columns(**chance.measured(graph, groups, memberships.edges))
    return groups.with_columns(
        id=claimed.columns.get("id", np.arange(1, len(sizes) + 1)),
        size=sizes,
        on_left=on_left,
        edges=memberships.edges,
        possible_edges=possible,
        density=np.where(possible > 0, memberships.edges / possible.clip(1), 1).round(6),
        min_degree=memberships.min_degrees,
        connected=memberships.connected(),
        **checker.measure(memberships),
    )


def _misscored(scores: Sequence[float], claimed: Sequence[object]) -> Iterator[tuple[int, str]]:
    for place, (score, claim) in enumerate(zip(scores, claimed, strict=True)):
        if not (isinstance(claim, int | float) and math.isclose(score, claim, rel_tol=SCORE_NOISE)):
            yield place, f"scores {score}, not {claim}"


def _layout_faults(graph: Graph, problem: Problem, grouping: Grouping, groups: Groups) -> Iterator[str]:
    """What the groups break together."""
    times = np.bincount(groups.members, minlength=graph.nodes)
    if problem.strategy is Strategy.ASSIGNMENT:
        for wrong, what in ((times == 0, "in no group"), (times > 1, "in several groups")):
            if wrong.any():
                yield f"{wrong.sum():,} nodes are {what}, such as {graph.ids[wrong][:1].tolist()[0]!r}"
        return
    if problem.enumerates() or times.max(initial=0) < 2:
        return
    yield from overlap_faults(groups, Fraction(grouping.overlap))
