"""The data that the report's script shows, cut to a size that a browser opens at once and a mail can carry."""

import json
from collections import Counter
from collections.abc import Iterator
from typing import Any, NamedTuple

from qcgraph.problems.declaration import Strategy
from qcgraph.problems.table import PROBLEMS
from qcgraph.results.bulk import in_bulk
from qcgraph.results.over_time.changes import Change, tally
from qcgraph.results.report import figures, queries
from qcgraph.results.report.portraits import MOST_LISTED, Portraits
from qcgraph.results.result import Result
from qcgraph.wording.phrases import counted

MOST_GROUPS = 50_000
MOST_BYTES = 9_000_000
"""For the groups and changes together. The rest of the page is far less than a further megabyte."""
_CHANGES_SHARE = 0.1
_MOVED = 50
"""The most members that a change names as gained, and as lost."""


class Contents(NamedTuple):
    json: str
    omissions: list[str]
    """What did not fit, in sentences."""


class _Shelf:
    """JSON texts that are kept in order until one does not fit."""

    def __init__(self) -> None:
        self.texts: list[bytes] = []
        self.bytes, self.is_open = 0, True

    def add(self, value: object, room: float) -> bool:
        text = _json(value).encode(errors="replace")
        self.is_open &= self.bytes + len(text) < room
        if self.is_open:
            self.texts.append(text)
            self.bytes += len(text) + 1
        return self.is_open

    def shrink(self, room: float) -> None:
        while self.bytes > room:
            self.bytes -= len(self.texts.pop()) + 1

    def json(self) -> str:
        return f"[{b','.join(self.texts).decode()}]"


@in_bulk()
def contents(result: Result) -> Contents:
    """Every group's members and picture go before any group's details."""
    changes, groups, details = _Shelf(), _Shelf(), _Shelf()
    for change in result.changes or []:
        if not changes.add(_change(change), _CHANGES_SHARE * MOST_BYTES):
            break
    room, portraits = MOST_BYTES - changes.bytes, Portraits(result, MOST_GROUPS)
    shown = figures.described(result)
    states = {change["id"]: change["state"] for change in result.changes or []}
    for portrait in portraits:
        group = portrait.group
        row = [
            group.id,
            states.get(group.id),
            [figures.value(figure["key"], group) for figure in shown],
            *portrait.outline(),
        ]
        if not groups.add(row, room):
            break
        if details.is_open:
            details.add(portrait.details(), room - groups.bytes)
    details.shrink(room - groups.bytes)
    about = _json(_about(result, shown, portraits.overlap))
    text = f'{{"about":{about},"groups":{groups.json()},"details":{details.json()},"changes":{changes.json()}}}'
    return Contents(text, list(_omissions(result, len(groups.texts), len(details.texts), len(changes.texts))))


def _json(value: object) -> str:
    """Without a `<`, no text can end the element that holds it."""
    return json.dumps(value, ensure_ascii=False, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c")


def _change(change: Change) -> dict[str, Any]:
    moved = {"gained": change["gained"], "lost": change["lost"]}
    named = {way: {"count": len(ids), "ids": list(map(str, ids[:_MOVED]))} for way, ids in moved.items()}
    return {"id": change["id"], "state": change["state"], "size": change["size"], **named}


def _about(result: Result, shown: list[dict[str, Any]], overlap: bool) -> dict[str, Any]:
    assert result.source is not None
    problem, asked = PROBLEMS[result.problem], result.parameters
    groups = result.view.groups
    densities = Counter(map(figures.share, groups.columns["density"][groups.sizes > 1].tolist()))
    return {
        "figures": shown,
        "sizes": sorted(Counter(groups.sizes.tolist()).items()),
        "densities": list(densities.items()),
        "sides": result.source.side_names if problem.two_sided else None,
        "overlap": overlap,
        "threshold": asked.get("threshold") or 0 if problem.signed else None,
        "distance": result.source.distance,
        "weight": "shared" if result.source.shared is not None else "score" if problem.signed else "weight",
        "changes": None if result.changes is None else tally(result.changes),
        "queries": queries.for_a_group(result),
        "leastStored": asked.get("min_size", 1) if problem.strategy is Strategy.ASSIGNMENT else 1,
    }


def _omissions(result: Result, listed: int, detailed: int, changes: int) -> Iterator[str]:
    total, all_changes = len(result.view), len(result.changes or [])
    large = int((result.view.groups.sizes[:listed] > MOST_LISTED).sum())
    if listed < total:
        yield f"This page lists and searches only the first {listed:,} of the {total:,} groups."
    if detailed < listed:
        yield f"After the first {detailed:,} groups it has only members, figures and edges."
    if large:
        yield f"In {counted(large, 'group')} it lists only the {MOST_LISTED:,} best linked members."
    if changes < all_changes:
        yield f"It describes {changes:,} of the {all_changes:,} changes."
    if detailed < total or large or changes < all_changes:
        yield "A .json output has the whole result."
