"""Lists what is stored, and clears a name."""

import json
from typing import Any

from qcgraph.connectors.neo4j import batches, changes, fetch, names
from qcgraph.connectors.neo4j.database import Database, retrying
from qcgraph.connectors.neo4j.hold import Hold
from qcgraph.errors import InputError, near_names
from qcgraph.watch import Watch

_SHOWN = ("name", "label", "state", "problem", "parameters", "value", "optimal", "members", "started", "finished")


def list_runs(database: Database, name: str | None = None) -> list[dict[str, Any]]:
    listed: list[dict[str, Any]] = []
    for run in sorted(names.runs_of(database), key=lambda run: run["name"]):
        entry: dict[str, Any] = {key: run.get(key) for key in (*_SHOWN, "holder", "error")} | {
            "partial": bool(run.get("partial"))
        }
        entry["parameters"] = json.loads(entry["parameters"] or "{}")
        for key in ("started", "finished"):
            entry[key] = entry[key] and entry[key].to_native().isoformat(timespec="seconds")
        if run["state"] == "running" and not run["live"]:
            entry |= {"state": "failed", "error": "Its hold expired."}
        listed.append(entry)
    if name is not None and name not in (known := {run["name"] for run in listed}):
        raise InputError(f"There is no result called {name!r}. {near_names(name, known)}")
    return [run for run in listed if name in (None, run["name"])]


def clear(database: Database, name: str, dry_run: bool, watch: Watch) -> dict[str, int]:
    """The runs go last, since they record which marks are ours: an interrupted clear can be repeated."""
    runs = len(list_runs(database, name))
    hold = Hold(database, name)

    def plan() -> list[changes.Statement]:
        marks = names.owned(names.runs_of(database, name))
        parts = fetch.collected(database, marks.members(), "id(n)") if marks.labels else []
        members = [internal for part in parts for internal in part]
        communities = [internal for internal, _ in changes.stored_communities(database, name)]
        unmarking = changes.unmarking(marks, members) if members else changes.Statement("", [])
        return [unmarking, changes.deleting(name, communities)]

    def forget(transaction: Any) -> None:
        hold.renew(transaction)
        transaction.run("MATCH (r:QcgraphRun {name: $name}) DETACH DELETE r", name=name).consume()

    members, communities = (len(statement.rows) for statement in plan())
    if not dry_run:
        hold.take(problem="clear")
        try:
            retrying(lambda: batches.in_batches(hold, plan(), watch))
            database.once(forget, write=True)
        except BaseException:
            hold.fail("The name was not wholly cleared.")
            raise
        finally:
            hold.release()
    return {"members": members, "communities": communities, "runs": runs}
