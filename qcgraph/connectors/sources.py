"""Chooses the connector for what the user gave as a source. Only that one is imported."""

import os
import re
from functools import partial

from qcgraph.connectors.neo4j import is_neo4j
from qcgraph.connectors.source import GraphSource, Source
from qcgraph.errors import InputError
from qcgraph.graph.graph import Graph
from qcgraph.options.reading import Reading

_PIPES = {
    "s3[an]?": ("Amazon S3", "aws s3 cp ADDRESS -"),
    "gs|gcs": ("Google Cloud Storage", "gcloud storage cat ADDRESS"),
    "hdfs": ("HDFS", "hdfs dfs -cat ADDRESS"),
    "postgres(ql)?": ("PostgreSQL", 'psql ADDRESS --csv -c "SELECT source, target FROM edges"'),
    "mysql|mariadb": ("MySQL", 'mysql --batch -e "SELECT source, target FROM edges" DATABASE'),
    "sqlite3?": ("SQLite", 'sqlite3 -csv -header FILE "SELECT source, target FROM edges"'),
    "duckdb": ("DuckDB", 'duckdb -csv FILE "SELECT source, target FROM edges"'),
}
"""For the scheme of an address: what it belongs to, and a command that writes its rows."""


def _refuse_other_addresses(given: str) -> None:
    """Only the scheme is shown, since the rest may hold a password."""
    address = re.match(r"(?:jdbc:)?([a-z][a-z\d.-]+)(\+\w+)?://", given.lower())
    if address is None or address[1] in ("neo4j", "bolt", "http", "https"):
        return
    for schemes, (name, command) in _PIPES.items():
        if re.fullmatch(schemes, address[1]):
            raise InputError(f"qcgraph does not connect to {name}. Pipe the rows in, as in: {command} | qcgraph info -")
    raise InputError(
        f"qcgraph does not open {address[1]}:// addresses. Give the path of a file, or pipe CSV in and give - as the "
        "source. An address of Neo4j should look like neo4j://HOST:7687."
    )


def source_for(given: object, reading: Reading) -> Source:
    source = _connector_for(given, reading)
    if reading.ignore or reading.subjects is not None:
        from qcgraph.connectors.nodes.lists import choices_of

        source.choices = partial(choices_of, reading)
    return source


def _connector_for(given: object, reading: Reading) -> Source:
    if isinstance(given, Graph):
        return GraphSource(given, reading)
    if isinstance(given, str):
        _refuse_other_addresses(given)
    if is_neo4j(given):
        from qcgraph.connectors.neo4j.source import Neo4jSource

        return Neo4jSource(given, reading)
    if isinstance(given, str | os.PathLike):
        from qcgraph.connectors.file_source import FileSource

        return FileSource(given, reading)
    from qcgraph.connectors.objects.reader import ObjectSource

    return ObjectSource(given, reading)
