"""Refuses a graph that cannot fit, before the operating system ends the process."""

import psutil

from qcgraph import cgroups
from qcgraph.errors import InputError

BYTES_PER_EDGE, BYTES_PER_WEIGHTED_EDGE, BYTES_PER_NODE = 18, 100, 80
"""At the peak of an analysis, as measured for docs/sizing.md."""


def available() -> int:
    """The bytes that this process can still get, within its container's and its own limits."""
    process = psutil.Process()
    used = process.memory_info()
    limits = [psutil.virtual_memory().available, cgroups.memory_limit() - used.rss]
    if hasattr(process, "rlimit") and (limit := process.rlimit(psutil.RLIMIT_AS)[0]) != psutil.RLIM_INFINITY:
        limits.append(limit - used.vms)
    return int(max(min(limits), 0))


class MemoryBudget:
    """The memory that was free when a read began."""

    def __init__(self, source: str) -> None:
        self._source, self._free = source, available()

    def fits(self, nodes: float, edges: float, weighted: bool = False) -> bool:
        return self._needed(nodes, edges, weighted) <= self._free and nodes < 2**31

    @staticmethod
    def _needed(nodes: float, edges: float, weighted: bool) -> float:
        return nodes * BYTES_PER_NODE + edges * (BYTES_PER_WEIGHTED_EDGE if weighted else BYTES_PER_EDGE)

    def require(self, nodes: float, edges: float, weighted: bool = False) -> None:
        if not self.fits(nodes, edges, weighted):
            needed = self._needed(min(nodes, 2**63), min(edges, 2**63), weighted)
            raise InputError(
                f"{self._source} has {int(nodes):,} nodes and about {int(edges):,} edges, which need about "
                f"{needed / 1e9:,.1f} GB of memory, and {self._free / 1e9:,.1f} GB is free. Use a larger machine, "
                "or ask for larger groups with --min-size and --stream so that only their core is loaded."
            )
