"""A group that was looked at and cleared, and what reopens it."""

import json
from collections.abc import Hashable, Mapping, Sequence
from datetime import UTC, datetime
from typing import Any, TypedDict

from qcgraph.problems.rings import DIRECT
from qcgraph.results.evidence import Evidence, SharedNode, is_element_id
from qcgraph.results.over_time.changes import Change, Member

FIELDS = ("dismissed", "dismissed_reason", "dismissed_at")
"""What a dismissed group has, in a result and on its node in Neo4j."""


class Dismissal(TypedDict):
    id: int
    reason: str | None
    at: str
    members: list[Hashable]
    right_members: list[Hashable]
    """As they were when it was dismissed. Of two sides, `members` has the left."""
    evidence: dict[str, int] | None
    """The `extents` of its evidence then. None if the run kept none, and the next run fills it in."""
    undone: bool
    """If so, it is kept only until a run has reported the group as changed."""


def dismissal(number: int, reason: str | None, members: Sequence[Member], evidence: dict[str, int] | None) -> Dismissal:
    at = datetime.now(UTC).isoformat(timespec="seconds")
    empty = Dismissal(id=number, reason=reason, at=at, members=[], right_members=[], evidence=evidence, undone=False)
    return with_members(empty, members)


def with_members(dismissed: Dismissal, members: Sequence[Member]) -> Dismissal:
    return {
        **dismissed,
        "members": [node for right, node in members if not right],
        "right_members": [node for right, node in members if right],
    }


def members_of(dismissed: Dismissal) -> list[Member]:
    return [(False, node) for node in dismissed["members"]] + [(True, node) for node in dismissed["right_members"]]


def is_dismissed(dismissals: Mapping[int, Dismissal], number: int) -> bool:
    return number in dismissals and not dismissals[number]["undone"]


def fields_of(dismissals: Mapping[int, Dismissal], number: int) -> dict[str, Any]:
    if not is_dismissed(dismissals, number):
        return dict.fromkeys(FIELDS)
    return dict(zip(FIELDS, (True, dismissals[number]["reason"], dismissals[number]["at"]), strict=True))


def extents(evidence: Sequence[Evidence]) -> dict[str, int]:
    """How many members each shared value ties, by every name that the value is known by."""
    return {name: _extent(entry) for entry in evidence for name in _names(entry)}


def reopens(dismissed: Dismissal, members: Sequence[Member], evidence: Sequence[Evidence]) -> bool:
    """Whether the group has a member, a shared value or a holder of one that it lacked when it was dismissed."""
    if not set(members) <= set(members_of(dismissed)):
        return True
    if (known := dismissed["evidence"]) is None:
        return False
    return any(_extent(entry) > max(known.get(name, 0) for name in _names(entry)) for entry in evidence)


def outstanding(
    changes: Sequence[Change], dismissals: Mapping[int, Dismissal], now: Mapping[int, Change]
) -> list[Change]:
    """A run's changes, after what was dismissed or undone since. `now` has each group as `unchanged` gives it."""
    listed = {change["id"]: change for change in changes if not is_dismissed(dismissals, change["id"])}
    listed |= {n: now[n] for n, own in dismissals.items() if own["undone"] and n in now and n not in listed}
    current: list[Change] = [
        {**now[n], **change, "rank": now[n]["rank"]} if n in now else {**unchanged(n, None, None, None, 0), **change}
        for n, change in listed.items()
    ]
    return sorted(current, key=lambda change: (change["rank"] is None, change["rank"] or 0))


def unchanged(number: int, rank: int | None, score: float | None, reason: str | None, size: int) -> Change:
    """How a group is listed if it is reopened with the members that it had."""
    return Change(id=number, state="changed", rank=rank, score=score, reason=reason, size=size, gained=[], lost=[])


def _is_direct(entry: Evidence) -> bool:
    return entry.get("kind") == DIRECT and entry["label"] is None


def _extent(entry: Evidence) -> int:
    """The entry for direct links has their number in words, such as "1,200 direct links"."""
    return int(str(entry["node"]).split()[0].replace(",", "")) if _is_direct(entry) else len(entry["members"])


def _names(entry: Evidence) -> list[str]:
    """A reload changes element ids and an update changes properties, so a node without a name is known by both."""
    if _is_direct(entry):
        return [DIRECT]
    name = SharedNode(entry["node"], entry["label"], entry["properties"]).name()
    names = [name]
    if is_element_id(name) and entry["properties"]:
        names.append(json.dumps(entry["properties"], sort_keys=True, default=str))
    return [f"{entry.get('kind') or entry['label'] or ''}:{own}" for own in names]
