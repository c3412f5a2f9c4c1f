"""The largest set in which each member is adjacent to at least size - s members."""

from collections.abc import Iterator, Mapping
from dataclasses import MISSING, dataclass
from typing import Any

from qcgraph.problems.declaration import parameter
from qcgraph.problems.problem import Measured, Problem, some_groups
from qcgraph.problems.values import whole


@dataclass(frozen=True)
class Plex(Problem):
    name = "plex"
    place = 4
    help = """Find the largest set in which each member misses only a few others.

    Example: qcgraph plex edges.csv -s 2
    """
    methods = ("fd-ts", "exact")
    warm_up = ({"s": 3}, {"s": 3, "around": [1]}, {"s": 2, "top": "all", "min_size": 5, "overlap": 0.2})

    s: int = parameter(whole(1), "S", "Each member may miss S - 1 of the others.", MISSING, flags=("-s", "--s"))

    @classmethod
    def definition(cls, parameters: Mapping[str, Any]) -> str:
        return f"A group is a plex: each member is linked to all the others, or misses at most {parameters['s'] - 1:,}."

    def least_degree(self, size: int) -> int:
        return max(size - self.s, 0)

    def reach(self, size: int) -> int | None:
        return min(self.s, 2) if size >= 2 * self.s - 1 else None

    def smallest_group(self) -> int:
        """Smaller plexes can be disconnected, and any s nodes are one."""
        return max(2, 2 * self.s - 1)

    def relaxations(self) -> list[str]:
        return ["a larger -s"]

    def notes_on_groups(self, groups: Measured) -> Iterator[str]:
        if (apart := ~groups["connected"]).any():
            yield f"{some_groups(apart)} came out disconnected. A plex of --min-size {2 * self.s - 1} or more never is."


PROBLEM = Plex
