"""Reads one value for each node from a table, as `--node-weights`, `--one-per` and `--fixed` do."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from qcgraph.connectors.decimals import Decimals
from qcgraph.connectors.files.streams.file import open_file
from qcgraph.connectors.nodes.reader import key_of, read_table
from qcgraph.connectors.sniffing import node_columns
from qcgraph.errors import InputError
from qcgraph.graph.graph import Graph
from qcgraph.monitor import Monitor


class _Values(NamedTuple):
    nodes: list[str]
    texts: list[str]
    decimals: Decimals


def _values(path: str, monitor: Monitor, graph: Graph | None, headings: Sequence[str], numeric: bool) -> _Values:
    known = None if graph is None else set(map(str, graph.ids.tolist()))
    with open_file(path, monitor) as file:
        table, delimiter = read_table(file, known, with_value=True)
    decimals = Decimals(None, delimiter, file.note)
    if not table.rows:
        return _Values([], [], decimals)
    key = key_of(file, table, known, with_value=True)
    return _Values(key.nodes(), node_columns.value_column(table, key, headings, numeric).cells, decimals)


def read_node_values(
    path: str, monitor: Monitor, graph: Graph | None = None, headings: Sequence[str] = ()
) -> dict[str, str]:
    """Each node's value, by the text of its id. Nodes with an empty cell are left out.

    The `graph` helps to find the column of ids. Of several other columns, the one with one of `headings` is taken.
    """
    nodes, texts, _ = _values(path, monitor, graph, headings, numeric=False)
    values: dict[str, str] = {}
    for node, text in zip(nodes, texts, strict=True):
        if text and values.setdefault(node, text) != text:
            raise InputError(f"{path}: node {node!r} has two different values.")
    return values


def read_node_weights(path: str, monitor: Monitor, graph: Graph | None = None) -> dict[str, float]:
    nodes, texts, decimals = _values(path, monitor, graph, node_columns.WEIGHTS, numeric=True)
    weights: dict[str, float] = {}
    for node, shown, weight in zip(nodes, texts, decimals.parse(texts), strict=True):
        if np.isnan(weight):
            raise InputError(
                f"{path}: node {node!r} has "
                + (f"the weight {shown!r}, which is not a number." if shown else "no weight.")
            )
        if weights.setdefault(node, weight) != weight:
            raise InputError(f"{path}: node {node!r} has two different weights.")
    return weights
