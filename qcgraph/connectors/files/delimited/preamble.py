"""The first rows of a text table, without the comments and titles around them."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from qcgraph.connectors.cells import looks_numeric
from qcgraph.connectors.files.delimited import delimiters, quotes
from qcgraph.connectors.files.delimited.delimiters import IsHeader, Row, is_numeric
from qcgraph.connectors.files.delimited.scanner import Dialect
from qcgraph.connectors.files.streams import text, workbook
from qcgraph.connectors.files.streams.file import File
from qcgraph.connectors.sniffing import first_row, headings
from qcgraph.connectors.sniffing.sample import Sample
from qcgraph.connectors.sniffing.shape import judge_header
from qcgraph.options.reading import Reading
from qcgraph.wording.phrases import counted

_SIGNIFICANT_ROWS = 10
_BLANK = ' \t,;|"'
_DIGITS = re.compile(r"\d+")


class Preamble(NamedTuple):
    dialect: Dialect
    """It starts at the first row."""
    table: Sample
    """Any header is its first row."""
    first_text: str
    second_line: int
    """Where the rows after the first begin."""
    settled: bool
    """Whether the first row is beyond doubt a header."""
    dictionaries: list[str]
    """The attributes that NetworkX wrote after the ends."""


class _Body(NamedTuple):
    """What the first two columns hold further down, to tell a row from a title."""

    ids: set[str]
    codes: set[str]
    """The forms of the ids with digits, such as `user9` for `user17`."""

    @classmethod
    def of(cls, rows: list[Row]) -> "_Body":
        # A header may come again, where files were joined.
        ids = {cell for row in rows if not headings.known_ends(row.fields[:2]) for cell in row.fields[:2] if cell}
        return cls(ids, {_DIGITS.sub("9", cell) for cell in ids if _DIGITS.search(cell)})

    def would_hold(self, fields: list[str]) -> bool:
        return len(fields) > 1 and all(cell in self.ids or _DIGITS.sub("9", cell) in self.codes for cell in fields[:2])


def read_preamble(file: File, reading: Reading, is_header: IsHeader = headings.known_ends) -> Preamble:
    """`is_header` knows the headings that settle the matter."""
    lines, complete = text.start_of(file, reading.encoding)
    hint = re.fullmatch(r'"?sep=(.)"?', lines[0], re.IGNORECASE) if lines else None
    if hint:
        lines[0] = ""
    chosen = delimiters.given(reading.delimiter) or (hint and hint[1])
    cut, dictionaries = delimiters.without_dictionaries(lines)
    delimiter = chosen or delimiters.detect(cut, is_header, file.note)
    rows = delimiters.rows_of(cut, delimiter)
    if dictionaries and any(len(row.fields) > 2 for row in rows if not row.marked):
        rows, dictionaries = delimiters.rows_of(lines, delimiter), []
    named = {name for name in (reading.source_column, reading.target_column) if not str(name).isdecimal()}

    def settles(fields: list[str]) -> bool:
        return bool(is_header(fields)) or not named.isdisjoint(fields)

    commented = (
        _commented_header(rows, delimiter, settles, bool(reading.header)) if reading.header is not False else None
    )
    if commented:
        rows = [commented, *(row for row in rows if row.line > commented.line)]
    hash_names = _has_hash_names(rows, delimiter, settles)
    data = _without_comments(file, rows, hash_names)
    titles = _titles(data, lines, settles) if data else 0
    body = _Body.of(data[titles + 1 :])
    if lost := next((row for row in data[:titles] if body.would_hold(row.fields)), None):
        if reading.header is not False:
            cause = (
                f"this looks like a row of the table, but lies above its header in line {data[titles].line}. "
                "Move the header to the top, or say --no-header if it is a row too."
            )
            raise file.error(cause, lost.line, lines[lost.line - 1])
        titles = data.index(lost)
    if titles:
        start = lines[data[0].line - 1][:60]
        count = sum(bool(line.strip(_BLANK)) for line in lines[data[0].line - 1 : data[titles].line - 1])
        file.note(f"a title of {counted(count, 'line')} above the table was passed over, starting with {start!r}.")
    data = data[titles:]
    dialect = Dialect(
        delimiter, data[0].line if data else len(lines) + 1, hash_names=hash_names, attributes=bool(dictionaries)
    )
    fields = [row.fields for row in data]
    first = lines[data[0].line - 1] if data else ""
    cornerless = reading.header is not False and _has_row_names(fields, first, delimiter)
    if cornerless:
        fields[0] = ["", *fields[0]]
    settled = bool(data) and (bool(commented) or cornerless or settles(fields[0]))
    second = data[0].line + 1 if data else dialect.first_line
    if len(data) > 1 and delimiters.split(first, delimiter) != data[0].fields and not commented:
        second = data[1].line
        joined = "\n".join(lines[data[0].line - 1 : second - 1]).rstrip().split("\n")
        stray = quotes.judge(joined, delimiter, len(data[0].fields)) if quotes.left_open(first, delimiter) else None
        if stray is quotes.Stray.PERHAPS and not isinstance(file, workbook.Sheet):
            file.note(quotes.warning(data[0].line, len(joined)))
    return Preamble(dialect, Sample(None, fields, complete, file.name), first, second, settled, dictionaries)


def _without_comments(file: File, rows: list[Row], hash_names: bool) -> list[Row]:
    plain = [row for row in rows if not row.marked]
    tight = [row for row in rows if row.marked and len(row.fields) > 1 and not re.match(r". ", row.fields[0])]
    if hash_names:
        if any(row.line > rows[0].line for row in tight):
            file.note("rows that start with # or % and no space were read as data. A space makes one a comment.")
        return sorted(plain + tight)
    if not plain:
        return []
    for row in tight:
        if row.line > plain[0].line and len(row.fields) == len(plain[0].fields) and row.fields[0].strip("#%"):
            file.note(f"line {row.line} looks like a row, but starts with {row.fields[0][0]}, so it is a comment.")
            break
    return plain


def _has_hash_names(rows: list[Row], delimiter: str, settles: IsHeader) -> bool:
    """Hashtags are names. Where spaces delimit, and among numbers with no header, # starts a comment by custom."""
    plain = [row for row in rows if not row.marked]
    if any(field.startswith("#") and len(field) > 1 for row in plain for field in row.fields[1:2]):
        return True
    if delimiter == " ":
        return False
    if plain and (settles(plain[0].fields) or (is_numeric(plain[1:], 0) and not is_numeric(plain[:1], 0))):
        # Before a header, everything that looks like a comment is one.
        rows[:] = [row for row in rows if row.line >= plain[0].line]
        return True
    if is_numeric(plain[1:] or plain, 0):
        return False
    return not (rows and rows[0].marked and re.match(r"[#%]+(\s|$)", rows[0].fields[0]))


def _commented_header(rows: list[Row], delimiter: str, settles: IsHeader, expected: bool) -> Row | None:
    """NumPy, SNAP and many databases write the header as a comment, which is the last or nearly so."""
    plain = [row for row in rows if not row.marked]
    if plain and settles(plain[0].fields):
        return None
    body = [row.fields for row in plain]
    for row in [row for row in rows if row.marked and (not plain or row.line < plain[0].line)][:-4:-1]:
        first, *rest = row.fields
        fields = [name for name in [first.lstrip("#% ")] if name] + rest
        if any(name.startswith("#") for name in rest) or (not body and row is not rows[-1]):
            continue
        if len(fields) < 2 or (body and not len(body[0]) <= len(fields) <= max(map(len, body))):
            continue
        tagged = first[1:2] not in ("", " ") and any(cell.startswith("#") for cells in body for cell in cells)
        worded = all(map(headings.reads_like_a_heading, fields[:2])) and first_row.is_foreign(fields, body)
        # Any sentence splits at spaces, but few have as many delimiters as a row.
        worded |= delimiter != " " and len(fields) > 2 and judge_header(fields, body) == (True, None)
        if settles(fields) or (not tagged and (worded or first_row.pairs_up(fields, body))):
            return Row(row.line, fields, False)
        if expected and body and not judge_header(body[0], body[1:])[0]:
            return Row(row.line, fields, False)
    return None


def _titles(rows: list[Row], lines: list[str], settles: IsHeader) -> int:
    """How many rows come before the table."""

    def is_set_apart(row: Row) -> bool:
        return row.line < len(lines) and not lines[row.line].strip(_BLANK)

    double_spaced = len(rows) > 2 and all(map(is_set_apart, rows[:-1][: delimiters.MOST_TITLES]))
    for count, row in enumerate(rows[: delimiters.MOST_TITLES]):
        above, below = [other.fields for other in rows[:count]], [other.fields for other in rows[count + 1 :]]
        if settles(row.fields) or first_row.pairs_up(row.fields, above + below, stemmed=True):
            apart = count > 0 and is_set_apart(rows[count - 1]) and not double_spaced
            if apart or not _are_rows(above, row.fields, below):
                return count
    width = Counter(len(row.fields) for row in rows[::-1]).most_common(1)[0][0]
    later = {field for row in rows[len(rows) // 2 :] for field in row.fields}
    body, titles = _Body.of(rows[len(rows) // 2 :]), 0
    for count, row in enumerate(rows[: min(delimiters.MOST_TITLES, len(rows) - 1)], 1):
        filled = [field for field in row.fields if field]
        set_apart = is_set_apart(row) and not double_spaced
        # A header lacks one name if the rows have labels.
        labels_rows = len(filled) > 1 and len(row.fields) >= width - 1 and not set_apart
        if (
            looks_numeric(filled[0])
            or filled[0] in later
            or (labels_rows and (not row.fields[0] or len(filled) < width))
        ):
            break
        if body.would_hold(row.fields) or (len(filled) == width and _starts_table(row.fields, rows[-1].fields, later)):
            break
        if not set_apart and len(filled) > 2 and len(filled) >= max(len(other.fields) for other in rows[count:]):
            break
        numbers_follow = is_numeric(rows[count + 1 :])
        if (len(filled) != width and (set_apart or numbers_follow or (len(filled) == 1 and " " in filled[0]))) or (
            set_apart and not is_numeric(rows[count : count + 1]) and numbers_follow
        ):
            titles = count
    return titles


def _starts_table(fields: list[str], last: list[str], later: set[str]) -> bool:
    """Whether a row of full width is a header or an edge, so that no odd line below it can make it a title."""
    if len(fields) < 2:
        return False
    alike = list(map(looks_numeric, fields)) == list(map(looks_numeric, last))
    return alike or fields[1] in later or all(map(headings.reads_like_a_heading, fields[:2]))


def _are_rows(above: list[list[str]], fields: list[str], below: list[list[str]]) -> bool:
    """Whether a row such as `left,right` is only one more row of words, and those above it are no title."""
    if not above:
        return False
    words = {cell for row in below for cell in row[:2]}
    if any(cell in words for row in above for cell in row[:2]) and len(above[-1]) >= 2:
        return True
    alike = all(len(row) == len(fields) for row in above) and not (words and all(map(looks_numeric, words)))
    if any(looks_numeric(row[1]) for row in above if len(row) > 1) and not any(map(looks_numeric, words)):
        return False
    return alike and (len(above) > 2 or not headings.known_ends(fields, loose=False))


def _has_row_names(rows: Sequence[list[str]], first_text: str, delimiter: str) -> bool:
    """R's `write.table` starts each row with its name, and gives that column no heading."""
    if len(rows) < 2 or len(rows[0]) < 2 or not rows[0][0] or first_text.rstrip(" ").endswith((delimiter, '""')):
        return False
    names, body = rows[0], Sample(None, rows[1:])
    if any(len(row) != len(names) + 1 for row in body.rows) or body.columns[0].recurs:
        return False
    labels, first, second, *_ = body.columns
    if len(names) > 2 and labels.distinct <= set(names) and len(labels.cells) >= min(len(names), _SIGNIFICANT_ROWS):
        return True
    if any(map(looks_numeric, names)):
        return False
    if not labels.numeric:
        entries = all(column.numeric for column in body.columns[1:]) and not headings.pairs(names)
        return (entries and first_row.is_foreign(names, body.rows)) or (
            first_text.startswith('"') and first.overlap(second) > labels.overlap(first)
        )
    if len(names) == 2 and not second.may_hold_ids:
        return False
    if first_text.startswith('"'):
        return labels.counts_rows or first.overlap(second) >= labels.overlap(first) or first.kind is not labels.kind
    return labels.counts_rows and (first.kind is not labels.kind or first.recurs or not labels.overlap(first))
