"""Opens a connection, from an address and the login in the environment."""

import contextlib
import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import neo4j
from neo4j.exceptions import ConfigurationError, DriverError, Neo4jError

from qcgraph.connectors.neo4j.database import Database, Login
from qcgraph.errors import InputError, ServerError
from qcgraph.options import Reading

_SCHEMES = [base + extra for base in ("neo4j", "bolt") for extra in ("", "+s", "+ssc")]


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
            name = reading.database or settings.get("NEO4J_DATABASE") or None
            database = Database(driver, name, address, Login(user, password))
        elif isinstance(source, neo4j.Driver):
            database = Database(source, reading.database, "the driver's address", Login())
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
