"""Times, as they are put in a sentence. All are ISO text in UTC."""

import math
from datetime import datetime

from qcgraph.wording.phrases import counted

_UNITS = (("day", 86400), ("hour", 3600), ("minute", 60))


def days(first: str, last: str) -> str:
    """Such as "on 3 December 2026" or "from 3 November to 9 December 2026"."""
    begin, end = datetime.fromisoformat(first), datetime.fromisoformat(last)
    if begin.date() == end.date():
        return f"on {end.day} {end:%B %Y}"
    year = "" if begin.year == end.year else f" {begin.year}"
    return f"from {begin.day} {begin:%B}{year} to {end.day} {end:%B %Y}"


def closeness(first: str, last: str) -> str:
    """Such as "within 4 minutes". It is rounded up, so that it is true."""
    seconds = (datetime.fromisoformat(last) - datetime.fromisoformat(first)).total_seconds()
    if not seconds:
        return "at the same time"
    unit, length = next(((unit, length) for unit, length in _UNITS if seconds >= 2 * length), ("second", 1))
    return f"within {counted(math.ceil(seconds / length), unit)}"
