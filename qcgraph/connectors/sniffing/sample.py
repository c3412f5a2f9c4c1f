"""The first rows of a table as text, which is all that its columns are judged by."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum
from functools import cached_property
from operator import le

from qcgraph.connectors import cells
from qcgraph.connectors.sniffing import headings
from qcgraph.errors import InputError, near_names
from qcgraph.wording.spelling import flag

SAMPLE_ROWS = 1000
MOST_COMPARED = 30
"""Columns, or pairs of them. Each is weighed against every other."""
_SHOWN_ROWS, _SHOWN_LETTERS = 4, 110
_SIGNIFICANT_ROWS = 5
"""In fewer rows, a column counts up or fails to repeat by chance."""
_MOST_LABELS = 8
_YEARS = (1800, 2200)
_PROSE_SPACES = 6
"""Even titles seldom have more, on average."""
_EPOCH = (6e8, 2.5e9)
"""Unix times from 1989 to 2049."""


class ColumnKind(Enum):
    EMPTY, WHOLE, FRACTION, DATE, TRUTH, TEXT = range(6)


class Column:
    def __init__(self, table: "Sample", number: int, name: str, cells: list[str], implied: str = "") -> None:
        """`implied` is what a known layout calls it, where there is no header."""
        self.table, self.number, self.name, self.cells, self.implied = table, number, name, cells, implied
        self.meaning = implied or headings.plain(name)
        self.filled = [cell for cell in cells if cell]
        self.distinct = frozenset(cell.removesuffix(".0") for cell in set(self.filled))
        self.recurs = len(self.distinct) < len(self.filled)
        self.mostly_empty = 2 * len(self.filled) <= len(cells)
        self.is_entity = headings.names_an_entity(name)
        self.is_serial = headings.names_a_serial(name) and not self.recurs
        self.is_row_label = bool(table.names) and table.width > 2 and headings.names_an_index(name) and not self.recurs
        self.title = f"column {name!r}" if name and not name.isdecimal() else str(self)

    @cached_property
    def kind(self) -> ColumnKind:
        """What most values are, so that one bad cell does not change how a table is read."""
        values = [cell for cell in set(self.filled) if cell.casefold() not in cells.MISSING]
        if not values:
            return ColumnKind.TEXT if len(self.distinct) > 1 else ColumnKind.EMPTY
        if 2 * sum(map(cells.is_date, values)) > len(values):
            return ColumnKind.DATE
        if all(value.casefold() in ("true", "false") for value in values):
            return ColumnKind.TRUTH
        numbers = [value for value in values if cells.is_quantity(value)]
        if 2 * len(numbers) < len(values):
            return ColumnKind.TEXT
        if headings.names_a_time(self.name):
            return ColumnKind.DATE
        return ColumnKind.FRACTION if 10 * sum(map(cells.is_whole, numbers)) < 9 * len(numbers) else ColumnKind.WHOLE

    @property
    def numeric(self) -> bool:
        return self.kind in (ColumnKind.WHOLE, ColumnKind.FRACTION)

    @property
    def may_hold_ids(self) -> bool:
        return self.kind in (ColumnKind.WHOLE, ColumnKind.TEXT)

    @cached_property
    def holds_ids(self) -> bool:
        """Whether neither its heading nor its values speak against that."""
        other = self.is_measure or self.is_row_label or self.is_description or self.mostly_empty
        return self.may_hold_ids and not other and self.number not in self.table.index

    @property
    def is_named(self) -> bool:
        return self.is_entity or self.kind is ColumnKind.TEXT

    @property
    def is_measure(self) -> bool:
        return self.kind is ColumnKind.WHOLE and headings.names_a_measure(self.name)

    @property
    def is_description(self) -> bool:
        prose = "".join(self.filled).count(" ") > _PROSE_SPACES * len(self.filled)
        return prose or headings.names_a_category(self.name)

    @property
    def is_label(self) -> bool:
        """Whether it has a handful of values, each several times, or values that are no ids at all."""
        return len(self.distinct) <= min(len(self.cells) / 2, _MOST_LABELS) or not self.may_hold_ids

    @property
    def is_interval(self) -> bool:
        """From and to, or start and end, may be years or Unix times."""
        spans = [ends for ends in self.table.spans if self in ends]
        times = [(a, b) for a, b in spans if all(end.like_unix_times or end.within(*_YEARS) for end in (a, b))]
        return any(len(a.values) != len(b.values) or all(map(le, a.values, b.values)) for a, b in times)

    @cached_property
    def counts_rows(self) -> bool:
        """Whether it runs 0, 1, 2 or 1, 2, 3."""
        return any(all(cell == str(row) for row, cell in enumerate(self.cells, first)) for first in (0, 1))

    @cached_property
    def values(self) -> list[float]:
        return [value for value in map(cells.rough_value, self.filled) if value == value]

    def within(self, low: float, high: float) -> bool:
        return bool(self.values) and low <= min(self.values) and max(self.values) <= high

    @property
    def like_unix_times(self) -> bool:
        return any(self.within(_EPOCH[0] * unit, _EPOCH[1] * unit) for unit in (1, 1e3, 1e6, 1e9))

    def overlap(self, other: "Column") -> float:
        """The share of the two columns' values that are in both."""
        return len(self.distinct & other.distinct) / max(len(self.distinct | other.distinct), 1)

    def follows(self, keys: Sequence[object]) -> bool:
        """Whether each key always has the same cell beside it."""
        return len(set(zip(keys, self.cells, strict=True))) == len(set(keys))

    def __str__(self) -> str:
        return repr(self.name) if self.name and not self.name.isdecimal() else f"column {self.number + 1}"


Ends = tuple[Column, Column]


@dataclass(frozen=True)
class Sample:
    names: Sequence[str] | None
    rows: Sequence[Sequence[str]]
    complete: bool = True
    """Whether these are all the rows."""
    place: str = ""
    """The file, for messages."""
    index: tuple[int, ...] = ()
    """Columns that label the rows and are not among the data: a frame's index, or the partitions of a folder."""
    implied: Sequence[str] = ()
    """What a known layout calls the first columns, where there is no header."""

    @cached_property
    def width(self) -> int:
        return max(map(len, [self.names or (), *self.rows]))

    @cached_property
    def columns(self) -> list[Column]:
        names, implied = ([*known, *[""] * self.width] for known in (self.names or (), self.implied))
        cells = ([row[i] if i < len(row) else "" for row in self.rows] for i in range(self.width))
        return [Column(self, i, names[i], own, implied[i]) for i, own in enumerate(cells)]

    @cached_property
    def pairs(self) -> list[headings.HeadingPair]:
        """The headings that belong together, the likeliest ends first."""
        return headings.pairs(self.names or ())

    def paired(self, pair: headings.HeadingPair) -> Ends:
        return self.columns[pair.source], self.columns[pair.target]

    @cached_property
    def spans(self) -> list[Ends]:
        return [self.paired(pair) for pair in self.pairs if pair.marks[0] in ("from", "start") and not pair.stem]

    @cached_property
    def id_columns(self) -> list[Column]:
        return [column for column in self.columns if column.holds_ids][:MOST_COMPARED]

    @property
    def significant(self) -> bool:
        return len(self.rows) >= _SIGNIFICANT_ROWS

    @cached_property
    def headed(self) -> bool:
        """pandas calls the columns of a frame without names 0, 1 and 2."""
        return any(name and not name.isdecimal() for name in self.names or ())

    def column_named(self, option: str, wanted: str | int) -> Column:
        """A column by its heading, or by its number from 1."""
        names = self.names or ()
        for same in (str, str.casefold, headings.plain):
            matches = [i for i, name in enumerate(names) if same(name) == same(str(wanted))]
            if len(matches) > 1:
                raise InputError(
                    f"{flag(option)}: {len(matches)} columns are called {wanted!r}. Give its number, from 1."
                )
            if matches:
                return self.columns[matches[0]]
        if str(wanted).isdecimal() and 1 <= int(wanted) <= self.width:
            return self.columns[int(wanted) - 1]
        hint = near_names(str(wanted), names) if names else f"There is no header: give a number from 1 to {self.width}."
        raise InputError(f"{flag(option)}: there is no column {wanted!r}. {hint}")

    def about(self, text: str) -> str:
        """A sentence for a note or an error."""
        return f"{self.place}: {text}" if self.place else text[0].upper() + text[1:]

    def refusal(self, cause: str) -> InputError:
        """An error that shows the first rows."""
        lines = [" | ".join(row[:40]) for row in [*([self.names] if self.names else []), *self.rows[:_SHOWN_ROWS]]]
        shown = "".join(f"\n  {line[:_SHOWN_LETTERS]!r}{'...' if line[_SHOWN_LETTERS:] else ''}" for line in lines)
        return InputError(self.about(cause) + shown)
