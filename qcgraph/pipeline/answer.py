"""Makes the Result of one analysis."""

from dataclasses import replace

import numpy as np

from qcgraph.graph.graph import Graph
from qcgraph.jit import Array
from qcgraph.monitor import Monitor
from qcgraph.options.analysis import Analysis
from qcgraph.pipeline.advice import advice
from qcgraph.pipeline.cases import as_cases
from qcgraph.pipeline.checked import CheckedRun
from qcgraph.pipeline.keeping import kept
from qcgraph.problems.declaration import Strategy
from qcgraph.results.communities import CommunityList
from qcgraph.results.history import History
from qcgraph.results.result import Result
from qcgraph.results.writers.outputs import OutputFiles
from qcgraph.solvers.structures.peel import smallest_last


def answer(
    graph: Graph,
    analysis: Analysis,
    read_seconds: float,
    files: OutputFiles,
    monitor: Monitor,
    before: History | None = None,
) -> Result:
    """A list that is too long to hold goes to the `files` on the way."""
    asked = analysis.grouping
    checked = CheckedRun(graph, _with_room_for_dismissed(analysis, before), monitor, before.groups if before else None)
    analysis, solution = replace(checked.analysis, grouping=asked), checked.run.solution
    for note in analysis.problem.notes_on_graph(graph):
        monitor.notes.add(note)
    groups = kept(checked, files)
    seconds = {"read": read_seconds, "compile": monitor.clock.take_compile_seconds(), "search": checked.search_seconds}
    seconds |= {"to_best": solution.history[-1][0] if solution.history else 0, "write": 0}
    unfinished = solution.stopped in ("time", "steps") and not len(groups) and graph.nodes > 0
    result = Result(
        problem=analysis.problem.name,
        parameters=analysis.parameters(),
        method=analysis.searching.method,
        seed=analysis.searching.seed,
        value=solution.value,
        bound=solution.bound,
        optimal=solution.value == solution.bound,
        stopped=solution.stopped,
        steps=solution.steps,
        graph={"nodes": graph.nodes, "edges": graph.edges, "loops": graph.loops, "repeats": graph.repeats},
        seconds={phase: round(max(spent, 0), 4) for phase, spent in seconds.items()},
        communities=CommunityList(groups, graph),
        history=[(round(max(when, 0), 4), value) for when, value in solution.history],
        source=graph,
        complete=not (solution.cut_short or solution.stopped == "interrupted" or unfinished),
        reading=graph.origin,
        components=solution.components,
        count=None if solution.counts is None else solution.counts.total(),
        counts=None if solution.counts is None else dict(sorted(solution.counts.items())),
        core_numbers=_core_numbers(graph) if analysis.explaining.all_nodes else None,
        **checked.findings,
    )
    result.notes.extend([*monitor.notes, *advice(result, graph, analysis, solution.cut_short)])
    return as_cases(result, graph, analysis, monitor) if analysis.problem.keeps_shared else result


def _core_numbers(graph: Graph) -> Array:
    order = smallest_last(graph, 0, lambda done: None)
    return order.cores()[np.argsort(order.node)]


def _with_room_for_dismissed(analysis: Analysis, before: History | None) -> Analysis:
    """They take no place in --top. Where one search finds every group, they are looked for at any rank."""
    grouping, strategy = analysis.grouping, analysis.strategy
    dismissed = before.count_dismissed() if before else 0
    if not dismissed or grouping.top == "all" or strategy is Strategy.ASSIGNMENT:
        return analysis
    finds_all = strategy in (Strategy.SCORED_GROUPS, Strategy.MANY_GROUPS)
    least = grouping.min_size or (None if analysis.problem.enumerates() else grouping.least(analysis.problem))
    top = "all" if finds_all else grouping.most + dismissed
    return replace(analysis, grouping=replace(grouping, top=top, min_size=least))
