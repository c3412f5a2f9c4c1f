"""Checks a saved list of every group: each group by itself, and then that none is missing."""

from collections import Counter
from dataclasses import replace

import numpy as np

from qcgraph.checks.maximal import MaximalChecker
from qcgraph.checks.verdict import check
from qcgraph.graph.graph import Graph
from qcgraph.jit import Array
from qcgraph.monitor import Monitor
from qcgraph.options.analysis import Analysis
from qcgraph.pipeline.answer import answer
from qcgraph.results.groups import Groups
from qcgraph.results.result import Result
from qcgraph.results.writers.outputs import OutputFiles
from qcgraph.wording.phrases import counted


def enumeration_faults(
    result: Result,
    graph: Graph,
    analysis: Analysis,
    groups: Groups,
    forced: Array | None,
    monitor: Monitor,
) -> list[str]:
    """`groups` has the saved groups as nodes of the graph. `forced` is None if some members are not in it."""
    problem, faults = analysis.problem, []
    if groups and not problem.percolates():
        around = np.zeros(0, int) if forced is None else forced
        checker = MaximalChecker(graph, problem.two_sided, analysis.grouping.least(problem), around)
        batch = groups.with_columns(root=np.full(len(groups), -1, np.int32)).in_order(
            graph.sides if problem.two_sided else None
        )
        ids = groups.columns["id"]
        faults += [f"group {ids[place]} {fault}" for place, fault in (*checker.faults(batch), *checker.repeats(batch))]
    elif not result.complete:
        faults += check(graph, problem, analysis.grouping, groups, forced).faults
    if not result.complete:
        monitor.notes.add("The list was cut short, so only the groups that it has were checked.")
    elif forced is not None:
        faults += _differences(result, graph, analysis, groups, monitor)
    return faults


def _differences(result: Result, graph: Graph, analysis: Analysis, groups: Groups, monitor: Monitor) -> list[str]:
    """Only another enumeration shows that nothing is missing. Where counts are enough, it holds no group."""
    problem = analysis.problem
    by_counts = result.counts is not None and not (problem.percolates() or analysis.explaining.significant)
    again = problem.take(
        problem.changed(lambda _: True) | {"max_groups": 2**31, "count": by_counts or problem.only_counts()}
    )
    grouping, groups_asked = analysis.grouping, analysis.grouping.most
    if result.dismissals and grouping.top != "all":
        # Dismissed groups take no place in --top.
        grouping = replace(grouping, top=groups_asked + len(result.dismissals))
    now = answer(
        graph, replace(analysis, problem=again, grouping=grouping), 0, OutputFiles(()), monitor.starting_from(())
    )
    if not now.complete:
        raise KeyboardInterrupt
    faults = [] if now.value == result.value else [f"the value is {now.value}, not {result.value}"]
    if result.counts is not None and now.counts is not None:
        found, saved = Counter(now.counts), Counter(result.counts)
        faults += [
            f"the graph has {counted(found[size], 'group')} of size {size}, not {saved[size]:,}"
            for size in sorted(found | saved)
            if found[size] != saved[size]
        ]
        if now.count != result.count and not faults:
            faults.append(f"the count is {now.count:,}, not {result.count}")
    elif _shapes(result) - _shapes(now) or len(result.view) < min(len(now.view), groups_asked):
        faults.append("its groups are not the largest")
    if problem.percolates():
        present = {frozenset(nodes.tolist()) for nodes in now.numbers()}
        faults += [
            f"group {number} is not one of the communities"
            for number, nodes in zip(groups.columns["id"], groups.split(groups.members), strict=True)
            if frozenset(nodes.tolist()) not in present
        ]
    return faults


def _shapes(result: Result) -> Counter[tuple[int, int]]:
    return Counter(
        (min(len(group.left or []), len(group.right or [])), len(group.members)) for group in result.communities
    )
