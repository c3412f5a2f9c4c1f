"""Writes CSV. Each group's cells and each node's are spelled once, and rows are made by copying those pieces."""

import itertools
import re
from collections.abc import Sequence
from typing import BinaryIO

import numpy as np

from qcgraph.jit import Array
from qcgraph.results.columns import Column, MemberTable, Per, flat
from qcgraph.results.writers.pieces import BLOCK, Pieces, RowJoiner, pieces_of

_FORMULA = r"[\t\r\n]|\s*[-=+@]"
_STARTS_A_FORMULA, _NEEDS_QUOTES = re.compile(_FORMULA).match, re.compile('[,"\r\n]').search
_NEEDS_CARE = re.compile(f'[,"\r\n]|\0(?:{_FORMULA})').search


class CsvWriter:
    def __init__(self, file: BinaryIO) -> None:
        self._file, self._joiner = file, RowJoiner()
        self._nodes: Pieces | None = None
        """The cells of the nodes that have been met. Their text takes the first `_used` bytes."""
        self._used = 0

    def add(self, table: MemberTable) -> None:
        """Every table has the same columns and nodes."""
        groups, columns = table.groups, list(table.columns.values())
        runs = []
        for per in (Per.GROUP, Per.NODE, Per.GROUP):
            runs.append(list(itertools.takewhile(lambda column, per=per: column.per is per, columns)))  # type: ignore[misc]
            del columns[: len(runs[-1])]
        if self._nodes is None:
            self._file.write(",".join(map(cell, table.columns)).encode(errors="replace") + b"\r\n")
            count = len(runs[1][0].values) if runs[1] else 1
            self._nodes = Pieces(np.empty(BLOCK, np.uint8), np.zeros(count, np.int64), np.zeros(count, np.int64))
        if len(groups):
            before, after = _spelled(runs[0], len(groups)), _spelled(runs[2], len(groups))
            rest = _spelled(list(map(table.rows_of, columns)), len(groups.members) if columns else 0)
            self._file.write(self._joiner.rows(groups, before, self._node_cells(runs[1], groups.members), after, rest))

    def close(self) -> None:
        return

    def _node_cells(self, columns: Sequence[Column], members: Array) -> Pieces:
        assert self._nodes is not None
        text, begin, length = self._nodes
        if not columns or (lengths := length.take(members)).all():
            return self._nodes
        # `np.unique` hashes, which takes several times as long.
        new = np.sort(members[lengths == 0])
        new = new[np.diff(new, prepend=-1) > 0]
        fresh, used = _spelled([column.at(new) for column in columns], len(new)), self._used
        begin[new], length[new], self._used = fresh.begin + used, fresh.length, used + len(fresh.text)
        if self._used > len(text):
            text = np.concatenate([text[:used], np.empty(self._used, np.uint8)])
        text[used : self._used] = fresh.text
        self._nodes = Pieces(text, begin, length)
        return self._nodes


def cell(value: object) -> str:
    """A spreadsheet would run text that starts like a formula. An apostrophe keeps it text."""
    if value is None or isinstance(value, int | float):
        return "" if value is None or value != value else str(value)
    text = str(flat(value))
    text = f"'{text}" if _STARTS_A_FORMULA(text) else text
    return '"{}"'.format(text.replace('"', '""')) if _NEEDS_QUOTES(text) else text


def _spelled(columns: Sequence[Column], count: int) -> Pieces:
    return pieces_of([_cells(column) for column in columns], count)


def _cells(column: Column) -> Pieces | Array:
    """Integers are left for a kernel to spell."""
    values, _, keys = column
    if values.dtype == np.int64 and keys is None:
        return values
    if values.dtype.kind == "f" and len(values):
        is_constant = values[0] == values[-1] and values.min() == values.max()
        values, places = (
            (values[:1], np.zeros(len(values), int)) if is_constant else np.unique(values, return_inverse=True)
        )
        keys = places if keys is None else np.where(keys < 0, -1, places[keys])
    # The key -1 finds the empty cell that is put last.
    text, begin, length = _encoded([*values.tolist(), ""], is_text=values.dtype.kind == "T")
    return Pieces(text, begin[:-1], length[:-1]) if keys is None else Pieces(text, begin.take(keys), length.take(keys))


def _encoded(values: list[str], is_text: bool) -> Pieces:
    """Most ids need only to be joined, which takes a fraction of the time."""
    joined = "\0".join(["", *values]) if is_text else ""
    if is_text and not _NEEDS_CARE(joined) and joined.count("\0") == len(values):
        text = np.frombuffer(joined.encode() + bytes(BLOCK), np.uint8)
        marks = np.flatnonzero(text == 0)[: len(values) + 1]
        return Pieces(text.copy(), marks[:-1] + 1, np.diff(marks) - 1)
    cells = [cell(value).encode(errors="replace") for value in values]
    lengths = np.fromiter(map(len, cells), np.int64, len(cells))
    return Pieces(
        np.frombuffer(bytearray().join([*cells, bytes(BLOCK)]), np.uint8), np.cumsum(lengths) - lengths, lengths
    )
