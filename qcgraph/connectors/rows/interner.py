"""Numbers the ids in a file as they first appear, with no Python object for a field."""

import functools
import re
import unicodedata
from typing import NamedTuple

import numpy as np

from qcgraph.graph.ids import TEXT, text_id_array, whole_number
from qcgraph.jit import Array, Counters, int64, kernel, new_counters, prefetch, step

_IS_TEXT, _IS_RIGHT = 1, 2
_NUMBER_BITS = 31
_NUMBER = (1 << _NUMBER_BITS) - 1
_AHEAD, _MOST_COMPARED = 24, 200_000
_MIX = -0x61C8864680B583EB
_TAB, _RETURN = 9, 13
_ZERO, _MINUS, _POINT, _SPACE = b"0-. "
_NO_BREAK_FIRST, _NO_BREAK_SECOND = "\u00a0".encode()
SPACES = "".join(map(chr, range(_SPACE + 1))) + "\u00a0"
"""What `trim` takes off an id."""

_ROUNDED = re.compile(r"\d([.,]\d{1,9})?[Ee]\+(1[1-9]|[2-9]\d)")
_SPREADSHEET_DIGITS, _ZEROS_BY_CHANCE = 15, 4


class _Table(NamedTuple):
    """A key is a whole number, or the hash of any other text, above the two flag bits."""

    counters: Counters
    """`plain` counts the whole numbers that were written as 7, and `pointed` those written as 7.0."""
    slots: Array
    """Open addressing. A row is a key, and the node's number plus one below its offset in `letters`."""
    keys: Array
    """By node number."""
    letters: Array
    """The ids that are text, in the order of their numbers, each ended by a zero byte."""


class Interner:
    def __init__(self, two_sided: bool = False) -> None:
        self.two_sided = two_sided
        counters = new_counters("nodes used shift plain pointed")
        counters["shift"] = 64 - 10
        self._table = _Table(counters, np.zeros((1024, 2), np.int64), np.zeros(0, np.int64), np.zeros(0, np.uint8))

    def __len__(self) -> int:
        return int(self._table.counters["nodes"])

    def numbers(self, data: Array, spans: Array) -> Array:
        """The node numbers for the first two spans of each row."""
        keys, pairs = np.empty(2 * len(spans), np.int64), np.empty((len(spans), 2), np.int32)
        self._reserve(len(keys), _make_keys(self._table.counters, data, spans, _IS_RIGHT * self.two_sided, keys))
        _look_up(self._table, data, spans, keys, pairs)
        return pairs

    def _reserve(self, nodes: int, letters: int) -> None:
        counters, slots, keys, stored = self._table
        nodes += len(self)
        if nodes > 0.7 * len(slots):
            bits = int(nodes / 0.7).bit_length()
            counters["shift"], larger = 64 - bits, np.zeros((1 << bits, 2), np.int64)
            _rehash(slots, larger, 64 - bits)
            slots = larger
        self._table = _Table(counters, slots, _with_room(keys, nodes), _with_room(stored, counters["used"] + letters))

    def finish(self, kept: Array | None = None) -> tuple[Array, Array | None, str | None]:
        """The id and side of each node (or of the `kept` ones), and a warning if the ids look mixed up."""
        counters, _, keys, letters = self._table
        del self._table, _
        keys = keys[: counters["nodes"]]
        is_text = keys & _IS_TEXT != 0
        words = letters[: counters["used"]].tobytes().decode().split("\0")[:-1]
        if kept is not None:
            words = [words[i] for i in np.flatnonzero(kept[is_text])]
        numeric = not is_text.any() or (len(words) > 0 and all(whole_number(word) is not None for word in words))
        if kept is not None:
            keys, is_text = keys[kept], is_text[kept]
        sides = keys & _IS_RIGHT != 0 if self.two_sided else None
        ids = np.empty(len(keys), np.int64 if numeric else TEXT)
        ids[~is_text] = keys[~is_text] >> 2
        ids[is_text] = text_id_array(words) if numeric else words
        if counters["pointed"] and not counters["plain"]:
            # pandas writes 7.0 for the 7 in a column with gaps. Where no 7 stands beside it, it stays as written.
            ids = ids.astype(TEXT)
            ids[~is_text] = np.strings.add(ids[~is_text], ".0")
            return ids, sides, _look_alikes(words[:_MOST_COMPARED])
        warning = _look_alikes(words) if len(words) <= _MOST_COMPARED else None
        if b"\n" in letters[: counters["used"]].tobytes() and (broken := next((w for w in words if "\n" in w), None)):
            warning = f"the id {broken[:60]!r} runs over a line end. If a stray quote joined rows, mend the file."
        if not numeric and 0 < len(words) < len(ids) and len(words) <= len(ids) / 5:
            warning = (
                f"most ids are whole numbers, but {len(words):,} are not, such as {words[0]!r}. All were kept "
                "as written. If that is a heading or a footer, mend the file."
            )
        if counters["pointed"] and not warning:
            warning = "some whole numbers are written with a point, so ids such as 7 and 7.0 were taken for one node."
        return ids, sides, _rounded(words, keys[~is_text] >> 2) or warning


def _rounded(words: list[str], numbers: Array) -> str | None:
    """A spreadsheet shows a long number as 4.00012E+15, and keeps only its first 15 digits."""
    example = next((word for word in words if "+" in word and _ROUNDED.fullmatch(word)), None)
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
                for word in range(len(missing)):
                    if (word == 0 or missing[word - 1] == 0) and _same_text(missing, word, data, start, end):
                        end = start
                        break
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


@kernel
def _make_keys(counters: Counters, data: Array, spans: Array, right: int, keys: Array) -> int:
    """Returns the bytes that the text ids would take."""
    letters = numbers = pointed = 0
    for i in range(len(keys)):
        start, end = int64(spans[i >> 1, i & 1, 0]), int64(spans[i >> 1, i & 1, 1])
        first = start + (data[start] == _MINUS)
        last = end - 2 if end - first > 2 and data[end - 2] == _POINT and data[end - 1] == _ZERO else end
        # A whole number counts as one only if it prints the same again: not 007, -0 or +7.
        plain = 0 < last - first <= 18 and (data[first] != _ZERO or last - start == 1)
        value, at = 0, first
        while plain and at < last:
            digit = int64(data[at]) - _ZERO
            plain = 0 <= digit <= 9
            value = 10 * value + digit
            at += 1
        if plain:
            numbers, pointed = numbers + 1, pointed + (last < end)
            keys[i] = (value if first == start else -value) << 2 | right * (i & 1)
        else:
            value = end - start
            for at in range(start, end):
                value = ((value ^ (value >> 29)) + data[at]) * _MIX
            keys[i] = value & ~3 | right * (i & 1) | _IS_TEXT
            letters += end - start + 1
    counters.plain += numbers - pointed
    counters.pointed += pointed
    return letters


@step
def _same_text(letters: Array, offset: int, data: Array, start: int, end: int) -> bool:
    for at in range(start, end):
        if letters[offset + at - start] != data[at]:
            return False
    return letters[offset + end - start] == 0


@kernel
def _look_up(table: _Table, data: Array, spans: Array, keys: Array, pairs: Array) -> None:
    counters, slots, mask = table.counters, table.slots, len(table.slots) - 1
    for i in range(len(keys)):
        if i + 2 * _AHEAD < len(keys):
            prefetch(slots, 2 * _home(keys[i + 2 * _AHEAD], counters.shift))
            if keys[i + _AHEAD] & _IS_TEXT:
                prefetch(table.letters, slots[_home(keys[i + _AHEAD], counters.shift), 1] >> _NUMBER_BITS)
        key, start, end = keys[i], spans[i >> 1, i & 1, 0], spans[i >> 1, i & 1, 1]
        at = _home(key, counters.shift)
        while slots[at, 1] and not (
            slots[at, 0] == key
            and (not key & _IS_TEXT or _same_text(table.letters, slots[at, 1] >> _NUMBER_BITS, data, start, end))
        ):
            at = (at + 1) & mask
        if slots[at, 1] == 0:
            table.keys[counters.nodes] = key
            counters.nodes += 1
            slots[at, 0], slots[at, 1] = key, counters.used << _NUMBER_BITS | counters.nodes
            if key & _IS_TEXT:
                for letter in range(start, end + 1):
                    table.letters[counters.used] = data[letter] if letter < end else 0
                    counters.used += 1
        pairs[i >> 1, i & 1] = (slots[at, 1] & _NUMBER) - 1


@kernel
def _rehash(slots: Array, larger: Array, shift: int) -> None:
    for i in range(len(slots)):
        if slots[i, 1]:
            at = _home(slots[i, 0], shift)
            while larger[at, 1]:
                at = (at + 1) & (len(larger) - 1)
            larger[at, 0], larger[at, 1] = slots[i, 0], slots[i, 1]
