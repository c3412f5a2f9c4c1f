"""Dates and times in text. Texts that differ only in their digits have one shape, which is matched once for all."""

import re
from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from qcgraph.jit import Array

_MONTHS = "january february march april may june july august september october november december".split()  # noqa: SIM905
_MONTH = "(?P<name>[a-z]{3,9})\\.?"
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +)?"
_CLOCK = (
    r"(?P<hour>00?)(?:[:.]?(?P<minute>00)(?:[:.]?(?P<second>00)(?:[.,](?P<fraction>0{1,6})0*)?)?)?"
    r"(?: *(?P<half>[ap])\.?m\.?)? ?(?:z|utc|gmt)?"
    r"(?:(?P<sign>[-+])(?P<zone_hours>00?)(?::?(?P<zone_minutes>00))?(?: \(?[a-z ]+\)?)?)?"
    r"(?:(?(sign)\[[\w/+-]+\]|(?<=z)\[[\w/+-]+\]))?"
)
_DAY = "(?P<day>00?)(?:st|nd|rd|th|\\.)?"
_DATES = (
    r"(?P<year>0000)[-/.](?P<month>00?)[-/.](?P<day>00?)",
    r"(?P<year>0000)(?P<month>00)(?P<day>00)(?=[t _-])",
    r"(?P<one>00?)(?:[-/]|\. ?)(?P<two>00?)(?:[-/]|\. ?)(?P<three>0000|00)",
    rf"{_DAY}[-/ ]?{_MONTH},?[-/ ]?(?P<year>0000|00)",
    rf"{_MONTH}[-/ ]{_DAY},?[-/ ](?P<year>0000|00)",
    rf"(?P<year>0000)[-/ ]{_MONTH}[-/ ](?P<day>00?)",
)
_PATTERNS = (
    *(rf"{_WEEKDAY}{date}(?:(?:[t_:-]|,? +(?:at )?){_CLOCK}|z)?" for date in _DATES),
    rf"{_WEEKDAY}{_MONTH} +{_DAY} {_CLOCK} (?P<year>0000)",
    r"(?P<year>0000)-(?P<month>00)",
)
ORDERS = {
    "day-first": {"day": "one", "month": "two", "year": "three"},
    "month-first": {"month": "one", "day": "two", "year": "three"},
    "year-first": {"year": "one", "month": "two", "day": "three"},
}
"""The ways to read a date such as 03/04/05."""
_PIVOT = 69
"""From here on, a year of two digits is in the 1900s, as POSIX has it."""
_ZERO = ord("0")
DAY = 86_400


def by_shape(texts: Array) -> Iterator[tuple[str, Array | slice]]:
    """Each shape among some byte strings, with a 0 for every digit, and the rows that have it."""
    letters = texts.view(np.uint8)
    digits = letters - np.uint8(_ZERO)
    shapes = (letters - digits * (digits < 10)).view(texts.dtype)
    if (shapes == shapes[0]).all():
        yield shapes[0].decode(errors="replace"), slice(None)
        return
    order = np.argsort(shapes, kind="stable")
    shapes = shapes[order]
    firsts = np.flatnonzero(shapes[1:] != shapes[:-1]) + 1
    for first, rows in zip([0, *firsts.tolist()], np.split(order, firsts), strict=True):
        yield shapes[first].decode(errors="replace"), rows


def digits_at(texts: Array, start: int, end: int) -> Array:
    letters, number = texts.view(np.uint8).reshape(len(texts), -1), np.zeros(len(texts), np.int64)
    for place in range(start, end):
        number *= 10
        number += letters[:, place] - np.uint8(_ZERO)
    return number


@lru_cache(maxsize=1 << 12)
def layout_of(shape: str) -> re.Match[str] | None:
    """Where the fields of a date are, or None if the shape is no date's."""
    # A space of several bytes keeps its length, so that the places stay right.
    shape = re.sub(r"\s", lambda space: " " * len(space[0].encode()), shape).lower()
    matches = (re.fullmatch(f" *{pattern} *", shape, re.ASCII) for pattern in _PATTERNS)
    return next(filter(None, matches), None)


def needs_order(layout: re.Match[str]) -> bool:
    return "one" in layout.re.groupindex


def seconds_of(texts: Array, layout: re.Match[str], order: str = "day-first") -> Array:
    """NaN for a day or an hour that does not exist."""
    found = layout.groupdict()
    groups = ORDERS[order] if needs_order(layout) else {}

    def field(name: str, default: int = 0) -> Array:
        group = groups.get(name, name)
        return digits_at(texts, *layout.span(group)) if found.get(group) else np.full(1, default)

    year, hour, minute, second = field("year"), field("hour"), field("minute"), field("second")
    if len(found[groups.get("year", "year")]) <= 2:
        year += np.where(year < _PIVOT, 2000, 1900)
    month = field("month")
    if name := found.get("name"):
        month += next((number for number, full in enumerate(_MONTHS, 1) if full.startswith(name)), 0)
    if found.get("half"):
        hour = np.where(hour > 12, 99, hour % 12 + (12 if found["half"] == "p" else 0))
    seconds = from_calendar(year, month, field("day", 1), hour, minute, second)
    zone = 3600 * field("zone_hours") + 60 * field("zone_minutes")
    seconds += zone if found.get("sign") == "-" else -zone
    if not found.get("fraction"):
        return seconds
    return (seconds * 1e6 + field("fraction") * 10 ** (6 - len(found["fraction"]))) / 1e6


def from_calendar(year: Array, month: Array, day: Array, hour: Array, minute: Array, second: Array) -> Array:
    """Unix seconds, or NaN. A day may end at 24:00, and a minute may have a leap second."""
    months = 12 * (year - 1970) + month - 1
    least = months.min()
    starts = np.arange(least, months.max() + 2).astype("datetime64[M]").astype("datetime64[D]").astype(np.int64)
    days, clock = starts[months - least] + day - 1, 3600 * hour + 60 * minute + second
    exists = (year > 0) & (month >= 1) & (month <= 12) & (day >= 1) & (days < starts[months - least + 1])
    return np.where(exists & (minute < 60) & (second <= 60) & (clock <= DAY), DAY * days + clock, np.nan)
