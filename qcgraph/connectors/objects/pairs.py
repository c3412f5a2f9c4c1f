"""Edges given as pairs of ids, in two arrays or in a sequence."""

from collections.abc import Hashable, Iterable, Mapping
from typing import Any

import numpy as np

from qcgraph.connectors.cells import left_out, text_of
from qcgraph.connectors.edge_columns import (
    ColumnReader,
    Values,
)
from qcgraph.connectors.edge_table import EdgeTable, EdgeValues, ListedEdges
from qcgraph.connectors.read_plan import ReadPlan
from qcgraph.connectors.sniffing.missing import missing_texts
from qcgraph.connectors.sniffing.sample import SAMPLE_ROWS
from qcgraph.errors import InputError
from qcgraph.graph.ids import id_array, plain
from qcgraph.graph.node_table import NodeTable, two_sides
from qcgraph.jit import Array
from qcgraph.monitor import Monitor
from qcgraph.options.reading import Reading


def read_rows(source: Iterable[Any], plan: ReadPlan, monitor: Monitor) -> EdgeTable:
    rows = list(source)
    for number, row in enumerate(rows, 1):
        if isinstance(row, str | bytes | Mapping) or not hasattr(row, "__len__") or len(row) not in (2, 3):
            raise InputError(f"Edge {number} is {row!r:.80}, not a pair of ids or a pair with a weight.")
    rows = [tuple(row) for row in rows]
    if rows and all(len(row) == 2 and _is_scored_pair(*row) for row in rows):
        rows = [(*pair, score) for pair, score in rows]
    thirds = [row[2] if len(row) == 3 else None for row in rows]
    given = [third.get("weight") if isinstance(third, Mapping) else third for third in thirds]
    sources, targets = (np.fromiter((row[end] for row in rows), object, len(rows)) for end in (0, 1))
    return read_positions(sources, targets, given if any(third is not None for third in given) else None, plan, monitor)


def _is_scored_pair(pair: object, score: object) -> bool:
    """Record linkers give `((a, b), 0.9)`."""
    return isinstance(pair, tuple | list | np.ndarray) and len(pair) == 2 and isinstance(score, float | np.floating)


def numbered_edge(row: int, cause: str) -> InputError:
    return InputError(f"Edge {row + 1}: {cause}")


def read_positions(
    sources: Array, targets: Array, thirds: Values | None, plan: ReadPlan, monitor: Monitor
) -> EdgeTable:
    rows, missing = _with_both_ends(sources, targets)
    if len(rows) < len(sources):
        if not len(rows):
            raise InputError("Every edge has None, NaN or an empty text for an end.")
        monitor.notes.add(left_out(len(sources) - len(rows), len(sources), missing))
        sources, targets = sources[rows], targets[rows]
        thirds = None if thirds is None else [thirds[row] for row in rows.tolist()]
    given = {} if thirds is None else {"weight": thirds}
    reader = ColumnReader(Reading(), plan, monitor.notes.add)
    columns = reader.read(given, lambda row, cause: numbered_edge(int(rows[row]), cause))
    values = EdgeValues(columns, "weights from their third items") if columns else EdgeValues()
    if plan.sides:
        (left, tails), (right, heads) = _number(sources), _number(targets)
        return ListedEdges("pairs", two_sides(left, right), np.column_stack([tails, heads + len(left)]), values, False)
    ids, ends = _number(np.concatenate([sources, targets], dtype=None if sources.dtype == targets.dtype else object))
    is_ordered = ids.dtype == np.int64 and count_from_zero(np.sort(ids))
    nodes = NodeTable(ids, source_order=ids if is_ordered else None)
    return ListedEdges("pairs", nodes, ends.reshape(2, -1).T, values, directed=True)


def _with_both_ends(sources: Array, targets: Array) -> tuple[Array, frozenset[str]]:
    """The rows, and the texts that were taken for no value."""
    if sources.dtype.kind in "iubf":
        return np.flatnonzero((sources == sources) & (targets == targets)), frozenset()
    tails, heads = ([text_of(end).strip() for end in ends.tolist()] for ends in (sources, targets))
    missing = missing_texts(tails[:SAMPLE_ROWS] + heads[:SAMPLE_ROWS], ())
    empty = missing | {""}
    return np.flatnonzero([empty.isdisjoint(pair) for pair in zip(tails, heads, strict=True)]), missing


def count_from_zero(ids: Array) -> bool:
    """Whether each id is its own position, so that a list with an entry for each node can mean only one thing."""
    return ids.dtype == np.int64 and bool((ids == np.arange(len(ids))).all())


def _number(values: Array) -> tuple[Array, Array]:
    """The distinct ids, and the number of each value among them."""
    if values.dtype.kind == "i":
        ids, numbers_ = np.unique(values, return_inverse=True)
        return ids.astype(np.int64), numbers_
    number: dict[Hashable, int] = {}
    try:
        found = [number.setdefault(value, len(number)) for value in values.tolist()]
    except TypeError as error:
        raise InputError(f"An id cannot be used: {error}.") from None
    distinct = [plain(value) for value in number]
    whole = [int(v) if isinstance(v, float) and v.is_integer() else v for v in distinct]
    return id_array(whole), np.array(found, np.int32)
