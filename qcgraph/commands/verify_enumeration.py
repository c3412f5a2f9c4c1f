"""Checks a saved list of every group: each group by itself, and then that none is missing."""

import contextlib
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from qcgraph.checks.maximal import MaximalChecker
from qcgraph.checks.verdict import check
from qcgraph.graph.graph import Graph
from qcgraph.jit import Array
from qcgraph.options.analysis import Analysis
from qcgraph.pipeline.listing import Lister
from qcgraph.progress import Watch
from qcgraph.results.groups import Batch
from qcgraph.results.result import Result
from qcgraph.wording.phrases import counted


def enumeration_faults(
    result: Result,
    graph: Graph,
    analysis: Analysis,
    groups: Sequence[Array],
    ids: Sequence[int],
    forced: Array | None,
    watch: Watch,
) -> list[str]:
    """`groups` has the saved groups as nodes of the graph. `forced` is None if some members are not in it."""
    problem, faults = analysis.problem, []
    if groups and not problem.percolates():
        around = np.zeros(0, int) if forced is None else forced
        checker = MaximalChecker(graph, problem.two_sided, analysis.grouping.least(problem), around)
        batch = Batch.of(np.concatenate(groups), np.array(list(map(len, groups))), np.full(len(groups), -1))
        batch = batch.in_order(graph.sides if problem.two_sided else None)
        faults += [f"group {ids[place]} {fault}" for place, fault in (*checker.faults(batch), *checker.repeats(batch))]
    elif not result.complete:
        faults += check(graph, problem, analysis.grouping, groups, ids, forced).faults
    if not result.complete:
        watch.note("The list was cut short, so only the groups that it has were checked.")
    elif forced is not None:
        faults += _differences(result, graph, analysis, groups, ids, watch)
    return faults


def _differences(
    result: Result, graph: Graph, analysis: Analysis, groups: Sequence[Array], ids: Sequence[int], watch: Watch
) -> list[str]:
    """Only another enumeration shows that nothing is missing. Where counts are enough, it holds no group."""
    problem = analysis.problem
    by_counts = result.counts is not None and not problem.percolates()
    again = problem.take(
        problem.changed(lambda _: True) | {"max_groups": 2**31, "count": by_counts or problem.only_counts()}
    )
    with contextlib.ExitStack() as files:
        now = Lister(graph, replace(analysis, problem=again), watch).answer(0, files)
    if not now.complete:
        raise KeyboardInterrupt
    faults = [f"the value is {now.value}, not {result.value}"] * (now.value != result.value)
    if result.counts is not None and now.counts is not None:
        found, saved = Counter(now.counts), Counter(result.counts)
        faults += [
            f"the graph has {counted(found[size], 'group')} of size {size}, not {saved[size]:,}"
            for size in sorted(found | saved)
            if found[size] != saved[size]
        ]
        faults += [f"the count is {now.count:,}, not {result.count}"] * (now.count != result.count and not faults)
    elif _shapes(now) != _shapes(result):
        faults.append("its groups are not the largest")
    if problem.percolates():
        present = {frozenset(nodes.tolist()) for nodes in now.numbers()}
        faults += [
            f"group {number} is not one of the communities"
            for number, nodes in zip(ids, groups, strict=True)
            if frozenset(nodes.tolist()) not in present
        ]
    return faults


def _shapes(result: Result) -> list[tuple[int, int]]:
    return sorted(
        (min(len(group.left or []), len(group.right or [])), len(group.members)) for group in result.communities
    )
