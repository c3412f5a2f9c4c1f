"""Tells a matrix from a list of edges, and finds its labels."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from qcgraph.connectors import cells
from qcgraph.connectors.sniffing import headings
from qcgraph.connectors.sniffing.sample import Column, Sample
from qcgraph.jit import Array

_JUDGED = 200
"""Rows and columns. A corner of a large matrix is evidence enough."""
LIST_WIDTH = 3
"""A table this narrow may as well be pairs or triples."""
_SPARSE = 0.25
"""A column of ids does not have so many zeros beside another that has."""
_MOST_BAD = 0.4
_HINT = "Say --format matrix or --format edges."


class MatrixLayout(NamedTuple):
    header: bool
    """Whether the first row labels the columns."""
    labels: bool
    """Whether the first column labels the rows."""


def find_matrix_layout(
    table: Sample, header: bool | None, certain: bool, note: Callable[[str], None]
) -> MatrixLayout | None:
    """None for a list of edges. `table` has any header as its first row, with a corner if the rows have labels.

    `header` is what is known of that row, and `certain` says that the table is a matrix.
    """
    if not table.rows:
        return None
    echoed = len(table.rows) > 2 and {row[0] for row in table.rows[1:] if row} <= set(table.rows[0][1:])
    if not certain and not echoed and header is not False and headings.known_ends(table.rows[0][:_JUDGED], loose=False):
        return None
    layout = _margins(table, header)
    body = table.rows[layout.header :]
    values = _values([row[layout.labels :] for row in body[:_JUDGED]], min(table.width - layout.labels, _JUDGED))
    if certain:
        return layout
    if not values.size or table.width - layout.labels < 2:
        return None
    # A few bad cells among labelled numbers make a bad matrix, which is refused, and not a list of edges.
    bad = np.isnan(values)
    if bad.mean() > (_MOST_BAD if layout.header and layout.labels and bad[:, 0].mean() < _MOST_BAD else 0.02):
        return None
    values[bad] = 0
    names = list(table.rows[0][layout.labels :]) if layout.header else []
    labels = Column(0, "", [row[0] for row in body], table) if layout.labels else None
    if labels is not None and len(labels.distinct) < len(body):
        return None
    width = table.width - layout.labels
    square = len(body) == width if table.complete else len(body) < width
    agree = labels is not None and labels.distinct <= set(names)
    if agree and (width > LIST_WIDTH or (square and names != ["0", "1", "2"][:width])):
        return layout
    listed = _names_ends(names)
    if labels is not None and not labels.counts_rows and _is_incidence(table, layout, values, listed):
        return layout
    if listed and not (square and _is_symmetric(values) and width > LIST_WIDTH):
        return None
    if square and width <= LIST_WIDTH:
        return layout if (labels is None or names or not labels.numeric) and _small(table, values, note) else None
    return layout if _is_large_matrix(table, values, square, named=bool(names)) else None


def _margins(table: Sample, header: bool | None) -> MatrixLayout:
    first, *rest = table.rows
    numbering = [[str(i) for i in range(start, start + len(first))] for start in (0, 1)]
    below = [row[0] for row in rest if row]
    cornered = headings.names_an_index(first[0]) and all(first[1:]) and len(below) == len(rest) and all(below)
    echoed = len(below) > LIST_WIDTH and set(below) <= set(first[1:]) and len(set(below)) == len(below)
    if echoed and math.isnan(_entry(first[0])):
        cornered = True
    if header is None:
        wordy = any(math.isnan(_entry(cell)) for cell in first[1:_JUDGED])
        numbered = (
            list(first) in numbering and len(first) > LIST_WIDTH and (len(rest) == len(first) or not table.complete)
        )
        header = wordy or cornered or numbered or (bool(rest) and math.isnan(_entry(first[0])) and not _wordy(below))
    labels = below if header else [first[0], *below]
    keyed = header and (headings.names_an_entity(first[0]) or echoed) and len(set(below)) == len(below) > 2
    return MatrixLayout(header, _wordy(labels) or (header and cornered) or keyed)


def _wordy(column: Sequence[str]) -> bool:
    return 2 * sum(math.isnan(_entry(cell)) for cell in column) > len(column)


def _entry(cell: str) -> float:
    value = cells.rough_value(cell)
    return value if value == value else cells.entry_value(cell)


def _values(rows: Sequence[Sequence[str]], width: int) -> Array:
    worth = {cell: _entry(cell) for cell in {cell for row in rows for cell in row[:width]}}
    values = np.zeros((len(rows), width))
    for i, row in enumerate(rows):
        values[i, : len(row)] = [worth[cell] for cell in row[:width]]
    return values


def _names_ends(names: list[str]) -> bool:
    """Whether the headings are an edge list's, and not the labels of nodes."""
    if len(names) > _JUDGED:
        return False
    paired = any(pair.rank >= headings.Rank.ENTITY for pair in headings.pairs(names))
    worded = [name for name in names if headings.names_an_entity(name) or headings.names_a_measure(name)]
    return paired or bool(worded) or bool(headings.known_ends(names))


def is_binary(values: Array) -> bool:
    return bool(np.isin(values, (0, 1)).all())


def _corner(values: Array) -> Array:
    side = min(values.shape)
    return values[:side, :side]


def _is_symmetric(values: Array) -> bool:
    return bool(np.allclose(_corner(values), _corner(values).T, rtol=1e-4))


def _has_fractions(values: Array) -> bool:
    return bool((values != np.round(values)).any())


def _is_sparse(values: Array) -> bool:
    zeros = values == 0
    return bool(zeros[:, :2].any(axis=0).all() and min(zeros[:, :2].mean(), zeros[:, 2:].mean()) >= _SPARSE)


def _is_incidence(table: Sample, layout: MatrixLayout, values: Array, listed: bool) -> bool:
    """Each row has a label of its own, and nothing but numbers beside it."""
    rows, width = values.shape
    blank_corner = layout.header and headings.names_an_index(table.rows[0][0])
    worded = _wordy([row[0] for row in table.rows[layout.header :]])
    if is_binary(values):
        # As an edge list, it would lead to no nodes but 0 and 1.
        return rows > 1 and (width > 2 or (layout.header and worded and (blank_corner or not listed)))
    if listed or not layout.header:
        return False
    if width > 2 and _is_sparse(values):
        return True
    if blank_corner and worded and not _has_fractions(values[:, :2]) and not (values == 0).any():
        raise table.refusal(f"it could be a matrix, or a list of edges with labelled rows. {_HINT}")
    return blank_corner and worded


def _small(table: Sample, values: Array, note: Callable[[str], None]) -> bool:
    """Two rows of two, or three of three. Symmetry and the diagonal decide."""
    hollow, symmetric = not values.diagonal().any(), _is_symmetric(values)
    if len(values) == LIST_WIDTH:
        matrix = hollow or is_binary(values) or (symmetric and len(set(values.diagonal())) == 1)
    else:
        matrix = symmetric and hollow and not table.place
    if matrix or (_has_fractions(values[:, :2]) and (symmetric or hollow)):
        note(table.about("it was read as a matrix. If its rows are edges, say --format edges."))
        return True
    if not table.place or (symmetric and len(values) == LIST_WIDTH):
        note(table.about("its rows were read as edges. If it is a matrix, say --format matrix."))
    return False


def _is_large_matrix(table: Sample, values: Array, square: bool, named: bool) -> bool:
    rows, width = values.shape
    if square and (_is_symmetric(values) or not _corner(values).diagonal().any()):
        return True
    if is_binary(values):
        return width >= LIST_WIDTH and rows + width > 2 * LIST_WIDTH - 1 and rows > 1
    if width <= LIST_WIDTH or rows < LIST_WIDTH:
        return False
    unlike_ids = _is_sparse(values) or all(_has_fractions(values[:, column]) for column in range(width))
    if square and unlike_ids:
        return True
    if (unlike_ids and not named) or (square and width > LIST_WIDTH + 2):
        raise table.refusal(f"it could be a matrix, or a list of edges with further columns. {_HINT}")
    return False
