"""Matrix Market files. An entry that is not zero is an edge, and a rectangular matrix has two sides."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from qcgraph.connectors import mirrored
from qcgraph.connectors.decimals import Decimals
from qcgraph.connectors.edge_columns import (
    own_weights,
)
from qcgraph.connectors.edge_table import EdgeBatch, EdgeTable, ListedEdges
from qcgraph.connectors.files.delimited import scanner
from qcgraph.connectors.files.formats.node_numbers import node_numbers
from qcgraph.connectors.files.streams import text
from qcgraph.connectors.files.streams.file import File
from qcgraph.connectors.memory import MemoryBudget
from qcgraph.connectors.read_plan import ReadPlan
from qcgraph.graph.node_table import NodeTable, two_sides
from qcgraph.jit import Array
from qcgraph.options.reading import Reading

_SIZE = re.compile(r"\s*(\d{1,30})\s+(\d{1,30})(?:\s+(\d{1,30}))?\s*")
_IN_A_ZERO = np.isin(np.arange(256), list(b"0.,+-"))


@dataclass(frozen=True)
class _Header:
    words: frozenset[str]
    rows: int
    columns: int
    entries: int
    lines: int

    @property
    def is_triangle(self) -> bool:
        """Whether the file leaves out the entries above the diagonal."""
        return self.rows == self.columns and bool(self.words & {"symmetric", "skew-symmetric", "hermitian"})

    @property
    def numbers(self) -> int:
        """How many make up one value."""
        return 0 if "pattern" in self.words else 2 if "complex" in self.words else 1


def _header(file: File, encoding: str | None) -> _Header:
    lines = text.first_lines(file, encoding, 1)
    words = frozenset(lines[0].lower().split() if lines and "matrix" in lines[0].lower() else ())
    dense, size = "array" in words, _SIZE.fullmatch(lines[-1]) if lines else None
    if not size or (size[3] is None and not dense):
        expected = "ROWS COLUMNS" if dense else "ROWS COLUMNS ENTRIES"
        raise file.error(f"expected the line '{expected}'.", len(lines), lines[-1] if lines else "")
    rows, columns = int(size[1]), int(size[2])
    if not dense:
        return _Header(words, rows, columns, int(size[3]), len(lines))
    whole = _Header(words, rows, columns, rows * columns, len(lines))
    side = rows - ("skew-symmetric" in words)
    return replace(whole, entries=side * (side + 1) // 2) if whole.is_triangle else whole


def _zeros(batch: scanner.Fields, column: int) -> Array:
    """Which values are zero, told from their first digits, since to parse them takes as long as the rest."""
    at, end = batch.spans[:, column].T
    zero, rows = np.zeros(len(at), np.bool_), np.flatnonzero(end > at)
    at, end = at[rows], end[rows]
    while len(rows):
        same = _IN_A_ZERO[batch.data[at]]
        rows, at, end = rows[same], at[same] + 1, end[same]
        done = (at == end) | (batch.data[at] | 0x20 == ord("e"))
        zero[rows[done]] = True
        rows, at, end = rows[~done], at[~done], end[~done]
    return zero


def _dense_places(header: _Header, entries: Array) -> Array:
    """A dense file goes down each column in turn, in a triangle from the diagonal or just below it."""
    if not header.is_triangle:
        return np.column_stack(np.divmod(entries, max(header.rows, 1))[::-1])
    tops = np.arange(header.rows) + ("skew-symmetric" in header.words)
    starts = np.cumsum(header.rows - tops) - (header.rows - tops)
    columns = np.searchsorted(starts, entries, side="right") - 1
    return np.column_stack([entries - starts[columns] + tops[columns], columns])


def _batches(file: File, header: _Header, reading: Reading, plan: ReadPlan) -> Iterator[tuple[Array, Array | None]]:
    dense = "array" in header.words
    first = 0 if dense else 2
    decimals, seen, zeros = Decimals(reading.decimal, " ", file.note), 0, 0
    dialect = scanner.Dialect(first_line=header.lines + 1, width=max(header.numbers, 1) if dense else 4)
    for batch in scanner.scan(file, reading.encoding, dialect, list(range(first + max(header.numbers, 1))), first or 1):
        kept = np.ones(len(batch.spans), np.bool_)
        if header.numbers:
            kept = ~np.logical_and.reduce([_zeros(batch, first + part) for part in range(header.numbers)])
        rows = np.flatnonzero(kept)
        if dense:
            pairs = _dense_places(header, seen + rows)
        else:
            pairs = np.column_stack([node_numbers(batch, 0, header.rows), node_numbers(batch, 1, header.columns)])
            pairs = pairs if kept.all() else pairs[rows]
        weights = None
        if header.numbers == 1 and (plan.weights != "no" or dense):
            weights = (batch if kept.all() else batch.only(rows)).numbers(first, decimals)
        elif header.numbers == 1 and not seen:
            weights = decimals.numbers(batch.column(first)[rows])  # Enough to tell whether they differ.
        seen, zeros = seen + len(kept), zeros + len(kept) - len(rows)
        yield pairs.astype(np.int32), weights
    if seen != header.entries:
        raise file.error(f"announces {header.entries:,} entries and has {seen:,}. It may be truncated.")
    if zeros and not dense:
        file.note(f"a stored zero is no edge, and it has {zeros:,}.")


def _is_incidence(header: _Header, pairs: Array) -> bool:
    """Whether a square matrix can hardly be the adjacency matrix of a two-sided network."""
    tails, heads = pairs.T
    return not header.is_triangle and not ((tails < heads).all() or (tails > heads).all())


def read(file: File, reading: Reading, plan: ReadPlan) -> EdgeTable:
    header = _header(file, reading.encoding)
    rows, columns = header.rows, header.columns
    MemoryBudget(file.name).require(
        rows + columns * (rows != columns), 0 if "array" in header.words else header.entries
    )
    batches = list(_batches(file, header, reading, plan))
    pairs = np.concatenate([np.empty((0, 2), np.int32), *(pairs for pairs, _ in batches)])
    parts = [np.empty(0), *(part for _, part in batches if part is not None)]
    values = own_weights(np.concatenate(parts) if header.numbers == 1 else None, plan, "value")
    del batches, parts
    symmetric = rows == columns and mirrored.is_mirrored(pairs, values.columns.get("weight"))
    two_sided = plan.sides and not (symmetric and (pairs[:, 0] != pairs[:, 1]).all()) and _is_incidence(header, pairs)
    if rows != columns or two_sided or (plan.sides_asked and not header.is_triangle):
        pairs[:, 1] += rows
        nodes = two_sides(np.arange(1, rows + 1), np.arange(1, columns + 1))
        return ListedEdges("Matrix Market, rows and columns as two sides", nodes, pairs, values, directed=False)
    if symmetric:
        once = EdgeBatch(pairs, values.columns, False).only(pairs[:, 0] <= pairs[:, 1])
        pairs, values = once.pairs, values._replace(columns=once.columns)
    if values.columns and "skew-symmetric" in header.words:
        file.note("it is skew-symmetric, and the weights have the signs that are below the diagonal.")
    directed = not (symmetric or header.is_triangle)
    title = "Matrix Market" if directed else "Matrix Market, symmetric"
    return ListedEdges(title, NodeTable(np.arange(1, rows + 1)), pairs, values, directed)
