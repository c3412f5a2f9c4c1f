"""The values of --via and --max-shared, which may each name a kind of shared node, as in KIND=2."""

import math
import os
from collections.abc import Container, Iterable, Mapping

from qcgraph.errors import InputError
from qcgraph.problems.values import COLUMN, Kind, native, real, several, whole

_LIMIT = whole(2, capped_at=2**31 - 1)


def _texts(flag: str, given: object) -> tuple[str, ...]:
    if isinstance(given, Mapping):
        given = [f"{kind}={native(value)}" for kind, value in given.items()]
    return tuple(dict.fromkeys(map(str, several(COLUMN).check(flag, given))))


def with_multiplier(text: str, known: Container[str]) -> tuple[str, float | None]:
    """The kind in KIND or KIND=W, and any W. A `known` kind whose own name has = stays whole."""
    kind, _, number = text.rpartition("=")
    if text in known or not kind or (math.isnan(real(number)) and kind not in known):
        return text, None
    if not 0 <= real(number) < math.inf:
        raise InputError(f"--via {text!r}: what a kind counts must be a number from 0 up.")
    return kind, real(number)


def limits(texts: Iterable[str]) -> dict[str | None, int]:
    """By kind, and under None for all the others."""
    found: dict[str | None, int] = {}
    for kind, _, number in (text.rpartition("=") for text in texts):
        found[kind or None] = _LIMIT.check("--max-shared", int(number) if number.strip().isdecimal() else number)
    return found


def _limits(flag: str, given: object) -> tuple[str, ...]:
    if not isinstance(given, str | Iterable):
        given = _LIMIT.check(flag, given)
    return tuple(f"{kind}={most}" if kind else str(most) for kind, most in limits(_texts(flag, given)).items())


def _recorded_limits(texts: tuple[str, ...]) -> object:
    return int(texts[0]) if len(texts) == 1 and texts[0].isdecimal() else list(texts)


def _file_or_text(flag: str, value: object) -> object:
    return value if isinstance(value, os.PathLike) else str(COLUMN.check(flag, value))


KINDS = Kind("str | Iterable[str] | Mapping[str, float]", _texts, repeatable=True)
LIMITS = Kind("int | str | Iterable[int | str] | Mapping[str, int]", _limits, repeatable=True, as_json=_recorded_limits)
FILE_OR_TEXT = Kind("AnyPath", _file_or_text, may_be_path=True)
