"""Finds the fields of delimited text, as spans of bytes.

Table libraries either guess types, which turns 007 into 7, or make a Python object of each field, which
no large graph can afford. A span costs nothing, and keeps its line number for the error message.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from qcgraph.connectors.decimals import LONGEST, Decimals
from qcgraph.connectors.files.delimited import quotes
from qcgraph.connectors.files.streams import text, workbook
from qcgraph.connectors.files.streams.file import File
from qcgraph.connectors.rows.part import BATCH
from qcgraph.errors import InputError
from qcgraph.jit import Array, Counters, kernel, new_counters, step
from qcgraph.jit.team import Team

_MOST_FIELDS = 1 << 19
_CHUNK_BYTES = 1 << 20
"""Every thread holds a few chunks."""
_NEWLINE, _SPACE, _TAB, _QUOTE, _HASH, _PERCENT, _BRACE = b'\n \t"#%{'
_FINE, _UNCLOSED, _STRAY, _FEW, _MANY = range(5)


@dataclass(frozen=True)
class Dialect:
    delimiter: str = " "
    """A space stands for any run of spaces and tabs."""
    first_line: int = 1
    width: int = quotes.ANY_WIDTH
    """Rows with more fields than this are errors."""
    comment: str = "#"
    """Starts a comment line, as # and % do."""
    hash_names: bool = False
    """Whether a row of full width that starts with # or % is data."""
    header: str = ""
    """A line to pass over wherever it comes again, as it does in files that were joined."""
    attributes: bool = False
    """Whether a third field that starts with a brace runs to the end of the line, as NetworkX writes it."""
    gaps: bool = False
    """Whether a row with a delimiter is passed on though a needed field is empty. One that was cut short is not."""


class Fields(NamedTuple):
    file: File
    data: Array
    spans: Array
    """For each row and wanted column: the start and end of the field in `data`."""
    lines: Array
    chunk: bytes
    first_line: int

    def error(self, row: int, cause: str) -> InputError:
        return _error(self.file, self.chunk, self.first_line, int(self.lines[row]), cause)

    def field(self, row: int, column: int) -> str:
        start, end = self.spans[row, column]
        return self.data[start:end].tobytes().decode(errors="replace")

    def texts(self, column: int) -> list[str]:
        return self._texts(self.spans[:, column])

    def rows(self) -> Iterator[tuple[str, ...]]:
        cells, width = self._texts(self.spans.reshape(-1, 2)), self.spans.shape[1]
        return zip(*(cells[column::width] for column in range(width)), strict=True)

    def _texts(self, spans: Array) -> list[str]:
        data = self.data.tobytes()
        return [data[start:end].decode(errors="replace") for start, end in spans.tolist()]

    def only(self, rows: Array) -> "Fields":
        return self._replace(spans=self.spans[rows], lines=self.lines[rows])

    def column(self, column: int, width: int = LONGEST) -> Array:
        """A column as byte strings. A field longer than `width` comes back as a question mark."""
        start, length = self.spans[:, column, 0], np.diff(self.spans[:, column]).ravel()
        offsets = np.arange(max(1, min(width, int(length.max(initial=1)))), dtype=np.int32)
        cells = self.data.take(start[:, None] + offsets, mode="clip") * (offsets < length[:, None])
        strings = cells.view(f"S{len(offsets)}").ravel()
        strings[length > width] = b"?"
        return strings

    def values(self, column: int) -> Array | list[str]:
        """A column in full, as byte strings if none is long."""
        is_short = np.diff(self.spans[:, column]).max(initial=0) <= LONGEST
        return self.column(column) if is_short else self.texts(column)

    def numbers(self, column: int, decimals: Decimals) -> Array:
        """A column of weights, all of which must be numbers."""
        values = decimals.numbers(self.column(column))
        if (bad := np.isnan(values)).any():
            found = self.field(row := int(bad.argmax()), column)
            raise self.error(row, f"the weight {found!r} is not a number." if found else "the weight is missing.")
        return values


def _error(file: File, chunk: bytes, first_line: int, line: int, cause: str) -> InputError:
    return file.error(cause, first_line + line, chunk.split(b"\n", line + 1)[line].decode(errors="replace"))


class _Scanned(NamedTuple):
    chunk: bytes
    first_line: int
    batches: list[tuple[Fields, Array]]
    """Each with the rows that have several lines, as `_scan` gives them."""
    counters: Counters


def scan(
    file: File, encoding: str | None, dialect: Dialect, columns: list[int], needed: int, team: Team | None = None
) -> Iterator[Fields]:
    """The wanted columns of every row. The first `needed` of them may not be empty.

    Threads scan chunks as if each began with a row. One that turns out to begin inside quotes is scanned again.
    """

    def scanned(numbered: tuple[int, bytes]) -> tuple[bytes, _Scanned]:
        return numbered[1], _scanned(file, *numbered, dialect, columns, needed)

    # The quotes in the copy of a sheet are our own.
    trusted, noted = isinstance(file, workbook.Sheet), False
    open_row, start = b"", 0
    for fresh, found in (team or Team()).map(scanned, text.chunks(file, encoding, size=_CHUNK_BYTES)):
        chunk, start, batches, counters = scanned((start, open_row + fresh))[1] if open_row else found
        for fields, joined in batches:
            if not trusted:
                warnings = _warnings(file, chunk, start, joined, dialect)
                if warnings and not noted:
                    file.note(warnings[0])
                    noted = True
            if len(fields.lines):
                yield fields
        open_row = chunk[counters["at"] :] if counters["status"] == _UNCLOSED else b""
        if counters["status"] > _UNCLOSED or len(open_row) > text.LONGEST_LINE:
            raise _error(file, chunk, start, int(counters["line"]), _cause(counters))
        start += int(counters["line"])
    if open_row:
        raise _error(file, open_row, start, 0, _cause(counters))


def _scanned(file: File, start: int, chunk: bytes, dialect: Dialect, columns: list[int], needed: int) -> _Scanned:
    """As far as the end of the chunk, or the first row that is at fault."""
    counters = new_counters(
        "at line status joined fields delimiter width comment hash_names needed reach attributes gaps"
    )
    counters["attributes"], counters["gaps"] = dialect.attributes, dialect.gaps
    counters["delimiter"], counters["comment"] = ord(dialect.delimiter), ord(dialect.comment)
    counters["width"], counters["hash_names"] = dialect.width, dialect.hash_names
    counters["needed"], counters["reach"] = needed, max(columns[:needed], default=0)
    place = np.full(max(columns) + 1, -1, np.int64)
    place[columns] = np.arange(len(columns))
    if (skipped := dialect.first_line - start) > 0:
        chunk, start = b"".join(chunk.split(b"\n", skipped)[skipped:]), dialect.first_line
    header = f"\n{dialect.header}\n".encode()
    if dialect.header and (chunk.startswith(header[1:]) or header in chunk):
        chunk = (b"\n" + chunk).replace(header, b"\n\n")[1:]
    data, batches = np.frombuffer(chunk, np.uint8).copy(), []
    most = min(BATCH, max(_MOST_FIELDS // len(columns), 1))
    while counters["at"] < len(data) and counters["status"] == _FINE:
        spans, lines = np.empty((most, len(columns), 2), np.int32), np.empty(most, np.int32)
        joined = np.empty((most, 3), np.int32)
        rows = _scan(data, counters, place, spans, lines, joined)
        batches.append(
            (Fields(file, data, spans[:rows], lines[:rows], chunk, start), joined[: counters["joined"]].copy())
        )
    return _Scanned(chunk, start, batches, counters)


def _warnings(file: File, chunk: bytes, first_line: int, joined: Array, dialect: Dialect) -> list[str]:
    """Notes on the rows of several lines that may be several rows. One that plainly is, is an error."""
    warnings = []
    for line, start, end in joined.tolist():
        lines = chunk[start:end].decode(errors="replace").split("\n")
        stray = quotes.judge(lines, dialect.delimiter, dialect.width)
        if stray is quotes.Stray.YES:
            cause = (
                f"a quote is not closed until line {first_line + line + len(lines) - 1}, and the lines that it joins "
                "look like rows. Remove it, or if they are one row, put each of its fields in quotes."
            )
            raise _error(file, chunk, first_line, line, cause)
        if stray is quotes.Stray.PERHAPS:
            warnings.append(quotes.warning(first_line + line, len(lines)))
    return warnings


def _cause(counters: Counters) -> str:
    return {
        _UNCLOSED: "a quote is never closed.",
        _STRAY: "text follows a closing quote. Write a quote inside a quoted name twice.",
        _FEW: "a value is missing from this row. If the columns were split wrongly, give --delimiter.",
        _MANY: f"this row has {counters['fields']} fields, where {counters['width']} were expected. Quote names "
        "that hold the delimiter, or choose the columns with --source-column and --target-column.",
    }[int(counters["status"])]


@step
def _blank(byte: int, delimiter: int) -> bool:
    return byte == _SPACE or (byte == _TAB and delimiter != _TAB)


@step
def _unquote(data: Array, at: int) -> tuple[int, int, int]:
    """Undo doubled quotes in place. Returns the field's end, the place after it or -1, and its line feeds."""
    end, feeds = at, 0
    while at < len(data):
        if data[at] == _QUOTE:
            at += 1
            if data[at] != _QUOTE:
                return end, at, feeds
        feeds += data[at] == _NEWLINE
        data[end] = data[at]
        end += 1
        at += 1
    return end, -1, feeds


@step
def _is_quoted(data: Array, at: int) -> bool:
    """Most tab-separated files have no quoting, so a quote counts only if it closes at the end of a field."""
    tabs = feeds = 0
    at += 1
    while at < len(data) and not (tabs and feeds):
        if data[at] == _QUOTE:
            at += 1
            if data[at] != _QUOTE:
                while data[at] == _SPACE:
                    at += 1
                return data[at] == _TAB or data[at] == _NEWLINE
        tabs += data[at] == _TAB
        feeds += data[at] == _NEWLINE
        at += 1
    return not (tabs and feeds)


@kernel
def _scan(data: Array, counters: Counters, place: Array, spans: Array, lines: Array, joined: Array) -> int:
    """Fill `spans` until it is full, the data ends, or a row is at fault. The data ends in a line feed.

    `joined` gets the line, start and end of each row that has several lines, and `counters.joined` counts them.
    """
    counters.joined = 0
    delimiter, rows, at = counters.delimiter, 0, counters.at
    other = _TAB if delimiter == _SPACE else delimiter
    while at < len(data) and max(rows, counters.joined) < len(lines):
        while _blank(data[at], delimiter):
            at += 1
        marked = data[at] == _HASH or data[at] == _PERCENT or data[at] == counters.comment
        comment = marked and (not counters.hash_names or data[at + 1] == _SPACE)
        for column in range(spans.shape[1]):
            spans[rows, column, 0] = spans[rows, column, 1] = 0
        field = filled = feeds = delimiters = 0
        while data[at] != _NEWLINE and not comment:
            start = at
            if data[at] == _QUOTE and (delimiter != _TAB or _is_quoted(data, at)):
                start += 1
                end, at, inside = _unquote(data, start)
                feeds += inside
                if at < 0:
                    counters.status = _UNCLOSED
                    return rows
                while delimiter != _SPACE and _blank(data[at], delimiter):
                    at += 1
                if data[at] != delimiter and data[at] != other and data[at] != _NEWLINE:
                    counters.status = _STRAY
                    return rows
            elif data[at] == _BRACE and field == 2 and counters.attributes:
                while data[at] != _NEWLINE:
                    at += 1
                end = at
            elif delimiter == _SPACE and field >= len(place) and (data[at] == _HASH or data[at] == _BRACE):
                break  # A remark, or the attributes that NetworkX writes.
            else:
                byte = data[np.uint64(at)]
                while byte != delimiter and byte != other and byte != _NEWLINE:
                    at += 1
                    byte = data[np.uint64(at)]
                end = at
                while end > start and _blank(data[end - 1], delimiter):
                    end -= 1
            if field < len(place) and place[field] >= 0:
                spans[rows, place[field], 0], spans[rows, place[field], 1] = start, end
            field += 1
            filled = field if end > start else filled
            delimiters += data[at] != _NEWLINE
            at += data[at] != _NEWLINE
            while _blank(data[at], delimiter):
                at += 1
        while data[at] != _NEWLINE:
            at += 1
        if feeds:
            joined[counters.joined, 0], joined[counters.joined, 1], joined[counters.joined, 2] = (
                counters.line,
                counters.at,
                at,
            )
            counters.joined += 1
        present = 0
        for column in range(counters.needed):
            present += spans[rows, column, 1] > spans[rows, column, 0]
        may_have_gaps = counters.gaps != 0 and delimiters > 0 and delimiter != _SPACE and not marked
        is_cut_short = present > 0 and delimiters < counters.reach
        whole = filled <= counters.width and (present == counters.needed or (may_have_gaps and not is_cut_short))
        if whole and filled:
            lines[rows] = counters.line
            rows += 1
        elif filled and (feeds or not marked):
            counters.status, counters.fields = _MANY if filled > counters.width else _FEW, filled
            return rows
        at += 1
        counters.at = at
        counters.line += 1 + feeds
    return rows
