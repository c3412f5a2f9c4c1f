"""Tells how a JSON document lays out its graph, and reads it."""

import json
from collections.abc import Hashable
from typing import Any

from qcgraph.connectors.edge_table import EdgeTable
from qcgraph.connectors.files.formats import attributed
from qcgraph.connectors.files.formats.attributed import Naming, ParsedGraph, Record
from qcgraph.connectors.files.formats.json import cx, neo4j_export, node_link, parsing, records
from qcgraph.connectors.files.streams.file import File
from qcgraph.connectors.read_plan import ReadPlan
from qcgraph.options.reading import Reading

_NODES, _LINKS = ("nodes", "vertices"), ("links", "edges", "relationships", "arcs", "connections")
_WRAPPERS = ("elements", "graph", "graphs", "network", "data", "result", "results", "records", "rows")


def read(file: File, reading: Reading, plan: ReadPlan) -> EdgeTable:
    document = _unwrapped(file, parsing.parse(file, reading.encoding))
    if not (found := _network(file, document)):
        if (table := records.read(file, document, reading, plan)) is not None:
            return table
        raise file.error(
            f"is JSON, but has neither 'nodes' and 'edges' nor a list of edge records. It starts: {_start(document)}"
        )
    reading.refuse(("source_column", "target_column"), "JSON that is not a list of records")
    network, field = found
    edges = attributed.edges_of(file, network, reading, plan)
    if not network.nodes:
        raise file.error("is JSON without a node or an edge.")
    names = attributed.texts_of(network, "name", "label", "title", "caption", "Name", "Label")
    naming = Naming(list(network.nodes), names, field)
    return attributed.table_of(network.title, network.nodes.values(), naming, edges)


def _start(document: Any) -> str:
    if isinstance(document, dict):
        return f"the keys {json.dumps(list(document)[:12], ensure_ascii=False):.200}"
    return f"{json.dumps(document[:3] if isinstance(document, list) else document, ensure_ascii=False):.200}"


def _field(document: Record, names: tuple[str, ...]) -> str | None:
    """Counts, such as "edges": 12, are not the lists."""
    found = [
        key for name in names for key in document if key.lower() == name and isinstance(document[key], list | dict)
    ]
    return next((key for key in found if document[key]), found[0] if found else None)


def _is_graph(document: Any) -> bool:
    return isinstance(document, dict) and bool(_field(document, _LINKS) or _field(document, _NODES))


def _unwrapped(file: File, document: Any) -> Any:
    """Looks inside Cytoscape's `elements`, the JSON Graph Format's `graph`, and the envelopes of web services."""
    while True:
        if isinstance(document, list) and document and all(_is_graph(item) for item in document[:2]):
            if neo4j_export.is_export(document) or not _field(document[0], _NODES):
                return document
            if len(document) > 1:
                raise file.error(f"holds {len(document):,} graphs. Save one of them.")
            document = document[0]
        if isinstance(document, dict) and len(document) == 1 and (links := _field(document, _LINKS)):
            return document[links] if isinstance(document[links], list) else document
        if not isinstance(document, dict) or _is_graph(document) or "columns" in document or _neighbours(document):
            return document
        inside = [document[key] for key in _WRAPPERS if isinstance(document.get(key), list | dict) and document[key]]
        if not inside:
            return document
        document = next((item for item in inside if _is_graph(item)), inside[0])


def _network(file: File, document: Any) -> tuple[ParsedGraph, str | None] | None:
    if isinstance(document, dict) and (found := _with_lists(file, document)):
        return found
    if cx.is_cx(document):
        return cx.network_of(file, document), None
    if neo4j_export.is_export(document):
        network = neo4j_export.network_of(document)
        if not network.edges:
            raise file.error("is JSON from Neo4j with nodes but no relationships. Return the relationships too.")
        return network, None
    if isinstance(document, list) and all(isinstance(item, dict) for item in document):
        return _from_elements(file, document)
    if isinstance(document, dict) and _neighbours(document):
        return _from_adjacency(file, [{"id": key} for key in document], list(document.values()), None)
    return None


def _with_lists(file: File, document: Record) -> tuple[ParsedGraph, str | None] | None:
    nodes, links = _field(document, _NODES), _field(document, _LINKS)
    options = document["options"] if isinstance(document.get("options"), dict) else {}
    directed = document.get("directed", options.get("directed")) is not False and options.get("type") != "undirected"
    if document.get("hyperedges"):
        raise file.error("has hyperedges. Save each as a node with edges.")
    if nodes and isinstance(lists := document.get("adjacency"), list):
        return _from_adjacency(file, node_link.node_records(file, document[nodes]), lists, directed)
    if links:
        listed = document[nodes] if nodes else []
        return node_link.network_of(file, "node-link JSON", listed, document[links], directed)
    return None


def _from_elements(file: File, items: list[Record]) -> tuple[ParsedGraph, str | None] | None:
    """Nodes and edges in one list, as Cytoscape.js has them, or edges whose ends are records."""
    if not any(isinstance(value, dict) for item in items[:100] for value in item.values()) and not any(
        item.get("type") == "node" for item in items[:100]
    ):
        return None
    items = node_link.flat(items)
    if (fields := node_link.end_fields(items)) is None:
        return None
    is_edge = [(fields[0] in item and fields[1] in item) or "id" not in item for item in items]
    if all(is_edge) and not any(isinstance(item.get(fields[0]), dict) for item in items):
        return None
    nodes = [item for item, edge in zip(items, is_edge, strict=True) if not edge]
    links = [item for item, edge in zip(items, is_edge, strict=True) if edge]
    return node_link.network_of(file, "JSON elements", nodes, links, True)


def _neighbours(document: Record) -> bool:
    """Whether it maps nodes to their neighbours: most of the values that it lists are keys too."""
    if not all(isinstance(value, list | dict) for value in document.values()):
        return False
    listed = [item for value in document.values() for item in value]
    return 2 * sum(type(item) in (str, int) and str(item) in document for item in listed) >= max(len(listed), 1)


def _from_adjacency(
    file: File, nodes: list[Record], lists: list[Any], directed: bool | None
) -> tuple[ParsedGraph, str | None]:
    """`directed` is None if the file does not say."""
    if len(nodes) != len(lists) or not all(isinstance(row, list | dict) for row in lists):
        raise file.error("its 'adjacency' does not have one list for each node.")
    if all(
        isinstance(row, list) and len(row) == len(lists) > 2 and not set(map(str, row)) - {"0", "1"} for row in lists
    ):
        raise file.error("has a matrix in the place of lists of neighbours. Save the matrix as CSV.")
    links = [
        attributes | {"source": node.get("id"), "target": neighbour}
        for node, row in zip(nodes, lists, strict=True)
        for neighbour, attributes in _listed(row)
    ]
    network = node_link.network_by_id(file, "JSON lists of neighbours", nodes, links)
    network.directed, network.lists_both_ends = directed is not False, not directed
    return network, None


def _listed(row: list[Any] | Record) -> list[tuple[Hashable, Record]]:
    if isinstance(row, dict):
        # pandas writes a matrix in this way, zeros and all.
        filled = {key: value for key, value in row.items() if value not in (0, None)}
        return [(key, value if isinstance(value, dict) else {"weight": value}) for key, value in filled.items()]
    return [(item.get("id"), item) if isinstance(item, dict) else (item, {}) for item in row]
