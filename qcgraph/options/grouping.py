"""The options that say which groups to list."""

from collections.abc import Hashable
from dataclasses import dataclass
from fractions import Fraction
from functools import partial

from qcgraph.errors import InputError
from qcgraph.problems.declaration import Declared, Strategy, option
from qcgraph.problems.problem import Problem
from qcgraph.problems.values import SHARE, Kind, several, unchecked, whole

_any = partial(option, panel="Several groups", recorded=True)
_selection = partial(_any, strategies=Strategy.SELECTION)
FEW = 10
"""Up to this many groups each get a whole search of their own."""


def _top(flag: str, value: object) -> object:
    if not isinstance(value, str) or value.isdecimal():
        return whole(1).check(flag, int(value) if isinstance(value, str) else value)
    if value != "all":
        raise InputError(f"{flag} must be a whole number or 'all', not {value!r}.")
    return value


@dataclass(frozen=True)
class Grouping(Declared):
    top: int | str = _selection(Kind("int | str", _top), "N|all", "List this many groups, best first.", 1)
    min_size: int | None = _any(
        whole(1, capped_at=2**31 - 1),
        "N",
        "Leave out smaller groups. Default: 4 for communities, and else the least useful. "
        "Where every node is placed, --write leaves smaller groups unlabelled.",
    )
    overlap: Fraction = _selection(
        SHARE, "F", "Let a group share up to this fraction of its members with better ones.", Fraction(0)
    )
    around: tuple[Hashable, ...] = _selection(
        several(unchecked("Hashable")), "NODE", "Find the best group that contains this node. Repeatable."
    )

    @property
    def most(self) -> int:
        """How many groups to list. Groups around the same nodes would overlap, so there is one."""
        return 1 if self.around else 2**62 if self.top == "all" else int(self.top)

    def least(self, problem: Problem) -> int:
        return self.min_size or (problem.smallest_group() if self.most > 1 and not problem.enumerates() else 1)

    def parameters(self) -> dict[str, object]:
        recorded = super().parameters()
        if self.around:
            recorded.pop("top", None)
            recorded["around"] = [n if isinstance(n, int) and abs(n) <= 2**53 else str(n) for n in self.around]
        return recorded
