"""The graphs of igraph and NetworkX."""

import numbers
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from qcgraph.connectors.edge_columns import (
    from_attributes,
)
from qcgraph.connectors.edge_table import EdgeTable, ListedEdges
from qcgraph.connectors.objects.pairs import count_from_zero, numbered_edge
from qcgraph.connectors.read_plan import ReadPlan
from qcgraph.errors import InputError
from qcgraph.graph.ids import id_array, plain
from qcgraph.graph.node_table import NodeTable
from qcgraph.jit import Array
from qcgraph.monitor import Monitor
from qcgraph.options.reading import Reading


def read_igraph(source: Any, reading: Reading, plan: ReadPlan, monitor: Monitor) -> EdgeTable:
    """A graph that igraph took from NetworkX has that library's nodes in `_nx_name`."""
    attributes = {name: source.vs[name] for name in source.vs.attributes()}
    key = next((name for name in ("_nx_name", "name") if name in attributes), None)
    ids = id_array([plain(node) for node in attributes[key]] if key else range(source.vcount()))
    if len(set(ids.tolist())) < len(ids):
        raise InputError("Two nodes have the same name. Make the names differ, or remove the attribute.")
    nodes = replace(_nodes(ids, attributes, ("type", "bipartite")), source_order=np.arange(len(ids)))
    if key == "_nx_name" and "name" in attributes:
        nodes = replace(nodes, names=np.array([None if n is None else str(n) for n in attributes["name"]], object))
    known = source.es.attributes()

    def values_of(name: str) -> list[object]:
        return source.es[name] if name in known else [None] * source.ecount()

    values = from_attributes(known, values_of, numbered_edge, reading, plan, monitor.notes.add)
    title = f"ids from {key!r}" if key else "ids from the vertex numbers"
    return ListedEdges(title, nodes, np.array(source.get_edgelist(), np.int32), values, source.is_directed())


def read_networkx(source: Any, reading: Reading, plan: ReadPlan, monitor: Monitor) -> EdgeTable:
    number = {node: v for v, node in enumerate(source)}
    edges, described = list(source.edges(data=True)), [data for _, data in source.nodes(data=True)]

    def values_of(name: str) -> list[object]:
        return [data.get(name) for *_, data in edges]

    known = {key for *_, data in edges for key in data if isinstance(key, str)}
    values = from_attributes(known, values_of, numbered_edge, reading, plan, monitor.notes.add)
    attributes = {key: [data.get(key) for data in described] for key in {key for data in described for key in data}}
    nodes = _nodes(id_array([plain(node) for node in number]), attributes, ("bipartite", "type"))
    nodes = replace(nodes, source_order=nodes.ids if count_from_zero(nodes.ids) else None)
    pairs = np.array([(number[u], number[v]) for u, v, _ in edges], np.int32)
    return ListedEdges("NetworkX's nodes", nodes, pairs, values, source.is_directed())


def _sides(values: Sequence[Any] | None) -> Array | None:
    if not values or not all(isinstance(v, numbers.Real | np.bool_) and v in (0, 1) for v in values):
        return None
    return np.array(values, np.bool_)


def _nodes(ids: Array, attributes: Mapping[str, Sequence[Any]], marks: tuple[str, str]) -> NodeTable:
    """`marks` are the attributes that may give the sides: the library's own, and then the other library's."""
    sides = next((found for mark in marks if (found := _sides(attributes.get(mark))) is not None), None)
    kept = {name: np.fromiter(values, object, len(ids)) for name, values in attributes.items()}
    return NodeTable(ids, sides, attributes=kept)
