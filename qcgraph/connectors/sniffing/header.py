"""Tells whether the first row of a table names its columns."""

import re
from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

from qcgraph.connectors.cells import MISSING, is_date, looks_numeric
from qcgraph.connectors.sniffing import headings

Rows: TypeAlias = Sequence[Sequence[str]]

_COMPARED_ROWS, _COMPARED_COLUMNS = 50, 40
_SIGNIFICANT_ROWS = 10
"""Fewer names in a row, of genes for example, may all have a digit by chance."""
_DIGIT = re.compile(r"\d")


class HeaderGuess(NamedTuple):
    is_header: bool
    warning: str | None = None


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
        if (twins and not headings.names_an_id(ends[0])) or (stemmed and pair.rank < headings.Rank.ID):
            continue
        recurs = any(cell in ends for row in below for cell in row)
        # Among words, two such as `Room 1` and `Room 2` may be paired by chance.
        significant = pair.rank >= headings.Rank.ENTITY or not pair.stem or len(pair.stem[0]) == 1 or "." in ends[0]
        significant &= (
            bool(below) or pair.rank >= headings.Rank.ID or ("." in ends[0] and pair.rank >= headings.Rank.ENTITY)
        )
        if all(ends) and significant and not recurs and is_foreign(ends, below):
            return True
    return False


def judge(first: Sequence[str], body: Rows) -> HeaderGuess:
    names = [name for name in first if name]
    shown = ", ".join(map(repr, names[:4]))
    as_header = f"its first row, {shown}, was read as a header."
    if _numbers_columns(first, body) or (len(first) > 2 and not first[0] and all(row[0] for row in body)):
        return HeaderGuess(True)
    if pairs_up(first, body):
        plain = len(names) > 2 or any(pair.rank >= headings.Rank.ENTITY and pair.stem for pair in headings.pairs(first))
        return HeaderGuess(True, None if plain else as_header)
    recurs = {cell for row in body for cell in row[:2] if cell and row != first}.intersection(first[:2])
    if recurs or any(map(looks_numeric, first[:2])):
        if list(first[:2]) == ["0", "1"] and body and not any(all(map(looks_numeric, row[:2])) for row in body):
            return HeaderGuess(False, "its first row, 0 and 1, was read as an edge.")
        return HeaderGuess(False)
    if any(looks_numeric(name) or is_date(name) for name in names):
        # pandas calls an unnamed column 0.
        return HeaderGuess(not first[0] and len(first) > 2)
    above_numbers = any(
        _holds_numbers(body, column) and name.casefold() not in MISSING - {""}
        for column, name in enumerate(first[:_COMPARED_COLUMNS])
    )
    wording = all(map(headings.reads_like_a_heading, names[:2]))
    wording &= not any(headings.reads_like_a_heading(cell) for row in body[:20] for cell in row[:2])
    wording |= any(map(headings.names_an_id, names)) and is_foreign([*filter(headings.names_an_id, names)], body)
    codes = [_codes_below(first, body, column) for column in range(len(first[:2]))]
    stems = list(map(_is_stem, first, codes))
    if stems == [True, True]:
        return HeaderGuess(True)
    wording |= any(stems) or sum(len(cells) >= _SIGNIFICANT_ROWS for cells in codes) == 2
    if above_numbers or wording:
        return HeaderGuess(True, None if above_numbers and (wording or len(names) > 2) else as_header)
    return HeaderGuess(False, f"its first row, {shown}, was read as data.")


def _codes_below(first: Sequence[str], body: Rows, column: int) -> list[str]:
    """The cells of a column, if each has a digit and the word above them has none."""
    rows = [row for row in body[:_COMPARED_ROWS] if len(row) > column and row != first]
    cells = [row[column] for row in rows if row[column].casefold() not in MISSING]
    return cells if first[column] and not _DIGIT.search(first[column]) and all(map(_DIGIT.search, cells)) else []


def _is_stem(name: str, codes: Sequence[str]) -> bool:
    """As `user` is of `user17` and `user_4`."""
    return {_DIGIT.sub("", headings.plain(code)) for code in codes} == {headings.plain(name)} != {""}


def _numbers_columns(first: Sequence[str], body: Rows) -> bool:
    """pandas writes 0, 1, 2 above a frame without column names."""
    numbers = [str(number) for number in range(len(first))]
    if len(first) > 2 and list(first) == ["", *numbers[:-1]]:
        return True
    wordy = bool(body) and not any(looks_numeric(cell) for row in body for cell in row[:2])
    return len(first) > 2 and list(first) == numbers and wordy


def _holds_numbers(body: Rows, column: int) -> bool:
    cells = [row[column] for row in body if column < len(row) and row[column].casefold() not in MISSING]
    # A stray word among the numbers is that row's fault, and does not make data of the header.
    return bool(cells) and 5 * sum(looks_numeric(cell) or is_date(cell) for cell in cells) >= 4 * len(cells)
