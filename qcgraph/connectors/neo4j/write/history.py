"""What a run remembers of its groups, so that the next can keep their ids and say what changed.

Only the last complete run has the whole of it, packed. Earlier runs keep just the first few who joined and left.
"""

import base64
import itertools
import json
import zlib
from collections.abc import Hashable, Iterator, Mapping, Sequence
from typing import Any, Literal, NamedTuple, TypeAlias

from qcgraph.connectors.neo4j.client.connection import connect
from qcgraph.connectors.neo4j.client.database import Database
from qcgraph.connectors.neo4j.write import names
from qcgraph.errors import InputError
from qcgraph.options.reading import Reading
from qcgraph.results.changes import Change, Changes, compared
from qcgraph.results.community import json_id
from qcgraph.wording.phrases import both
from qcgraph.wording.spelling import flag

Member: TypeAlias = tuple[bool, Hashable]
"""Whether a node has a --right label, and its id. One key may occur on both sides."""
Membership: TypeAlias = Mapping[int, Sequence[Member]]
MOST_NAMED = 100
_WAYS: tuple[tuple[str, Literal["gained", "lost"]], ...] = (("joined", "gained"), ("left", "lost"))
_HARMLESS = ("cypher_param", "allow_empty", "stream", "show", "rank_by", "fringe")
"""Options that change no group or that, like a nightly job's date, are meant to differ."""


class Remembered(NamedTuple):
    groups: Membership
    reported: Membership
    """The groups as of the last job that ended well, which the next changes start from."""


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


def recorded(keys: str, before: Membership, groups: Membership) -> Record:
    """`keys` says what the members' ids are."""
    changes = compared(before, groups)
    earlier = _by_sides({change["id"]: before.get(change["id"], ()) for change in changes})
    # A new group's members are in `groups` already.
    brief = [{**change, "gained": []} if change["state"] == "new" else change for change in changes]
    fields = {"keys": keys, "groups": _by_sides(groups), "changes": brief, "earlier": earlier}
    record = json.dumps(fields, separators=(",", ":"))
    named = {
        way: list(itertools.islice((str(member) for change in changes for member in change[own]), MOST_NAMED))
        for way, own in _WAYS
    }
    return Record(changes, {"membership": base64.b64encode(zlib.compress(record.encode(), 1)).decode(), **named})


def _record(database: Database, run: names.Run) -> Any:
    packed = database.value("MATCH (r:QcgraphRun {token: $token}) RETURN r.membership", token=run.get("token"))
    return packed and json.loads(zlib.decompress(base64.b64decode(packed)))


def remembered(database: Database, run: names.Run | None, keys: str) -> Remembered | None:
    """The groups of a run, if it recorded them by these ids."""
    if run is None or not (record := _record(database, run)) or record["keys"] != keys:
        return None
    groups = _from_sides(record["groups"])
    return Remembered(groups, groups | _from_sides(record["earlier"]) if run.get("held") else groups)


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
    members = {number: left + right for number, left, right in record["groups"]}
    groups = [
        {
            **change,
            "gained": list(map(json_id, members[change["id"]] if change["state"] == "new" else change["gained"])),
            "lost": list(map(json_id, change["lost"])),
        }
        for change in record["changes"]
    ]
    newer, older = complete[0], names.last_reported(complete[1:])
    before, after = None if older is None else names.utc(older["finished"]), names.utc(newer["finished"])
    notes = list(_warnings(runs, [newer] if older is None else [newer, older]))
    return Changes(name=name, before=before, after=after, groups=groups, notes=notes)  # type: ignore[typeddict-item]


def _warnings(runs: list[names.Run], pair: list[names.Run]) -> Iterator[str]:
    """Whatever else than the data may have made the two runs differ."""
    if runs[0]["state"] == "failed":
        yield f"A later run failed, so these changes may be old. {runs[0].get('error', '')}".strip()
    if any(run.get("complete") is False for run in pair):
        yield "One of the two lists was cut short, so a group may only seem new or dissolved."
    if len(pair) > 1:
        fields = [field for field in ("parameters", "selection") if field in pair[1]]
        new, old = ({k: v for field in fields for k, v in json.loads(run[field]).items()} for run in pair)
        differing = sorted(name for name in new | old if new.get(name) != old.get(name) and name not in _HARMLESS)
        if differing:
            yield f"The two runs differ in {both(list(map(flag, differing)))}, so the data may not be what changed."
