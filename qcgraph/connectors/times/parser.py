"""Reads a column of times as Unix seconds, however they are stored."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import date
from typing import Any, TypeVar

import numpy as np

from qcgraph.connectors.cells import text_of
from qcgraph.connectors.decimals import Decimals
from qcgraph.connectors.times import counted, written
from qcgraph.errors import InputError
from qcgraph.jit import Array
from qcgraph.options.reading import Reading
from qcgraph.options.time_values import iso, unix_seconds

Batch = TypeVar("Batch")
_LONGEST = 80
_NUMBER = re.compile(r"\s*[-+]?0[0.,\s']*([eE][-+]?0+)?\s*")
_MOST_DIGITS = 18
"""So many fit in 64 bits."""


class Times:
    """It is given the column batch after batch, and gives NaN for what is no time."""

    def __init__(self, reading: Reading, delimiter: str, note: Callable[[str], None]) -> None:
        self._given, self._note = reading.time_format, note
        self._order = self._given if self._given in written.ORDERS else None
        self._unit = None if self._given in written.ORDERS else self._given
        self._decimals = Decimals(reading.decimal, delimiter, note)
        self._doubt: str | None = None
        """A date whose day and month could be swapped, while nothing has shown which is first."""

    def __call__(self, values: Array | Sequence[object]) -> Array:
        if isinstance(values, np.ndarray) and values.dtype.kind == "M":
            return np.where(np.isnat(values), np.nan, values.astype("datetime64[us]").astype(np.int64) / 1e6)
        if isinstance(values, np.ndarray) and values.dtype.kind in "iuf":
            return self._of_numbers(values.astype(np.float64))
        texts = _as_bytes(values)
        self._look_for_order(texts)
        if self._doubt is not None:
            raise InputError(
                f"--time: nothing in the dates, such as {self._doubt!r}, shows whether the day or the month is first. "
                "Give --time-format day-first or --time-format month-first."
            )
        seconds = self._of_texts(texts)
        if not isinstance(values, np.ndarray) or values.dtype == object:
            for row in np.flatnonzero(texts == b"").tolist():
                seconds[row] = _of_object(values[row])
        return seconds

    def held_back(self, batches: Iterable[Batch], times_of: Callable[[Batch], Any]) -> Iterator[Batch]:
        """The same batches, but none is given before the column has shown whether its days or its months are first."""
        held = []
        for batch in batches:
            held.append(batch)
            values = times_of(batch)
            if self._order is None and not (isinstance(values, np.ndarray) and values.dtype.kind in "Miuf"):
                self._look_for_order(_as_bytes(values))
            if self._doubt is None:
                yield from held
                held.clear()
        yield from held

    def _look_for_order(self, texts: Array) -> None:
        if self._order is not None or not len(texts):
            return
        for shape, rows in written.by_shape(texts):
            layout = written.layout_of(shape)
            if layout is None or not written.needs_order(layout):
                continue
            own = texts[rows]
            days, months = (written.seconds_of(own, layout, order) for order in ("day-first", "month-first"))
            shown = np.flatnonzero(np.isnan(days) != np.isnan(months))
            if len(shown):
                self._order, self._doubt = "month-first" if np.isnan(days[shown[0]]) else "day-first", None
                if len(layout["three"]) == 2:
                    self._say(repr(own[shown[0]].decode()), np.fmin(days, months)[shown[0]])
                return
            if self._doubt is None and len(differing := own[np.abs(days - months) > 0]):
                self._doubt = differing[0].decode()

    def _of_texts(self, texts: Array) -> Array:
        seconds, numbers = np.full((2, len(texts)), np.nan)
        for shape, rows in written.by_shape(texts) if len(texts) else ():
            if shape.isdecimal() and len(shape) <= _MOST_DIGITS:
                numbers[rows] = written.digits_at(texts[rows], 0, len(shape))
            elif layout := written.layout_of(shape):
                seconds[rows] = written.seconds_of(texts[rows], layout, self._order or "day-first")
            elif _NUMBER.fullmatch(shape):
                numbers[rows] = self._decimals.numbers(texts[rows])
        return np.fmin(seconds, self._of_numbers(numbers))

    def _of_numbers(self, numbers: Array) -> Array:
        finite = numbers[np.isfinite(numbers)]
        if not len(finite):
            return np.full(len(numbers), np.nan)
        is_first, self._unit = self._unit is None, self._unit or counted.unit_of(finite)
        seconds = counted.seconds_of(numbers, self._unit, self._unit != self._given)
        if is_first and not np.isnan(seconds).all():
            row = np.nanargmax(seconds)
            is_unix = self._unit in counted.PER_SECOND
            if self._unit in ("spreadsheet", "years") or (is_unix and seconds[row] < counted.RECENT[0]):
                self._say(f"{numbers[row]:.15g}", seconds[row])
        return seconds

    def _say(self, value: str, seconds: float) -> None:
        self._note(f"--time: {value} was read as {iso(seconds)}, and the others likewise. --time-format changes that.")


def _as_bytes(values: Array | Sequence[object]) -> Array:
    """A date that is an object, or a text too long for a time, becomes empty."""
    if isinstance(values, np.ndarray) and values.dtype.kind == "S":
        return np.ascontiguousarray(values)
    texts = [value if isinstance(value, str) else "" if _is_date(value) else text_of(value) for value in values]
    return np.array([text.encode(errors="replace") if len(text) <= _LONGEST else b"" for text in texts], "S")


def _is_date(value: object) -> bool:
    """The Neo4j driver has temporal types of its own."""
    return isinstance(value, date) or hasattr(value, "to_native")


def _of_object(value: Any) -> float:
    value = value.to_native() if hasattr(value, "to_native") else value
    return unix_seconds(value) if isinstance(value, date) and text_of(value) else np.nan
