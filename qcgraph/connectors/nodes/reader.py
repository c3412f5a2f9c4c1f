"""Reads a table with a row for each node, whole and as text."""

from collections.abc import Container
from dataclasses import replace

from qcgraph.connectors.files import parquet
from qcgraph.connectors.files.delimited import scanner
from qcgraph.connectors.files.delimited.layout import Layout, lay_out
from qcgraph.connectors.files.delimited.preamble import Preamble, read_preamble
from qcgraph.connectors.files.streams import text, workbook
from qcgraph.connectors.files.streams.file import File
from qcgraph.connectors.sniffing import headings, node_columns
from qcgraph.connectors.sniffing.sample import Sample
from qcgraph.options.reading import Reading


def read_table(file: File, known: Container[str] | None, with_value: bool) -> tuple[Sample, str]:
    """All its rows, and its delimiter. `known` are the graph's ids, and `with_value` says that ids are not enough."""
    if file.head(4) == b"PAR1":
        frame = parquet.whole(file)
        return replace(frame.sample, rows=frame.texts(frame.length), complete=True), ","
    if file.head(2) == b"PK":
        with workbook.as_csv(file, None, of_edges=False) as sheet:
            return _read_text(sheet, Reading(delimiter=","), known, with_value)
    lines = [line for line in text.first_lines(file, None) if line.strip() and not line.startswith("#")]
    # With one id on each line, an id may hold spaces.
    lone = not with_value and not any(mark in line for line in lines for mark in "\t,;|")
    lone &= not (lines and lines[0].startswith('"') and '" "' in lines[0])
    return _read_text(file, Reading(delimiter="\t" if lone else None), known, with_value)


def key_of(file: File, table: Sample, known: Container[str] | None, with_value: bool) -> node_columns.NodeKey:
    """The table's column of ids, which must have no gap."""
    key = node_columns.find_key(table, known, with_value)
    if "" in key.ids.cells:
        raise file.error(f"row {key.ids.cells.index('') + 1} has no id.")
    return key


def _read_text(file: File, reading: Reading, known: Container[str] | None, with_value: bool) -> tuple[Sample, str]:
    preamble = read_preamble(file, reading, node_columns.is_header)
    dialect, sample, warning = _lay_out(preamble, known)
    if warning:
        file.note(warning)
    width = max(sample.width, 1)
    dialect = replace(dialect, width=max(dialect.width, width if sample.names is None else 0))
    rows: list[tuple[str, ...]] = []
    for batch in scanner.scan(file, None, dialect, list(range(width)), 0):
        rows += batch.rows()
    if dialect.hash_names and width > 1:
        rows = [row for row in rows if not row[0].startswith(("#", "%")) or any(row[1:])]
    table = replace(sample, rows=rows, complete=True)
    if rows and isinstance(file, workbook.Sheet):
        workbook.refuse_errors(file, dialect.first_line, [node_columns.find_key(table, known, with_value).ids.number])
    return table, dialect.delimiter


def _lay_out(preamble: Preamble, known: Container[str] | None) -> Layout:
    """A first row that names a node of the graph is no header."""
    if not preamble.table.rows:
        return lay_out(preamble, False)
    first, *body = preamble.table.rows
    if preamble.table.width == 1:
        is_node = known is not None and first[0] in known
        wording = headings.names_an_entity(first[0]) or headings.reads_like_a_heading(first[0])
        alike = any(headings.reads_like_a_heading(row[0]) for row in body[:20])
        return lay_out(preamble, wording and not is_node and not alike)
    if preamble.settled:
        return lay_out(preamble, True)
    if not first[0] and body and all(row[0] for row in body):
        return lay_out(preamble, True)
    if known is not None and first[0] in known:
        return lay_out(preamble, False)
    layout = lay_out(preamble, None)
    if layout.sample.names is None and known is not None and headings.names_an_entity(first[0]):
        return lay_out(preamble, True) if not any(headings.names_an_entity(row[0]) for row in body[:20]) else layout
    return layout
