"""The values of the options for time: a span such as 5m, and a moment such as 2024-12-03 or 30d."""

import contextlib
import re
import time
from datetime import UTC, date, datetime, timedelta
from fractions import Fraction
from typing import NamedTuple

from qcgraph.errors import InputError
from qcgraph.problems.values import Kind

_UNITS: dict[str, Fraction | int] = {
    "ms": Fraction(1, 1000),
    "s": 1,
    "m": 60,
    "min": 60,
    "h": 3600,
    "d": 86_400,
    "w": 604_800,
}
_SPAN = re.compile(rf"(\d{{1,12}}(?:\.\d+)?) ?({'|'.join(_UNITS)})")
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


def span_seconds(text: str) -> float | None:
    match = _SPAN.fullmatch(text.strip())
    return float(Fraction(match[1]) * _UNITS[match[2]]) if match else None


def iso(seconds: float) -> str:
    """Unix seconds as ISO 8601 text, in UTC."""
    return (_EPOCH + timedelta(seconds=seconds)).replace(tzinfo=None).isoformat() + "Z"


def unix_seconds(moment: date) -> float:
    """A time with no zone is UTC."""
    if not isinstance(moment, datetime):
        moment = datetime(moment.year, moment.month, moment.day)
    return (moment.replace(tzinfo=moment.tzinfo or UTC) - _EPOCH).total_seconds()


class Moment(NamedTuple):
    seconds: float
    span: str | None = None
    """How far back from now it was said to be."""


def _span(flag: str, value: object) -> str:
    if isinstance(value, timedelta):
        value = f"{value.total_seconds():f}".rstrip("0").removesuffix(".") + "s"
    if not isinstance(value, str) or span_seconds(value) is None:
        raise InputError(f"{flag} must be a span with its unit, such as 90s, 5m, 2h or 7d, not {value!r}.")
    return value


def _moment(flag: str, value: object) -> Moment:
    if isinstance(value, Moment):
        return value
    if isinstance(value, timedelta):
        value = _span(flag, value)
    with contextlib.suppress(ValueError, OverflowError):
        if isinstance(value, str) and (span := span_seconds(value)) is not None:
            moment = Moment(int(time.time()) - span, value)
        else:
            moment = Moment(unix_seconds(value if isinstance(value, date) else _from_iso(str(value).strip())))
        iso(moment.seconds)  # It must be one that a result can record.
        return moment
    raise InputError(
        f"{flag} must be a date such as 2024-12-03, a time such as 2024-12-03T14:30, "
        f"or a span back from now such as 30d, not {value!r}."
    )


def _from_iso(text: str) -> datetime:
    """Python would take the Unix time 1701010112000 for a day in the year 1701."""
    if not re.match(r"\d{4}-|\d{8}(T|$)", text):
        raise ValueError(text)
    return datetime.fromisoformat(text)


SPAN = Kind("str | timedelta", _span)
MOMENT = Kind("str | date | timedelta", _moment, as_json=lambda moment: moment.span or iso(moment.seconds))
