"""The values of --key and --cypher-param: how they are typed, checked and recorded."""

import contextlib
import datetime
import json
import math
from collections.abc import Mapping
from typing import NamedTuple

from qcgraph.errors import InputError
from qcgraph.problems.values import TEXT, Kind, native, several

_TIMES: dict[str, type[datetime.date | datetime.time]] = {
    "$datetime": datetime.datetime,
    "$date": datetime.date,
    "$time": datetime.time,
}
"""JSON has no times, so one is recorded as a map from its tag to its ISO text."""


class Key(NamedTuple):
    """Only the database can tell whether `Person.ssn` names a label. Until it is asked, that is all `name`."""

    name: str
    label: str | None = None
    is_uuid: bool = False
    """Whether its values have Neo4j's UUID type. As ids they are text."""

    def __str__(self) -> str:
        return self.name if self.label is None else f"{self.label}.{self.name}"


def _keys(flag: str, value: object) -> tuple[Key, ...]:
    if isinstance(value, tuple) and all(isinstance(item, Key) for item in value):
        return value
    return tuple(map(Key, several(TEXT).check(flag, value)))


def _json_or_text(text: str) -> object:
    """Python's parser also takes NaN and Infinity, which are not JSON."""
    with contextlib.suppress(ValueError, RecursionError):
        return json.loads(text, parse_constant=int)
    return text


def _value(flag: str, given: object) -> object:
    value = native(given.to_native() if hasattr(given, "to_native") else given)
    if isinstance(value, Mapping) and len(value) == 1 and (tag := next(iter(value))) in _TIMES:
        with contextlib.suppress(TypeError, ValueError):
            return _TIMES[tag].fromisoformat(value[tag])
    if isinstance(value, Mapping):
        return {str(name): _value(flag, item) for name, item in value.items()}
    if isinstance(value, list | tuple | set | frozenset) or (hasattr(value, "__array__") and value.ndim):
        return [_value(flag, item) for item in value]
    value = value.item() if hasattr(value, "item") else value
    if isinstance(value, int) and not -(2**63) <= value < 2**63:
        raise InputError(f"{flag}: Neo4j has no integer as large as {value}. Put it in double quotes to make it text.")
    if value is None or isinstance(value, str | int | datetime.date | datetime.time):
        return value
    if not (isinstance(value, float) and math.isfinite(value)):
        raise InputError(f"{flag} takes text, finite numbers, times, and lists and maps of those, not {value!r:.80}.")
    return value


def _parameters(flag: str, given: object) -> dict[str, object]:
    if not isinstance(given, Mapping):
        raise InputError(f"{flag} must be a table of names and values, not {given!r}.")
    values = {str(name).removeprefix("$"): _value(flag, value) for name, value in given.items()}
    for name in values:
        if name.startswith("qcgraph_"):
            raise InputError(f"{flag} {name!r}: names that start with qcgraph_ are qcgraph's own.")
    return values


def _recorded(value: object) -> object:
    if isinstance(value, dict):
        return {name: _recorded(item) for name, item in value.items()}
    if isinstance(value, list):
        return list(map(_recorded, value))
    return next(({tag: value.isoformat()} for tag, kind in _TIMES.items() if isinstance(value, kind)), value)


KEYS = several(TEXT)._replace(check=_keys, as_json=lambda keys: [*map(str, keys)] if len(keys) > 1 else str(keys[0]))
PARAMETERS = Kind("Mapping[str, object]", _parameters, named_values=_json_or_text, as_json=_recorded)
