"""Assembles one analysis from the parts."""

from qcgraph.jit import Array
from qcgraph.solvers.driver.run import FEW, OutOfTime, Run
from qcgraph.solvers.driver.solution import Solution
from qcgraph.solvers.strategies import many_groups
from qcgraph.solvers.strategies.assignment import Assignment
from qcgraph.solvers.strategies.disjoint_groups import DisjointGroups
from qcgraph.solvers.strategies.scored_groups import ScoredGroups


def solve(run: Run, forced: Array) -> Solution:
    """Ctrl-C and the time limit end the work early, and what has been found by then is returned."""
    task: Assignment | ScoredGroups | DisjointGroups | many_groups.ManyGroups
    if run.problem.places_every_node:
        task = Assignment(run)
    elif run.problem.scores_groups:
        task = ScoredGroups(run, forced)
    elif run.grouping.most > FEW and many_groups.applies(run):
        task = many_groups.ManyGroups(run)
    else:
        task = DisjointGroups(run, forced)
    try:
        task.search()
    except OutOfTime:
        run.solution.stopped, run.solution.cut_short = "time", True
    except KeyboardInterrupt:
        run.solution.stopped, run.solution.cut_short = "interrupted", True
    return run.conclude(task.finish())
