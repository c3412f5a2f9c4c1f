"""Dismisses a stored group. The last complete run keeps the dismissals, and each run hands them on."""

import json

from qcgraph.connectors.neo4j.client.connection import connect
from qcgraph.connectors.neo4j.client.database import Database, Transaction
from qcgraph.connectors.neo4j.write import history, names, write_plan
from qcgraph.connectors.neo4j.write.lease import Lease
from qcgraph.errors import InputError
from qcgraph.options.reading import Reading
from qcgraph.results.over_time import dismissals
from qcgraph.results.over_time.dismissals import Dismissal


def dismiss_stored(
    source: object, name: str, number: int, reading: Reading, *, reason: str | None, undo: bool
) -> Dismissal:
    """It holds the name, since a write that is under way would not see the dismissal."""
    with connect(source, reading) as database:
        names.require_result(names.runs_of(database), name)
        lease = Lease(database, name)
        lease.take(problem="dismiss")
        try:
            return _dismiss(database, lease, number, reason, undo)
        finally:
            lease.release()
            lease.forget()


def _dismiss(database: Database, lease: Lease, number: int, reason: str | None, undo: bool) -> Dismissal:
    runs = names.runs_of(database, lease.name)
    if (last := names.last_complete(runs)) is None:
        raise InputError(f"The result {lease.name!r} has no complete run. Write it again, and then dismiss.")
    nodes = dict(write_plan.stored_communities(database, lease.name))
    before = history.remembered(database, last)
    known = before.decided(number, [node.get("id") for node in nodes.values()], reason=reason, undo=undo)
    taken = names.users_figures(database, lease.name, dismissals.FIELDS, names.owned(runs))
    shown = [key for key in dismissals.FIELDS if key not in taken]
    searched = {own: place for place, own in enumerate(before.groups)}

    def order(internal: int) -> tuple[bool, int, int]:
        node = nodes[internal]
        return dismissals.is_dismissed(known, node.get("id")), searched.get(node.get("id"), 0), node.get("rank", 0)

    rows = []
    for rank, internal in enumerate(sorted(nodes, key=order), 1):
        fields = dismissals.fields_of(known, nodes[internal].get("id"))
        values = {"rank": rank} | {key: fields[key] for key in shown}
        if any(nodes[internal].get(key) != value for key, value in values.items()):
            rows.append([internal, values])

    def store(transaction: Transaction) -> None:
        transaction.run(
            "UNWIND $rows AS row MATCH (c:QcgraphCommunity) WHERE id(c) = row[0] AND c.name = $name SET c += row[1]",
            rows=rows,
            name=lease.name,
        ).consume()
        transaction.run(
            "MATCH (r:QcgraphRun {token: $token}) SET r.dismissals = $dismissals, r.figures = $figures",
            token=last["token"],
            dismissals=json.dumps(list(known.values())),
            figures=list(dict.fromkeys([*names.owned([last]).figures, *shown])),
        ).consume()
        lease.renew(transaction)

    database.transact(store, write=True)
    return known[number]
