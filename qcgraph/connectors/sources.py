"""Chooses the connector for what the user gave as a source. Only that one is imported."""

import os

from qcgraph.connectors.neo4j import is_neo4j
from qcgraph.connectors.source import GraphSource, Source
from qcgraph.graph.graph import Graph
from qcgraph.options.reading import Reading


def source_for(given: object, reading: Reading) -> Source:
    if isinstance(given, Graph):
        return GraphSource(given, reading)
    if is_neo4j(given):
        from qcgraph.connectors.neo4j.source import Neo4jSource

        return Neo4jSource(given, reading)
    if isinstance(given, str | os.PathLike):
        from qcgraph.connectors.file_source import FileSource

        return FileSource(given, reading)
    from qcgraph.connectors.objects.reader import ObjectSource

    return ObjectSource(given, reading)
