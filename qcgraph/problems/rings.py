"""Groups of subjects that are tied by what honest subjects seldom share. docs/problems.md has the score."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from types import MappingProxyType
from typing import Any

from qcgraph.errors import InputError
from qcgraph.problems.declaration import Strategy, parameter
from qcgraph.problems.problem import Group, Problem
from qcgraph.problems.values import Kind

DIRECT = "direct link"
"""The kind of an edge between two subjects."""
LEAST_KIND_WEIGHT = 0.1
"""A kind that everybody shares still counts a little, since it may be the only one."""
HABIT = 1 / 1000
"""Sharing in company is half excused when there is this much of it, of about that size, for each subject."""
BUSIEST_COMPANION = 100
"""A subject with more ties than this is in company by chance, and comparing them all would take quadratic time."""
TOUCH = 0.5
"""To share something with known subjects alone counts this much of being one."""
CHANCE = 1.5
"""Meetings count if their chance is below 1 / subjects to this power. Chance then seldom chains even three."""


def _subjects(flag: str, value: Any) -> object:
    """A pandas Series is a mapping only if it holds true and false. Otherwise its values are the ids."""
    holds_marks = str(getattr(value, "dtype", "")).startswith("bool") and hasattr(value, "items")
    if isinstance(value, str | os.PathLike | Mapping) or holds_marks:
        return value
    if isinstance(value, bytes) or not hasattr(value, "__iter__") or getattr(value, "ndim", 1) != 1:
        raise InputError(f"{flag} must be a file, a property or a list of ids, not {value!r:.80}.")
    return tuple(value)


def _recorded(value: object) -> object:
    """Ids from Python are not saved, since there may be very many."""
    return os.fspath(value) if isinstance(value, str | os.PathLike) else True


@dataclass(frozen=True)
class Rings(Problem):
    name = "rings"
    group_noun = listed_as = "ring"
    place = 1
    help = """Find rings of customers or accounts that share what honest ones seldom do, most suspicious first.

    A ring may be a chain. What each kind of value counts is learnt from the data, and placeholders are passed over.

    Example: qcgraph rings customers.csv --key customer --via phone --via email --via device --top 30
    """
    presets = MappingProxyType({"top": "all", "min_size": 3})
    strategy = Strategy.SCORED_GROUPS
    keeps_shared = True
    none_found = "Nothing stands out: no group was found that shares what others seldom do."

    known: Any = parameter(
        Kind("AnyPath | Iterable[Hashable]", _subjects, may_be_path=True, as_json=_recorded),
        "FILE|PROPERTY",
        "The subjects that are known to be bad. Rings that hold or touch them rank higher.",
    )

    def given_node_sets(self) -> dict[str, object]:
        return {} if self.known is None else {"known": self.known}

    @classmethod
    def definition(cls, parameters: Mapping[str, Any]) -> str:
        return (
            "A group is a ring: its members are tied, perhaps in a chain, by things that others seldom share. "
            "A high score is a reason to look, and may have an innocent cause."
        )

    @classmethod
    def describe_best(cls, value: float, best: Group) -> tuple[str, str]:
        return "most suspicious", f"has {best.size:,} members and scores {value:,.1f}"


PROBLEM = Rings
