"""Excel workbooks. A sheet is copied to CSV row for row, and then read like any other table."""

import codecs
import contextlib
import csv
import warnings
from collections.abc import Collection, Iterator
from typing import IO, Any

from qcgraph.connectors.files.streams.file import File, temporary_copy
from qcgraph.connectors.sniffing import headings
from qcgraph.errors import InputError, near_names


class Sheet(File):
    """The copy of a sheet."""

    errors: dict[int, tuple[int, str]]
    """For each column that has a cell such as #N/A: the row and the text of the last."""


def refuse_errors(file: File, first_line: int, columns: Collection[int]) -> None:
    """Errors in a sheet's other columns, or in its title, do no harm."""
    if not isinstance(file, Sheet):
        return
    for column, (line, error) in file.errors.items():
        if column in columns and line >= first_line:
            raise file.error(f"a cell holds the error {error}.", line)


@contextlib.contextmanager
def as_csv(file: File, sheet: str | None, of_edges: bool = True) -> Iterator[Sheet]:
    """Without a `sheet`, the first that has edges is taken, or the first that has none."""
    errors: dict[int, tuple[int, str]] = {}

    def write(target: IO[bytes]) -> None:
        writer = csv.writer(codecs.getwriter("utf-8")(target, "backslashreplace"), quoting=csv.QUOTE_ALL)
        with warnings.catch_warnings(action="ignore"):
            writer.writerows(_sheet_rows(file, sheet, of_edges, errors))

    with temporary_copy(file.name, write) as copy:
        copied = Sheet(copy, file.name, file.monitor)
        copied.errors = errors
        yield copied


def _sheet_rows(
    file: File, sheet: str | None, of_edges: bool, errors: dict[int, tuple[int, str]]
) -> Iterator[list[str]]:
    import openpyxl

    try:
        with file.plain() as path, path.open("rb") as stream:
            book = openpyxl.load_workbook(stream, read_only=True, data_only=True)
            yield from _rows(_choose(file, book.worksheets, sheet, of_edges), errors)
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever its XML and zip readers raise.
        raise file.error(f"cannot be read as an Excel workbook: {error}") from None


def _choose(file: File, sheets: list[Any], name: str | None, of_edges: bool) -> Any:
    if name is not None:
        for sheet in sheets:
            if sheet.title.casefold() == name.casefold():
                return sheet
        raise file.error(f"has no sheet {name!r}. {near_names(name, [sheet.title for sheet in sheets])}")

    def likeness(sheet: Any) -> tuple[bool, bool, bool, bool, int]:
        sheet.reset_dimensions()
        rows = [[str(v) for v in row if v is not None] for row in sheet.iter_rows(max_row=30, values_only=True)]
        paired = bool(rows) and any(pair.rank >= headings.Rank.ENTITY for pair in headings.pairs(rows[0]))
        return (
            sheet.sheet_state == "visible",
            any(rows),
            (paired or any(map(headings.known_ends, rows))) == of_edges,
            (sheet.title.casefold() in ("nodes", "vertices")) != of_edges,
            min(2, sum(len(r) > 1 for r in rows)),
        )

    chosen = max(sheets, key=likeness)
    if len(sheets) > 1:
        file.note(f"sheet {chosen.title!r} was read, of {len(sheets)}. --sheet changes that.")
    return chosen


def _rows(sheet: Any, errors: dict[int, tuple[int, str]]) -> Iterator[list[str]]:
    # Some programs record a wrong size, and the rows beyond it would be lost.
    sheet.reset_dimensions()
    for number, row in enumerate(sheet.iter_rows(), 1):
        errors.update({column: (number, cell.value) for column, cell in enumerate(row) if cell.data_type == "e"})
        # The empty field keeps a short header from being taken for one that R wrote.
        yield [*map(_text, row), ""]


def _text(cell: Any) -> str:
    value = cell.value
    if isinstance(value, float) and value.is_integer() and abs(value) < 2**53:
        value = int(value)
    if type(value) is int and cell.number_format and set(cell.number_format) == {"0"}:
        return str(value).zfill(len(cell.number_format))
    return "" if value is None else str(value).strip()
