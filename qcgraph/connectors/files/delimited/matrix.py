"""Adjacency and incidence matrices in delimited text, with or without labels."""

from dataclasses import replace

import numpy as np

from qcgraph.connectors.cells import entry_value
from qcgraph.connectors.decimals import Decimals
from qcgraph.connectors.edge_table import EdgeTable
from qcgraph.connectors.entries import Entries, is_symmetric, matrix_edges
from qcgraph.connectors.files.delimited import scanner
from qcgraph.connectors.files.delimited.preamble import Preamble
from qcgraph.connectors.files.streams import workbook
from qcgraph.connectors.files.streams.file import File
from qcgraph.connectors.memory import MemoryBudget
from qcgraph.connectors.plain_numbers import plain_numbers
from qcgraph.connectors.read_plan import ReadPlan
from qcgraph.connectors.sniffing.matrix_layout import MatrixLayout
from qcgraph.graph.ids import TEXT, text_id_array
from qcgraph.jit import Array
from qcgraph.options.reading import Reading

_SIGNIFICANT_ROWS = 4
_FULL = 0.9


def read(file: File, preamble: Preamble, layout: MatrixLayout, reading: Reading, plan: ReadPlan) -> EdgeTable:
    table = preamble.table
    width = len(table.rows[0]) if layout.header else table.width
    if width <= layout.labels:
        raise table.refusal("a matrix needs columns of numbers. If they were split wrongly, give --delimiter.")
    dialect = replace(
        preamble.dialect, width=width, first_line=preamble.second_line if layout.header else preamble.dialect.first_line
    )
    workbook.refuse_errors(file, dialect.first_line, range(width))
    decimals, memory = Decimals(reading.decimal, dialect.delimiter, file.note), MemoryBudget(file.name)
    with_point = reading.decimal == "." or (reading.decimal is None and dialect.delimiter != ";")
    names: list[str] = []
    found, rows, filled, gaps = [Entries(np.zeros(0, np.int32), np.zeros(0, np.int32), np.zeros(0))], 0, 0, False
    for batch in scanner.scan(file, reading.encoding, dialect, list(range(width)), int(layout.labels)):
        names += batch.texts(0) if layout.labels else []
        spans = batch.spans[:, int(layout.labels) :]
        if dialect.delimiter == " ":
            _refuse_short_rows(batch, spans, rows)
        gaps = gaps or (not layout.labels and bool((spans[..., 0] == spans[..., 1]).any()))
        values = _values(batch, spans, decimals, with_point)
        row, column = np.nonzero(_written(batch, spans, values) if plan.distance else values)
        found.append(Entries(row.astype(np.int32) + rows, column.astype(np.int32), values[row, column]))
        rows, filled = rows + len(values), filled + len(row)
        memory.require(rows + width, filled, weighted=True)
    entries, shape = Entries(*map(np.concatenate, zip(*found, strict=True))), (rows, width - layout.labels)
    del found
    if (
        layout.labels
        and not layout.header
        and rows == width
        and not preamble.table.rows[0][1:]
        and (entries.rows > entries.columns).all()
    ):
        shape = rows, rows  # A lower triangle without its diagonal.
    if not layout.labels and rows < width and not plan.sides and (gaps or _is_cut_short(entries, rows)):
        raise file.error(f"it has {width:,} columns, and only {rows:,} rows. It may be cut short, or have empty rows.")
    labels = _labels(
        names if layout.labels else None, list(table.rows[0][layout.labels :]) if layout.header else None, shape
    )
    full = rows == shape[1] >= _SIGNIFICANT_ROWS and filled >= _FULL * rows * (rows - 1) and np.ptp(entries.values) > 0
    if full and plan.weights == "yes" and not plan.distance and (entries.rows != entries.columns).all():
        file.note("it is full but for its diagonal, as distances are. If smaller is closer, say --distance.")
    return matrix_edges(entries, shape, labels, plan, file.monitor.notes.add)


def _values(batch: scanner.Fields, spans: Array, decimals: Decimals, with_point: bool) -> Array:
    width, flat = spans.shape[1], np.ascontiguousarray(spans).reshape(-1, 2)
    values = plain_numbers(batch.data, flat, with_point)
    hard = np.flatnonzero(np.isnan(values))
    cells = batch._replace(spans=flat[hard, None], lines=batch.lines[hard // width])
    if len(hard):
        values[hard] = decimals.numbers(cells.column(0))
    if (wordy := np.isnan(values[hard])).any():
        cells = cells.only(wordy)
        words, places = np.unique(cells.column(0), return_inverse=True)
        worth = np.array([entry_value(word.decode(errors="replace")) for word in words.tolist()])[places]
        if np.isnan(worth).any():
            cell = int(np.isnan(worth).argmax())
            raise cells.error(cell, f"the entry {cells.field(cell, 0)!r} is not a number.")
        values[hard[wordy]] = worth
    return values.reshape(-1, width)


def _written(batch: scanner.Fields, spans: Array, values: Array) -> Array:
    """A distance of 0 is an edge, unlike a gap or NA, which has no digit."""
    digits = np.append(0, np.cumsum(batch.data == ord("0")))
    return (values != 0) | (digits[spans[..., 1]] > digits[spans[..., 0]])


def _refuse_short_rows(batch: scanner.Fields, spans: Array, first_row: int) -> None:
    """Spaces cannot mark an empty cell, so only a lower triangle's rows may end early."""
    lengths = (spans[..., 1] > spans[..., 0]).sum(axis=1)
    beyond = lengths - np.arange(first_row, first_row + len(lengths))
    short = lengths < spans.shape[1]
    if short.any() and not np.isin(beyond, (0, 1)).all():
        row = int(short.argmax())
        raise batch.error(row, f"this row has {lengths[row]} entries, where {spans.shape[1]} were expected.")


def _is_cut_short(entries: Entries, rows: int) -> bool:
    corner = entries.only(entries.columns < rows)
    return rows >= _SIGNIFICANT_ROWS and (corner.rows != corner.columns).any() and is_symmetric(corner)


def _labels(
    rows: list[str] | None, columns: list[str] | None, shape: tuple[int, int]
) -> tuple[Array | None, Array | None]:
    """If the two are different nodes, the ids are integers only if all are."""
    left, right = (None if names is None else text_id_array(names) for names in (rows, columns))
    if all(ids is None or ids.dtype != TEXT for ids in (left, right)):
        return left, right
    if shape[0] == shape[1] and (left is None or right is None):
        return left, right
    left, right = (np.arange(size) if ids is None else ids for size, ids in zip(shape, (left, right), strict=True))
    return left.astype(TEXT), right.astype(TEXT)
