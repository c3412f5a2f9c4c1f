"""An open database: transactions, retries, and errors in the user's terms."""

import contextlib
import re
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, TypeAlias, TypeVar

import neo4j
from neo4j.exceptions import AuthError, DriverError, IncompleteCommit, Neo4jError

from qcgraph.errors import ServerError

Value = TypeVar("Value")
Transaction: TypeAlias = neo4j.Transaction
RETRY_SECONDS = 90.0
"""Long enough for a server to restart."""
WRITE_SECONDS = 50.0
"""The server ends a write that takes longer, so that a frozen client cannot keep its locks."""


class TooMuch(ServerError):
    """A transaction was too large for the server's memory or time limit. A smaller one may pass."""


class Interrupted(ServerError):
    """A transaction failed for a passing reason. It may or may not have been committed."""


@dataclass(frozen=True, repr=False)
class Login:
    user: str | None = None
    """None if the caller's own driver logs in."""
    password: str | None = None

    def cure(self) -> str:
        if self.user is None:
            return "Check the driver's auth."
        if not self.password:
            return "NEO4J_PASSWORD is not set. Export it, or give --env-file."
        return "Check NEO4J_PASSWORD, which is set, and NEO4J_USERNAME, which is neo4j by default."


class Database:
    def __init__(self, driver: neo4j.Driver, name: str | None, address: str, login: Login) -> None:
        self._driver, self._name, self.address, self._login = driver, name, address, login
        # Shared by all sessions, so that a cluster reads its own writes.
        self._bookmarks = neo4j.GraphDatabase.bookmark_manager()

    def once(self, work: Callable[[Transaction], Value], *, write: bool = False, commit: bool = True) -> Value:
        """One attempt at one transaction. The driver's own retries would repeat one that is too large."""
        with (
            self.translated(),
            self._driver.session(
                database=self._name,
                default_access_mode=neo4j.WRITE_ACCESS if write else neo4j.READ_ACCESS,
                bookmark_manager=self._bookmarks,
                notifications_min_severity="OFF",
            ) as session,
        ):
            try:
                transaction = session.begin_transaction({"app": "qcgraph"}, WRITE_SECONDS if write else None)
                value = work(transaction)
                transaction.commit() if commit else transaction.rollback()
            except KeyboardInterrupt:
                # The connection may be in the middle of a message. Dropping it rolls the transaction back.
                with contextlib.suppress(Exception):
                    session._connection.kill()  # type: ignore[union-attr]
                raise
            return value

    def transact(self, work: Callable[[Transaction], Value], *, write: bool = False) -> Value:
        """`work` may be run more than once."""
        return retrying(lambda: self.once(work, write=write))

    def rows(self, query: str, /, **parameters: Any) -> list[neo4j.Record]:
        return self.transact(lambda transaction: list(transaction.run(query, parameters)))

    def value(self, query: str, /, **parameters: Any) -> Any:
        """The first value of the first row, or None."""
        return next((row[0] for row in self.rows(query, **parameters)), None)

    @contextlib.contextmanager
    def translated(self) -> Iterator[None]:
        try:
            yield
        except (Neo4jError, DriverError, OSError) as error:
            raise self._explain(error) from None

    def _explain(self, error: Exception) -> ServerError:
        code = getattr(error, "code", None) or ""
        text = (getattr(error, "message", None) if isinstance(error, Neo4jError) else str(error)) or code
        text = text.strip().split("\n")[0]
        if self._login.password:
            text = re.sub(rf"(?<!\w){re.escape(self._login.password)}(?!\w)", "***", text)
        if isinstance(error, AuthError) or "AuthenticationRateLimit" in code:
            locked = " Too many wrong logins have locked the user for a moment." if "RateLimit" in code else ""
            return ServerError(f"Neo4j at {self.address} refused the login.{locked} {self._login.cure()}")
        if "DatabaseNotFound" in code:
            return ServerError(f"Neo4j has no database {self._name!r}. Check --database and NEO4J_DATABASE.")
        if re.search("Memory|TransactionTimedOut", code):
            return TooMuch(f"Neo4j refused even a small transaction: {text}")
        if not isinstance(error, Neo4jError):
            kind = (
                Interrupted
                if isinstance(error, IncompleteCommit | OSError)
                or (isinstance(error, DriverError) and error.is_retryable())
                else ServerError
            )
            return kind(
                f"Cannot reach Neo4j at {self.address}: {text.rstrip(':.')}. Check the address, and that it is running."
            )
        passing = error.is_retryable() or re.search("Terminated|LockClientStopped|DatabaseUnavailable", code)
        return (Interrupted if passing else ServerError)(f"Neo4j refused: {text} ({code})")


def retrying(attempt: Callable[[], Value]) -> Value:
    give_up, wait = None, 0.1
    while True:
        try:
            return attempt()
        except Interrupted:
            give_up = give_up or time.monotonic() + RETRY_SECONDS
            if time.monotonic() > give_up:
                raise
        time.sleep(wait)
        wait = min(2 * wait, 2)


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
