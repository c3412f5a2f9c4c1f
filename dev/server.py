"""A throwaway Neo4j for tests, benchmarks and the demo: on loopback, with a password, talking to nobody.

QCGRAPH_TEST_NEO4J_VERSION chooses the release, and JAVA_HOME the Java that runs it.
"""

import contextlib
import os
import secrets
import shutil
import socket
import subprocess
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import neo4j
import platformdirs

VERSION = os.environ.get("QCGRAPH_TEST_NEO4J_VERSION", "5.26.30")
_FILES = Path(__file__).parent / "neo4j"
_START_SECONDS = 240


class Unavailable(Exception):
    """This machine lacks a program that is needed."""


def free_port() -> int:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return int(probe.getsockname()[1])


def _java() -> str:
    home = os.environ.get("JAVA_HOME")
    java = shutil.which("java", path=os.path.join(home, "bin") if home else None)
    if java is None:
        raise Unavailable("Neo4j needs a JDK, 17 or later, and there is no java on the PATH.")
    return java


def jars() -> Path:
    folder = Path(platformdirs.user_cache_dir("qcgraph-dev"), f"neo4j-{VERSION}")
    if folder.is_dir():
        return folder
    if (maven := shutil.which("mvn")) is None:
        raise Unavailable("Neo4j is fetched with Maven, and there is no mvn on the PATH.")
    folder.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=folder.parent) as scratch:
        shutil.copy(_FILES / "pom.xml", scratch)
        command = [maven, "-q", "-B", "dependency:copy-dependencies", f"-Dneo4j.version={VERSION}"]
        done = subprocess.run([*command, "-DoutputDirectory=jars"], cwd=scratch, capture_output=True, text=True)
        if done.returncode:
            raise Unavailable(f"Maven could not fetch Neo4j {VERSION}: {done.stdout[-500:]}")
        Path(scratch, "jars").rename(folder)
    return folder


class Server:
    """Use it as a context manager. `uri` and `password` reach it, as the user neo4j."""

    def __init__(self, heap: str = "2g", short_lived: bool = False) -> None:
        """A short-lived server skips Java's optimising compiler, which would cost it more than it saves."""
        compiler = ["-XX:TieredStopAtLevel=1"] * short_lived
        self._command = [_java(), f"-Xmx{heap}", "-XX:+UseSerialGC", *compiler, "-cp", str(jars() / "*")]
        self._port, self.password = free_port(), secrets.token_urlsafe(16)
        self.uri = f"bolt://127.0.0.1:{self._port}"
        self._process: subprocess.Popen[bytes] | None = None

    def __enter__(self) -> "Server":
        self._home = Path(tempfile.mkdtemp(prefix="qcgraph-neo4j-"))
        try:
            self._start({}, "neo4j")
            with neo4j.GraphDatabase.driver(self.uri, auth=("neo4j", "neo4j")) as driver:
                change = "ALTER CURRENT USER SET PASSWORD FROM 'neo4j' TO $new"
                driver.execute_query(change, new=self.password, database_="system")
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()
        shutil.rmtree(self._home, ignore_errors=True)

    def driver(self) -> neo4j.Driver:
        return neo4j.GraphDatabase.driver(
            self.uri, auth=("neo4j", self.password), notifications_min_severity="OFF", telemetry_disabled=True
        )

    def stop(self) -> None:
        """As abruptly as a crash."""
        if self._process is not None:
            self._process.kill()
            self._process.communicate()
            self._process = None

    def restart(self, settings: dict[str, str] | None = None) -> None:
        self.stop()
        self._start(settings or {}, self.password)

    def _start(self, extra: dict[str, str], password: str) -> None:
        settings = {
            "server.bolt.enabled": "true",
            "server.bolt.listen_address": f"127.0.0.1:{self._port}",
            "server.bolt.advertised_address": f"127.0.0.1:{self._port}",
            "server.memory.pagecache.size": "512m",
            "db.tx_log.preallocate": "false",
            "dbms.security.auth_enabled": "true",
            "dbms.usage_report.enabled": "false",
        }
        if not VERSION.startswith("5."):
            settings["server.fleet_discovery.enabled"] = settings["dbms.fleet_manager.enabled"] = "false"
            settings["db.query.default_language"] = "CYPHER_25"
        lines = [f"{name}={value}\n" for name, value in (settings | extra).items()]
        (self._home / "neo4j.conf").write_text("".join(lines))
        with (log := self._home / "output.log").open("wb") as output:
            self._process = subprocess.Popen(
                [*self._command, str(_FILES / "Server.java"), str(self._home)],
                stdin=subprocess.PIPE,
                stdout=output,
                stderr=subprocess.STDOUT,
            )
        deadline = time.monotonic() + _START_SECONDS
        while not self._answers(password):
            if self._process.poll() is not None or time.monotonic() > deadline:
                raise Unavailable(f"Neo4j {VERSION} did not start: {log.read_text()[-800:]}")
            time.sleep(0.3)

    def _answers(self, password: str) -> bool:
        try:
            with neo4j.GraphDatabase.driver(self.uri, auth=("neo4j", password)) as driver, driver.session() as session:
                session.run("RETURN 1").consume()
        except neo4j.exceptions.Neo4jError as error:
            return "CredentialsExpired" in (error.code or "") or "password" in str(error).lower()
        except neo4j.exceptions.DriverError:
            return False
        return True


@contextlib.contextmanager
def empty_database() -> Iterator[neo4j.Driver]:
    """Starts a server, and makes it the one that the address `neo4j:` stands for."""
    with Server() as server, server.driver() as driver:
        for name in [name for name in os.environ if name.startswith("NEO4J_")]:
            del os.environ[name]
        os.environ.update(NEO4J_URI=server.uri, NEO4J_USERNAME="neo4j", NEO4J_PASSWORD=server.password)
        yield driver
