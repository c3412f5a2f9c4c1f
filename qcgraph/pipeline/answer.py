"""Solves one analysis, has the answer checked, and makes the Result."""

from dataclasses import replace

from qcgraph.checks.verdict import check
from qcgraph.errors import VerificationError
from qcgraph.graph.graph import Graph
from qcgraph.options.analysis import Analysis
from qcgraph.pipeline import fit
from qcgraph.pipeline.advice import advice
from qcgraph.problems.problem import Problem
from qcgraph.problems.table import solver_package
from qcgraph.progress import Watch
from qcgraph.results.result import Result
from qcgraph.solvers.driver.run import OutOfTime, Run
from qcgraph.solvers.strategies.solve import solve
from qcgraph.wording.phrases import both
from qcgraph.wording.spelling import flag


def _calibrated(run: Run) -> Problem:
    """The problem with numbers for the parameters that the user left to the data."""
    asked = problem = run.problem
    if not asked.needs_calibration():
        return asked
    checkpoint, haste = run.peeling_checkpoint(), ""
    try:
        for problem, done in solver_package(type(asked)).CALIBRATE(asked, run.graph):  # noqa: B007 (the last is kept)
            if done < 1:
                checkpoint(done)
    except OutOfTime:
        haste = " The time limit cut the choice short, so a longer --time-limit may choose better."
    chosen = [
        f"{flag(name)} {value}" for name, value in problem.parameters().items() if value != asked.parameters().get(name)
    ]
    run.watch.note(f"Chose {both(chosen)} from the scores.{haste}")
    return problem


def answer(graph: Graph, analysis: Analysis, read_seconds: float, watch: Watch) -> Result:
    forced = fit.find_around(graph, analysis.grouping.around)
    run = Run(graph, analysis, watch)
    run.problem = _calibrated(run)
    analysis = replace(analysis, problem=run.problem)
    problem, searching = analysis.problem, analysis.searching
    for note in problem.notes_on_graph(graph):
        watch.note(note)
    solution = solve(run, forced)
    seconds = {"read": read_seconds, "compile": watch.compile_seconds, "search": run.elapsed()}
    seconds |= {"to_best": solution.history[-1][0] if solution.history else 0, "write": 0}
    verdict = check(graph, problem, analysis.grouping, solution.groups, forced=forced)
    faults = verdict.faults + verdict.misscored(solution.scores)
    if faults or not verdict.agrees(solution.value):
        fault = faults[0] if faults else f"it is worth {verdict.value}, not {solution.value}"
        raise VerificationError(f"The answer failed verification, which is a bug in qcgraph: {fault}.")
    optimal = solution.value == solution.bound
    unfinished = solution.stopped in ("time", "steps") and not solution.groups and graph.nodes > 0
    cut_short = solution.cut_short or solution.stopped == "interrupted" or unfinished
    result = Result(
        problem=problem.name,
        parameters=analysis.parameters(),
        method=searching.method,
        seed=searching.seed,
        value=verdict.value,
        bound=verdict.value if optimal else solution.bound,
        optimal=optimal,
        stopped=solution.stopped,
        steps=solution.steps,
        graph={"nodes": graph.nodes, "edges": graph.edges, "loops": graph.loops, "repeats": graph.repeats},
        seconds={phase: round(max(spent, 0), 4) for phase, spent in seconds.items()},
        communities=verdict.communities,
        history=[(round(max(when, 0), 4), value) for when, value in solution.history],
        source=graph,
        complete=not cut_short,
        reading=graph.origin,
        components=solution.components,
    )
    return replace(result, notes=[*watch.notes, *advice(result, graph, analysis, solution.cut_short, watch)])
