"""Finds the nodes and relationships in the JSON of APOC, Neo4j Browser and Neo4j's HTTP API."""

from collections.abc import Hashable, Iterator
from typing import Any

from qcgraph.connectors.files.formats.attributed import ParsedGraph, Record

_IDS = ("identity", "id", "elementId")
_ENDS = (("start", "end"), ("startNode", "endNode"), ("startNodeElementId", "endNodeElementId"))
_SAMPLE = 100


def _id(value: Any) -> Hashable:
    if isinstance(value, dict):
        if "low" in value and "high" in value and all(isinstance(half, int) for half in value.values()):
            return (value["high"] << 32) + value["low"] % 2**32  # A 64-bit integer of the JavaScript driver.
        return next((_id(value[name]) for name in _IDS if name in value), None)
    return None if isinstance(value, list) else value


def _is_node(value: Any) -> bool:
    if not isinstance(value, dict) or not (isinstance(value.get("labels"), list) or value.get("type") == "node"):
        return False
    return _id(value) is not None


def _ends(value: Record) -> tuple[Any, Any] | None:
    """None unless this is a relationship. A path and its segments have a start and an end too, but no type."""
    if value.get("type") == "relationship" or ("type" in value and "properties" in value):
        return next(((value[start], value[end]) for start, end in _ENDS if start in value and end in value), None)
    return None


def _entities(document: Any) -> Iterator[Record]:
    waiting = [document]
    while waiting:
        value = waiting.pop()
        if isinstance(value, list):
            waiting += reversed(value)
        elif isinstance(value, dict):
            if _ends(value) or _is_node(value):
                yield value
            else:
                waiting += reversed(value.values())


def _properties(entity: Record) -> Record:
    return dict(entity["properties"]) if isinstance(entity.get("properties"), dict) else {}


def _add_node(network: ParsedGraph, node: Any) -> Hashable:
    key = _id(node)
    if isinstance(node, dict):
        labels = {"labels": node["labels"]} if "labels" in node else {}
        network.nodes.setdefault(key, {}).update(labels | _properties(node))
    return key


def _add_edge(network: ParsedGraph, start: Any, end: Any, properties: Record) -> None:
    network.sources.append(_add_node(network, start))
    network.targets.append(_add_node(network, end))
    network.edges.append(properties)


def is_export(document: Any) -> bool:
    sample = document[:_SAMPLE] if isinstance(document, list) else document
    return any("properties" in entity or "type" in entity for entity in _entities(sample))


def network_of(document: Any) -> ParsedGraph:
    """A relationship counts once, however many rows return it. Without any, a row of two nodes is an edge."""
    network, seen = ParsedGraph("JSON from Neo4j"), set()
    for entity in _entities(document):
        if (ends := _ends(entity)) is None:
            _add_node(network, entity)
        elif (key := _id(entity)) is None or key not in seen:
            seen.add(key)
            _add_edge(network, *ends, _properties(entity))
    if not network.edges and isinstance(document, list) and all(isinstance(row, dict) for row in document):
        columns = {name for row in document for name, value in row.items() if _is_node(value)}
        for row in document:
            if len(columns) == 2 and len(pair := [value for value in row.values() if _is_node(value)]) == 2:
                network.title = "JSON from Neo4j, an edge for each row of two nodes"
                _add_edge(network, pair[0], pair[1], {name: row[name] for name in row if name not in columns})
    return network
