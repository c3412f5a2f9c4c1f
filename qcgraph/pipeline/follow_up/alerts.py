"""Lists what changed, in Neo4j or between files, and makes an alert of it."""

import json
import os
from datetime import UTC, datetime
from pathlib import Path

import numpy as np

from qcgraph.connectors.neo4j import is_neo4j
from qcgraph.errors import InputError
from qcgraph.options.alerting import Alerting
from qcgraph.options.reading import Reading
from qcgraph.pipeline.follow_up import saved
from qcgraph.results import history
from qcgraph.results.history import History
from qcgraph.results.over_time import dismissals
from qcgraph.results.over_time.changes import Change, Changes, with_json_ids
from qcgraph.results.result import Result
from qcgraph.results.writers.outputs import check_writable, replacing
from qcgraph.wording.phrases import counted


def changes(source: object, name: object, reading: Reading, alerting: Alerting) -> Changes:
    """Of a name in Neo4j, between two files, or as one file records them."""
    for path in alerting.output:
        check_writable(path, [source, name])
    if is_neo4j(source):
        from qcgraph.connectors.neo4j.write.history import last_changes

        if not isinstance(name, str):
            raise InputError("After the address, give the name that the result was written under.")
        return alert(last_changes(source, name, reading), alerting)
    if not isinstance(source, str | os.PathLike) or not isinstance(name, str | os.PathLike | None):
        raise InputError("Give an address of Neo4j and a name, or the paths of results that were saved as JSON.")
    path = Path(source)
    if name is None:
        return alert(recorded_in(saved.load(path), str(path), _modified(path)), alerting)
    return alert(_between(path, Path(name)), alerting)


def recorded_in(result: Result, name: str, when: str) -> Changes:
    """In a first run every group is new."""
    listed = result.changes
    if listed is None:
        listed = history.Succession(result, History(), History.of(result), frozenset()).changes()
    return Changes(name=name, before=None, after=when, groups=_outstanding(listed, result), notes=[])


def alert(found: Changes, alerting: Alerting) -> Changes:
    """Those of the changes that were asked for, which are also written to the files."""
    groups, notes = found["groups"], list(found["notes"])
    if (least := alerting.min_score) is not None:
        if any(change["score"] is None and change["state"] != "dissolved" for change in groups):
            raise InputError("These groups have no score, so --min-score does not apply. --top N lists the first few.")
        groups = [change for change in groups if change["score"] is not None and change["score"] >= least]
    groups = groups[: alerting.top]
    if left_out := len(found["groups"]) - len(groups):
        notes.append(f"Left out {counted(left_out, 'change')} of lower rank or score.")
    found = {**found, "groups": groups, "notes": notes}
    for path in alerting.output:
        with replacing(path) as file:
            if path.suffix.lower() == ".json":
                file.write(f"{json.dumps(found)}\n".encode())
            else:
                from qcgraph.results.writers.row_tables import change_rows, write_rows

                write_rows(change_rows(groups), path.suffix, file)
    return found


def _between(old_path: Path, new_path: Path) -> Changes:
    old, new = saved.load(old_path), saved.load(new_path)
    if old.problem != new.problem:
        raise InputError(f"{old_path} is a result of {old.problem} and {new_path} of {new.problem}.")
    step = history.succession(History.of(old).spelled_as(history.members_in(new), with_sides=True), _as_it_is(new))
    matched = step.result.view.groups.columns["id"].tolist()
    places = step.result.view.groups.columns["search_rank"].astype(int) - 1
    own = new.view.groups.columns["id"][places].tolist()
    renamed, notes = dict(zip(matched, own, strict=True)), saved.doubts(old, new)
    listed: list[Change] = [
        change if change["state"] == "dissolved" else {**change, "id": renamed[change["id"]]}
        for change in step.changes()
    ]
    if new.next_id is None and listed:
        notes.append(
            f"{new_path} was made without --previous, so it has ids of its own. Dissolved groups have those of "
            f"{old_path}."
        )
    ended = [change for change in listed if change["state"] == "dissolved"]
    groups = _outstanding([change for change in listed if change["state"] != "dissolved"], new) + ended
    return Changes(
        name=str(new_path), before=_modified(old_path), after=_modified(new_path), groups=groups, notes=notes
    )


def _as_it_is(result: Result) -> Result:
    """So that `succession` leaves no group out, and `search_rank` is each one's place in the list."""
    groups = result.view.groups
    listed = result.with_groups(groups.with_columns(search_rank=np.arange(1, len(groups) + 1)))
    return listed.changed(parameters=result.parameters | {"top": "all"})


def _outstanding(listed: list[Change], result: Result) -> list[Change]:
    groups = result.view[:]
    now = {
        group.id: dismissals.unchanged(group.id, rank, group.score, group.reason, group.size)
        for rank, (group, is_tracked) in enumerate(zip(groups, history.is_tracked(result), strict=True), 1)
        if is_tracked
    }
    known = {own["id"]: own for own in result.dismissals or ()}
    return list(map(with_json_ids, dismissals.outstanding(listed, known, now)))


def _modified(path: Path) -> str:
    return datetime.fromtimestamp(path.stat().st_mtime, UTC).isoformat(timespec="seconds")
