"""Tells a quoted cell of several lines from rows that lie between two stray quotes. Both are valid CSV."""

import re
from collections import Counter
from enum import Enum, auto
from functools import cache

ANY_WIDTH = 2**31
_INSIDE = r'(?:[^"]++|"")*+'
_MOST_LINES = 0.75
"""Among rows there may be a comment, or a row with a fault of its own."""


class Stray(Enum):
    """Whether the quotes around several lines are there by mistake."""

    NO = auto()
    PERHAPS = auto()
    YES = auto()


@cache
def _open_cell(delimiter: str) -> re.Pattern[str]:
    mark = re.escape(delimiter)
    return re.compile(rf'(?:(?: *+"{_INSIDE}"|(?! *+"))[^{mark}]*+{mark}++)*+ *+("{_INSIDE})')


@cache
def _quoted_cell(delimiter: str) -> re.Pattern[str]:
    mark = re.escape(delimiter)
    return re.compile(rf'(?<![^{mark}]) ?"{_INSIDE}"')


def left_open(line: str, delimiter: str) -> str | None:
    """The end of a line, from a quote that starts a cell and is not closed."""
    if '"' not in line:
        return None
    match = _open_cell(delimiter).fullmatch(line.replace("\t", " ") if delimiter == " " else line)
    return match[1] if match else None


def _cells(text: str, delimiter: str) -> list[str]:
    """A cell in quotes comes back as one quote, and empty cells at the end are left out."""
    if delimiter == " ":
        return _quoted_cell(" ").sub('"', " ".join(text.split())).split()
    return _quoted_cell(delimiter).sub('"', text).rstrip(f" {delimiter}").split(delimiter)


def judge(lines: list[str], delimiter: str, width: int = ANY_WIDTH) -> Stray:
    """`lines` are one row if the quotes are meant. The table has at most `width` columns."""
    divided = [delimiter in line for line in lines if line.strip()]
    if delimiter != " " and 0 < sum(divided) < _MOST_LINES * len(divided):
        return Stray.NO  # Most true cells end here, before the costly splitting.
    text = " ".join(lines)
    whole = _cells(f'{text}"' if left_open(text, delimiter) else text, delimiter)
    rows = [_cells(line, delimiter) for line in lines if line.strip()]
    if len(rows) < 2:
        return Stray.NO
    if len(whole) == 1 and all(len(row) == 1 for row in rows):
        # In a list of ids any line is a row, but above a wider table this is a title.
        return Stray.YES if len(rows) > 2 and width <= 2 else Stray.PERHAPS
    enough, sizes = _MOST_LINES * len(rows), Counter(map(len, rows))
    # Stray quotes in different columns make one row that is wider than those it is made of.
    uniform = len(sizes) == 1 and len(rows) > 2
    least = max(2, min(len(whole), len(rows[0]) if uniform else width))
    # A row may lack its last value.
    if sum(count for size, count in sizes.items() if max(least - 1, 2) <= size <= width) < enough:
        # With no width to hold the row against, nothing else would show that it is too wide.
        return Stray.PERHAPS if width == ANY_WIDTH and len(sizes) == 1 and len(rows[0]) > 1 else Stray.NO
    if len(whole) == 1:
        return Stray.YES
    if delimiter == " " and len(rows) == 2:
        return Stray.PERHAPS  # Two lines of prose often have as many words as a row.
    # In prose a space follows each comma, and in most tables none does.
    spaced = any(cell.startswith(" ") for cell in whole[1:]) or f'{delimiter} "' in lines[0]
    tight = Counter(len(row) for row in rows if spaced or not all(cell.startswith(" ") for cell in row[1:]))
    even = any(count >= enough and size >= least for size, count in tight.items())
    all_quoted = set(whole) == {'"'}
    return Stray.YES if even and len(rows[0]) <= width and not all_quoted else Stray.PERHAPS


def warning(first_line: int, lines: int) -> str:
    return (
        f"a quoted cell joins lines {first_line} to {first_line + lines - 1} into one row. "
        "If they are rows of their own, remove the stray quote."
    )
