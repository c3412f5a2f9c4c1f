"""Fits tables and sentences to the terminal's width, and never breaks a word."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple, TypeAlias

from rich.cells import cell_len

_GAP, _INDENT = "  ", " " * 7
_NARROWEST = 28
"""A narrower column of wrapped text is harder to read than lines under the row."""


class Names(NamedTuple):
    """A list, of which as many are shown as fit in some lines. The rest are counted."""

    names: Sequence[str]
    lines: int
    lead: str = ""

    def pieces(self, count: int) -> list[str]:
        pieces = list(self.names[:count])
        if count < len(self.names):
            pieces.append(f"+{len(self.names) - count:,}")
        return [*self.lead.split(), *(f"{piece}," for piece in pieces[:-1]), *pieces[-1:]]

    def fitted(self, room: int) -> list[str]:
        count = max(1, min(len(self.names), self.lines * room // 3))
        while len(lines := _filled(self.pieces(count), room)) > self.lines and count > 1:
            count -= 1
        return lines


Cell: TypeAlias = str | Sequence[str | Names]
"""A text, or several paragraphs."""


def wrapped(text: str, room: int) -> list[str]:
    """A word that is longer than the room gets a line of its own."""
    return _filled(text.split(" "), room)


def _filled(pieces: Sequence[str], room: int) -> list[str]:
    """A piece, such as a name with spaces, stays on one line if it can."""
    lines: list[str] = []
    for piece in pieces:
        for part in piece.split(" ") if cell_len(piece) > room else [piece]:
            if lines and cell_len(lines[-1]) + 1 + cell_len(part) <= room:
                lines[-1] += f" {part}"
            else:
                lines.append(part)
    return lines


def _lines(cell: Cell, room: int, lead: str = "") -> list[str]:
    """`lead` goes before the first paragraph, unless that has one of its own."""
    lines: list[str] = []
    for part in filter(None, [cell] if isinstance(cell, str) else cell):
        start = "" if lines else lead
        if isinstance(part, Names):
            lines += part._replace(lead=part.lead or start).fitted(room)
        else:
            lines += wrapped(f"{start} {part}" if start else part, room)
    return lines


class Table(NamedTuple):
    """Only its last column is wrapped. Columns that have no room go on lines under each row."""

    headings: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    numeric: int = 0
    """How many columns, from the left, are aligned on the right."""

    def lines(self, width: int) -> Iterator[str]:
        widths = self._widths(width)
        if any(self.headings):
            yield self._line(self.headings, widths)
            yield "─" * (sum(widths) + len(_GAP) * (len(widths) - 1))
        for row in self.rows:
            cells = [_lines(cell, room) for cell, room in zip(row, widths, strict=False)]
            for place in range(max(map(len, cells))):
                yield self._line(["".join(cell[place : place + 1]) for cell in cells], widths)
            for heading, cell in list(zip(self.headings, row, strict=True))[len(widths) :]:
                yield from (_INDENT + line for line in _lines(cell, width - len(_INDENT), heading and f"{heading}:"))

    def _widths(self, width: int) -> list[int]:
        """Of the columns that fit side by side."""
        widths: list[int] = []
        for heading, *cells in zip(self.headings, *self.rows, strict=True):
            room, is_last = width - sum(widths) - len(_GAP) * len(widths), len(widths) + 1 == len(self.headings)
            wraps = is_last and room >= _NARROWEST
            lines = [line for cell in cells for line in _lines(cell, room if wraps else width)]
            needed = max(map(cell_len, [heading, *lines]))
            if needed > room and widths:
                break
            widths.append(needed)
        return widths

    def _line(self, texts: Sequence[str], widths: Sequence[int]) -> str:
        spaces = [" " * (room - cell_len(text)) for text, room in zip(texts, widths, strict=False)]
        padded = [
            space + text if place < self.numeric else text + space
            for place, (text, space) in enumerate(zip(texts, spaces, strict=False))
        ]
        return _GAP.join(padded).rstrip()
