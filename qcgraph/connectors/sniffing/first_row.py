"""The facts about a table's first row that signals ask for, to tell whether it names the columns."""

import re
from collections.abc import Sequence
from typing import TypeAlias

from qcgraph.connectors.cells import MISSING, is_date, looks_numeric
from qcgraph.connectors.sniffing import headings
from qcgraph.connectors.sniffing.headings import Rank

Rows: TypeAlias = Sequence[Sequence[str]]

_COMPARED_ROWS, _COMPARED_COLUMNS = 50, 40
_SIGNIFICANT_ROWS = 10
"""Fewer names in a row, of genes for example, may all have a digit by chance."""
_DIGIT = re.compile(r"\d")


def _stems(cell: str) -> set[str]:
    return {word for word in headings.words(cell) if len(word) > 1 and not word.isdecimal()} or {
        re.sub(r"\d+", "9", re.sub(r"^[^\W\d]$", "a", cell) if cell.isalpha() else cell)
    }


def is_foreign(names: Sequence[str], body: Rows) -> bool:
    """Ids such as user1 and user2 read like headings, but then the rows below are made of the same words."""
    below = {stem for row in body[:_COMPARED_ROWS] for cell in row[:2] for stem in _stems(cell)}
    return not any(_stems(name) & below for name in names[:2])


def pairs_up(names: Sequence[str], body: Rows, stemmed: bool = False) -> bool:
    """Whether two cells are paired as headings are, like `id_l` and `id_r`, and unlike what is below them.

    With `stemmed`, `a` and `b` are not enough.
    """
    for pair in headings.pairs(names[:_COMPARED_COLUMNS], series=True):
        ends = names[pair.source], names[pair.target]
        below = [[row[pair.source], row[pair.target]] for row in body if len(row) > max(pair[:2]) and row != names]
        twins = ends[0] == ends[1] or any(map(is_date, ends)) or any(map(looks_numeric, ends))
        if (twins and not headings.names_an_id(ends[0])) or (stemmed and pair.rank < Rank.ID):
            continue
        recurs = any(cell in ends for row in below for cell in row)
        # Among words, two such as `Room 1` and `Room 2` may be paired by chance.
        significant = pair.rank >= Rank.ENTITY or not pair.stem or len(pair.stem[0]) == 1 or "." in ends[0]
        significant &= bool(below) or pair.rank >= Rank.ID or ("." in ends[0] and pair.rank >= Rank.ENTITY)
        if all(ends) and significant and not recurs and is_foreign(ends, below):
            return True
    return False


class FirstRow:
    def __init__(self, cells: Sequence[str], body: Rows) -> None:
        self.cells, self.body, self.names = cells, body, [name for name in cells if name]
        self.paired = pairs_up(cells, body)
        recurs = not {cell for row in body for cell in row[:2] if cell and row != cells}.isdisjoint(cells[:2])
        has_numbers = any(looks_numeric(name) or is_date(name) for name in self.names)
        self.only_words = not (self.paired or recurs or has_numbers)
        self.codes = [_codes_below(cells, body, column) for column in range(len(cells[:2]))]
        self.stems = sum(map(_is_stem, cells, self.codes))
        labelled = all(row[0] for row in body) or (has_numbers and not looks_numeric("".join(cells[:2])))
        numbers = [str(number) for number in range(len(cells))]
        self.has_corner = len(cells) > 2 and not cells[0] and (labelled or list(cells[1:]) == numbers[:-1])
        wordy = bool(body) and not any(looks_numeric(cell) for row in body for cell in row[:2])
        self.numbers_columns = list(cells) == numbers and wordy
        named = [i for i, name in enumerate(cells[:_COMPARED_COLUMNS]) if name.casefold() not in MISSING - {""}]
        self.above_numbers = self.only_words and any(_holds_numbers(body, column) for column in named)

    def pairs_plainly(self) -> bool:
        return len(self.names) > 2 or any(it.rank >= Rank.ENTITY and it.stem for it in headings.pairs(self.cells))

    def has_a_usual_heading(self) -> bool:
        tests = (headings.names_an_entity, headings.names_a_party, headings.names_a_time, headings.names_a_measure)
        return any(test(name) for test in tests for name in self.names if len(name) > 1)

    def worded_as_headings(self) -> bool:
        usual = all(map(headings.reads_like_a_heading, self.names[:2]))
        usual &= not any(headings.reads_like_a_heading(cell) for row in self.body[:20] for cell in row[:2])
        ids = [name for name in self.names if headings.names_an_id(name)]
        above_codes = self.stems > 0 or sum(len(cells) >= _SIGNIFICANT_ROWS for cells in self.codes) == 2
        return usual or above_codes or (bool(ids) and is_foreign(ids, self.body))


def _codes_below(first: Sequence[str], body: Rows, column: int) -> list[str]:
    """The cells of a column, if each has a digit and the word above them has none."""
    rows = [row for row in body[:_COMPARED_ROWS] if len(row) > column and row != first]
    cells = [row[column] for row in rows if row[column].casefold() not in MISSING]
    return cells if first[column] and not _DIGIT.search(first[column]) and all(map(_DIGIT.search, cells)) else []


def _is_stem(name: str, codes: Sequence[str]) -> bool:
    """As `user` is of `user17` and `user_4`."""
    return {_DIGIT.sub("", headings.plain(code)) for code in codes} == {headings.plain(name)} != {""}


def _holds_numbers(body: Rows, column: int) -> bool:
    cells = [row[column] for row in body if column < len(row) and row[column].casefold() not in MISSING]
    # A stray word among the numbers is that row's fault, and does not make data of the header.
    return bool(cells) and 5 * sum(looks_numeric(cell) or is_date(cell) for cell in cells) >= 4 * len(cells)
