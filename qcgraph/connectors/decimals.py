"""Numbers as people and spreadsheets write them."""

import contextlib
import math
import re
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np

from qcgraph.connectors.cells import SPACES, looks_numeric, score_type, typed_scores, without_unit
from qcgraph.connectors.plain_numbers import plain_numbers
from qcgraph.jit import Array
from qcgraph.wording.phrases import both

LONGEST = 48
"""No number has more characters."""
_PLAIN_BYTES = b"0123456789.+-eE \0"
_FINELY_DIVIDED = {"%", "BTC", "ETH"}
"""Other units are money with two decimals, so $1,200 is more than a thousand."""


def _grouped(mark: str) -> re.Pattern[str]:
    """Digits in groups of three, or of two as in India, and perhaps a fraction after the decimal `mark`."""
    other = "," if mark == "." else "."
    return re.compile(rf"[-+]?[1-9]\d{{0,2}}(,\d\d(?=,))*([{other}{SPACES}]\d{{3}})+([{mark}]\d*)?")


class Decimals:
    """Reads one column. Its decimal mark, and the type of its scores, are settled by the first values that have one."""

    def __init__(self, mark: str | None, delimiter: str, note: Callable[[str], None]) -> None:
        self._mark, self._delimiter, self._note = mark, delimiter, note
        self._score_type: str | None = None
        self._units: set[str] = set()

    def __call__(self, values: Array | Sequence[object]) -> Array:
        return self.numbers(values)

    def parse(self, texts: Iterable[str]) -> Array:
        """NaN stands for anything that is neither a finite number nor -inf."""
        texts = [self._signed(text) for text in self._bare([text.strip().replace("−", "-") for text in texts])]
        self._mark = self._mark or self._choose(texts)
        mark, values = self._mark or ".", np.full(len(texts), math.nan)
        grouped = _grouped(mark)
        for i, text in enumerate(texts):
            if grouped.fullmatch(text):
                text = re.sub(rf"[^-+\d{mark}]", "", text)
            if "_" not in text and (mark == "." or "." not in text):
                with contextlib.suppress(ValueError):
                    values[i] = float(text.replace(mark, "."))
        return _usable(values)

    def _bare(self, texts: list[str]) -> list[str]:
        """Without units and types. Scores of two types are on two scales, so only one type is read."""
        if self._score_type is None:
            types = list(dict.fromkeys(name for text in texts for name in typed_scores(text)))
            self._score_type = score_type(types) or (types[0] if len(types) == 1 else None)
            if self._score_type is not None and len(types) > 1:
                self._note(f"its scores are of several types, and those of {self._score_type!r} were read.")
        if self._score_type is not None:
            return [typed_scores(text).get(self._score_type, text) for text in texts]
        amounts, had_several = list(map(without_unit, texts)), len(self._units) > 1
        self._units.update(unit for _, unit in amounts if unit)
        if len(self._units) > 1 and not had_several:
            self._note(
                f"its amounts are in {both(sorted(self._units))}, and were taken as written, with no conversion."
            )
        return [number for number, _ in amounts]

    @staticmethod
    def _signed(text: str) -> str:
        """Accountants write -5 as (5) or 5-."""
        if text.startswith("(") and text.endswith(")"):
            return "-" + text[1:-1]
        return "-" + text[:-1] if text.endswith("-") else text

    def _choose(self, texts: list[str]) -> str | None:
        marked = [text for text in texts if ("." in text or "," in text) and looks_numeric(text)]
        for text in marked:
            last = max(".,", key=text.rfind)
            if text.count(last) > 1:
                return "," if last == "." else "."
            if ("." in text and "," in text) or not _grouped("," if last == "." else ".").fullmatch(text):
                return last
        if not marked:
            return None
        mark = "," if self._delimiter != "," and any("," in text for text in marked) else "."
        is_money = bool(self._units - _FINELY_DIVIDED)
        if is_money:
            mark = "." if "," in marked[0] else ","
        if is_money or any("," in text for text in marked) or self._delimiter == ";":
            other = "," if mark == "." else "."
            self._note(f"{marked[0]!r} was read with {mark!r} as the decimal mark. --decimal '{other}' changes that.")
        return mark

    def numbers(self, values: Array | Sequence[object]) -> Array:
        """As `parse`, for an array of numbers or of bytes, or for any objects."""
        if isinstance(values, np.ndarray) and values.dtype.kind == "S":
            return self._of_bytes(values)
        if isinstance(values, np.ndarray) and values.dtype.kind in "iufb":
            # A 32-bit float goes through its text, so that 0.1 stays 0.1.
            return _usable((values.astype(str) if values.dtype == np.float32 else values).astype(np.float64))
        texts = [value for value in values if isinstance(value, str)]
        if texts and len(texts) == len(values) and max(map(len, texts)) <= LONGEST and "".join(texts).isascii():
            return self._of_bytes(np.array(texts, "S"))
        numbers = np.fromiter(map(as_number, values), np.float64, len(values))
        if texts:
            numbers[[isinstance(value, str) for value in values]] = self.parse(texts)
        return numbers

    def ahead(self, values: Array | Sequence[object]) -> Array | Sequence[object]:
        """A file's bytes as numbers, if all are plain and their mark is settled. Any thread may ask."""
        if not (isinstance(values, np.ndarray) and values.dtype.kind == "S"):
            return values
        starts, lengths = values.itemsize * np.arange(len(values)), np.strings.str_len(values)
        spans = np.column_stack([starts, starts + lengths]).astype(np.int32)
        numbers = plain_numbers(values.view(np.uint8), spans, with_point=self._mark == ".")
        return numbers if lengths.all() and not np.isnan(numbers).any() else values

    def _of_bytes(self, strings: Array) -> Array:
        raw = strings.tobytes()
        pointed = b"." in raw
        if self._mark is None and pointed and self._delimiter != ";" and not raw.translate(None, _PLAIN_BYTES):
            self._mark = "."
        if b"_" not in raw and (self._mark == "." or not pointed):
            with contextlib.suppress(ValueError):
                return _usable(strings.astype(np.float64))
        distinct, index = np.unique(strings, return_inverse=True)
        return self.parse(value.decode(errors="replace") for value in distinct.tolist())[index]


def _usable(values: Array) -> Array:
    return np.where(values < math.inf, values, math.nan)


def as_number(value: Any) -> float:
    """NaN for anything that is neither a finite number nor -inf."""
    try:
        number = math.nan if isinstance(value, bool) else float(value)
    except (TypeError, ValueError, OverflowError):
        return math.nan
    return number if number < math.inf else math.nan
