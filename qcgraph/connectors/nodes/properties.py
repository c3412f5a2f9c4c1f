"""Adds to a graph what a table of nodes says, as `--nodes` does."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from qcgraph.connectors.cells import MISSING
from qcgraph.connectors.decimals import Decimals
from qcgraph.connectors.files.streams.file import File, open_file
from qcgraph.connectors.nodes.reader import key_of, read_table
from qcgraph.connectors.sniffing import node_columns
from qcgraph.connectors.sniffing.sample import Column
from qcgraph.graph.builder import Builder
from qcgraph.graph.graph import Graph
from qcgraph.graph.ids import TEXT, text_id_array, whole_number
from qcgraph.jit import Array
from qcgraph.progress import Watch


def _ids_as_text(graph: Graph) -> list[str]:
    return [str(node) for node in graph.ids.tolist()]


def with_nodes(graph: Graph, path: str, watch: Watch) -> Graph:
    """Add the nodes that the edges do not mention, display names, and the further columns as attributes."""
    with open_file(path, watch) as file:
        return with_nodes_from(graph, file)


def with_nodes_from(graph: Graph, file: File, adds: bool = True) -> Graph:
    """Unless it `adds` nodes, it only describes those that are there."""
    before = _ids_as_text(graph)
    known = set(before)
    table, delimiter = read_table(file, known, with_value=False)
    table = node_columns.without_edges(table)
    if not table.rows:
        return graph
    key = key_of(file, table, known, with_value=False)
    row_of = {node: row for row, node in enumerate(key.nodes())}
    fresh = [node for node in row_of if node not in known]
    if graph.nodes and len(fresh) == len(row_of):
        file.note(f"none of its ids, such as {fresh[0]!r}, is in the edges.")
    if fresh and adds:
        graph = _extended(graph, before, fresh)
    rows = np.array([row_of.get(node, -1) for node in _ids_as_text(graph)], np.int64)

    def merged(values: Sequence[object], old: Array | None) -> Array:
        new = np.array([*values, None], object)[rows]
        return new if old is None else np.where(np.equal(new, None), old, new)  # type: ignore[call-overload]

    attributes = dict(graph.attributes)
    for column in node_columns.further_columns(table, key):
        if column.name:
            attributes[column.name] = merged(_typed(column, delimiter), attributes.get(column.name))
    shown = node_columns.name_column(table, key)
    names = merged([name or None for name in shown.cells], graph.names) if shown and shown.filled else graph.names
    return replace(graph, names=names, attributes=attributes)


def _typed(column: Column, delimiter: str) -> Sequence[object]:
    """Numbers or truth values if the whole column is such. `007` is text."""
    texts = {text for text in column.filled if text.casefold() not in MISSING}
    value: dict[str, object] = {text: text for text in column.filled}
    if texts and all(text.casefold() in ("true", "false") for text in texts):
        value = {text: text.casefold() == "true" for text in texts}
    elif texts and all(whole_number(text) is not None for text in texts):
        value = {text: int(text) for text in texts}
    elif texts and not any(re.match(r"\+|0\d|\d{16,}$", text) for text in texts):
        ordered = sorted(texts)
        numbers = Decimals(None, delimiter, lambda _: None).parse(ordered).tolist()
        value = dict(zip(ordered, numbers, strict=True)) if all(map(math.isfinite, numbers)) else value
    return [value.get(text) for text in column.cells]


def _extended(graph: Graph, known: list[str], fresh: list[str]) -> Graph:
    """The same edges, among more nodes."""

    def padded(values: Array | None, filler: object) -> Array | None:
        return None if values is None else np.concatenate([values, np.full(len(fresh), filler)])

    ids = text_id_array(known + fresh) if graph.ids.dtype != TEXT else np.array(known + fresh, TEXT)
    pairs, weights = graph.pairs()
    sides = padded(graph.sides, False)
    built = (
        Builder()
        .add(pairs, weights)
        .graph(
            ids,
            sides=sides,
            names=padded(graph.names, None),
            node_weights=padded(graph.node_weights, np.nan),
            attributes={name: np.append(values, [None] * len(fresh)) for name, values in graph.attributes.items()},
        )
    )
    rows = None
    if graph.rows is not None:
        counts = Builder().add(*replace(graph, weights=graph.rows).pairs()).graph(ids, sides=sides).weights
        rows = None if counts is None else counts.astype(np.int32)
    arrays = ("ids", "indptr", "indices", "weights", "node_weights", "sides", "names", "attributes")
    return replace(graph, **{name: getattr(built, name) for name in arrays}, rows=rows, source_order=None)
