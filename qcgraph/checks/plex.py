"""In an s-plex, no member misses more than s - 1 others."""

from collections.abc import Iterator

from qcgraph.checks import chance
from qcgraph.checks.checker import Checker, Fault, where
from qcgraph.problems.plex import Plex
from qcgraph.results.groups import Columns


class PlexChecker(Checker[Plex]):
    figures = chance.FIGURES

    def faults(self, columns: Columns) -> Iterator[Fault]:
        degrees, needed = columns["min_degree"], columns["size"] - min(self.problem.s, 2**31)
        for place, has, needs in where(degrees < needed, degrees, needed):
            yield place, f"has a member with {has} neighbours, and each needs {needs}"


CHECKER = PlexChecker
