"""The driver's errors in the user's terms, sorted by what can be done about them."""

import re
import ssl
from collections.abc import Iterator
from dataclasses import dataclass

from neo4j.exceptions import AuthError, DriverError, IncompleteCommit, Neo4jError, UnsupportedServerProduct

from qcgraph.errors import ServerError


class TooMuch(ServerError):
    """A transaction was too large for the server. A smaller one may pass."""


class TimedOut(TooMuch):
    """A transaction worked past its time limit."""


class Transient(ServerError):
    """A transaction failed for a passing reason. It may or may not have been committed."""


class InvalidStatement(ServerError):
    """The server cannot run this Cypher."""


@dataclass(frozen=True, repr=False)
class Login:
    user: str | None = None
    """None if the caller's own driver logs in."""
    password: str | None = None
    token: str | None = None

    def hint(self) -> str:
        if self.user is None:
            return "Check the driver's auth."
        if self.token:
            return "Check that NEO4J_BEARER_TOKEN is current, and that the server uses single sign-on."
        if not self.password:
            return "NEO4J_PASSWORD is not set. Export it, or give --env-file."
        return "Check NEO4J_PASSWORD, which is set, and NEO4J_USERNAME, which is neo4j by default."

    def hidden_in(self, text: str) -> str:
        for secret in filter(None, (self.password, self.token)):
            text = re.sub(rf"(?<!\w){re.escape(secret)}(?!\w)", "***", text)
        return text


def explain(error: Exception, address: str, database: str | None, login: Login, overdue: bool) -> ServerError:
    """`overdue` says that the transaction had passed its own time limit.

    The server reports a timeout during a wait for a lock just as it reports an administrator's TERMINATE.
    """
    if not isinstance(error, Neo4jError):
        return _unreachable(error, address, login)
    code = error.code or ""
    text = login.hidden_in((error.message or code).strip().split("\n")[0])
    if "CredentialsExpired" in code:
        return ServerError(
            f"The password of {login.user or 'the user'} has expired, or is a first one that must be changed. "
            "Change it in Neo4j Browser or cypher-shell, and then in NEO4J_PASSWORD."
        )
    if isinstance(error, AuthError) or "AuthenticationRateLimit" in code:
        cause = " The token has expired." if "TokenExpired" in code else ""
        if "RateLimit" in code:
            cause = " Too many wrong logins have locked the user for a moment."
        return ServerError(f"Neo4j at {address} refused the login.{cause} {login.hint()}")
    if "DatabaseNotFound" in code:
        return ServerError(f"Neo4j has no database {database!r}. Check --database and NEO4J_DATABASE.")
    if "Memory" in code:
        return TooMuch(f"Neo4j has too little memory for even a small transaction: {text}")
    if "TransactionTimedOut" in code:
        return TimedOut(
            "Neo4j ended a transaction that ran past its time limit. Select less, run when the server is less "
            "busy, or have db.transaction.timeout raised."
        )
    stopped = "Terminated" in code or "LockClientStopped" in code
    if "LockAcquisitionTimeout" in code or (stopped and overdue):
        return Transient("Another transaction holds a lock that the write needs. SHOW TRANSACTIONS finds it.")
    if stopped:
        return ServerError("The transaction was terminated on the server, so qcgraph stopped and did not repeat it.")
    # An entity is not found if another transaction deletes it as it is read.
    if error.is_retryable() or "DatabaseUnavailable" in code or "EntityNotFound" in code:
        return Transient(f"Neo4j refused: {text} ({code})")
    hint = " Name one of its graphs, with --database or with USE in --query." if "composite" in text.lower() else ""
    return (InvalidStatement if ".Statement." in code else ServerError)(f"Neo4j refused: {text} ({code}){hint}")


def _causes(error: BaseException | None) -> Iterator[BaseException]:
    """The driver wraps the reason that a connection failed, once for each address and router that it tried."""
    if error is not None:
        yield error
        for inner in (*getattr(error, "exceptions", ()), error.__cause__):
            yield from _causes(inner)


def _unreachable(error: Exception, address: str, login: Login) -> ServerError:
    causes = list(_causes(error))
    for cause in causes:
        # Every session filters notifications, which is the first thing that an old server cannot do.
        if isinstance(cause, UnsupportedServerProduct) or "Notification filtering is not supported" in str(cause):
            release = re.search(r"Neo4j/([\d.]+)", str(cause))
            found = f"is Neo4j {release[1]}" if release else "is too old, or is not Neo4j"
            return ServerError(f"The server at {address} {found}. qcgraph needs Neo4j 5.9 or later.")
        if isinstance(cause, ssl.SSLCertVerificationError):
            return ServerError(
                f"The certificate of Neo4j at {address} is not trusted: {cause.verify_message.rstrip('.')}. "
                "Use the host name that it was issued for, and name a private authority's certificate with --ca-file."
            )
    passing = isinstance(error, IncompleteCommit | OSError) or (isinstance(error, DriverError) and error.is_retryable())
    kind = Transient if passing else ServerError
    if any(isinstance(c, TimeoutError) or re.search("timed out|timeout|deadline", str(c), re.I) for c in causes):
        return kind(f"Neo4j at {address} did not answer in time. Check for a firewall, and that it is not overloaded.")
    if any("encrypted connection" in str(cause) for cause in causes):
        return kind(f"No encrypted connection could be made to Neo4j at {address}. If it has no TLS, drop the +s.")
    text = login.hidden_in(str(error).strip().split("\n")[0]).rstrip(":.")
    return kind(f"Cannot reach Neo4j at {address}: {text}. Check the address, and that it is running.")
