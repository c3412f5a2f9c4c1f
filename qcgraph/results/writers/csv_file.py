"""Makes the CSV rows of many groups at once, by copying pieces of text."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from qcgraph.jit import Array, int64, kernel, step
from qcgraph.results.groups import Batch

_BLOCK = 16
"""Text is copied this many bytes at a time, so every buffer has as many to spare."""
_NUMBER = 20
"""The most digits in a group's number."""
_COMMA, _ZERO = b",0"


class Pieces:
    """A piece of text for each of some integers, made when it is first needed."""

    def __init__(self, count: int, make: Callable[[Array], Sequence[bytes]]) -> None:
        self._make, self._used = make, 0
        self.text = np.empty(_BLOCK, np.uint8)
        self.begin, self.length = np.zeros(count, np.int64), np.zeros(count, np.int32)

    def lengths(self, keys: Array) -> Array:
        if not (lengths := self.length.take(keys)).all():
            # `np.unique` hashes, which takes several times as long.
            new = np.sort(keys[lengths == 0])
            new = new[np.diff(new, prepend=-1) > 0]
            pieces = self._make(new)
            self.length[new] = lengths = np.fromiter(map(len, pieces), np.int32, len(new))
            self.begin[new] = self._used + np.cumsum(lengths) - lengths
            text = np.frombuffer(b"".join(pieces), np.uint8)
            begin, self._used = self._used, self._used + len(text)
            if self._used + _BLOCK > len(self.text):
                self.text = np.concatenate([self.text[:begin], np.empty(self._used + _BLOCK, np.uint8)])
            self.text[begin : self._used] = text
            lengths = self.length.take(keys)
        return lengths


class Rows:
    """A member's row is its group's number twice, its own piece, and the piece for its group's size."""

    def __init__(self, members: Pieces, endings: Pieces) -> None:
        self._members, self._endings = members, endings
        self._text, self._head = np.empty(0, np.uint8), np.empty(2 * _NUMBER + 2 + _BLOCK, np.uint8)

    def of(self, batch: Batch, number: int) -> memoryview:
        """The first group has this number. The text lasts until the next call."""
        members, endings, sizes = self._members, self._endings, batch.sizes
        room = members.lengths(batch.nodes).sum() + (endings.lengths(sizes) + 2 * _NUMBER + 2) @ sizes + _BLOCK
        if room > len(self._text):
            self._text = np.empty(2 * room, np.uint8)
        pieces = [(own.text, own.begin, own.length) for own in (members, endings)]
        return self._text[: _fill(self._text, self._head, batch.nodes, batch.first, number, *pieces)].data


@intrinsic
def _copy_block(typing: Any, target: Any, to: Any, source: Any, begin: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        there, here = (
            builder.gep(context.make_array(signature.args[i])(context, builder, values[i]).data, [values[i + 1]])
            for i in (0, 2)
        )
        cgutils.raw_memcpy(builder, there, here, values[1].type(_BLOCK), 1)

    return types.void(target, types.int64, source, types.int64), generate


@step
def _append(text: Array, end: int, source: Array, begin: int, length: int) -> int:
    _copy_block(text, end, source, begin)
    for done in range(_BLOCK, length, _BLOCK):
        _copy_block(text, end + done, source, begin + done)
    return end + length


@step
def _twice(head: Array, number: int) -> int:
    """Write "7,7," and return its length."""
    digits, rest = 1, number // 10
    while rest:
        digits, rest = digits + 1, rest // 10
    head[digits] = head[2 * digits + 1] = _COMMA
    for place in range(digits - 1, -1, -1):
        head[place] = head[digits + 1 + place] = _ZERO + number % 10
        number //= 10
    return 2 * digits + 2


@kernel
def _fill(
    text: Array,
    head: Array,
    nodes: Array,
    first: Array,
    number: int,
    members: tuple[Array, Array, Array],
    endings: tuple[Array, Array, Array],
) -> int:
    end = int64(0)
    for group in range(len(first) - 1):
        length, size = _twice(head, number + group), first[group + 1] - first[group]
        ending, ending_length = endings[1][size], int64(endings[2][size])
        for membership in range(first[group], first[group + 1]):
            end = _append(text, end, head, int64(0), length)
            end = _append(text, end, members[0], members[1][nodes[membership]], int64(members[2][nodes[membership]]))
            end = _append(text, end, endings[0], ending, ending_length)
    return end
