"""What the problems share that can list every maximal group, in place of searching for the best."""

from dataclasses import dataclass
from functools import partial

from qcgraph.errors import InputError
from qcgraph.problems.declaration import option
from qcgraph.problems.problem import Problem
from qcgraph.problems.values import SWITCH, whole

HELD, STORED, PERCOLATED = 1_000_000, 100_000, 5_000_000
"""The defaults of `max_groups`. Each is about a gigabyte, or a minute of writing to Neo4j."""
MEMBERS_PER_GROUP = 25
"""A default limit is also reached with this many times as many members."""
enumeration_option = partial(option, panel="Every group", recorded=True)


@dataclass(frozen=True, kw_only=True)
class Enumerable(Problem):
    maximal: bool = enumeration_option(
        SWITCH, None, "List every group that no node can join. A .csv or .parquet --output may be of any length.", False
    )
    count: bool = enumeration_option(SWITCH, None, "Only count the maximal groups of each size.", False)
    max_groups: int | None = enumeration_option(
        whole(1, capped_at=2**31 - 1),
        "N",
        f"The longest list to hold in memory. Default: {HELD:,}, or {STORED:,} with --write.",
        recorded=False,
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.max_groups is not None and not self.enumerates():
            raise InputError("--max-groups limits a list of every group, so it needs --maximal.")

    def enumerates(self) -> bool:
        return self.maximal or self.count

    def only_counts(self) -> bool:
        return self.count

    def most_held(self) -> int | None:
        return self.max_groups
