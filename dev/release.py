"""Records this version in its folder of tests/released: its interface, and what it writes to files and to Neo4j.

The folder must already hold the job files and their inputs. Start from the last release's, and add what is new.
"""

import contextlib
import dataclasses
import inspect
import json
import subprocess
import sys
from pathlib import Path
from typing import Any

import neo4j
import typer

import qcgraph
from dev.server import Unavailable, empty_database
from qcgraph.cli import app
from qcgraph.options.keywords import Options

FOLDER = Path(__file__).parents[1] / "tests" / "released" / qcgraph.__version__.rpartition(".")[0]
_BESIDE_FIELDS = {
    "Error": "result",
    "Graph": "edges ids nodes notes summary to_igraph",
    "Listing": "close complete",
    "Result": "from_dict summary to_dict to_frame to_igraph",
}
"""What docs/python.md promises of a class. A Graph's other fields are private, as is a Result's `source`."""


def _public_parts(name: str) -> list[str]:
    thing = getattr(qcgraph, name)
    if inspect.isfunction(thing):
        return [own.name for own in inspect.signature(thing).parameters.values() if own.kind is not own.VAR_KEYWORD]
    parts = _BESIDE_FIELDS.get(name, "").split() + ["exit_code"] * issubclass(thing, qcgraph.Error)
    if dataclasses.is_dataclass(thing) and thing is not qcgraph.Graph:
        parts += [field.name for field in dataclasses.fields(thing) if field.name != "source"]
    return sorted(parts)


def interface() -> dict[str, Any]:
    return {
        "python": {name: " ".join(_public_parts(name)) for name in vars(qcgraph)["__all__"]},
        "keywords": " ".join(Options.__annotations__),
        "commands": {
            name: " ".join(flag for own in command.params for flag in own.opts + own.secondary_opts if flag[0] == "-")
            for name, command in typer.main.get_group(app).commands.items()
        },
    }


def _stored_nodes(driver: neo4j.Driver) -> str:
    _qcgraph("load", "edges.csv", "neo4j:", "--label", "Account", "--type", "PAID")
    qcgraph.communities(driver, label="Account", key="id", min_size=3, write="ring")
    driver.execute_query("MATCH (r:QcgraphRun) SET r.holder = 'process 1 on localhost'")
    rows = driver.execute_query("MATCH (n) RETURN labels(n) AS labels, properties(n) AS properties ORDER BY id(n)")
    return "".join(json.dumps(row.data(), default=lambda time: time.iso_format()) + "\n" for row in rows.records)


def _qcgraph(*arguments: str) -> None:
    subprocess.run([sys.executable, "-m", "qcgraph", *arguments], check=True)


def main() -> None:
    with contextlib.chdir(FOLDER):
        Path("interface.json").write_text(json.dumps(interface(), indent=1) + "\n")
        for job in sorted(Path().glob("*.toml")):
            _qcgraph("run", job.name)
        with empty_database() as driver:
            Path("neo4j.jsonl").write_text(_stored_nodes(driver))


if __name__ == "__main__":
    try:
        main()
    except Unavailable as error:
        sys.exit(str(error))
