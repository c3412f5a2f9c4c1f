"""NumPy's arrays and SciPy's sparse matrices."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from qcgraph.connectors.cells import entry_value, text_of
from qcgraph.connectors.decimals import as_number
from qcgraph.connectors.edge_columns import (
    ColumnReader,
)
from qcgraph.connectors.edge_table import EdgeTable
from qcgraph.connectors.entries import Entries, is_symmetric, matrix_edges
from qcgraph.connectors.read_plan import ReadPlan
from qcgraph.connectors.sniffing.matrix_layout import LIST_WIDTH, is_binary
from qcgraph.connectors.sniffing.sample import Sample
from qcgraph.connectors.sniffing.shape import find_matrix_layout
from qcgraph.errors import InputError
from qcgraph.jit import Array
from qcgraph.monitor import Monitor
from qcgraph.options.reading import Reading


def read_sparse(source: Any, plan: ReadPlan, monitor: Monitor) -> EdgeTable:
    """Stored zeros are not edges, unless they are distances."""
    if len(source.shape) != 2:
        raise InputError("A sparse matrix must have rows and columns.")
    stored, summed = _stored(source.tocoo(), plan), _stored(source.tocsr().tocoo(), plan)
    symmetric = source.shape[0] == source.shape[1] and is_symmetric(summed)
    return matrix_edges(_checked(stored, plan), source.shape, (None, None), plan, monitor.notes.add, symmetric)


def _checked(entries: Entries, plan: ReadPlan) -> Entries:
    def refusal(entry: int, cause: str) -> InputError:
        return InputError(f"Row {entries.rows[entry]}, column {entries.columns[entry]}: {cause}")

    reader = ColumnReader(Reading(), plan, lambda _: None)
    columns = reader.read({"weight": entries.values}, refusal)
    return entries._replace(values=columns.get("weight", entries.values))


def _stored(matrix: Any, plan: ReadPlan) -> Entries:
    return Entries(matrix.row, matrix.col, matrix.data).only((matrix.data != 0) | plan.distance)


def is_matrix(array: Array, plan: ReadPlan, note: Callable[[str], None]) -> bool:
    """Whether a table of numbers without labels is a matrix, and not pairs or triples."""
    rows, width = array.shape
    if array.dtype.kind not in "biuf":
        return False
    if array.dtype.kind == "b" or (rows == width and width not in (2, LIST_WIDTH)):
        return True
    if rows == width:
        return (
            find_matrix_layout(Sample(None, [list(map(text_of, row)) for row in array.tolist()]), False, False, note)
            is not None
        )
    if width == LIST_WIDTH and rows > width and is_binary(array[:1000]) and is_binary(array):
        note("Its rows were read as edges between the nodes 0 and 1. If it is a matrix, say --format matrix.")
    if width in (2, LIST_WIDTH):
        return False
    if is_binary(array) or (plan.sides and rows > 2):
        return True
    raise InputError(
        f"An array of {rows:,} by {width:,} is neither pairs, triples nor a square matrix. If its rows and columns are "
        "two sides, say --format matrix. If its columns are the edges, transpose it."
    )


def dense_values(values: Array, gap: float = 0) -> Array:
    """As floats."""
    if values.dtype.kind in "biuf":
        # A 32-bit float goes through its text, so that 0.1 stays 0.1.
        numbers = values.astype(np.float64)
        if values.dtype == np.float32:
            fractions = values != np.round(values)
            numbers[fractions] = values[fractions].astype(str).astype(np.float64)
        numbers[np.isnan(numbers)] = gap
        return numbers
    numbers = np.array([as_number(value) for value in values.ravel().tolist()], np.float64)
    for place in np.flatnonzero(np.isnan(numbers)):
        numbers[place] = entry_value(text_of(values.flat[place]))
        if np.isnan(numbers[place]):
            raise InputError(f"The matrix has the entry {values.flat[place]!r:.60}, which is not a number.")
        numbers[place] = numbers[place] or gap
    return numbers.reshape(values.shape)


def _may_hold_distances(filled: Array) -> Array:
    """All cells, but for a square matrix's diagonal, and a triangle that was left as zeros."""
    cells = np.ones_like(filled)
    if filled.shape[0] != filled.shape[1]:
        return cells
    upper, lower = np.triu(cells, 1), np.tril(cells, -1)
    if not (filled & lower).any():
        return upper
    return upper | lower if (filled & upper).any() else lower


def read_dense(array: Array, labels: tuple[Array | None, Array | None], plan: ReadPlan, monitor: Monitor) -> EdgeTable:
    """Gaps are not edges, nor are zeros unless they are distances. A matrix of zeros and ones has no weights."""
    array = array if array.dtype.kind in "biuf" else dense_values(array, math.nan)
    is_edge = array != 0
    if plan.distance:
        is_edge |= _may_hold_distances(is_edge & (array == array))
    rows, columns = np.nonzero(is_edge & (array == array))
    entries = Entries(rows.astype(np.int32), columns.astype(np.int32), dense_values(array[rows, columns]))
    return matrix_edges(_checked(entries, plan), (array.shape[0], array.shape[1]), labels, plan, monitor.notes.add)
