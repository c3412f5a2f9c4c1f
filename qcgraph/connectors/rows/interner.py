"""Numbers the ids in a file as they first appear, with no Python object for a field."""

import functools
import itertools
import re
import unicodedata
from typing import Any, NamedTuple

import numpy as np
from numba import types
from numba.extending import intrinsic

from qcgraph.graph.ids import LONGEST_PADDED, TEXT, text_id_array, whole_number
from qcgraph.jit import Array, int64, kernel, prefetch, step

_IS_TEXT, _IS_RIGHT = 1, 2
_NUMBER_BITS = 31
_NUMBER = (1 << _NUMBER_BITS) - 1
_AHEAD, _MOST_COMPARED = 24, 200_000
_FULLEST = 0.7
_ALL_BITS = np.uint64(2**64 - 1)
_MIX = -0x61C8864680B583EB
_TAB, _RETURN = 9, 13
_ZERO, _MINUS, _POINT, _SPACE = b"0-. "
_NO_BREAK_FIRST, _NO_BREAK_SECOND = "\u00a0".encode()
SPACES = "".join(map(chr, range(_SPACE + 1))) + "\u00a0"
"""What `trim` takes off an id."""

_ROUNDED = re.compile(rb"\0(\d([.,]\d{1,9})?[Ee]\+(1[1-9]|[2-9]\d))\0")
_SPREADSHEET_DIGITS, _ZEROS_BY_CHANCE = 15, 4


class _Table(NamedTuple):
    """A key is a whole number, or the hash of any other text, above the two flag bits."""

    slots: Array
    """Open addressing. A row is a key, and the node's number plus one below its offset in `letters`.

    It is written once, so a thread that passes over the nodes that are new to it can read while another adds.
    """
    shift: int
    keys: Array
    """By node number."""
    letters: Array
    """The ids that are text, in the order of their numbers, each ended by a zero byte."""
    nodes: int
    used: int
    """Of the letters."""


class Lookup(NamedTuple):
    """A batch of rows, with the numbers of the ids that were known."""

    data: Array
    spans: Array
    keys: Array
    numbers: Array
    unknown: Array
    """The places in `keys` that have no number yet."""
    plain: int
    """How many whole numbers were written as 7."""
    pointed: int
    """And how many as 7.0."""


class Interner:
    def __init__(self, two_sided: bool = False) -> None:
        self.two_sided, self._plain, self._pointed = two_sided, 0, 0
        self._table = _Table(np.zeros((0, 2), np.int64), 0, np.zeros(0, np.int64), np.zeros(0, np.uint8), 0, 0)

    def __len__(self) -> int:
        return self._table.nodes

    def numbers(self, data: Array, spans: Array) -> Array:
        """The node numbers for the first two spans of each row."""
        return self.add(self.look_up(data, spans))

    def look_up(self, data: Array, spans: Array) -> Lookup:
        """Most of the work of `numbers`. Any threads may do it, even while one adds earlier rows."""
        table, ends = self._table, np.ascontiguousarray(spans[:, :2], np.int32).reshape(-1, 2)
        keys, numbers = np.empty(len(ends), np.int64), np.full(len(ends), -1, np.int32)
        plain, pointed = _make_keys(data, ends, _IS_RIGHT if self.two_sided else 0, keys)
        if table.nodes:
            _find(table, data, ends, keys, np.empty(len(keys), np.int64), numbers)
        return Lookup(data, ends, keys, numbers, np.flatnonzero(numbers < 0), plain, pointed)

    def add(self, lookup: Lookup) -> Array:
        """Numbers the new ids. Batches must come in their order."""
        data, spans, keys, numbers, unknown, plain, pointed = lookup
        self._plain, self._pointed = self._plain + plain, self._pointed + pointed
        if len(unknown):
            keys, spans = keys.take(unknown), spans.take(unknown, axis=0)
            table = _with_room_for(self._table, len(keys), int((spans[:, 1] - spans[:, 0]).sum()) + len(keys))
            nodes, used = _insert(table, data, spans, keys, unknown, numbers)
            self._table = table._replace(nodes=nodes, used=used)
        return numbers.reshape(-1, 2)

    def finish(self, kept: Array | None = None, warns: bool = True) -> tuple[Array, Array | None, str | None]:
        """The id and side of each node (or of the `kept` ones), and a warning if the ids look mixed up.

        Without `warns`, the slow search for ids that look alike is left out.
        """
        keys, letters = self._table.keys[: len(self)], self._table.letters[: self._table.used].tobytes()
        del self._table
        is_text = keys & _IS_TEXT != 0
        words = _words(letters, None if kept is None else kept[is_text])
        numeric = not is_text.any() or (len(words) > 0 and all(whole_number(word) is not None for word in words))
        if kept is not None:
            keys, is_text = keys[kept], is_text[kept]
        sides = keys & _IS_RIGHT != 0 if self.two_sided else None
        ids, whole = words, keys[~is_text] >> 2
        if numeric or len(whole):
            ids = np.empty(len(keys), np.int64 if numeric else TEXT)
            ids[~is_text], ids[is_text] = whole, text_id_array(words.tolist()) if numeric else words
        if self._pointed and not self._plain:
            # pandas writes 7.0 for the 7 in a column with gaps. Where no 7 stands beside it, it stays as written.
            ids = ids.astype(TEXT)
            ids[~is_text] = np.strings.add(ids[~is_text], ".0")
            return ids, sides, _rounded(letters, whole) or _look_alikes(words[:_MOST_COMPARED].tolist())
        warning = _look_alikes(words.tolist()) if warns and len(words) <= _MOST_COMPARED else None
        if b"\n" in letters and (broken := next((word for word in words if "\n" in word), None)):
            warning = f"the id {broken[:60]!r} runs over a line end. If a stray quote joined rows, mend the file."
        if not numeric and 0 < len(words) < len(ids) and len(words) <= len(ids) / 5:
            warning = (
                f"most ids are whole numbers, but {len(words):,} are not, such as {words[0]!r}. All were kept "
                "as written. If that is a heading or a footer, mend the file."
            )
        if self._pointed and not warning:
            warning = "some whole numbers are written with a point, so ids such as 7 and 7.0 were taken for one node."
        return ids, sides, _rounded(letters, whole) or warning


def _words(letters: bytes, kept: Array | None) -> Array:
    """Short ones in ASCII get there without a Python object for each."""
    data = np.frombuffer(letters, np.uint8)
    sizes = np.diff(np.flatnonzero(data == 0), prepend=-1)
    width = int(sizes.max(initial=1))
    if width > LONGEST_PADDED + 1 or not letters.isascii():
        texts = letters.decode().split("\0")[:-1]
        return np.array(texts if kept is None else list(itertools.compress(texts, kept.tolist())), TEXT)
    padded = np.zeros((len(sizes), width), np.uint8)
    padded[np.tri(width + 1, width, -1, np.bool_).take(sizes, axis=0)] = data
    words = padded.view(f"S{width}").ravel()
    return (words if kept is None else words[kept]).astype(TEXT)


def _rounded(letters: bytes, numbers: Array) -> str | None:
    """A spreadsheet shows a long number as 4.00012E+15, and keeps only its first 15 digits."""
    match = _ROUNDED.search(b"\0" + letters) if b"+" in letters else None
    example = match[1].decode() if match else None
    long = numbers[numbers >= 10**_SPREADSHEET_DIGITS]
    ends_in = 10 if len(long) > _ZEROS_BY_CHANCE else 10 ** (_ZEROS_BY_CHANCE + 1)
    if example is None and len(long) and not (long % ends_in).any():
        example = str(long[0])
    if example is None:
        return None
    return (
        f"ids such as {example} seem to have been rounded by a spreadsheet, so different ones may look like one. "
        "Export them again, with the column as text."
    )


def _look_alikes(words: list[str]) -> str | None:
    seen: dict[str, str] = {}
    for word in words:
        if (twin := seen.setdefault(unicodedata.normalize("NFKC", word).casefold().strip(), word)) != word:
            return f"{twin!a} and {word!a} look alike, but ids are opaque, so they are two nodes."
    return None


def _with_room_for(table: _Table, nodes: int, letters: int) -> _Table:
    """Other threads may still be reading the old arrays."""
    nodes += table.nodes
    if nodes > _FULLEST * len(table.slots):
        bits = int(nodes / _FULLEST).bit_length()
        larger = np.zeros((1 << bits, 2), np.int64)
        if table.nodes:
            _rehash(table.slots, larger, 64 - bits)
        table = table._replace(slots=larger, shift=64 - bits)
    return table._replace(keys=_with_room(table.keys, nodes), letters=_with_room(table.letters, table.used + letters))


def _with_room(values: Array, length: int) -> Array:
    if length <= len(values):
        return values
    larger = np.empty(2 * length, values.dtype)
    larger[: len(values)] = values
    return larger


def trim(data: Array, spans: Array, columns: int, missing: frozenset[str] = frozenset()) -> int:
    """Take the spaces off the first columns' spans, and empty those that are `missing`. Returns how many are empty."""
    return _trim(data, spans, columns, *_as_arrays(missing))


@functools.lru_cache
def _as_arrays(missing: frozenset[str]) -> tuple[Array, Array]:
    """The texts, each ended by a zero byte, and for each byte the length of the longest that starts with it."""
    words, longest = [word.encode() for word in missing if word], np.zeros(256, np.int64)
    for word in sorted(words, key=len):
        longest[word[0]] = len(word)
    return np.frombuffer(b"".join(word + b"\0" for word in words), np.uint8).copy(), longest


@kernel
def _trim(data: Array, spans: Array, columns: int, missing: Array, longest: Array) -> int:
    empty = 0
    for row in range(len(spans)):
        for column in range(columns):
            start, end = int64(spans[row, column, 0]), int64(spans[row, column, 1])
            if not (start < end and _is_visible(data[np.uint64(start)]) and _is_visible(data[np.uint64(end - 1)])):
                while start < end and (_is_space(data[start]) or _is_no_break(data, start, end)):
                    start += 1 if _is_space(data[start]) else 2
                while start < end and (
                    _is_space(data[end - 1]) or (start < end - 1 and _is_no_break(data, end - 2, end))
                ):
                    end -= 1 if _is_space(data[end - 1]) else 2
            if start < end and end - start <= longest[data[np.uint64(start)]]:
                # Each text in `missing` is compared as it goes by.
                at, same = start, True
                for byte in missing:
                    if byte == 0 and same and at == end:
                        end = start
                    same = byte == 0 or (same and at < end and data[at] == byte)
                    at = start if byte == 0 else at + 1
            spans[row, column, 0], spans[row, column, 1] = start, end
            empty += start == end
    return empty


@step
def _is_visible(byte: int) -> bool:
    return _SPACE < byte < _NO_BREAK_SECOND


@step
def _is_space(byte: int) -> bool:
    return byte == _SPACE or _TAB <= byte <= _RETURN


@step
def _is_no_break(data: Array, at: int, end: int) -> bool:
    return data[at] == _NO_BREAK_FIRST and at + 1 < end and data[at + 1] == _NO_BREAK_SECOND


@step
def _home(key: int, shift: int) -> int:
    mixed = key * _MIX
    return int64(np.uint64((mixed ^ (mixed >> 32)) * _MIX) >> np.uint64(shift))


@intrinsic
def _eight_bytes(typing: Any, data: Any, at: Any) -> Any:
    """As one integer, with the first byte lowest."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        start = context.make_array(signature.args[0])(context, builder, values[0]).data
        pointer = context.get_value_type(types.int64).as_pointer()
        return builder.load(builder.bitcast(builder.gep(start, [values[1]]), pointer), align=1)

    return types.int64(data, types.int64), generate


@step
def _piece(data: Array, at: int, left: int) -> int:
    """The next eight bytes of a text that has `left` more, as one integer."""
    if at + 8 <= len(data):
        return _eight_bytes(data, at) & int64(_ALL_BITS >> np.uint64(64 - 8 * min(left, 8)))
    piece = 0
    for place in range(min(left, 8)):
        piece |= int64(data[at + place]) << 8 * place
    return piece


@kernel
def _make_keys(data: Array, spans: Array, right: int, keys: Array) -> tuple[int, int]:
    """Returns `Lookup.plain` and `Lookup.pointed`."""
    numbers = pointed = 0
    for i in range(len(keys)):
        start, end = int64(spans[i, 0]), int64(spans[i, 1])
        first = start + (data[np.uint64(start)] == _MINUS)
        is_pointed = end - first > 2 and data[np.uint64(end - 2)] == _POINT and data[np.uint64(end - 1)] == _ZERO
        last = end - 2 if is_pointed else end
        # A whole number counts as one only if it prints the same again: not 007, -0 or +7.
        plain = 0 < last - first <= 18 and (data[np.uint64(first)] != _ZERO or last - start == 1)
        value, at = 0, first
        while plain and at < last:
            digit = int64(data[np.uint64(at)]) - _ZERO
            plain = 0 <= digit <= 9
            value = 10 * value + digit
            at += 1
        if plain:
            numbers, pointed = numbers + 1, pointed + is_pointed
            keys[i] = (value if first == start else -value) << 2 | right * (i & 1)
        else:
            value, at = end - start, start
            while at < end:
                value = (value ^ _piece(data, at, end - at)) * _MIX
                value ^= int64(np.uint64(value) >> np.uint64(32))
                at += 8
            keys[i] = value << 2 | right * (i & 1) | _IS_TEXT
    return numbers - pointed, pointed


@step
def _same_text(letters: Array, offset: int, data: Array, start: int, end: int) -> bool:
    if offset + end - start >= len(letters) or letters[np.uint64(offset + end - start)] != 0:
        return False
    at = start
    while at < end and _piece(letters, offset + at - start, end - at) == _piece(data, at, end - at):
        at += 8
    return at >= end


@kernel
def _find(table: _Table, data: Array, spans: Array, keys: Array, entries: Array, numbers: Array) -> None:
    """First the slots and then the letters, so that the cache misses of each overlap."""
    slots, mask, last = table.slots, np.uint64(len(table.slots) - 1), len(keys) - 1
    for i in range(len(keys)):
        prefetch(slots, 2 * _home(keys[min(i + _AHEAD, last)], table.shift))
        at = np.uint64(_home(keys[i], table.shift))
        entry = slots[at, 1]
        while entry != 0 and slots[at, 0] != keys[i]:
            at = (at + np.uint64(1)) & mask
            entry = slots[at, 1]
        entries[i] = entry if entry & _NUMBER <= table.nodes else 0
    for i in range(len(keys)):
        prefetch(table.letters, entries[min(i + _AHEAD, last)] >> _NUMBER_BITS)
        offset, start, end = entries[i] >> _NUMBER_BITS, int64(spans[i, 0]), int64(spans[i, 1])
        if not keys[i] & _IS_TEXT or _same_text(table.letters, offset, data, start, end):
            numbers[i] = (entries[i] & _NUMBER) - 1


@kernel
def _insert(table: _Table, data: Array, spans: Array, keys: Array, places: Array, numbers: Array) -> tuple[int, int]:
    """Gives each key's number to its place in `numbers`. Returns the table's `nodes` and `used`."""
    slots, mask, nodes, used = table.slots, len(table.slots) - 1, table.nodes, table.used
    for i in range(len(keys)):
        prefetch(slots, 2 * _home(keys[min(i + _AHEAD, len(keys) - 1)], table.shift))
        key, start, end = keys[i], int64(spans[i, 0]), int64(spans[i, 1])
        at = _home(key, table.shift)
        while slots[at, 1] and not (
            slots[at, 0] == key
            and (not key & _IS_TEXT or _same_text(table.letters, slots[at, 1] >> _NUMBER_BITS, data, start, end))
        ):
            at = (at + 1) & mask
        if slots[at, 1] == 0:
            table.keys[nodes] = key
            nodes += 1
            slots[at, 0], slots[at, 1] = key, used << _NUMBER_BITS | nodes
            if key & _IS_TEXT:
                for letter in range(start, end + 1):
                    table.letters[np.uint64(used)] = data[np.uint64(letter)] if letter < end else 0
                    used += 1
        numbers[places[i]] = (slots[at, 1] & _NUMBER) - 1
    return nodes, used


@kernel
def _rehash(slots: Array, larger: Array, shift: int) -> None:
    for i in range(len(slots)):
        if slots[i, 1]:
            at = _home(slots[i, 0], shift)
            while larger[at, 1]:
                at = (at + 1) & (len(larger) - 1)
            larger[at, 0], larger[at, 1] = slots[i, 0], slots[i, 1]
