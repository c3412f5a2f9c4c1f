"""An open database: transactions, and how they are repeated."""

import contextlib
import time
import uuid
from collections.abc import Callable, Iterator
from typing import Any, TypeAlias, TypeVar

import neo4j
from neo4j.exceptions import DriverError, IncompleteCommit, Neo4jError

from qcgraph.connectors.neo4j.client.faults import Login, TooMuch, Transient, explain

Value = TypeVar("Value")
Transaction: TypeAlias = neo4j.Transaction
RETRY_SECONDS = 90.0
"""Long enough for a server to restart."""
MOST_RENEWALS = 100
"""Work that fails for ever while other transactions succeed must end too."""
WRITE_SECONDS = 50.0
"""The server ends a write that takes longer, so that a frozen client cannot keep its locks."""


class Database:
    def __init__(self, driver: neo4j.Driver, name: str | None, address: str, login: Login) -> None:
        self._driver, self._name, self.address, self._login = driver, name, address, login
        # Shared by all sessions, so that a cluster reads its own writes.
        self._bookmarks = neo4j.GraphDatabase.bookmark_manager()
        self._successes = 0
        self._uncertain: set[str] = set()
        """The tags of the transactions whose commit got no reply."""

    def once(
        self, work: Callable[[Transaction], Value], *, write: bool = False, commit: bool = True, warnings: bool = False
    ) -> Value:
        """One attempt at one transaction. The driver's own retries would repeat one that is too large."""
        tag, began = uuid.uuid4().hex, time.monotonic()
        try:
            with self._driver.session(
                database=self._name,
                default_access_mode=neo4j.WRITE_ACCESS if write else neo4j.READ_ACCESS,
                bookmark_manager=self._bookmarks,
                notifications_min_severity="WARNING" if warnings else "OFF",
            ) as session:
                try:
                    metadata = {"app": "qcgraph", "tag": tag}
                    transaction = session.begin_transaction(metadata, WRITE_SECONDS if write else None)
                    value = work(transaction)
                    transaction.commit() if commit else transaction.rollback()
                except KeyboardInterrupt:
                    # The connection may be in the middle of a message. Dropping it rolls the transaction back.
                    with contextlib.suppress(Exception):
                        session._connection.kill()  # type: ignore[union-attr]
                    raise
        except (Neo4jError, DriverError, OSError) as error:
            if write and isinstance(error, IncompleteCommit):
                self._uncertain.add(tag)
            overdue = write and time.monotonic() - began >= WRITE_SECONDS
            raise explain(error, self.address, self._name, self._login, overdue) from None
        self._successes += 1
        return value

    def _catch_up(self) -> None:
        """A commit without a reply left no bookmark, and may still be on its way.

        Wait on the leader until it has ended. The last of these transactions gives a bookmark that covers it.
        """
        query = "SHOW TRANSACTIONS YIELD metaData WHERE metaData.tag IN $tags RETURN 1"
        if tags := list(self._uncertain):
            while self.once(lambda transaction: list(transaction.run(query, tags=tags)), write=True):
                time.sleep(0.1)
            self.once(lambda transaction: transaction.run("RETURN 1").consume(), write=True)
            self._uncertain.difference_update(tags)

    def retrying(self, attempt: Callable[[], Value]) -> Value:
        """Repeat after passing faults, until no transaction at all has succeeded for `RETRY_SECONDS`."""
        give_up, wait, renewals, seen = 0.0, 0.1, 0, -1
        while True:
            try:
                self._catch_up()
                return attempt()
            except Transient:
                if self._successes != seen and renewals < MOST_RENEWALS:
                    give_up, renewals, seen = time.monotonic() + RETRY_SECONDS, renewals + 1, self._successes
                elif time.monotonic() > give_up:
                    raise
            time.sleep(wait)
            wait = min(2 * wait, 2)

    def transact(self, work: Callable[[Transaction], Value], *, write: bool = False) -> Value:
        """`work` may be run more than once."""
        return self.retrying(lambda: self.once(work, write=write))

    def rows(self, query: str, /, **parameters: object) -> list[neo4j.Record]:
        return self.transact(lambda transaction: list(transaction.run(query, parameters)))

    def value(self, query: str, /, **parameters: object) -> Any:
        """The first value of the first row, or None."""
        return next((row[0] for row in self.rows(query, **parameters)), None)


def in_slices(total: int, size: int, attempt: Callable[[slice], Value]) -> Iterator[tuple[int, Value]]:
    """Each slice's length and result. Once a slice is too much for the server, it and all later ones are halved."""
    at = 0
    while at < total:
        length = min(size, total - at)
        try:
            value = attempt(slice(at, at + length))
        except TooMuch:
            if length == 1:
                raise
            size = length // 2
        else:
            at += length
            yield length, value
