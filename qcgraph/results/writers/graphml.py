"""A result as GraphML: the members with their groups and properties, and every edge among them."""

import math
import re
from collections.abc import Sequence
from typing import Any
from xml.etree import ElementTree

import numpy as np

from qcgraph.graph.graph import Graph
from qcgraph.jit import Array
from qcgraph.results import entities
from qcgraph.results.columns import flat
from qcgraph.results.evidence import json_value
from qcgraph.results.result import Result

_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_RESERVED = ("weight", "size")
"""`weight` is the edges' key, and Gephi takes `size` for a node's radius."""


def graphml(result: Result) -> bytes:
    assert result.source is not None
    memberships = np.concatenate([np.zeros(0, int), *result.numbers()])
    nodes, first, node_of_membership = np.unique(memberships, return_index=True, return_inverse=True)
    graph = result.source.induced(nodes)
    attributes = _attributes(result, graph, first, node_of_membership)
    kinds = {name: "string" if name in entities.ID_COLUMNS else _kind(values) for name, values in attributes.items()}
    ids = [_text(node) for node in graph.ids.tolist()]
    if len(set(ids)) < len(ids):
        ids = [f"n{v}" for v in range(len(ids))]

    root = ElementTree.Element("graphml", xmlns="http://graphml.graphdrawing.org/xmlns")
    keys = [("node", name, kind) for name, kind in kinds.items()]
    if graph.weights is not None:
        keys.append(("edge", "weight", "double"))
    for owner, name, kind in keys:
        ElementTree.SubElement(root, "key", {"id": name, "for": owner, "attr.name": name, "attr.type": kind})
    body = ElementTree.SubElement(root, "graph", edgedefault="undirected")
    for v, name in enumerate(ids):
        node = ElementTree.SubElement(body, "node", id=name)
        for key, values in attributes.items():
            if values[v] is not None:
                ElementTree.SubElement(node, "data", key=key).text = _text(values[v], kinds[key])
    pairs, weights = graph.pairs()
    for i, (u, v) in enumerate(pairs.tolist()):
        edge = ElementTree.SubElement(body, "edge", source=ids[u], target=ids[v])
        if weights is not None:
            ElementTree.SubElement(edge, "data", key="weight").text = _text(weights[i], "double")
    ElementTree.indent(root)
    return ElementTree.tostring(root, "utf-8", xml_declaration=True)


def _attributes(result: Result, graph: Graph, first: Array, node_of_membership: Array) -> dict[str, list[Any]]:
    """A node in several groups has the figures of the first, and lists all. `first` gives its first row."""
    columns = result.changed(core_numbers=None).table().lists()
    homes: list[list[str]] = [[] for _ in first]
    for node, community in zip(node_of_membership, columns["community"], strict=True):
        homes[node].append(str(community))
    given = {name: [values[row] for row in first] for name, values in columns.items()}
    names = given.get("name", given["node"])
    attributes = {
        "label": [str(name or node) for name, node in zip(names, given["node"], strict=True)],
        "communities": [",".join(some) for some in homes],
        "community_size": given.pop("size"),
    }
    shown = result.parameters.get("show", ())
    properties = [(name, values) for name, values in graph.attributes.items() if name not in shown]
    properties += [] if graph.node_weights is None else [("weight", graph.node_weights)]
    for name, values in [*given.items(), *((name, list(map(_property, own))) for name, own in properties)]:
        name = _text(name)
        while name in _RESERVED or attributes.setdefault(name, values) != values:
            name = f"node_{name}"
    return attributes


def _property(value: Any) -> Any:
    """Unlike JSON, GraphML can hold infinities and every 64-bit integer."""
    is_number = isinstance(value, int) or (isinstance(value, float) and not math.isnan(value))
    return value if is_number else json_value(value)


def _kind(values: Sequence[Any]) -> str:
    given = [value for value in values if value is not None]
    if not given or not all(isinstance(value, int | float) for value in given):
        return "string"
    if any(isinstance(value, bool) for value in given):
        return "boolean" if all(isinstance(value, bool) for value in given) else "string"
    if any(isinstance(value, int) and abs(value) >= 2**63 for value in given):
        return "string"
    return "long" if all(isinstance(value, int) for value in given) else "double"


def _text(value: object, kind: str = "string") -> str:
    """Booleans and infinities are spelt as Java reads them."""
    if kind == "boolean":
        return str(value).lower()
    return str(value).replace("inf", "Infinity") if kind == "double" else _NOT_XML.sub("\ufffd", str(flat(value)))
