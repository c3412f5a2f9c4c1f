"""The entries of an adjacency or incidence matrix, as edges."""

from collections import Counter
from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np

from qcgraph.connectors.edge_columns import (
    own_weights,
)
from qcgraph.connectors.edge_table import EdgeTable, ListedEdges
from qcgraph.connectors.read_plan import ReadPlan
from qcgraph.errors import InputError
from qcgraph.graph.ids import id_array
from qcgraph.graph.node_table import NodeTable, two_sides
from qcgraph.graph.sides import sides_of
from qcgraph.jit import Array

_ROUNDING, _NOISE = 1e-5, 1e-12
"""Two entries are equal within the first share of either, or within the second share of the largest entry."""
_TOTALS = ("total", "totals", "grand total", "sum", "all")
Labels: TypeAlias = tuple[Array | None, Array | None]
"""The ids of the rows and of the columns."""


class Entries(NamedTuple):
    """The cells that are edges: those that are not zero, or of distances, those that are filled."""

    rows: Array
    columns: Array
    values: Array

    def only(self, kept: Array) -> "Entries":
        return Entries(self.rows[kept], self.columns[kept], self.values[kept])


def is_symmetric(entries: Entries) -> bool:
    """Up to rounding. A cell that is given twice needs two twins."""
    if entries.values.dtype.kind == "f":
        sizes = np.abs(entries.values)
        noise = sizes <= _NOISE * sizes.max(initial=0, where=sizes < np.inf)
        entries = entries.only(~noise) if noise.any() else entries
    upper, lower = entries.only(entries.rows < entries.columns), entries.only(entries.rows > entries.columns)
    if len(upper.rows) != len(lower.rows):
        return False
    above, below = upper.rows.astype(np.int64) << 32 | upper.columns, lower.columns.astype(np.int64) << 32 | lower.rows
    up, down = np.argsort(above, kind="stable"), np.argsort(below, kind="stable")
    if not np.diff(above[up]).all():
        up, down = np.lexsort((upper.values, above)), np.lexsort((lower.values, below))
    return np.array_equal(above[up], below[down]) and bool(
        np.allclose(upper.values[up], lower.values[down], rtol=_ROUNDING, atol=0, equal_nan=True)
    )


def matrix_edges(
    entries: Entries,
    shape: tuple[int, int],
    labels: Labels,
    plan: ReadPlan,
    note: Callable[[str], None],
    symmetric: bool | None = None,
) -> EdgeTable:
    """A square matrix is an adjacency matrix, unless its rows and columns have different labels or sides are wanted.

    A matrix of zeros and ones has no weights, unless it is sparse: then the caller says whether it is `symmetric`.
    """
    is_sparse = symmetric is not None
    for axis in (0, 1):
        if (ids := labels[axis]) is not None and _ends_in_totals(entries, ids, axis):
            note(f"The matrix's last {('row', 'column')[axis]}, {ids[-1]!r}, holds totals and was passed over.")
            entries = entries.only(entries[axis] < len(ids) - 1)
            shape = shape[0] - (axis == 0), shape[1] - (axis == 1)
            labels = (id_array(ids[:-1].tolist()), labels[1]) if axis == 0 else (labels[0], id_array(ids[:-1].tolist()))
    _require_distinct(labels)
    if (
        shape[0] == shape[1]
        and _row_of_each_column(shape, *labels) is None
        and any(map(_only_counts, labels))
        and not (entries.rows == entries.columns).any()
        and is_symmetric(entries)
    ):
        labels = (None, labels[1]) if _only_counts(labels[0]) else (labels[0], None)
    is_labelled = any(ids is not None for ids in labels)
    has_weights = (entries.values < np.inf).all() and (is_sparse or plan.distance or (entries.values != 1).any())

    def listed(kind: str, nodes: NodeTable, edges: Entries, directed: bool) -> EdgeTable:
        values = own_weights(edges.values if has_weights else None, plan, "entries", "weights from its entries")
        title = f"a labelled {kind}" if is_labelled else f"an {kind}, nodes numbered from 0"
        return ListedEdges(title, nodes, np.column_stack([edges.rows, edges.columns]), values, directed)

    if (is_labelled or not plan.sides_asked) and (place := _row_of_each_column(shape, *labels)) is not None:
        square = entries._replace(columns=place[entries.columns])
        symmetric = is_symmetric(square) if symmetric is None else symmetric
        ids = next((ids for ids in labels if ids is not None), np.arange(shape[0]))
        sides = _sides(square, ids, symmetric) if plan.sides else None
        if not plan.sides or sides is not None:
            nodes = NodeTable(ids, sides, source_order=np.arange(len(ids)))
            if symmetric:
                return listed("adjacency matrix", nodes, square.only(square.rows <= square.columns), False)
            return listed("adjacency matrix that is not symmetric", nodes, square, True)
    elif labels[0] is not None and labels[1] is not None and not plan.sides:
        _note_shared_labels(labels[0], labels[1], note)
    nodes = two_sides(*(np.arange(size) if ids is None else ids for size, ids in zip(shape, labels, strict=True)))
    across = entries._replace(columns=entries.columns + shape[0])
    return listed("incidence matrix, whose rows and columns are two sides", nodes, across, False)


def _require_distinct(labels: Labels) -> None:
    for ids, line in zip(labels, ("Row", "Column"), strict=True):
        names = [] if ids is None else ids.tolist()
        if "" in names:
            raise InputError(f"{line} {names.index('') + 1:,} of the matrix has no label. Give it one, or remove it.")
        if len(set(names)) < len(names):
            label, count = Counter(names).most_common(1)[0]
            raise InputError(f"The matrix has {count} rows or columns with the label {label!r}.")


def _ends_in_totals(entries: Entries, labels: Array, axis: int) -> bool:
    """Spreadsheets and `crosstab` add a last row or column with the sums of the others."""
    if len(labels) < 2 or str(labels[-1]).casefold() not in _TOTALS:
        return False
    last = entries[axis] == len(labels) - 1
    return bool(np.isclose(entries.values[last].sum(), entries.values[~last].sum(), rtol=_ROUNDING))


def _only_counts(labels: Array | None) -> bool:
    """pandas and R number the rows or columns that have no labels."""
    return labels is not None and any(
        all(str(label) == str(number) for number, label in enumerate(labels.tolist(), first)) for first in (0, 1)
    )


def _row_of_each_column(shape: tuple[int, int], rows: Array | None, columns: Array | None) -> Array | None:
    """None unless the rows and the columns are the same nodes. A label matches its text, as after `read_csv`."""
    if shape[0] != shape[1]:
        return None
    if rows is None or columns is None:
        return np.arange(shape[0], dtype=np.int32)
    row = {str(label): number for number, label in enumerate(rows.tolist())}
    place = np.array([row.get(str(label), -1) for label in columns.tolist()], np.int32)
    if (place < 0).any() and all(map(_is_respelled, rows.tolist(), columns.tolist())):
        return np.arange(shape[0], dtype=np.int32)
    return None if (place < 0).any() else place


def _is_respelled(row: object, column: object) -> bool:
    """R turns the headings `7` and `Ann Lee` into `X7` and `Ann.Lee`, and calls a seventh column `V7`."""
    dotted = "".join(letter if letter.isalnum() or letter == "_" else "." for letter in str(row))
    return str(column) in (dotted, f"X{dotted}", f"V{dotted}") or str(column).casefold() == str(row).casefold()


def _sides(entries: Entries, ids: Array, symmetric: bool) -> Array | None:
    """None unless this is the adjacency matrix of a graph with two sides."""
    rows, columns, _ = entries
    if (rows == columns).any() or not (symmetric or (rows < columns).all()):
        return None
    order, number = NodeTable(ids).graph_order()
    try:
        return sides_of(ids[order], number[np.column_stack([rows, columns])])[number]
    except InputError:
        return None


def _note_shared_labels(rows: Array, columns: Array, note: Callable[[str], None]) -> None:
    shared = set(map(str, rows.tolist())) & set(map(str, columns.tolist()))
    if shared and rows.dtype != np.int64:
        raise InputError(
            f"Some labels of the matrix, such as {min(shared)!r}, are on both a row and a column, and others are not. "
            "Give every node a row and a column, or read it as two sides with biclique."
        )
    if shared:
        note("The matrix's rows and columns have different labels, so a number that is on both is two nodes.")
