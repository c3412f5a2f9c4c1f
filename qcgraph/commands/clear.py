"""Removes a result from Neo4j."""

from qcgraph.connectors.neo4j.client.connection import connect
from qcgraph.connectors.neo4j.write.clearing import clear_name
from qcgraph.monitor import Monitor
from qcgraph.options.reading import Reading


def clear(address: str, name: str, reading: Reading, dry_run: bool, monitor: Monitor) -> dict[str, int]:
    with connect(address, reading) as database:
        return clear_name(database, name, dry_run, monitor)
