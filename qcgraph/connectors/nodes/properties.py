"""Adds to a graph what a table of nodes says, as `--nodes` does."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from qcgraph.connectors.files.streams.file import File
from qcgraph.connectors.nodes.reader import key_of, read_table
from qcgraph.connectors.rows.cell_types import typed
from qcgraph.connectors.sniffing import node_columns
from qcgraph.graph.ids import TEXT, text_id_array
from qcgraph.graph.node_table import NodeTable
from qcgraph.jit import Array


def with_nodes(nodes: NodeTable, file: File, adds: bool) -> NodeTable:
    """With display names, and the further columns as attributes. If it `adds`, also with the nodes of no edge."""
    texts = [str(node) for node in nodes.ids.tolist()]
    known = set(texts)
    table, delimiter = read_table(file, known, with_value=False)
    table = node_columns.without_edges(table)
    if not table.rows:
        return nodes
    key = key_of(file, table, known, with_value=False)
    row_of = {node: row for row, node in enumerate(key.nodes())}
    fresh = [node for node in row_of if node not in known]
    if known and len(fresh) == len(row_of):
        file.note(f"none of its ids, such as {fresh[0]!r}, is in the edges.")
    if fresh and adds:
        texts += fresh
        nodes = _extended(nodes, texts)
    rows = np.array([row_of.get(node, -1) for node in texts], np.int64)

    def merged(values: Sequence[object], old: Array | None) -> Array:
        new = np.array([*values, None], object)[rows]
        return new if old is None else np.where(np.equal(new, None), old, new)  # type: ignore[call-overload]

    attributes = dict(nodes.attributes)
    for column in node_columns.further_columns(table, key):
        if column.name:
            attributes[column.name] = merged(typed(column.cells, delimiter), attributes.get(column.name))
    shown = node_columns.name_column(table, key)
    names = merged([name or None for name in shown.cells], nodes.names) if shown and shown.filled else nodes.names
    return replace(nodes, names=names, attributes=attributes)


def _extended(nodes: NodeTable, ids: list[str]) -> NodeTable:
    fresh, order = len(ids) - len(nodes.ids), nodes.source_order

    def padded(values: Array | None, filler: object) -> Array | None:
        return None if values is None else np.concatenate([values, np.full(fresh, filler)])

    return NodeTable(
        np.array(ids, TEXT) if nodes.ids.dtype == TEXT else text_id_array(ids),
        sides=padded(nodes.sides, False),
        names=padded(nodes.names, None),
        node_weights=padded(nodes.node_weights, np.nan),
        attributes={name: np.append(values, np.full(fresh, None)) for name, values in nodes.attributes.items()},
        side_names=nodes.side_names,
        source_order=None if order is None else np.append(order, np.arange(len(order), len(ids))),
    )
