"""Pieces of text in one buffer, and the kernels that join them into the rows of a CSV file."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from qcgraph.jit import Array, int64, kernel, step
from qcgraph.results.groups import Groups

BLOCK = 16
"""Text is copied this many bytes at a time, so every buffer has as many to spare."""
_LONGEST_INTEGER = 20
_COMMA, _ZERO, _MINUS, _RETURN, _FEED = b",0-\r\n"
_TEN = np.uint64(10)


class Pieces(NamedTuple):
    text: Array
    begin: Array
    length: Array


def pieces_of(columns: Sequence[Pieces | Array], count: int) -> Pieces:
    """For each of so many rows, its cells with a comma after each. A column is text, or integers."""
    room = np.full(count, BLOCK + len(columns))
    for column in columns:
        room += column.length if isinstance(column, Pieces) else _LONGEST_INTEGER
    begin = np.cumsum(room) - room
    text, end = np.empty(room.sum() + BLOCK, np.uint8), begin.copy()
    for column in columns:
        if isinstance(column, Pieces):
            _add_texts(text, end, column)
        else:
            _add_integers(text, end, np.ascontiguousarray(column))
    return Pieces(text, begin, end - begin)


class RowJoiner:
    def __init__(self) -> None:
        self._text = np.empty(0, np.uint8)

    def rows(self, groups: Groups, before: Pieces, nodes: Pieces, after: Pieces, rest: Pieces) -> memoryview:
        """A member's row has the pieces of its group around its node's, and then any of its own.

        The text lasts until the next call.
        """
        room = (before.length + after.length + 1) @ groups.sizes + nodes.length.take(groups.members).sum()
        room += rest.length.sum() + BLOCK
        if room > len(self._text):
            self._text = np.empty(2 * room, np.uint8)
        return self._text[: _join(self._text, groups.offsets, groups.members, before, nodes, after, rest)].data


@intrinsic
def _copy_block(typing: Any, target: Any, to: Any, source: Any, begin: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        there, here = (
            builder.gep(context.make_array(signature.args[i])(context, builder, values[i]).data, [values[i + 1]])
            for i in (0, 2)
        )
        cgutils.raw_memcpy(builder, there, here, values[1].type(BLOCK), 1)

    return types.void(target, types.int64, source, types.int64), generate


@step
def _append(text: Array, end: int, source: Array, begin: int, length: int) -> int:
    _copy_block(text, end, source, begin)
    for done in range(BLOCK, length, BLOCK):
        _copy_block(text, end + done, source, begin + done)
    return end + length


@kernel
def _add_texts(text: Array, end: Array, cells: Pieces) -> None:
    for row in range(len(end)):
        at = _append(text, end[row], cells.text, cells.begin[row], cells.length[row])
        text[at], end[row] = _COMMA, at + 1


@kernel
def _add_integers(text: Array, end: Array, numbers: Array) -> None:
    for row in range(len(end)):
        size = np.uint64(abs(numbers[row]))
        text[end[row]] = _MINUS
        first = last = end[row] + int64(numbers[row] < 0)
        limit = _TEN
        while size >= limit:
            last, limit = last + 1, limit * _TEN
        for place in range(last, first - 1, -1):
            text[np.uint64(place)] = _ZERO + int64(size % _TEN)
            size //= _TEN
        text[last + 1], end[row] = _COMMA, last + 2


@kernel
def _join(
    text: Array, offsets: Array, members: Array, before: Pieces, nodes: Pieces, after: Pieces, rest: Pieces
) -> int:
    end = int64(0)
    for group in range(len(offsets) - 1):
        head, head_length = before.begin[group], before.length[group]
        tail, tail_length = after.begin[group], after.length[group]
        for row in range(offsets[group], offsets[group + 1]):
            node = np.uint32(members[row])
            end = _append(text, end, before.text, head, head_length)
            end = _append(text, end, nodes.text, nodes.begin[node], nodes.length[node])
            end = _append(text, end, after.text, tail, tail_length)
            if len(rest.begin):
                end = _append(text, end, rest.text, rest.begin[row], rest.length[row])
            text[np.uint64(end - 1)], text[np.uint64(end)] = _RETURN, _FEED
            end += 1
    return end
