"""One enumeration from start to end: the part of the graph that matters, the limits, progress, and the counts."""

import contextlib
from collections import Counter
from collections.abc import Callable, Generator
from functools import partial

import numpy as np

from qcgraph.graph.graph import Graph
from qcgraph.jit import Array
from qcgraph.progress import Progress
from qcgraph.results.groups import Batch
from qcgraph.solvers.driver.run import OutOfTime, Run
from qcgraph.solvers.enumeration import threads
from qcgraph.solvers.enumeration.bicliques import BicliqueWalk, sided
from qcgraph.solvers.enumeration.cliques import CliqueWalk
from qcgraph.solvers.enumeration.walk import Walk
from qcgraph.solvers.structures.peel import peel

_REPORT_SECONDS = 0.1


class Enumeration:
    """The maximal groups of at least `least` that hold the `forced` nodes. A step is one group."""

    def __init__(self, run: Run, least: int, forced: Array) -> None:
        self.run, self._forced = run, forced
        self.least = least
        """A caller that has enough smaller groups may raise this at any time."""
        self.sides = run.graph.sides if run.problem.two_sided else None
        self.counts = Counter[int]()
        """By size, the groups that the caller has been given."""
        self.stopped = "interrupted"
        """Why it ended. This stands if the caller stops first."""

    def batches(self, keeps: bool = True) -> Generator[Batch, None, None]:
        """Without `keeps` the groups are only counted. The order is the same on any number of threads."""
        run, limit, due = self.run, self.run.searching.time_limit, 0.0
        steps = run.searching.max_steps
        try:
            new_walk, costs = self._prepare(keeps or steps is not None)
        except OutOfTime:
            self.stopped = "time"
            return
        with contextlib.closing(threads.slices(new_walk, costs, run.searching.threads, lambda: self.least)) as slices:
            for place, (batch, counts) in enumerate(slices):
                if place and limit is not None and run.elapsed() > limit:
                    self.stopped = "time"
                    return
                if is_over := steps is not None and self.counts.total() + batch.groups > steps:
                    batch = batch.taken(np.arange((steps or 0) - self.counts.total()))
                    counts = np.bincount(batch.values(self.sides))
                self.counts.update({size: count for size, count in enumerate(counts.tolist()) if count})
                yield batch
                if is_over:
                    self.stopped = "steps"
                    return
                if run.elapsed() >= (due if self.counts else max(due, _REPORT_SECONDS)):
                    due = run.elapsed() + _REPORT_SECONDS
                    run.watch.report(Progress("list", self.counts.total(), unit="groups"))
        self.stopped = "proved"

    def _prepare(self, keeps: bool) -> tuple[Callable[[], Walk], Array]:
        """A group that is maximal in the core that can hold it is maximal in the whole graph."""
        graph, numbers = self.run.graph, np.arange(self.run.graph.nodes, dtype=np.int32)
        if len(self._forced):
            numbers = _around(graph, self._forced, self.sides).astype(np.int32)
            graph = graph.induced(numbers)
        peeled = peel(graph, self.least - (self.sides is None), self.run.peeling_checkpoint())
        if self.sides is None:
            return partial(CliqueWalk, peeled, numbers[peeled.node], keeps), CliqueWalk.costs(peeled)
        core = np.sort(peeled.node)
        roots = sided(graph.induced(core))
        return partial(BicliqueWalk, roots, numbers[core], self.sides, keeps), BicliqueWalk.costs(roots)


def _around(graph: Graph, forced: Array, sides: Array | None) -> Array:
    """The nodes that can share a group with all the forced ones. Among them, every maximal group holds those."""
    fits = np.ones(graph.nodes, np.bool_)
    for node in forced:
        near = np.arange(graph.nodes) == node if sides is None else sides == sides[node]
        near[graph.neighbours(node)] = True
        fits &= near
    return np.flatnonzero(fits & fits[forced].all())
