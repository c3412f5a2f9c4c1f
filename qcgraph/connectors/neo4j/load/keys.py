"""Matches a file's ids with the keys that nodes already have, which other tools may have stored in another type."""

import contextlib
from typing import TypeAlias
from uuid import UUID

from qcgraph.errors import InputError
from qcgraph.graph.ids import number_in, whole_number

Key: TypeAlias = int | float | str | UUID


def _text(key: object) -> str:
    return str(int(key)) if isinstance(key, float) and key.is_integer() else str(key)


def _number(key: object) -> int | float | None:
    if isinstance(key, str):
        return number_in(key)
    return key if isinstance(key, int | float) and not isinstance(key, bool) else None


def _as_uuid(key: Key) -> Key:
    with contextlib.suppress(ValueError):
        if str(parsed := UUID(str(key))) == key:
            return parsed
    return key


def matched(ids: list[Key], stored: list[Key], label: str) -> list[int | None]:
    """The place of each id among the stored keys. 7, 7.0 and '7' are one key, and a number also matches '7.0'.

    Two texts match only if they are equal: '1.1' and '1.10' may well be two versions.
    """
    by_text: dict[str, int] = {}
    for place, key in enumerate(stored):
        if (other := by_text.setdefault(_text(key), place)) != place:
            raise InputError(f"Several {label!r} nodes in the database share one id: {stored[other]!r} and {key!r}.")
    places = [by_text.get(_text(key)) for key in ids]
    if None not in places:
        return places
    claimed, by_number = set(places), dict[float, list[int]]()
    for place, key in enumerate(stored):
        if place not in claimed and (number := _number(key)) is not None:
            by_number.setdefault(number, []).append(place)
    for row, key in enumerate(ids if by_number else ()):
        if places[row] is None and (number := _number(key)) is not None:
            alike = [at for at in by_number.get(number, ()) if not (isinstance(key, str) and type(stored[at]) is str)]
            if len(alike) > 1 or claimed.intersection(alike):
                raise InputError(
                    f"The id {key!r} may or may not be the {label!r} node with the id {stored[alike[0]]!r}."
                )
            if alike:
                places[row] = alike[0]
                claimed.add(alike[0])
    return places


def typed_like(fresh: list[Key], stored: list[Key]) -> list[Key]:
    """New keys take the type of the stored ones where they can, so that the user's own MATCH finds them."""
    kinds = set(map(type, stored))
    if kinds == {str}:
        return list(map(str, fresh))
    if kinds == {UUID}:
        return list(map(_as_uuid, fresh))
    if kinds and kinds <= {int, float}:
        return [number if (number := whole_number(str(key))) is not None else key for key in fresh]
    return fresh
