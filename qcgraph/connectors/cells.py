"""What one cell of a table looks like."""

import contextlib
import math
import re
from decimal import Decimal
from functools import lru_cache

from qcgraph.wording.phrases import counted

SPACES = " \u00a0\u202f'"
"""What may stand between groups of digits."""
MISSING = frozenset(("", "-", "na", "n/a", "#n/a", "nan", "null", "none", "<na>", "\\n"))
TRUTHS = {"true": True, "false": False, "yes": True, "no": False}

_NUMBER = re.compile(rf"[-+−(]?[.,]?\d[\d.,{SPACES}]*([eE][-+]?\d+)?[-)]?|[-−](?i:inf|infinity)")
_QUANTITY = re.compile(
    rf"[-+−(]?(\d+|\d{{1,3}}(,\d\d)*([.,{SPACES}]\d{{3}})+)?([.,]\d+)?([eE][-+]?\d+)?[-)]?"
    r"|[-+−]?(?i:inf|infinity)"
)
_CURRENCY = (
    r"(?:US|[ACRS]|AU|CA|HK|MX|NZ)?\$|[€£¥₹₩₽₺₪₦₱₫₴฿₿]|kr\.?|zł|Kč|Ft|Rs\.?|Fr\.|USD[TC]?|EUR|GBP|CHF|JPY|CNY|INR|CAD"
    r"|AUD|NZD|SEK|NOK|DKK|PLN|CZK|HUF|RON|RUB|TRY|BRL|MXN|ZAR|NGN|KES|AED|SAR|ILS|SGD|HKD|KRW|IDR|THB|BTC|ETH"
)
_AMOUNT = re.compile(
    rf"(?P<sign>[-+−(]?)(?:(?P<before>{_CURRENCY})\s?)?(?P<digits>[-+−(]?[.,]?\d[\d.,{SPACES}]*?(?:[eE][-+]?\d+)?[-)]?)"
    rf"(?:\s?(?P<after>{_CURRENCY}|%))?(?P<close>[-)]?)"
)
_TYPED_SCORE = re.compile(r"(?:^|\|)([A-Za-z][^:|]*):\s?([-+]?\.?\d[\d.]*(?:[eE][-+]?\d+)?)(?:\s?\([^|]*\))?(?=\||$)")
_SCORE_TYPE = re.compile(r"(?i)score|confidence|probability|[ep]-?value")
_CODE_AND_DIGITS = re.compile(r"[A-Za-z]+\d+|\d+[A-Za-z]+")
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


def without_unit(text: str) -> tuple[str, str]:
    """The number in an amount such as $1,200.50, 2.300,25 € or 45%, and its unit. Other text comes back whole."""
    match = _AMOUNT.fullmatch(text)
    if match is None or bool(match["before"]) == bool(match["after"]):
        return text, ""
    return match["sign"] + match["digits"] + match["close"], match["before"] or match["after"]


def typed_scores(text: str) -> dict[str, str]:
    """The numbers by their types in a field of PSI-MITAB, such as `author score:high|intact-miscore:0.4`."""
    return dict(_TYPED_SCORE.findall(text)) if ":" in text else {}


def score_type(types: list[str]) -> str | None:
    """The one to read. IntAct's own is on every row and one scale, while the authors' are not."""
    scores = [name for name in types if _SCORE_TYPE.search(name)]
    return min(scores, key=lambda name: "miscore" not in name.lower(), default=None)


def _bare(text: str) -> str:
    """Without a unit or the type of a score. But taxid:9606 and CAD12 are ids."""
    scores = typed_scores(text)
    if name := score_type(list(scores)):
        return scores[name]
    return text if _CODE_AND_DIGITS.fullmatch(text) else without_unit(text)[0]


def looks_numeric(text: str) -> bool:
    return bool(_NUMBER.fullmatch(text) or _NUMBER.fullmatch(_bare(text)))


@lru_cache(maxsize=_REMEMBERED)
def is_quantity(text: str) -> bool:
    """A number, an amount or a typed score. Unlike `looks_numeric`, it is not fooled by 10.0.0.1."""
    text = _bare(text)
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
    text = _bare(text)
    with contextlib.suppress(ValueError):
        return float(text)
    digits = re.sub(r"[^\d.,]|[.,](?=.*[.,])", "", text).replace(",", ".")
    return float(digits) * (-1 if re.search(r"^[-−(]|-$", text) else 1)


def entry_value(text: str) -> float:
    """The worth of a matrix's cell that is no number: 1 for a tick, 0 for a gap, and otherwise NaN."""
    text = text.strip().casefold()
    if text in MISSING or text == ".":
        return 0.0
    return 1.0 if text == "x" else float(TRUTHS.get(text, math.nan))


def left_out(lacking: int, rows: int, missing: frozenset[str]) -> str:
    """The note on the rows that lack an end."""
    sentence = f"{counted(lacking, 'row')} with an empty end {'was' if lacking == 1 else 'were'} left out, of {rows:,}."
    if not missing:
        return sentence
    return f"{sentence} Texts such as {'NULL' if 'NULL' in missing else min(missing)!r} count as empty."


def text_of(value: object) -> str:
    """A frame's value as a file would have it."""
    if isinstance(value, float) and value.is_integer() and abs(value) < 2**53:
        return str(int(value))
    if isinstance(value, Decimal) and value.is_finite():
        digits = f"{value:f}"
        return digits.rstrip("0").removesuffix(".") if "." in digits else digits
    text = "" if value is None else str(value)
    return "" if not isinstance(value, str) and text in ("nan", "NaT", "<NA>") else text
