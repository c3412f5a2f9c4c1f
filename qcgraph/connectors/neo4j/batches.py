"""Runs the statements that change what a name holds."""

from functools import partial

from qcgraph.connectors.neo4j.changes import Statement
from qcgraph.connectors.neo4j.database import Transaction, in_slices
from qcgraph.connectors.neo4j.hold import Hold
from qcgraph.errors import InputError
from qcgraph.watch import Progress, Watch

BATCH = 25_000


def execute(transaction: Transaction, statement: Statement) -> int:
    """Returns how many members were not found."""
    rows = list(transaction.run(statement.query, rows=statement.rows))
    if not statement.finds_members:
        return 0
    matched, nodes, foreign = rows[0]
    if foreign:
        raise InputError(
            f"Node {foreign[0]!r} has the result's label or its property, but not both, so qcgraph did not put it "
            "there. Remove it, or choose another name."
        )
    if nodes > matched:
        raise InputError("--key is no longer unique: several nodes now share the key of one member.")
    return len(statement.rows) - matched


def in_batches(hold: Hold, statements: list[Statement], watch: Watch, done: int = 0, total: int = 0) -> int:
    """The same, with a transaction for each batch. `done` and `total` place these changes in a larger write."""

    def work(batch: Statement, transaction: Transaction) -> int:
        hold.renew(transaction, partial=True)
        return execute(transaction, batch)

    def attempt(statement: Statement, part: slice) -> int:
        return hold.database.once(partial(work, statement._replace(rows=statement.rows[part])), write=True)

    missing, total = 0, total or sum(len(statement.rows) for statement in statements)
    for statement in statements:
        for length, lost in in_slices(len(statement.rows), BATCH, partial(attempt, statement)):
            missing, done = missing + lost, done + length
            watch.report(Progress("write", done, total, "changes"))
    return missing
