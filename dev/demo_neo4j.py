"""Starts a Neo4j, loads the example, labels its rings, and asks an analyst's question. On a terminal it then waits."""

import contextlib
import os
import shlex
import subprocess
import sys
import tempfile

import neo4j

from dev.server import Server, Unavailable

QUERY = """\
MATCH (a:Ring)
WITH a.ring AS ring, collect(a.id) AS accounts
MATCH (c:QcgraphCommunity {name: 'ring', id: ring})
RETURN ring, c.size AS size, round(c.density, 2) AS density, accounts[..3] AS some
ORDER BY size DESC"""


def _ask(driver: neo4j.Driver, query: str) -> None:
    rows = driver.execute_query(query, result_transformer_=neo4j.Result.to_df)
    print("No rows." if rows.empty else rows.to_string(index=False))


def _keep(server: Server, driver: neo4j.Driver) -> None:
    """The password goes into a private file, and never to the screen."""
    with tempfile.NamedTemporaryFile("w", suffix=".env") as login:
        print(f"NEO4J_URI={server.uri}\nNEO4J_USERNAME=neo4j\nNEO4J_PASSWORD={server.password}", file=login, flush=True)
        print(f"\nThe server is at {server.uri}. Try, in another terminal:\n")
        for command in ("runs neo4j:", "clique neo4j: --label Account --key id --write core"):
            print(f"    .venv/bin/qcgraph {command} --env-file {login.name}\n")
        print("Here you can run Cypher, a query on each line. An empty line stops the server and deletes its data.")
        with contextlib.suppress(EOFError, KeyboardInterrupt):
            while query := input("cypher> ").strip():
                try:
                    _ask(driver, query)
                except neo4j.exceptions.Neo4jError as error:
                    print(error.message)


def main() -> None:
    print("Starting a temporary Neo4j on loopback. The first run also fetches it.", flush=True)
    with Server() as server:
        environment = {name: value for name, value in os.environ.items() if not name.startswith("NEO4J_")}
        selection = ["--label", "Account", "--type", "PAID"]
        for command in (
            ["load", "examples/payments.csv", server.uri, *selection],
            ["communities", server.uri, *selection, "--key", "id", "--min-size", "5", "--write", "ring"],
        ):
            print(f"\n$ qcgraph {shlex.join(command)}", flush=True)
            subprocess.run(
                [sys.executable, "-m", "qcgraph", *command],
                env=environment | {"NEO4J_PASSWORD": server.password},
                check=True,
            )
        print(f"\n{QUERY}\n")
        login = "neo4j", server.password
        with neo4j.GraphDatabase.driver(server.uri, auth=login, notifications_min_severity="OFF") as driver:
            _ask(driver, QUERY)
            if sys.stdin.isatty():
                _keep(server, driver)


if __name__ == "__main__":
    try:
        main()
    except Unavailable as error:
        sys.exit(str(error))
