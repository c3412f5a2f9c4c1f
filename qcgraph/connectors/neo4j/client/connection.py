"""Opens a connection, from an address and the login in the environment."""

import contextlib
import os
import re
import ssl
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any
from urllib.parse import parse_qsl, urlsplit

import neo4j
from neo4j.exceptions import ConfigurationError, DriverError, Neo4jError

from qcgraph.connectors.neo4j.client.database import Database
from qcgraph.connectors.neo4j.client.faults import Login
from qcgraph.errors import InputError, ServerError
from qcgraph.options.reading import Reading

_SCHEMES = [base + extra for base in ("neo4j", "bolt") for extra in ("", "+s", "+ssc")]
CONNECT_SECONDS = 15
_NO_LOGIN = "Leave the user and password out of the address. Set NEO4J_USERNAME and NEO4J_PASSWORD."


def _settings(env_file: str | os.PathLike[str] | None) -> Mapping[str, str | None]:
    if env_file is None:
        return os.environ
    import io

    import dotenv

    from qcgraph.connectors.files.streams.text import decoded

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
        raise InputError(_NO_LOGIN)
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
    if parts.scheme not in _SCHEMES or not host or parts.path.strip("/"):
        raise InputError(
            "The address should look like neo4j://HOST:7687 or bolt+s://HOST. --database names a database."
        )
    if any(re.search("pass|user|token|secret|auth", name, re.I) for name, _ in parse_qsl(parts.query)):
        raise InputError(_NO_LOGIN)
    if parts.query and not parts.scheme.startswith("neo4j"):
        raise InputError("A routing context, such as ?policy=eu, needs an address that starts with neo4j://.")
    server = f"{parts.scheme}://{parts.netloc}"
    return f"{server}?{parts.query}" if parts.query else server


def _driver(address: str, login: Login, ca_file: str | os.PathLike[str] | None) -> neo4j.Driver:
    auth = neo4j.bearer_auth(login.token) if login.token else (login.user, login.password) if login.password else None
    options: dict[str, Any] = {"auth": auth, "connection_timeout": CONNECT_SECONDS, "telemetry_disabled": True}
    options["connection_acquisition_timeout"] = 4 * CONNECT_SECONDS
    if ca_file:
        if "+s://" not in address:
            raise InputError("A CA file needs an address that checks certificates: neo4j+s:// or bolt+s://.")
        try:
            ssl.create_default_context(cafile=ca_file)
        except OSError as error:
            cause = "it holds no certificate in PEM form" if isinstance(error, ssl.SSLError) else error.strerror
            raise InputError(f"The CA file {os.fspath(ca_file)} cannot be used: {cause}.") from None
        # The driver takes a trust store only with a plain scheme.
        address = address.replace("+s://", "://", 1)
        options |= {"encrypted": True, "trusted_certificates": neo4j.TrustCustomCAs(os.fspath(ca_file))}
    try:
        return neo4j.GraphDatabase.driver(address, **options)
    except (ConfigurationError, ValueError):
        raise InputError("The address cannot be used. It should look like neo4j://HOST:7687?policy=eu.") from None


@contextlib.contextmanager
def connect(source: object, reading: Reading) -> Iterator[Database]:
    """A driver that the caller passes in is left open."""
    with contextlib.ExitStack() as stack:
        if isinstance(source, str):
            settings = _settings(reading.env_file)
            address = _checked(settings.get("NEO4J_URI") if source.lower() == "neo4j:" else source)
            user = settings.get("NEO4J_USERNAME") or settings.get("NEO4J_USER") or "neo4j"
            login = Login(user, settings.get("NEO4J_PASSWORD"), settings.get("NEO4J_BEARER_TOKEN"))
            driver = _driver(address, login, reading.ca_file or settings.get("NEO4J_CA_FILE"))
            stack.callback(_close, driver)
            name = reading.database or settings.get("NEO4J_DATABASE") or None
            database = Database(driver, name, address.partition("?")[0], login)
        elif isinstance(source, neo4j.Driver):
            reading.refuse(("ca_file",), "a driver, which has its own")
            database = Database(source, reading.database, "the driver's address", Login())
        else:
            raise InputError(f"Give a neo4j.Driver, not a {type(source).__name__}.")
        # Only once: a wrong address should fail at once, and repeated wrong logins lock the user.
        try:
            database.once(lambda transaction: None)
        except ValueError as error:
            raise ServerError(f"Cannot reach Neo4j at {database.address}: {error}") from None
        yield database


def _close(driver: neo4j.Driver) -> None:
    with contextlib.suppress(DriverError, Neo4jError, OSError):
        driver.close()
