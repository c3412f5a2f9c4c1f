"""Turns Neo4j's internal node ids into the user's ids, with any other properties that are wanted."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from itertools import compress
from typing import Any, NamedTuple
from uuid import UUID

import numpy as np
from neo4j.graph import Node

from qcgraph.connectors.neo4j.client import cypher, fetch, identity, schema
from qcgraph.connectors.neo4j.client.database import Database
from qcgraph.errors import InputError, near_names
from qcgraph.graph.ids import id_array
from qcgraph.graph.node_table import NodeTable, two_sides
from qcgraph.jit import Array
from qcgraph.monitor import Monitor
from qcgraph.options.reading import Reading
from qcgraph.progress import Progress


class Nodes(NamedTuple):
    internal: Array
    """Ascending."""
    ids: Array
    attributes: dict[str, Array]


def reporter(monitor: Monitor, total: int) -> Callable[[int], None]:
    return lambda done: monitor.report(Progress("read", done, total, "nodes"))


def joined(parts: Sequence[Array]) -> Array:
    parts = [part for part in parts if len(part)] or [np.zeros(0, np.int64)]
    return np.concatenate(parts, dtype=None if len({part.dtype for part in parts}) == 1 else object)


def checked_ids(values: list[Any], what: str) -> Array:
    kinds = set(map(type, values))
    if UUID in kinds:
        values = list(map(identity.as_id, values))
    if kinds & {dict, type(None)}:
        raise InputError(f"{what} is null or missing for some nodes. Each node needs one.")
    if others := kinds - {int, str, float, UUID}:
        raise InputError(f"{what} must be text or a number, not a {others.pop().__name__}.")
    return id_array(values)


def look_up(
    database: Database,
    internal: Array,
    labels: Sequence[str],
    reading: Reading,
    properties: Sequence[str],
    monitor: Monitor,
) -> Nodes:
    """Nodes that have gone since their ids were read are left out."""
    batches = fetch.describe(database, internal, labels, _items(reading, properties), reporter(monitor, len(internal)))
    return _assembled(database, batches, labels, reading, properties)


def scanned(
    database: Database,
    labels: Sequence[str],
    condition: str,
    keep: fetch.Filter,
    reading: Reading,
    properties: Sequence[str],
    monitor: Monitor,
) -> Nodes | None:
    """The nodes that have one of the labels and pass, or None if they are too many to read in one scan."""
    batches = fetch.describe_at_once(database, labels, condition, keep, _items(reading, properties))
    if batches is None:
        return None
    count = sum(len(found) for found, *_ in batches)
    reporter(monitor, count)(count)
    return _assembled(database, batches, labels, reading, properties)


def _items(reading: Reading, properties: Sequence[str]) -> list[str]:
    return [identity.expression(reading), *(f"n.{cypher.quoted(name)}" for name in properties)]


def _assembled(
    database: Database,
    batches: Iterable[list[list[Any]]],
    labels: Sequence[str],
    reading: Reading,
    properties: Sequence[str],
) -> Nodes:
    def keys(values: list[Any]) -> Array:
        try:
            return checked_ids(values, f"--key {identity.described(reading)}")
        except InputError as error:
            others = [
                name
                for name in schema.node_keys(database, labels)
                if name not in identity.member_keys(reading).values()
            ]
            hint = near_names("", others) if others else "Leave it out to use element ids."
            raise InputError(f"{error} {hint}") from None

    def remaining(internal: Array) -> dict[int, Any]:
        batches = fetch.describe(database, internal, labels, _items(reading, ()), lambda done: None)
        return {number: key for found, ids in batches for number, key in zip(found, ids, strict=True)}

    def arrays(columns: list[list[Any]]) -> tuple[Array, ...]:
        # A node that is deleted as it is read has no properties, so a missing key is asked for again.
        if dict in set(map(type, columns[1])):
            keyless = {number for number, key in zip(*columns[:2], strict=True) if key == {}}
            if {} not in remaining(np.array(sorted(keyless), np.int64)).values():
                kept = [number not in keyless for number in columns[0]]
                columns = [list(compress(column, kept)) for column in columns]
        found, ids, *others = columns
        return np.array(found, np.int64), keys(ids), *map(with_gaps, others)

    parts = list(map(arrays, batches))
    found, ids, *others = (joined([part[column] for part in parts]) for column in range(len(properties) + 2))
    # Isolation is read committed, so a scan may meet a node twice, or both a node and the one that replaced it.
    order = np.argsort(found, kind="stable")
    order = order[np.diff(found[order], prepend=-1) > 0]
    if identity.member_keys(reading) and _has_repeats(ids[order]):
        times = Counter(ids[order].tolist())
        ambiguous = np.array([times[key] > 1 for key in ids[order].tolist()])
        order = order[~ambiguous | np.isin(found[order], list(remaining(found[order[ambiguous]])))]
        _require_unique(ids[order], reading)
    return Nodes(found[order], ids[order], {name: v[order] for name, v in zip(properties, others, strict=True)})


def described(whole: list[Node], places: Array, labels: Sequence[str], reading: Reading, names: Sequence[str]) -> Nodes:
    """`look_up` for the nodes at these places in a list of nodes that were read whole."""
    kept = [place for place in places.tolist() if not labels or whole[place].labels & set(labels)]
    chosen = [whole[place] for place in kept]
    by_label = sorted(identity.member_keys(reading).items(), key=lambda item: item[0] is None)
    keys = [
        next((node.get(key) for label, key in by_label if label in (None, *node.labels)), node.element_id)
        for node in chosen
    ]
    ids = checked_ids(keys, f"--key {identity.described(reading)}")
    _require_unique(ids, reading)
    return Nodes(
        np.array(kept, np.int64), ids, {name: with_gaps([node.get(name) for node in chosen]) for name in names}
    )


def with_gaps(values: list[Any]) -> Array:
    """A list cannot hold a null, so the server sends an empty map for one."""
    return np.fromiter((None if isinstance(value, dict) else value for value in values), object, len(values))


def _has_repeats(ids: Array) -> bool:
    return not np.diff(np.sort(ids)).all() if ids.dtype == np.int64 else len(set(ids.tolist())) < len(ids)


def _require_unique(ids: Array, reading: Reading) -> None:
    if identity.member_keys(reading) and _has_repeats(ids):
        value, times = Counter(ids.tolist()).most_common(1)[0]
        raise InputError(
            f"--key {identity.described(reading)} must be unique, but {times} nodes have the value {value!r}."
        )


def both_sides(left: Nodes, right: Nodes) -> NodeTable:
    attributes = {name: joined([values, right.attributes[name]]) for name, values in left.attributes.items()}
    return replace(two_sides(left.ids, right.ids), attributes=attributes)
