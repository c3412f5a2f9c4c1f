"""Removes all that a name stored, and nothing else."""

from qcgraph.connectors.neo4j.client import links
from qcgraph.connectors.neo4j.client.database import Database, Transaction
from qcgraph.connectors.neo4j.client.retirement import COMMUNITY, RUN
from qcgraph.connectors.neo4j.write import batches, member_ids, names, write_plan
from qcgraph.connectors.neo4j.write.lease import Lease
from qcgraph.monitor import Monitor
from qcgraph.wording.phrases import counted


def clear_name(database: Database, name: str, dry_run: bool, monitor: Monitor) -> dict[str, int]:
    """The runs go last, since they record which marks are ours: an interrupted clear can be repeated."""
    runs = len(names.require_result(names.runs_of(database), name))
    lease = Lease(database, name)

    def plan() -> list[write_plan.Statement]:
        marks = names.owned(names.runs_of(database, name))
        members = [row[0] for row in member_ids.members(database, name, marks, "null")]
        communities = [internal for internal, _ in write_plan.stored_communities(database, name)]
        unmarking = write_plan.unmarking(marks, members) if members else write_plan.Statement("", [])
        return [
            unmarking,
            write_plan.Statement(links.REMOVAL, links.stored(database, name)),
            write_plan.ending(name, communities, marks),
        ]

    def forget(transaction: Transaction) -> None:
        lease.renew(transaction)
        transaction.run(f"MATCH (r:QcgraphRun {{name: $name}}) {RUN.removal('r')}", name=name).consume()

    members, _, communities = (len(statement.rows) for statement in plan())
    if not dry_run:
        lease.take(problem="clear")
        try:
            database.retrying(lambda: batches.in_batches(lease, plan(), monitor))
            database.once(forget, write=True)
        except BaseException:
            lease.fail("The name was not wholly cleared.")
            raise
        finally:
            lease.release()
        retired = f"MATCH (n:{COMMUNITY.retired_label}|{RUN.retired_label}) WHERE n.name = $name RETURN count(n)"
        if kept := database.value(retired, name=name):
            monitor.notes.add(
                f"Kept {counted(kept, 'node')} to which users had added something, with the label "
                f"{COMMUNITY.retired_label} or {RUN.retired_label}."
            )
    return {"members": members, "communities": communities, "runs": runs}
