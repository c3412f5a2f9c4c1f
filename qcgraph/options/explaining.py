"""The options that say what to tell of each group, and how to sift and order the groups that were found."""

from dataclasses import dataclass
from functools import partial

from qcgraph.problems.declaration import Declared, option
from qcgraph.problems.values import SWITCH, TEXT, several, whole

_explain = partial(option, panel="About each group", recorded=True)


@dataclass(frozen=True)
class Explaining(Declared):
    show: tuple[str, ...] = _explain(
        several(TEXT), "PROPERTY", "List this property of the members, or this column of --nodes. Repeatable."
    )
    rank_by: str | None = _explain(
        TEXT,
        "PROPERTY",
        "Order the groups by this property's sum over their members, where true counts as 1, or by surprise.",
    )
    fringe: int | None = _explain(
        whole(1, capped_at=2**31 - 1), "N", "List the outsiders that are adjacent to at least N members."
    )
    significant: bool = _explain(SWITCH, None, "Of the groups found, list only those beyond chance.", False)
    all_nodes: bool = _explain(
        SWITCH,
        None,
        "Give tables a row for every node, with its degree, core number, and edges inside and outside its group.",
        False,
    )

    @property
    def uses_surprise(self) -> bool:
        return self.significant or self.ranks_by_surprise

    @property
    def needs_whole_graph(self) -> bool:
        return self.uses_surprise or self.all_nodes

    @property
    def ranks_by_surprise(self) -> bool:
        """A property of that name is meant only if it is also shown."""
        return self.rank_by == "surprise" and "surprise" not in self.show

    @property
    def summed(self) -> str | None:
        """The property whose sum orders the groups."""
        return None if self.ranks_by_surprise else self.rank_by

    @property
    def properties(self) -> tuple[str, ...]:
        """Those that must be read."""
        return self.show if self.summed in (None, *self.show) else (*self.show, str(self.summed))
