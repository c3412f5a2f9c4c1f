"""A partition's groups are quasi-cliques, and its value is their number."""

from collections.abc import Iterator

from qcgraph.checks.checker import Checker, Fault, where
from qcgraph.checks.quasi_clique import density_faults
from qcgraph.problems.partition import Partition
from qcgraph.results.groups import Columns


class PartitionChecker(Checker[Partition]):
    def faults(self, columns: Columns) -> Iterator[Fault]:
        yield from density_faults(self.problem, columns)
        for (place,) in where(~columns["connected"] & self.problem.connected):
            yield place, "is not connected"

    def value(self, columns: Columns) -> float:
        return len(columns["size"])


CHECKER = PartitionChecker
