"""After a clustering: says how accurate the reviewed pairs make it, and writes the next pairs to review."""

import os
from collections.abc import Sequence

import numpy as np

from qcgraph.errors import InputError
from qcgraph.graph.graph import Graph
from qcgraph.monitor import Monitor
from qcgraph.options.analysis import Analysis
from qcgraph.results.result import Result
from qcgraph.results.writers.outputs import check_writable
from qcgraph.results.writers.review_sheet import write_sheet
from qcgraph.wording.phrases import counted

_ASKED = 100
"""About a quarter of an hour's work."""
_ENOUGH = 10
"""With fewer answers, an estimate would only repeat its assumptions."""


def require_writable(analysis: Analysis, inputs: Sequence[object], monitor: Monitor) -> None:
    """No file may replace someone's answers."""
    answers, sheet = analysis.problem.given_answers(), analysis.problem.review_sheet()
    if answers:
        for path in analysis.writing.files:
            check_writable(path, answers)
    if sheet is None:
        return
    from qcgraph.connectors.nodes.answers import read_answers

    check_writable(sheet, [*inputs, *answers])
    if any(sheet.resolve() == path.resolve() for path in analysis.writing.files):
        raise InputError(f"--to-review and --output both name {sheet}.")
    try:
        is_taken = sheet.exists() and sheet.stat().st_size > 0 and bool(read_answers(os.fspath(sheet), monitor, None))
    except InputError:
        is_taken = True
    if is_taken:
        raise InputError(f"--to-review would replace {sheet}, which holds answers or other data. Give a new name.")


def with_review(result: Result, graph: Graph, analysis: Analysis, monitor: Monitor) -> Result:
    sheet = analysis.problem.review_sheet()
    if result.stopped == "interrupted" or (sheet is None and graph.answers is None):
        return result
    from qcgraph.solvers.cluster import rules, threshold

    steps = threshold.steps_of(graph)
    rates = threshold.match_rates(graph, steps)
    if rates.answers >= _ENOUGH:
        groups, homes = result.view.groups, np.arange(graph.nodes) + len(result.view)
        homes[groups.members] = groups.group_of_members()
        accuracy = rates.accuracy(threshold.pair_counts(graph, steps, homes, np.arange(graph.nodes)))
        result = result.changed(accuracy={"answers": rates.answers, **accuracy})
        shown = [
            f"{name} is about {own['estimate']:.2f} ({own['low']:.2f} to {own['high']:.2f})"
            for name, own in accuracy.items()
        ]
        result.notes.append(f"By {rates.answers:,} reviewed pairs, {shown[0]} and {shown[1]}.")
    elif graph.answers is not None and len(graph.answers):
        result.notes.append(f"To estimate precision and recall takes answers on at least {_ENOUGH} listed pairs.")
    if sheet is not None:
        tails = np.repeat(np.arange(graph.nodes), graph.degrees())
        is_open = (tails < graph.indices) & ~rules.decided(graph, tails)
        arcs = rates.worth_asking(np.where(is_open, steps, -1), _ASKED)
        write_sheet(
            sheet, graph, tails[arcs], graph.indices[arcs], threshold.scores_of(graph)[arcs], analysis.explaining.show
        )
        result.notes.append(
            f"{sheet} has {counted(len(arcs), 'pair')} to review. Write yes or no under 'match', and use --reviewed."
        )
    return result
