"""What a run remembers of its groups, so that the next can keep their ids and say what changed.

Only the last complete run has the whole of it, packed. Earlier runs keep just the first few who joined and left.
"""

import base64
import itertools
import json
import zlib
from typing import Any, Literal, NamedTuple

from qcgraph.connectors.neo4j.client.connection import connect
from qcgraph.connectors.neo4j.client.database import Database
from qcgraph.connectors.neo4j.write import names, write_plan
from qcgraph.errors import InputError
from qcgraph.options.reading import Reading
from qcgraph.results.history import History, Succession, Summary
from qcgraph.results.over_time import dismissals
from qcgraph.results.over_time.changes import Change, Changes, Member, Membership, doubts, with_json_ids
from qcgraph.results.over_time.dismissals import Dismissal

MOST_NAMED = 100
_WAYS: tuple[tuple[str, Literal["gained", "lost"]], ...] = (("joined", "gained"), ("left", "lost"))


class Record(NamedTuple):
    changes: list[Change]
    properties: dict[str, object]
    """What to store on the run."""


def _by_sides(groups: Membership) -> list[list[Any]]:
    return [
        [number, [m for right, m in own if not right], [m for right, m in own if right]]
        for number, own in groups.items()
    ]


def _from_sides(rows: list[list[Any]]) -> dict[int, list[Member]]:
    return {
        number: [*((False, member) for member in left), *((True, member) for member in right)]
        for number, left, right in rows
    }


def _brief(change: Change) -> dict[str, object]:
    """One transaction must hold the whole record. A rank is on its group's node, and new members are in `groups`."""
    brief = {name: value for name, value in change.items() if name != "rank" and value is not None}
    return brief | {"gained": []} if change["state"] == "new" else brief


def recorded(keys: str, step: Succession) -> Record:
    """`keys` says what the members' ids are."""
    changes, before, after = step.changes(), step.reported(), step.after
    earlier = _by_sides({change["id"]: before.get(change["id"], ()) for change in changes})
    brief = list(map(_brief, changes))
    fields: dict[str, object] = {"keys": keys, "groups": _by_sides(after.groups), "changes": brief, "earlier": earlier}
    fields |= {"summaries": list(after.summaries.items()), "reopened": sorted(step.reopened)}
    record = json.dumps(fields, separators=(",", ":"))
    named = {
        way: list(itertools.islice((str(member) for change in changes for member in change[own]), MOST_NAMED))
        for way, own in _WAYS
    }
    packed = base64.b64encode(zlib.compress(record.encode(), 1)).decode()
    kept = {"dismissals": json.dumps(list(after.dismissals.values()))} if after.dismissals else {}
    return Record(changes, {"membership": packed, **named, **kept})


def _record(database: Database, run: names.Run) -> Any:
    packed = database.value("MATCH (r:QcgraphRun {token: $token}) RETURN r.membership", token=run.get("token"))
    return packed and json.loads(zlib.decompress(base64.b64decode(packed)))


def _dismissals(database: Database, run: names.Run) -> dict[int, Dismissal]:
    text = database.value("MATCH (r:QcgraphRun {token: $token}) RETURN r.dismissals", token=run.get("token"))
    return {own["id"]: own for own in json.loads(text or "[]")}


def remembered(database: Database, run: names.Run, keys: str | None = None) -> History:
    """What a run left. If it recorded no members, or not by these `keys`, there are only dismissals without members."""
    record, dismissed = _record(database, run), _dismissals(database, run)
    if not record or keys not in (None, record["keys"]):
        return History(dismissals={number: dismissals.with_members(own, ()) for number, own in dismissed.items()})
    groups = _from_sides(record["groups"])
    summaries = {number: Summary(*own) for number, own in record.get("summaries", ())}
    if not run.get("held"):
        return History(groups, summaries, dismissed)
    reported = groups | _from_sides(record["earlier"])
    return History(groups, summaries, dismissed, reported=reported, reopened=frozenset(record.get("reopened", ())))


def last_changes(source: object, name: str, reading: Reading) -> Changes:
    with connect(source, reading) as database:
        # A write may finish between the two queries, and take the record off the run that was the last.
        for _ in range(2):
            runs = names.require_result(names.runs_of(database), name)
            complete = [run for run in runs if run["state"] == "complete"]
            if record := complete and _record(database, complete[0]):
                break
        else:
            cause = "was stored by qcgraph 0.1, which kept no record of changes" if complete else "has no complete run"
            raise InputError(f"The result {name!r} {cause}. Write it again, and then ask.")
        dismissed, figures = _dismissals(database, complete[0]), names.owned(runs).figures
        now = {}
        for _, node in write_plan.stored_communities(database, name):
            score, reason = (node.get(key) if key in figures else None for key in ("score", "reason"))
            number = node.get("id")
            now[number] = dismissals.unchanged(number, node.get("rank"), score, reason, node.get("size"))
    members = {number: left + right for number, left, right in record["groups"]}
    changes: list[Any] = [
        {**change, "gained": members[change["id"]]} if change["state"] == "new" else change
        for change in record["changes"]
    ]
    groups = list(map(with_json_ids, dismissals.outstanding(changes, dismissed, now)))
    newer, older = complete[0], names.last_reported(complete[1:])
    before, after = None if older is None else names.utc(older["finished"]), names.utc(newer["finished"])
    notes = _warnings(runs, [newer] if older is None else [newer, older])
    return Changes(name=name, before=before, after=after, groups=groups, notes=notes)


def _warnings(runs: list[names.Run], pair: list[names.Run]) -> list[str]:
    fields = [field for field in ("parameters", "selection") if field in pair[-1]]
    options = [{key: value for field in fields for key, value in json.loads(run[field]).items()} for run in pair]
    notes = doubts([run.get("complete", True) for run in pair], options)
    if runs[0]["state"] == "failed":
        notes.insert(0, f"A later run failed, so these changes may be old. {runs[0].get('error', '')}".strip())
    return notes
