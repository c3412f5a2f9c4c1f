"""One enumeration from start to end: the part of the graph that matters, the limits, progress, and the counts."""

import contextlib
from collections import Counter
from collections.abc import Callable, Generator
from functools import partial

import numpy as np

from qcgraph.graph.graph import Graph
from qcgraph.jit import Array
from qcgraph.progress import Progress
from qcgraph.results.groups import Groups
from qcgraph.solvers.driver.run import OutOfTime, Run
from qcgraph.solvers.enumeration import threads
from qcgraph.solvers.enumeration.bicliques import BicliqueWalk, sided
from qcgraph.solvers.enumeration.cliques import CliqueWalk
from qcgraph.solvers.enumeration.walk import Walk
from qcgraph.solvers.structures.peel import peel

_REPORT_SECONDS = 0.1


def enumerate_groups(run: Run, forced: Array) -> Generator[Groups, None, None]:
    """The maximal groups that hold the `forced` nodes, in the same order on any number of threads. A step is a group.

    The solution counts those that have been handed on. If they are only to be counted, the batches are empty.
    """
    solution, limit, steps, due = run.solution, run.searching.time_limit, run.searching.max_steps, 0.0
    sides = run.graph.sides if run.problem.two_sided else None
    # This stands if the caller stops first.
    solution.stopped, solution.cut_short, solution.steps, solution.counts = "interrupted", True, 0, Counter()
    keeps = not run.problem.only_counts() or bool(run.problem.percolates()) or steps is not None
    try:
        new_walk, costs = _prepared(run, forced, sides, keeps)
    except OutOfTime:
        solution.stopped = "time"
        return
    with contextlib.closing(threads.slices(new_walk, costs, run.searching.threads, lambda: run.least)) as slices:
        for place, (groups, counts) in enumerate(slices):
            if place and limit is not None and run.elapsed() > limit:
                solution.stopped = "time"
                return
            if is_over := steps is not None and solution.steps + len(groups) > steps:
                groups = groups.taken(np.arange((steps or 0) - solution.steps))
                counts = np.bincount(groups.least_sizes(sides))
            solution.counts.update({size: count for size, count in enumerate(counts.tolist()) if count})
            solution.steps = solution.counts.total()
            yield groups
            if is_over:
                solution.stopped = "steps"
                return
            if run.elapsed() >= (due if solution.steps else max(due, _REPORT_SECONDS)):
                due = run.elapsed() + _REPORT_SECONDS
                run.monitor.report(Progress("list", solution.steps, unit="groups"))
    solution.stopped, solution.cut_short = "proved", False


def _prepared(run: Run, forced: Array, sides: Array | None, keeps: bool) -> tuple[Callable[[], Walk], Array]:
    """A group that is maximal in the core that can hold it is maximal in the whole graph."""
    graph, numbers = run.graph, np.arange(run.graph.nodes, dtype=np.int32)
    if len(forced):
        numbers = _around(graph, forced, sides).astype(np.int32)
        graph = graph.induced(numbers)
    peeled = peel(graph, run.least - (sides is None), run.peeling_checkpoint())
    if sides is None:
        return partial(CliqueWalk, peeled, numbers[peeled.node], keeps), CliqueWalk.costs(peeled)
    core = np.sort(peeled.node)
    roots = sided(graph.induced(core))
    return partial(BicliqueWalk, roots, numbers[core], sides, keeps), BicliqueWalk.costs(roots)


def percolated(run: Run, cliques: Groups, forced: Array) -> Groups:
    """The communities of these maximal cliques that were asked for, largest first."""
    from qcgraph.solvers.enumeration.percolation import Percolation

    solution, percolation = run.solution, Percolation(run.graph, cliques, run.problem.percolates() or 0)
    try:
        if solution.stopped != "interrupted":
            percolation.join(run.checkpoint("percolate", lambda: 0))
    except (OutOfTime, KeyboardInterrupt) as cause:
        solution.stopped, solution.cut_short = "time" if isinstance(cause, OutOfTime) else "interrupted", True
    groups = percolation.communities()
    is_around = groups.sums(np.isin(groups.members, forced)) == len(forced)
    places = np.flatnonzero((groups.sizes >= run.grouping.least(run.problem)) & is_around)
    solution.counts = Counter(groups.sizes[places].tolist())
    return groups.taken(places[np.argsort(-groups.sizes[places], kind="stable")])


def _around(graph: Graph, forced: Array, sides: Array | None) -> Array:
    """The nodes that can share a group with all the forced ones. Among them, every maximal group holds those."""
    fits = np.ones(graph.nodes, np.bool_)
    for node in forced:
        near = np.arange(graph.nodes) == node if sides is None else sides == sides[node]
        near[graph.neighbours(node)] = True
        fits &= near
    return np.flatnonzero(fits & fits[forced].all())
