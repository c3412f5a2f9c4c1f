"""Runs the statements that change what a name holds."""

from functools import partial

from neo4j import Record

from qcgraph.connectors.neo4j.client.database import Database, Transaction, in_slices
from qcgraph.connectors.neo4j.write.lease import Lease
from qcgraph.connectors.neo4j.write.write_plan import Statement
from qcgraph.errors import InputError
from qcgraph.monitor import Monitor
from qcgraph.progress import Progress

BATCH = 25_000


def _found(record: Record) -> list[int]:
    matched, internal, foreign = record
    if foreign:
        raise InputError(
            f"Node {foreign[0]!r} already has the result's label or property, and qcgraph did not put it there. "
            "Remove it, or choose another name."
        )
    if len(internal) > matched:
        raise InputError("--key is no longer unique: several nodes now share the key of one member.")
    return internal


def execute(transaction: Transaction, statement: Statement) -> list[int]:
    """Returns the internal ids of the members that it marked."""
    records = list(transaction.run(statement.query, rows=statement.rows))
    return [] if statement.rehearsal is None else _found(records[0])


def rehearse(database: Database, statements: list[Statement]) -> list[int]:
    """The members that these statements would mark, or the error that they would raise. It only reads."""

    def attempt(statement: Statement, part: slice) -> list[int]:
        return _found(database.rows(statement.rehearsal, rows=statement.rows[part])[0]) if statement.rehearsal else []

    batches = (batch for s in statements for batch in in_slices(len(s.rows), BATCH, partial(attempt, s)))
    return [internal for _, found in batches for internal in found]


def try_out(database: Database, query: str, **parameters: object) -> None:
    """Run a write and roll it back, to learn early what the user's role forbids. The names that it used stay known."""
    database.retrying(lambda: database.once(lambda tx: tx.run(query, parameters).consume(), write=True, commit=False))


def in_batches(lease: Lease, statements: list[Statement], monitor: Monitor, done: int = 0, total: int = 0) -> list[int]:
    """`execute`, with a transaction for each batch. `done` and `total` place these changes in a larger write."""

    def work(batch: Statement, transaction: Transaction) -> list[int]:
        found = execute(transaction, batch)
        lease.renew(transaction, partial=True)
        return found

    def attempt(statement: Statement, part: slice) -> list[int]:
        return lease.database.once(partial(work, statement._replace(rows=statement.rows[part])), write=True)

    marked, total = [], total or sum(len(statement.rows) for statement in statements)
    for statement in statements:
        for length, found in in_slices(len(statement.rows), BATCH, partial(attempt, statement)):
            marked += found
            monitor.report(Progress("write", done := done + length, total, "changes"))
    return marked
