"""How the groups of one run differ from those of the run before."""

from collections import Counter
from collections.abc import Collection, Hashable, Iterable, Mapping, Sequence
from typing import Any, Literal, TypeAlias, TypedDict

from qcgraph.results.community import json_id
from qcgraph.wording.phrases import both, counted
from qcgraph.wording.spelling import flag

Member: TypeAlias = tuple[bool, Hashable]
"""Whether a node is on the right side, and its id. One id may occur on both sides."""
Membership: TypeAlias = Mapping[int, Sequence[Member]]
State: TypeAlias = Literal["new", "changed", "dissolved"]
_STATES: tuple[State, ...] = ("new", "changed", "dissolved")
_HARMLESS = ("cypher_param", "allow_empty", "stream", "show", "rank_by", "fringe", "all_nodes")
"""Options that change no group or that, like a nightly job's date, are meant to differ."""


class Change(TypedDict):
    id: int
    state: State
    rank: int | None
    """A dissolved group has none, and has the score and the reason that it last had."""
    score: float | None
    reason: str | None
    size: int
    """How many members it has now."""
    gained: list[Hashable]
    lost: list[Hashable]


class Changes(TypedDict):
    name: str
    before: str | None
    """When the earlier run finished, if there was one."""
    after: str
    groups: list[Change]
    notes: list[str]


def compared(before: Membership, after: Membership, reopened: Collection[int] = ()) -> list[Change]:
    """By rank, which is the order of `after`. A group with the same members is left out, unless it was `reopened`."""
    changes = []
    for rank, number in enumerate(dict.fromkeys([*after, *before]), 1):
        old, new = before.get(number, ()), after.get(number, ())
        were, are = set(old), set(new)
        if were == are and not (new and number in reopened):
            continue
        state: State = "changed"
        if not (old and new):
            state = "new" if new else "dissolved"
        changes.append(
            Change(
                id=number,
                state=state,
                rank=rank if new else None,
                score=None,
                reason=None,
                size=len(new),
                gained=[member[1] for member in new if member not in were],
                lost=[member[1] for member in old if member not in are],
            )
        )
    return changes


def with_json_ids(change: Change) -> Change:
    return {**change, "gained": list(map(json_id, change["gained"])), "lost": list(map(json_id, change["lost"]))}


def tally(changes: Sequence[Change]) -> str:
    counts = Counter(change["state"] for change in changes)
    parts = [counted(counts[state], f"{state} group") for state in _STATES if counts[state]]
    return both(parts) or "no group has changed"


def doubts(complete: Iterable[bool], options: Sequence[Mapping[str, Any]]) -> list[str]:
    """Whatever else than the data may have made two runs differ. Both arguments have an entry for each run."""
    notes = []
    if not all(complete):
        notes.append("One of the two lists was cut short, so a group may only seem new or dissolved.")
    one, other = options[0], options[-1]
    if differing := sorted(n for n in {*one, *other} if one.get(n) != other.get(n) and n not in _HARMLESS):
        notes.append(f"The two runs differ in {both(list(map(flag, differing)))}, so the data may not be what changed.")
    return notes
