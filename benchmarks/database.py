"""Reading and writing a real Neo4j, which shares the machine. With --suite, the graph is its ego-Twitter."""

import argparse
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import median
from typing import Any

import neo4j
import numpy as np

import qcgraph
from benchmarks import graphs, table
from dev.server import Unavailable, empty_database
from qcgraph.commands.load import load
from qcgraph.monitor import Monitor
from qcgraph.options.reading import Reading

_WRITES = 5


def _seconds(function: Callable[[], Any], tries: int = 1) -> float:
    times = []
    for _ in range(tries):
        began = time.perf_counter()
        function()
        times.append(time.perf_counter() - began)
    return min(times)


def timed_load(title: str, path: Path, uri: str, label: str) -> int:
    began = time.perf_counter()
    _, loaded = load(str(path), uri, Reading(), Reading(label=(label,), type=("LINK",)), Monitor())
    count, seconds = loaded["relationships"], time.perf_counter() - began
    table.row(title, f"{seconds:.1f}", f"{count / seconds:,.0f} relationships")
    return count


def _measure(driver: neo4j.Driver, folder: Path, suite: Path | None) -> None:
    path = next(suite.glob("graphs/ego-Twitter*"), None) if suite else None
    count = timed_load("`load`", path or graphs.save(graphs.with_rings(500_000)[0], folder / "g.txt"), "neo4j:", "User")
    match = "MATCH (a:User)-[:LINK]->(b:User) "

    def record_by_record() -> None:
        with driver.session() as session:
            for _ in session.run(match + "RETURN a.id, b.id"):
                pass

    selection: dict[str, Any] = {"label": "User", "type": "LINK"}
    for title, read, tries in (
        ("read with `--key`", lambda: qcgraph.read(driver, key="id", **selection), 3),
        ("read without `--key`", lambda: qcgraph.read(driver, **selection), 3),
        (
            "read with `--query`, returning nodes",
            lambda: qcgraph.read(driver, query=match + "RETURN a AS source, b AS target"),
            2,
        ),
        (
            "read with `--query`, returning ids",
            lambda: qcgraph.read(driver, query=match + "RETURN a.id AS source, b.id AS target"),
            2,
        ),
        ("for comparison, a record for each relationship", record_by_record, 1),
    ):
        seconds = _seconds(read, tries)
        table.row(title, f"{seconds:.1f}", f"{count / seconds:,.0f} relationships")

    star = np.column_stack([np.zeros(100_000, int), np.arange(1, 100_001)])
    timed_load(
        "`load` around one node with 100,000 relationships", graphs.save(star, folder / "star.txt"), "neo4j:", "Star"
    )
    cliques = (graphs.uniform(10, 1) + 10 * np.arange(5000)[:, None, None]).reshape(-1, 2)
    load(
        str(graphs.save(cliques, folder / "k.txt")), "neo4j:", Reading(), Reading(label=("K",), type=("K",)), Monitor()
    )
    compare_writes(driver)


def compare_writes(driver: neo4j.Driver) -> None:
    """Beside the least that any program must do: one statement that sets a label and a property, and checks nothing."""
    for title, key, identity in (("by key", "id", "n.id"), ("by element id", None, "elementId(n)")):
        members = driver.execute_query(f"MATCH (n:K) RETURN collect([{identity}, n.id / 10])").records[0][0]
        bare = f"UNWIND $rows AS row MATCH (n:K) WHERE {identity} = row[0] SET n:Bare, n.bare = row[1]"
        write = partial(qcgraph.communities, driver, label="K", key=key, write="ring")
        theirs, ours, again = [], [], []
        for _ in range(_WRITES):
            theirs.append(_seconds(partial(driver.execute_query, bare, rows=members)))
            driver.execute_query("MATCH (n:Bare) REMOVE n:Bare, n.bare")
            ours.append(write().seconds["write"])
            again.append(write().seconds["write"])
            driver.execute_query("MATCH (n:Ring) REMOVE n:Ring, n.ring")
            driver.execute_query("MATCH (n:QcgraphRun|QcgraphCommunity) DELETE n")
        for task, times in (
            (f"for comparison, a bare `UNWIND ... SET` {title}", theirs),
            (f"write {len(members):,} members {title} ({median(ours) / median(theirs):.1f} times that)", ours),
            ("write them again, unchanged", again),
        ):
            table.row(task, f"{median(times):.2f}", f"{len(members) / median(times):,.0f} members")


def run(options: argparse.Namespace) -> None:
    try:
        with empty_database() as driver, tempfile.TemporaryDirectory() as folder:
            table.heading("Neo4j", "Task", "Seconds", "Each second")
            _measure(driver, Path(folder), options.suite)
    except Unavailable as reason:
        print(f"\nNeo4j was not measured. {reason}")
