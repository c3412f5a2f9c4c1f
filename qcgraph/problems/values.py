"""The kinds of value that options take: how each is typed, checked, and held in JSON."""

import math
import numbers
import os
from collections.abc import Callable
from fractions import Fraction
from types import UnionType
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

from qcgraph.errors import InputError

if TYPE_CHECKING:
    from qcgraph.jit import Array

Share: TypeAlias = float | str | Fraction
"""A number from 0 to 1. A float stands for the decimal that prints it: 0.8 is exactly 4/5."""
AnyPath: TypeAlias = str | os.PathLike[str]


class Kind(NamedTuple):
    annotation: str
    """What a Python user may pass."""
    check: Callable[[str, Any], Any]
    """Takes the option's flag and a value. Returns the value in its internal form, which it must accept too."""
    typed_as: type = str
    """What the command line makes of the text before that."""
    repeatable: bool = False
    named_values: Callable[[str], object] | None = None
    """For a mapping, which the command line takes as repeated NAME=VALUE: what it makes of each VALUE."""
    is_path: bool = False
    """A job file's paths are relative to its folder."""
    may_be_path: bool = False
    """The same, if there is such a file."""
    as_json: Callable[[Any], object] | None = None
    """How a result records the internal form, where `json_form` would not do."""


def _is_numpy_scalar(value: object) -> bool:
    """Told by its module, so that options can be checked without importing NumPy."""
    return type(value).__module__ == "numpy" and getattr(value, "ndim", None) == 0


def native(value: Any) -> Any:
    """A NumPy scalar as the Python value that it holds. A float keeps its width, which `real` and `share` need."""
    if not _is_numpy_scalar(value):
        return value
    return value[()] if value.dtype.kind == "f" else value.item()


def real(value: Any) -> float:
    """A number as a float, and NaN if it is none. A 32-bit float goes through its text, so that 0.1 stays 0.1."""
    try:
        return float(str(value) if _is_numpy_scalar(value) else value)
    except (TypeError, ValueError, OverflowError):
        return math.nan


def json_number(value: object) -> object:
    """JSON has no infinity and no fractions, so those are text: "-inf" and "1/3"."""
    if isinstance(value, Fraction):
        return float(value) if Fraction(str(float(value))) == value else str(value)
    return str(value) if isinstance(value, float) and not math.isfinite(value) else value


def json_form(value: object) -> object:
    if isinstance(value, tuple):
        return list(map(json_form, value))
    return os.fspath(value) if isinstance(value, os.PathLike) else json_number(value)


def share(flag: str, value: object, *, zero: bool = True) -> Fraction:
    """The exact value of an option that lies between 0 and 1."""
    try:
        exact = Fraction(str(value))
    except (ValueError, ZeroDivisionError):
        exact = Fraction(-1)
    if not 0 <= exact <= 1 or (exact == 0 and not zero):
        least = "from 0 to" if zero else "above 0 and at most"
        raise InputError(f"{flag} must be a number {least} 1, such as 0.8, not {value!r}.")
    return exact


def ceilings(share: Fraction | int, counts: "Array") -> "Array":
    """That share of each count, rounded up exactly."""
    exact = counts.astype("int64" if share.denominator < 2**20 else object)
    return -(-exact * share.numerator // share.denominator)


def number(flag: str, value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, numbers.Real) or not math.isfinite(real(value)):
        raise InputError(f"{flag} must be a number, not {value!r}.")
    return real(value)


def whole(least: int, most: float = math.inf, capped_at: float = math.inf) -> Kind:
    """A larger value than `most` is an error. One larger than `capped_at` means the same as that."""

    def check(flag: str, value: object) -> int:
        if isinstance(value, bool) or not isinstance(value, numbers.Integral) or int(value) < least:
            raise InputError(f"{flag} must be a whole number of at least {least}, not {value!r}.")
        if int(value) > most:
            raise InputError(f"{flag} must be at most {most}, not {value}.")
        return int(min(int(value), capped_at))

    return Kind("int", check, int)


def _instance_of(kind: type | UnionType, wording: str) -> Callable[[str, object], object]:
    def check(flag: str, value: object) -> object:
        if not isinstance(value, kind):
            raise InputError(f"{flag} must be {wording}, not {value!r}.")
        return value

    return check


def one_of(*choices: str) -> Kind:
    def check(flag: str, value: object) -> object:
        if not isinstance(value, str) or value not in choices:
            raise InputError(f"{flag} must be {' or '.join(map(repr, choices))}, not {value!r}.")
        return value

    return Kind("str", check)


def several(kind: Kind) -> Kind:
    """A repeatable option, which may also be given once without a list."""

    def check(flag: str, value: Any) -> tuple[object, ...]:
        many = hasattr(value, "__iter__") and not isinstance(value, str | bytes)
        return tuple(dict.fromkeys(kind.check(flag, native(item)) for item in (value if many else [value])))

    return kind._replace(annotation=f"{kind.annotation} | Iterable[{kind.annotation}]", check=check, repeatable=True)


def names_a_file(value: object) -> bool:
    """For an option that takes a file or a property."""
    return isinstance(value, os.PathLike) or (isinstance(value, str) and os.path.isfile(value))


def _node_labels(flag: str, value: object) -> object:
    if not (isinstance(value, str | os.PathLike) or hasattr(value, "items")):
        raise InputError(f"{flag} must be a file, a property or a mapping from nodes to labels, not {value!r:.80}.")
    return value


def unchecked(annotation: str) -> Kind:
    """For a value that only its use can check."""
    return Kind(annotation, lambda flag, value: value)


TEXT = Kind("str", _instance_of(str, "text"))
COLUMN = Kind("str | int", _instance_of(str | int, "a name or a number"))
PATH = Kind("AnyPath", _instance_of(str | os.PathLike, "a path"), is_path=True)
SWITCH = Kind("bool", _instance_of(bool, "true or false"), bool)
NUMBER = Kind("float", number, float)
SHARE = Kind("Share", share)
POSITIVE_SHARE = Kind("Share", lambda flag, value: share(flag, value, zero=False))
NODE_LABELS = Kind("AnyPath | Mapping[Any, Hashable]", _node_labels, may_be_path=True)
FILE_OR_PROPERTY = unchecked("AnyPath | Mapping[Any, float]")._replace(may_be_path=True)
