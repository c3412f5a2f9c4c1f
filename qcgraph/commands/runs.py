"""Lists the results that are stored in Neo4j, and their history."""

import json
from typing import Any

from qcgraph.connectors.neo4j.client.connection import connect
from qcgraph.connectors.neo4j.write import names
from qcgraph.options.reading import Reading

_SHOWN = ("name", "label", "state", "problem", "parameters", "value", "optimal", "members", "started", "finished")


def runs(address: str, name: str | None, reading: Reading) -> list[dict[str, Any]]:
    """By name, and then newest first."""
    with connect(address, reading) as database:
        stored = names.runs_of(database)
    if name is not None:
        stored = names.require_result(stored, name)
    return [_entry(run) for run in sorted(stored, key=lambda run: run["name"])]


def _entry(run: names.Run) -> dict[str, Any]:
    entry: dict[str, Any] = {key: run.get(key) for key in (*_SHOWN, "holder", "error")}
    entry["partial"] = bool(run.get("partial"))
    # Release 0.1 did not record whether the list of a finished run was complete.
    entry["complete"] = run.get("complete") if run["state"] == "complete" else False
    entry["parameters"] = json.loads(entry["parameters"] or "{}")
    entry["command"] = run.get("command", entry["problem"])
    entry |= {
        "selection": json.loads(run.get("selection", "null")),
        "joined": run.get("joined"),
        "left": run.get("left"),
    }
    for key in ("started", "finished"):
        entry[key] = entry[key] and names.utc(entry[key])
    if run["state"] == "running" and not run["live"]:
        entry |= {"state": "failed", "error": "Its hold expired."}
    return entry
