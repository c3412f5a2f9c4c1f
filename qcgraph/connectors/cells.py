"""What one cell of a table looks like."""

import contextlib
import math
import re
from functools import lru_cache

SPACES = " \u00a0\u202f'"
"""What may stand between groups of digits."""
MISSING = frozenset(("", "-", "na", "n/a", "#n/a", "nan", "null", "none", "<na>", "\\n"))
TRUTHS = {"true": True, "false": False, "yes": True, "no": False}

_NUMBER = re.compile(rf"[-+−(]?[.,]?\d[\d.,{SPACES}]*([eE][-+]?\d+)?[-)]?|[-−](?i:inf|infinity)")
_QUANTITY = re.compile(
    rf"[-+−(]?[$€£]?(\d+|\d{{1,3}}([.,{SPACES}]\d{{3}})+)?([.,]\d+)?([eE][-+]?\d+)? ?[%€]?[-)]?"
    r"|[-+−]?(?i:inf|infinity)"
)
_ADDRESS_DOTS = 3
_REMEMBERED = 1 << 10
"""The columns of a wide table hold the same few values."""
_WHOLE = re.compile(r"[-+]?\d+([.,]0*)?")
_CLOCK = r"\d{1,2}:\d\d(:\d\d([.,]\d+)?)? ?([AaPp][Mm])? ?(Z|UTC|[-+]\d\d:?(\d\d)?)?"
_MONTH = r"(?i:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\.?"
_DATE = re.compile(
    rf"(\d{{4}}([-/.])[01]?\d\2[0-3]?\d|[0-3]?\d([-/.])[0-3]?\d\3(\d\d)?\d\d|[0-3]?\d[- ]{_MONTH}[- ]\d{{2,4}}"
    rf"|{_MONTH} [0-3]?\d,? \d{{4}})([T ]{_CLOCK})?|{_CLOCK}"
)


def looks_numeric(text: str) -> bool:
    return bool(_NUMBER.fullmatch(text))


@lru_cache(maxsize=_REMEMBERED)
def is_quantity(text: str) -> bool:
    """A number, perhaps of money or per cent. Unlike `looks_numeric`, it is not fooled by 10.0.0.1."""
    return (
        bool(_QUANTITY.fullmatch(text)) and bool(re.search(r"\d|(?i:inf)", text)) and text.count(".") != _ADDRESS_DOTS
    )


def is_whole(text: str) -> bool:
    """7, 7.0, and NumPy's 7.000e+00."""
    return bool(_WHOLE.fullmatch(text)) or ("e" in text.lower() and rough_value(text).is_integer())


@lru_cache(maxsize=_REMEMBERED)
def is_date(text: str) -> bool:
    return bool(_DATE.fullmatch(text))


def rough_value(text: str) -> float:
    """Good enough for evidence, though it takes the last mark for the decimal one. NaN for what is no number."""
    with contextlib.suppress(ValueError):
        return float(text.replace(",", "."))
    if not (looks_numeric(text) and is_quantity(text)):
        return math.nan
    digits = re.sub(r"[^\d.,]|[.,](?=.*[.,])", "", text).replace(",", ".")
    return float(digits) * (-1 if re.search(r"^[-−(]|-$", text) else 1)


def entry_value(text: str) -> float:
    """The worth of a matrix's cell that is no number: 1 for a tick, 0 for a gap, and otherwise NaN."""
    text = text.strip().casefold()
    if text in MISSING or text == ".":
        return 0.0
    return 1.0 if text == "x" else float(TRUTHS.get(text, math.nan))


def text_of(value: object) -> str:
    """A frame's value as a file would have it."""
    if isinstance(value, float) and value.is_integer() and abs(value) < 2**53:
        return str(int(value))
    text = "" if value is None else str(value)
    return "" if not isinstance(value, str) and text in ("nan", "NaT", "<NA>") else text
