"""Runs the strategy that an analysis names. The groups come in batches, of which a search has one."""

from collections.abc import Callable, Generator
from fractions import Fraction
from typing import Protocol

from qcgraph.jit import Array
from qcgraph.problems.declaration import Strategy
from qcgraph.results.groups import Groups
from qcgraph.solvers.driver.run import OutOfTime, Run


class Searcher(Protocol):
    def search(self) -> None:
        """It may be cut short at any point."""

    def finish(self) -> Fraction | int:
        """Put the groups that have been found in the run's solution, and return their value."""


def _searcher(strategy: Strategy) -> Callable[[Run, Array], Searcher]:
    """Only the one that runs is imported, which shortens the start."""
    if strategy is Strategy.BEST_GROUP:
        from qcgraph.solvers.strategies.disjoint_groups import DisjointGroups

        return DisjointGroups
    if strategy is Strategy.MANY_GROUPS:
        from qcgraph.solvers.strategies.many_groups import ManyGroups

        return ManyGroups
    if strategy is Strategy.SCORED_GROUPS:
        from qcgraph.solvers.strategies.scored_groups import ScoredGroups

        return ScoredGroups
    from qcgraph.solvers.strategies.assignment import Assignment

    return Assignment


def solve(run: Run, forced: Array) -> Generator[Groups, None, None]:
    """Ctrl-C and the time limit end a search early, with what it has found. The run's solution says how it ended."""
    if run.analysis.strategy is Strategy.ENUMERATION:
        from qcgraph.solvers.strategies.enumeration import enumerate_groups

        yield from enumerate_groups(run, forced)
        return
    searcher = _searcher(run.analysis.strategy)(run, forced)
    try:
        searcher.search()
    except OutOfTime:
        run.solution.stopped, run.solution.cut_short = "time", True
    except KeyboardInterrupt:
        run.solution.stopped, run.solution.cut_short = "interrupted", True
    yield run.conclude(searcher.finish()).groups
