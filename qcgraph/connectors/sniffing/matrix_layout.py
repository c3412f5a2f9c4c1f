"""Tells a matrix from a list of edges, and finds its labels."""

import math
from collections.abc import Sequence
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


class MatrixLayout(NamedTuple):
    header: bool
    """Whether the first row labels the columns."""
    labels: bool
    """Whether the first column labels the rows."""


class Grid:
    """A table's numbers, without its labels. Hollow means a diagonal of zeros."""

    def __init__(self, table: Sample, header: bool | None) -> None:
        first = table.rows[0]
        self.layout = headed, labelled = margins(table, header)
        body, self.width = table.rows[headed:], table.width - labelled
        self.names = list(first[labelled:]) if headed else []
        labels = Column(table, 0, "", [row[0] for row in body])
        values = _values([row[labelled:] for row in body[:_JUDGED]], min(self.width, _JUDGED))
        echoed = len(table.rows) > 2 and {row[0] for row in table.rows[1:] if row} <= set(first[1:])
        ends = not echoed and header is not False and headings.known_ends(first[:_JUDGED], loose=False)
        bad, distinct = np.isnan(values), not labelled or len(labels.distinct) == len(body)
        # A few bad cells among labelled numbers make a bad matrix, which is refused, and not a list of edges.
        allowed = _MOST_BAD if headed and labelled and bad[:, :1].sum() < _MOST_BAD * len(bad) else 0.02
        self.is_numbers = self.width > 1 and bool(body) and distinct and not ends and bad.mean() <= allowed
        values[bad] = 0
        corner = values[: min(values.shape), : min(values.shape)]
        zeros, fractions = values == 0, values != values.round()
        self.height, self.wide, self.binary = len(values), self.width > LIST_WIDTH, is_binary(values)
        self.square = len(body) == self.width if table.complete else len(body) < self.width
        self.symmetric, self.hollow = np.allclose(corner, corner.T, rtol=1e-4), not corner.diagonal().any()
        common = self.width > 2 and body and min(zeros[:, :2].mean(), zeros[:, 2:].mean()) >= _SPARSE
        self.sparse = common and not self.binary and zeros[:, :2].any(axis=0).all()
        self.like_ids = not fractions[:, :2].any() and not zeros.any()
        self.unlike_ids = self.wide and self.height >= LIST_WIDTH and (self.sparse or fractions.any(axis=0).all())
        numbered = not self.wide and self.names == ["0", "1", "2"][: self.width]
        self.agree = labelled and labels.distinct <= set(self.names) and not numbered
        self.listed = _names_ends(self.names)
        self.labelled = labelled and not labels.counts_rows and (self.height > 1 or not self.binary)
        worded, blank = self.labelled and headed and _wordy(labels.cells), headings.names_an_index(first[0])
        self.framed = worded and (blank or not self.listed)
        self.cornered = worded and blank and not self.listed and not self.binary
        self.small = self.square and not (self.wide or self.cornered or (labelled and not headed and labels.numeric))
        three = self.hollow or self.binary or (self.symmetric and len(set(corner.diagonal())) == 1)
        shaped = three if self.width == LIST_WIDTH else self.symmetric and self.hollow and not table.place
        self.shaped = shaped or (fractions[:, :2].any() and (self.symmetric or self.hollow))
        self.arguable = not table.place or (self.symmetric and self.width == LIST_WIDTH)


def margins(table: Sample, header: bool | None) -> MatrixLayout:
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
