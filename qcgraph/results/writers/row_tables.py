"""Writes a table with a row for each group or each change, as CSV, Parquet or a workbook."""

from collections.abc import Sequence
from typing import Any, BinaryIO, TypeAlias

from qcgraph.errors import InputError
from qcgraph.results.columns import flat
from qcgraph.results.community import figures_for
from qcgraph.results.figures import Output
from qcgraph.results.over_time.changes import Change
from qcgraph.results.over_time.dismissals import FIELDS
from qcgraph.results.result import Result
from qcgraph.results.writers.csv_file import cell

Rows: TypeAlias = dict[str, list[Any]]
"""By heading, a value for each row."""
_SHEET_ROWS, _CELL_LENGTH, _EXACT_DIGITS = 1_048_575, 32_767, 15
"""Excel's limits."""
_LISTS = ("members", "left", "right", "names", "core", "known", "fringe")


def group_rows(result: Result) -> Rows:
    groups = result.view[:]
    rows: Rows = {"id": [group.id for group in groups], "rank": list(range(1, len(groups) + 1))}
    for name in (*figures_for(Output.TABLES) | figures_for(Output.NEO4J), "reason", *FIELDS, *_LISTS):
        values = [getattr(group, name) for group in groups]
        if name in ("size", "members") or any(value is not None for value in values):
            rows[name] = values
    if "names" in rows:
        rows["names"] = [group.labels() for group in groups]
    return rows


def change_rows(changes: Sequence[Change]) -> Rows:
    return {name: [dict(change)[name] for change in changes] for name in Change.__annotations__}


def write_rows(rows: Rows, suffix: str, file: BinaryIO) -> None:
    rows = {heading: list(map(flat, values)) for heading, values in rows.items()}
    {".csv": _csv, ".parquet": _parquet, ".xlsx": _workbook}[suffix.lower()](rows, file)


def _csv(rows: Rows, file: BinaryIO) -> None:
    for row in (rows, *zip(*rows.values(), strict=True)):
        file.write(",".join(map(cell, row)).encode(errors="replace") + b"\r\n")


def _parquet(rows: Rows, file: BinaryIO) -> None:
    import pyarrow
    import pyarrow.parquet

    def column(values: list[Any]) -> pyarrow.Array:
        try:
            return pyarrow.array(values)
        except (pyarrow.ArrowException, OverflowError, UnicodeError):
            texts = [None if value is None else str(value).encode(errors="replace") for value in values]
            return pyarrow.array(texts, pyarrow.string())

    pyarrow.parquet.write_table(pyarrow.table({heading: column(values) for heading, values in rows.items()}), file)


def _workbook(rows: Rows, file: BinaryIO) -> None:
    import openpyxl
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE, WriteOnlyCell

    if len(rows["id"]) > _SHEET_ROWS:
        raise InputError(f"A workbook holds at most {_SHEET_ROWS:,} rows. Write a .csv or .parquet file instead.")
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet("Groups")

    def sheet_cell(value: object) -> object:
        is_exact = isinstance(value, int) and abs(value) < 10**_EXACT_DIGITS
        if value is None or is_exact or isinstance(value, float):
            return value
        text = ILLEGAL_CHARACTERS_RE.sub("?", str(value).encode(errors="replace").decode())
        own = WriteOnlyCell(sheet, text if len(text) <= _CELL_LENGTH else f"{text[: _CELL_LENGTH - 1]}…")
        # Text that starts like a formula stays text.
        own.data_type = "s"
        return own

    for row in (rows, *zip(*rows.values(), strict=True)):
        sheet.append(list(map(sheet_cell, row)))
    book.save(file)
