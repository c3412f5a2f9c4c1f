"""The connection: settings, transactions, retries, and errors in the user's terms."""

import contextlib
import os
import re
import time
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any, TypeAlias, TypeVar
from urllib.parse import urlsplit

import neo4j
from neo4j.exceptions import AuthError, ConfigurationError, DriverError, IncompleteCommit, Neo4jError

from qcgraph.errors import InputError, ServerError
from qcgraph.options import Reading

Value = TypeVar("Value")
Transaction: TypeAlias = neo4j.Transaction
RETRY_SECONDS = 90.0
"""Long enough for a server to restart."""
WRITE_SECONDS = 50.0
"""The server ends a write that takes longer, so that a frozen client cannot keep its locks."""
_SCHEMES = [base + extra for base in ("neo4j", "bolt") for extra in ("", "+s", "+ssc")]


class TooMuch(ServerError):
    """A transaction was too large for the server's memory or time limit. A smaller one may pass."""


class Interrupted(ServerError):
    """A transaction failed for a passing reason. It may or may not have been committed."""


class Database:
    def __init__(self, driver: neo4j.Driver, name: str | None, address: str, password: str | None = None) -> None:
        self._driver, self._name, self.address, self._password = driver, name, address, password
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
        if self._password:
            text = re.sub(rf"(?<!\w){re.escape(self._password)}(?!\w)", "***", text)
        if isinstance(error, AuthError) or "AuthenticationRateLimit" in code:
            locked = " Too many wrong logins have locked the user for a moment." if "RateLimit" in code else ""
            return ServerError(
                f"Neo4j at {self.address} refused the login.{locked} Set NEO4J_USERNAME and NEO4J_PASSWORD."
            )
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


def _settings(env_file: str | os.PathLike[str] | None) -> Mapping[str, str | None]:
    if env_file is None:
        return os.environ
    import io

    import dotenv

    from qcgraph.connectors.files.text import decoded

    try:
        text = decoded(Path(env_file).read_bytes())
    except (OSError, UnicodeError) as error:
        raise InputError(
            f"--env-file {env_file} cannot be read: {getattr(error, 'strerror', 'it is not UTF-8')}."
        ) from None
    given = dotenv.dotenv_values(stream=io.StringIO(text, newline=None), interpolate=False)
    if "NEO4J_USER" in given:
        given.setdefault("NEO4J_USERNAME", given["NEO4J_USER"])
    return {**os.environ, **given}


def _checked(address: str | None) -> str:
    """An address may hold a password, so it is not repeated until it is known to hold none."""
    if not address:
        raise InputError("The source neo4j: takes its address from NEO4J_URI, which is not set.")
    if "@" in address:
        raise InputError("Leave the user and password out of the address. Set NEO4J_USERNAME and NEO4J_PASSWORD.")
    try:
        parts = urlsplit(address)
        host, _ = parts.hostname, parts.port
    except ValueError:
        raise InputError("The address is not valid. It should look like neo4j://HOST:7687.") from None
    if parts.scheme in ("http", "https"):
        raise InputError(
            f"That is a web address. For Neo4j use its Bolt address, usually neo4j://{host}:7687; "
            "for a file, download it first."
        )
    if parts.scheme not in _SCHEMES or not host or parts.path.strip("/") or parts.query:
        raise InputError(
            "The address should look like neo4j://HOST:7687 or bolt+s://HOST. --database names a database."
        )
    return address.rstrip("/")


@contextlib.contextmanager
def connect(source: Any, reading: Reading) -> Iterator[Database]:
    """A driver that the caller passes in is left open."""
    with contextlib.ExitStack() as stack:
        if isinstance(source, str):
            settings = _settings(reading.env_file)
            address = _checked(settings.get("NEO4J_URI") if source.lower() == "neo4j:" else source)
            user = settings.get("NEO4J_USERNAME") or settings.get("NEO4J_USER") or "neo4j"
            password = settings.get("NEO4J_PASSWORD")
            try:
                driver = neo4j.GraphDatabase.driver(
                    address, auth=(user, password) if password else None, connection_timeout=15, telemetry_disabled=True
                )
            except (ConfigurationError, ValueError) as error:
                raise InputError(f"The address cannot be used: {error}") from None
            stack.callback(_close, driver)
            database = Database(driver, reading.database or settings.get("NEO4J_DATABASE") or None, address, password)
        elif isinstance(source, neo4j.Driver):
            database = Database(source, reading.database, "the driver's address")
        else:
            raise InputError(f"Give a neo4j.Driver, not a {type(source).__name__}.")
        # Only once: a wrong address should fail at once, and repeated wrong logins lock the user.
        try:
            database.once(lambda transaction: transaction.run("RETURN 1").consume())
        except ValueError as error:
            raise ServerError(f"Cannot reach Neo4j at {database.address}: {error}") from None
        yield database


def _close(driver: neo4j.Driver) -> None:
    with contextlib.suppress(DriverError, Neo4jError, OSError):
        driver.close()
