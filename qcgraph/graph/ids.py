"""The user's node ids, as arrays."""

import re
from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np

from qcgraph.jit import Array

TEXT = np.dtypes.StringDType()
LONGEST_PADDED = 48
"""ASCII ids up to this length are handled several times faster as bytes of one width."""
_WHOLE = re.compile(r"0|-?[1-9][0-9]{0,18}")
_DECIMAL = re.compile(r"-?(0|[1-9][0-9]*)(\.[0-9]+|(\.[0-9]+)?e[-+][0-9]+)")


def whole_number(text: str) -> int | None:
    """The 64-bit integer that prints as exactly this text, if there is one."""
    return int(text) if _WHOLE.fullmatch(text) and -(2**63) <= int(text) < 2**63 else None


def number_in(text: str) -> int | float | None:
    """The number that a decimal such as 7, 7.0 or 1.50 stands for. 007 is a name."""
    if (whole := whole_number(text)) is not None:
        return whole
    return float(text) if _DECIMAL.fullmatch(text) else None


def id_array(ids: Sequence[Hashable]) -> Array:
    """Ids as an array: 64-bit integers or text if they all are, and otherwise the objects themselves."""
    kinds = set(map(type, ids))
    try:
        if all(issubclass(kind, int | np.integer) and kind is not bool for kind in kinds):
            return np.array(ids, np.int64)
        if kinds == {str}:
            return np.array(ids, TEXT)
    except (OverflowError, UnicodeError):
        pass
    return np.fromiter(ids, object, len(ids))


def text_id_array(ids: Sequence[str]) -> Array:
    """Ids that a file gave as text: integers if that loses nothing, so 7 is a number and 007 is not."""
    if all(whole_number(text) is not None for text in ids):
        return np.array([int(text) for text in ids], np.int64)
    return id_array(ids)


def plain(value: Any) -> Any:
    """A NumPy scalar as the Python value that it holds."""
    return value.item() if isinstance(value, np.generic) else value
