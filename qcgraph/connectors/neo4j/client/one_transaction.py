"""Runs many small reads in one transaction, since to begin and end one for each costs more than the read."""

from collections.abc import Callable

from qcgraph.connectors.neo4j.client.database import Database, Transaction, Value


class _Joined(Database):
    def __init__(self, database: Database, transaction: Transaction) -> None:
        super().__init__(database._driver, database._name, database.address, database._login)
        self._transaction = transaction

    def transact(self, work: Callable[[Transaction], Value], *, write: bool = False) -> Value:
        assert not write
        return work(self._transaction)


def in_one_transaction(database: Database, reads: Callable[[Database], Value]) -> Value:
    """After a passing fault, all the reads are made again."""
    return database.transact(lambda transaction: reads(_Joined(database, transaction)))
