"""Solves a problem that puts every node in a group: a greedy answer, and then one search."""

from fractions import Fraction

import numpy as np

from qcgraph.jit import Array
from qcgraph.problems.table import solver_package
from qcgraph.results.groups import Groups
from qcgraph.solvers.driver import greedy
from qcgraph.solvers.driver.instance import Request
from qcgraph.solvers.driver.run import OutOfTime, Run


class Assignment:
    def __init__(self, run: Run, forced: Array) -> None:
        self._run = run
        self._value: Fraction | int = 0

    def search(self) -> None:
        run = self._run
        instance = run.solver.instance(run.problem, run.graph, Request(checkpoint=run.peeling_checkpoint()))
        best, lane = instance.start, run.lane(instance)
        try:
            try:
                start = (run.solver.method.start or solver_package(type(run.problem)).GREEDY)(instance, lane)
                greedy.begin(instance, start, lane, run.greedy_checkpoint())
            except OutOfTime:
                run.solution.cut_short = True
            finally:
                best = instance.start
            best = run.search(instance).best
        finally:
            self._value, run.solution.groups = instance.worth(best), Groups.labelled(instance.placed(best))

    def finish(self) -> Fraction | int:
        """Returns the value. If the search never began, each node is a group of its own."""
        run = self._run
        if run.solution.groups:
            return self._value
        if run.problem.rules() and run.solution.stopped == "interrupted":
            # Nodes on their own may break the rules, so there is no answer yet.
            raise KeyboardInterrupt
        run.solution.groups = Groups.labelled(np.arange(run.graph.nodes))
        return run.graph.nodes if run.problem.minimises else 0
