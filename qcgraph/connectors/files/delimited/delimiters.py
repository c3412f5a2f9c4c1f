"""Splits the first lines of a text into fields as the scanner will, and finds their delimiter."""

import csv
import re
from collections import Counter
from collections.abc import Callable
from typing import NamedTuple, TypeAlias

from qcgraph.connectors.cells import looks_numeric
from qcgraph.connectors.files.delimited import quotes
from qcgraph.errors import InputError

IsHeader: TypeAlias = Callable[[list[str]], object]

MOST_TITLES = 30
_NAMES = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";", "pipe": "|"}
_SPACED_WITH_DECIMAL_COMMA = re.compile(
    r"\s*[^\s,]+\s+[^\s,]+(\s+([-+]?\d+(,\d+)?([eE][-+]?\d+)?|-(?i:inf|infinity)))+\s*"
    r"|\s*([^\s,]+\s+)?([-+]?\d+(,\d+)?\s+){2,}[-+]?\d+(,\d+)?\s*"
)
_TABBED = re.compile(r' *(?:"((?:[^"]|"")*+)" *(?=\t|$)|([^\t]*))\t?')
_DICTIONARY = re.compile(r"""(?<=[\s,;|])\{(\s*['"]\w.*)?\}\s*$""")
_QUOTED_BETWEEN_SPACES = re.compile(r'(?<![^ ])"[^"]*"(?![^ ])')
_REMARK = re.compile(r"^(\S++\s++\S.*?)(?<=\S)\s++[#{].*")
_GOES_ON_BETWEEN_TABS = re.compile(r'(?:[^"\t]|"")*+(" *+(\t.*)?)?')


class Row(NamedTuple):
    line: int
    fields: list[str]
    """Without empty ones at the end."""
    marked: bool
    """Whether it starts as a comment does."""


def given(delimiter: str | None) -> str | None:
    delimiter = _NAMES.get(str(delimiter).lower(), delimiter)
    if delimiter is not None and (len(delimiter) != 1 or not delimiter.isascii() or delimiter in '"\r\n\0'):
        raise InputError(f"--delimiter must be one character, or tab or space, not {delimiter!r}.")
    return delimiter


def without_dictionaries(lines: list[str]) -> tuple[list[str], list[str]]:
    """The lines without the attributes that NetworkX writes after an edge's ends, and those attributes."""
    found = [_DICTIONARY.search(line) if line.rstrip().endswith("}") else None for line in lines]
    cut = [line[: match.start()] if match else line for line, match in zip(lines, found, strict=True)]
    return cut, [match[0] for match in found if match]


def split(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        line = line.replace("\t", " ").strip()
        if "#" in line or "{" in line:
            line = _REMARK.sub(r"\1", line)
    if '"' not in line:
        fields = line.split(delimiter) if delimiter != " " else [field for field in line.split(" ") if field]
    elif delimiter == "\t":
        fields = [plain or quoted.replace('""', '"') for quoted, plain in _TABBED.findall(line)]
    elif opened := quotes.left_open(line, delimiter):
        # A quote that is never closed hides no delimiter.
        fields = split(f"{line[: -len(opened)]}x", delimiter)[:-1] + opened.split(
            None if delimiter == " " else delimiter
        )
    else:
        try:
            fields = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
        except csv.Error:
            fields = line.split(delimiter)
    fields = [field.strip() for field in fields]
    while fields and not fields[-1]:
        fields.pop()
    return fields


def rows_of(lines: list[str], delimiter: str, width: int | None = None) -> list[Row]:
    """`width` is that of the widest row on one line, once that is known."""
    rows, number, joined = [], 0, [0]
    plain: list[int] = []
    while number < len(lines):
        marked = lines[number].lstrip(" ").startswith(("#", "%"))
        end, whole = (
            (number + 1, lines[number]) if marked else _row_at(lines, number, delimiter, width or quotes.ANY_WIDTH)
        )
        if fields := split(whole, delimiter):
            rows.append(Row(number + 1, fields, marked))
            if not marked:
                (plain if end == number + 1 else joined).append(len(fields))
        number = end
    if width is None and len(plain) > 1 and max(joined) > max(plain):
        return rows_of(lines, delimiter, max(plain))
    return rows


def _row_at(lines: list[str], first: int, delimiter: str, width: int) -> tuple[int, str]:
    """Where a row ends, and its text. A quoted field may have several lines, but between tabs only if it holds none.

    A line with a stray quote is a row of its own, so that it takes no others with it into a title or a header.
    """
    alone, end = (first + 1, lines[first]), first + 1
    opened = quotes.left_open(lines[first], delimiter)
    while opened and end < len(lines):
        if delimiter == "\t" and ("\t" in opened or not _GOES_ON_BETWEEN_TABS.fullmatch(lines[end])):
            return alone
        opened = quotes.left_open(f'" {lines[end]}', delimiter)
        end += 1
    if end == first + 1 or quotes.judge(lines[first:end], delimiter, width) is quotes.Stray.YES:
        return alone
    # The first lines of a file may end inside a cell.
    return end, " ".join(lines[first:end]) + ('"' if opened else "")


def is_numeric(rows: list[Row], column: int | None = None) -> bool:
    """Whether a column, or else both of the first two, holds nothing but numbers."""
    cells = [row.fields[:2] if column is None else row.fields[column:][:1] for row in rows]
    return any(map(any, cells)) and all(looks_numeric(cell) for some in cells for cell in some if cell)


def detect(lines: list[str], is_header: IsHeader, note: Callable[[str], None]) -> str:
    plain = [line for line in lines if line.strip() and not line.lstrip().startswith(("#", "%"))][:200]
    plain = plain or [line for line in lines if line.strip()][-200:]
    unquoted = "\n".join(_QUOTED_BETWEEN_SPACES.sub("", line) for line in plain)
    fits = {}
    for delimiter in (mark for mark in "\t;|," if mark in unquoted):
        rows = rows_of(plain, delimiter)
        widths = Counter(len(row.fields) for row in rows if len(row.fields) > 1)
        if any(is_header(row.fields) for row in rows[:MOST_TITLES]):
            return delimiter
        # The nodes of an adjacency list that have no neighbours of their own are alone on their lines.
        lone = {row.fields[0] for row in rows if len(row.fields) == 1}
        lone &= {field for row in rows for field in row.fields[1:]} if lone else lone
        if 2 * widths.total() >= len(rows) - len(lone) and widths:
            fits[delimiter] = (widths.total() / len(rows), max(widths.values()))
    if not fits:
        return " "
    best = max(fits, key=fits.__getitem__)
    if best != "\t" and _spaces_fit_better(plain, best, is_header):
        return " "
    if best == "\t" and all(re.fullmatch(r"[-+.\d\s]++(?i:inf|infinity|nan)?\s*", line) for line in plain):
        return " " if any(re.search(r"\d +[-+\d]", line) for line in plain) else best
    candidates = [other for other in fits if other != best and fits[other] == fits[best]]
    if candidates and best != "\t" and not (candidates == [","] and is_numeric(rows_of(plain[1:], best), -1)):
        note(f"it was split at {best!r}, though {candidates[0]!r} fits too. --delimiter changes that.")
    return best


def _spaces_fit_better(lines: list[str], delimiter: str, is_header: IsHeader) -> bool:
    """Between spaces, the other mark may be in a last column: a decimal comma, or a list."""
    if delimiter == "," and all(map(_SPACED_WITH_DECIMAL_COMMA.fullmatch, lines[len(lines) > 1 :])):
        return True
    spaced = [split(line, " ") for line in lines]
    if any(len(fields) < 3 or delimiter in fields[0] + fields[1] for fields in spaced):
        return False
    if delimiter not in lines[0] and is_header(spaced[0]) and len(spaced[0]) <= min(map(len, spaced)):
        return True

    def shared(rows: list[list[str]]) -> int:
        return len({fields[0] for fields in rows if fields} & {fields[1] for fields in rows if len(fields) > 1})

    even = len(set(map(len, spaced))) == 1
    return even and shared(spaced) > 1 and not shared([split(line, delimiter) for line in lines])
