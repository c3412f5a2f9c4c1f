"""PHYLIP's matrix, as Mash, FastANI and skani write it too: the number of nodes, and a named row for each."""

import re
from collections.abc import Callable, Iterable

import numpy as np

from qcgraph.connectors.cells import MISSING, looks_numeric
from qcgraph.connectors.edge_columns import warn_of_distances
from qcgraph.connectors.edge_table import EdgeTable
from qcgraph.connectors.entries import Entries, matrix_edges
from qcgraph.connectors.files.streams import text
from qcgraph.connectors.files.streams.file import File
from qcgraph.connectors.read_plan import ReadPlan
from qcgraph.graph.ids import text_id_array
from qcgraph.options.reading import Reading

_SHAPES: tuple[Callable[[int, int], range], ...] = (
    lambda row, size: range(size),
    lambda row, size: range(row + 1),
    lambda row, size: range(row + 1, size),
    lambda row, size: range(row),
)
"""The columns of a row: in a square, a lower triangle with its diagonal, an upper triangle, and a lower one."""
_LEAST_IDENTITY = 50
"""A triangle without a diagonal whose entries are all this large has percentages of identity."""


def _is_entry(word: str) -> bool:
    return looks_numeric(word) or word.casefold() in MISSING


def _rows(lines: Iterable[str]) -> list[list[str]]:
    """A long row goes on in lines that start with a space."""
    rows: list[list[str]] = []
    for line in filter(str.strip, lines):
        if len(rows) > 1 and line[0].isspace() and all(map(_is_entry, line.split())):
            rows[-1] += line.split()
        else:
            rows.append(line.split())
    return rows


def _shape(rows: list[list[str]], size: int) -> Callable[[int, int], range] | None:
    """The one that leaves each row a name of its own, which may have spaces."""
    for shape in _SHAPES:
        cuts = [len(row) - len(shape(number, size)) for number, row in enumerate(rows)]
        names = {" ".join(row[:cut]) for row, cut in zip(rows, cuts, strict=True)}
        fits = all(cut > 0 and all(map(_is_entry, row[cut : cut + 1])) for row, cut in zip(rows, cuts, strict=True))
        left_over = any(cut > 1 and re.fullmatch(r"[\d.]+", row[cut - 2]) for row, cut in zip(rows, cuts, strict=True))
        if fits and len(names) == len(rows) and not left_over:
            return shape
    return None


def looks_like(start: str) -> bool:
    """An edge list may start with a count too, but then its rows are short and of one length."""
    if not (count := re.match(r"\s*(\d+)[ \t]*\n", start)):
        return False
    size, rows = int(count[1]), _rows(start.split("\n"))[1:]
    if len(rows) == 1:
        return size > len(rows[0]) > 100
    rows = rows if len(rows) == size else rows[:-1]
    wide = size > 2 or not any(_is_entry(row[0]) for row in rows)
    return wide and 0 < len(rows) <= size and _shape(rows, size) is not None


def read(file: File, reading: Reading, plan: ReadPlan) -> EdgeTable:
    reading.refuse(("weight",), "a PHYLIP matrix")
    first, *rows = _rows(text.lines(file, reading.encoding)) or [[]]
    size = len(rows)
    if first != [str(size)] or (shape := _shape(rows, size)) is None or not rows:
        raise file.error(
            "is not a whole PHYLIP matrix, which has the number of nodes, and then a name and numbers for each. "
            "If it is an alignment, compute its distances first."
        )
    values, names = np.full((size, size), np.nan), []
    for number, row in enumerate(rows):
        cut = len(row) - len(columns := shape(number, size))
        names.append(" ".join(row[:cut]))
        try:
            values[number, columns] = [np.nan if word.casefold() in MISSING else float(word) for word in row[cut:]]
        except ValueError:
            raise file.error(f"the row of {names[-1]!r} has an entry that is not a number.") from None
    own = values.diagonal().copy()
    np.fill_diagonal(values, np.nan)
    distances = (own == 0).all() or (np.isnan(own).all() and (values < _LEAST_IDENTITY).any())
    if distances and plan.weights != "no":
        warn_of_distances("it", reading, plan, file.note, file.error)
    values = np.where(np.isnan(values), values.T, values)
    row_of, column_of = np.nonzero(~np.isnan(values) & (reading.distance | (values != 0)))
    entries = Entries(row_of.astype(np.int32), column_of.astype(np.int32), values[row_of, column_of])
    ids = text_id_array(names)
    return matrix_edges(entries, (size, size), (ids, ids), plan, file.monitor.notes.add)
