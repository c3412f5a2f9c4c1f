"""One real Neo4j for all of these tests.

With QCGRAPH_TEST_NEO4J_URI (and _USERNAME, _PASSWORD) they use that server, which must be empty, since
they wipe it. NEO4J_URI is never used.
"""

import contextlib
import os
from types import SimpleNamespace

import neo4j
import pytest

from dev.server import Server, Unavailable


class Graph:
    """The test's own way into the database."""

    def __init__(self, server, driver):
        self.server, self.driver, self.uri = server, driver, server.uri

    def __call__(self, query, **parameters):
        return [list(record) for record in self.driver.execute_query(query, parameters).records]

    def value(self, query, **parameters):
        return self(query, **parameters)[0][0]

    def index(self, label, key="id"):
        self(f"CREATE INDEX {label}_{key} IF NOT EXISTS FOR (n:{label}) ON (n.{key})")
        self("CALL db.awaitIndexes()")

    def add(self, pairs, label="Account", kind="PAID"):
        self.index(label)
        self(
            f"UNWIND $pairs AS pair MERGE (a:{label} {{id: pair[0]}}) MERGE (b:{label} {{id: pair[1]}}) "
            f"CREATE (a)-[:{kind} {{weight: pair[2]}}]->(b)",
            pairs=[list(pair) for pair in pairs],
        )

    def rings(self, label="Ring", name="ring"):
        rows = self(f"MATCH (n:{label}) WITH n ORDER BY n.id RETURN n.{name}, collect(n.id)")
        return dict(rows)

    def snapshot(self):
        nodes = self("MATCH (n) RETURN elementId(n), labels(n), properties(n) ORDER BY elementId(n)")
        return [(a, set(b), c) for a, b, c in nodes], self.value("MATCH ()-[r]->() RETURN count(r)")

    def wipe(self, but_index=None):
        if self.value("MATCH (n) RETURN count(n)") > 5000:
            with self.driver.session() as session:
                for match in ("MATCH ()-[x]->()", "MATCH (x)"):
                    session.run(f"{match} CALL {{ WITH x DETACH DELETE x }} IN TRANSACTIONS OF 5000 ROWS").consume()
        self("MATCH (n) DETACH DELETE n")
        for kind, plural in (
            ("CONSTRAINT", "CONSTRAINTS YIELD name"),
            ("INDEX", "INDEXES YIELD name, type WHERE type <> 'LOOKUP'"),
        ):
            for (name,) in self(f"SHOW {plural} RETURN name"):
                if name != but_index:
                    self(f"DROP {kind} `{name}`")


@pytest.fixture(scope="session")
def database():
    with contextlib.ExitStack() as stack:
        if uri := os.environ.get("QCGRAPH_TEST_NEO4J_URI"):
            server = SimpleNamespace(uri=uri, password=os.environ.get("QCGRAPH_TEST_NEO4J_PASSWORD", ""))
        else:
            try:
                server = stack.enter_context(Server(short_lived=True))
            except Unavailable as reason:
                (pytest.fail if os.environ.get("CI") else pytest.skip)(str(reason))
        server.user = os.environ.get("QCGRAPH_TEST_NEO4J_USERNAME", "neo4j") if uri else "neo4j"
        auth = (server.user, server.password)
        driver = neo4j.GraphDatabase.driver(
            server.uri, auth=auth, notifications_min_severity="OFF", telemetry_disabled=True
        )
        graph = Graph(server, stack.enter_context(driver))
        if graph.value("MATCH (n) RETURN count(n)"):
            pytest.fail("The database at QCGRAPH_TEST_NEO4J_URI is not empty, and these tests would wipe it.")
        yield graph
        graph.wipe()


@pytest.fixture
def db(database, monkeypatch, no_real_database):
    """Empty but for an index on the accounts' ids.

    It stays from test to test, since a change of indexes makes Neo4j plan every query anew, which takes far longer
    than running it.
    """
    database.index("Account")
    monkeypatch.setenv("NEO4J_USERNAME", database.server.user)
    monkeypatch.setenv("NEO4J_PASSWORD", database.server.password)
    yield database
    database.wipe(but_index="Account_id")


@pytest.fixture
def unindexed(db):
    db.wipe()


@pytest.fixture
def own_db(db):
    if not isinstance(db.server, Server):
        pytest.skip("This test restarts the server, so it needs one that the tests started.")
    return db


@pytest.fixture
def sent(monkeypatch):
    """Each query that qcgraph sends, with its parameters."""
    queries, run = [], neo4j.Transaction.run

    def record(transaction, query, parameters=None, **more):
        queries.append((query, {**(parameters or {}), **more}))
        return run(transaction, query, parameters, **more)

    monkeypatch.setattr(neo4j.Transaction, "run", record)
    return queries
