"""Fetches nodes and relationships in few, large, bounded records.

The driver's cost is per record, so each query returns one record of flat lists. Nodes are addressed by
`id()`, which is deprecated but is an integer, and several times cheaper to send and to map than `elementId()`.
"""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any, NamedTuple, TypeVar

import numpy as np

from qcgraph.connectors.neo4j.client import cypher
from qcgraph.connectors.neo4j.client.database import Database
from qcgraph.connectors.neo4j.client.faults import TooMuch
from qcgraph.jit import Array

Value = TypeVar("Value")
MOST = 500_000
"""The longest list that the server is asked to send."""
MOST_HELD = 8_000_000
"""The most values that the server is asked to hold at once. A scan cannot be paged, so more take another scan."""
_VALUES_PER_ITEM = 4
"""About what one of the small lists or maps that are collected holds."""
BATCH = 4000
_ID_BITS = 48
_RELATIONSHIPS_PER_BATCH, _LARGEST_BATCH = MOST // 4, 1 << 63 - _ID_BITS
"""Each query costs the server some milliseconds, so a sparse graph is read in batches of more nodes."""
_MOST_PARTS = 1 << 14
_SESSIONS = 2


class Filter(NamedTuple):
    """Clauses that drop some of a query's rows, and the user's parameters for them. Ours start with qcgraph_."""

    clauses: str
    parameters: Mapping[str, object]


EVERYTHING = Filter("", {})


def in_parts(fetch: Callable[[int, int], Value], parts: int = 1) -> Iterator[Value]:
    """`fetch(parts, part)` gets the ids with that remainder. A part that is too much is split in two."""
    waiting = [(parts, part) for part in range(parts)]
    while waiting:
        parts, part = waiting.pop()
        try:
            yield fetch(parts, part)
        except TooMuch:
            if parts >= _MOST_PARTS:
                raise
            waiting += [(2 * parts, part), (2 * parts, part + parts)]


def in_halves(fetch: Callable[[Array], list[Value]], ids: Array) -> list[Value]:
    try:
        return fetch(ids)
    except TooMuch:
        if len(ids) == 1:
            raise
    return in_halves(fetch, ids[: len(ids) // 2]) + in_halves(fetch, ids[len(ids) // 2 :])


def in_batches(
    fetch: Callable[[Array], list[Value]], ids: Array, report: Callable[[int], None], size: int = 0
) -> Iterator[Value]:
    """Two sessions keep the server working while the client decodes. A batch has `size` ids, or `BATCH` if more."""
    pool, size = ThreadPoolExecutor(_SESSIONS), max(size, BATCH)
    try:
        starts = range(0, len(ids), size)
        for start, values in zip(
            starts, pool.map(lambda at: in_halves(fetch, ids[at : at + size]), starts), strict=True
        ):
            yield from values
            report(min(start + size, len(ids)))
    finally:
        pool.shutdown(wait=False, cancel_futures=True)


def _bounded(values: list[Any]) -> list[Any]:
    if len(values) > MOST:
        raise TooMuch("A list was too long.")
    return values


def _gathered(
    database: Database, rows: str, items: Sequence[str], most: int, parameters: Mapping[str, object]
) -> list[list[list[Any]]]:
    """Batches of columns, one for each of `items`, from a single scan for at most so many nodes `n`."""
    names = [f"column{place}" for place in range(len(items))]
    lists = ", ".join(f"collect({item}) AS {name}" for item, name in zip(items, names, strict=True))
    size = MOST // len(items)
    records = database.rows(
        f"{rows} WITH * LIMIT {most + 1} WITH {lists} "
        f"UNWIND CASE WHEN size(column0) > {most} THEN [-1] ELSE range(0, size(column0) - 1, {size}) END AS at "
        f"RETURN at, {', '.join(f'{name}[at..at + {size}]' for name in names)}",
        **parameters,
    )
    if records and records[0][0] < 0:
        raise TooMuch("A list was too long.")
    return [list(record)[1:] for record in records]


def _lists(
    database: Database, match: str, item: str, most: int, parts: int, parameters: Mapping[str, object]
) -> Iterator[list[Any]]:
    def fetch(parts: int, part: int) -> list[list[list[Any]]]:
        rows = f"{match} AND id(n) % $qcgraph_parts = $qcgraph_part"
        return _gathered(database, rows, [item], most, {**parameters, "qcgraph_parts": parts, "qcgraph_part": part})

    return (values for batches in in_parts(fetch, parts) for (values,) in batches)


def collected(database: Database, match: str, item: str, /, **parameters: object) -> Iterator[list[Any]]:
    """Lists of `item`, for the nodes `n` of a MATCH that ends in a WHERE clause."""
    return _lists(database, match, item, MOST_HELD // _VALUES_PER_ITEM, 1, parameters)


def count_nodes(database: Database, labels: Sequence[str]) -> int:
    """From the count store. A node with two of the labels counts twice."""
    patterns = [cypher.any_of([label]) for label in labels] or [""]
    return sum(database.value(f"MATCH (n{pattern}) RETURN count(n)") for pattern in patterns)


def count_relationships(database: Database, types: Sequence[str]) -> int:
    return database.value(f"MATCH ()-[r{cypher.any_of(types)}]->() RETURN count(r)")


def _matching(labels: Sequence[str], condition: str, keep: Filter) -> str:
    match = f"MATCH (node{cypher.any_of(labels)}) WHERE {cypher.among('node', labels)}{keep.clauses}"
    return f"{match} WITH node AS n WHERE {condition}"


def _never_null(item: str) -> str:
    """`collect` drops nulls, which would shift the columns. A map stands in, since no property can be one.

    The item may be several expressions, of which the first that is not null counts.
    """
    return f"coalesce({item}, {{}})"


def _columns(items: Sequence[str]) -> str:
    return "".join(f", collect({_never_null(item)})" for item in items)


def node_ids(database: Database, labels: Sequence[str], condition: str = "true", keep: Filter = EVERYTHING) -> Array:
    parts = 1 if keep.clauses else 1 + count_nodes(database, labels) // MOST_HELD
    lists = _lists(database, _matching(labels, condition, keep), "id(n)", MOST_HELD, parts, keep.parameters)
    # Sorting is many times faster than `np.unique`, which hashes.
    ids = np.sort(np.concatenate([np.array(part, np.int64) for part in ([], *lists)]))
    return ids[np.diff(ids, prepend=-1) > 0]


def describe_at_once(
    database: Database, labels: Sequence[str], condition: str, keep: Filter, items: Sequence[str]
) -> list[list[list[Any]]] | None:
    """`node_ids` and `describe` in one scan, which is several times quicker. None if the server cannot hold it."""
    most = MOST_HELD // (1 + len(items))
    if not keep.clauses and count_nodes(database, labels) > most:
        return None
    columns = ["id(n)", *map(_never_null, items)]
    try:
        return _gathered(database, _matching(labels, condition, keep), columns, most, keep.parameters)
    except TooMuch:
        return None


def describe(
    database: Database, ids: Array, labels: Sequence[str], items: Sequence[str], report: Callable[[int], None]
) -> Iterator[list[list[Any]]]:
    """Columns of `id(n)` and each of `items`, for the nodes that still exist and have one of the labels."""
    query = f"UNWIND $qcgraph_ids AS i MATCH (n) WHERE id(n) = i AND {cypher.among('n', labels)} RETURN collect(i)"
    query += _columns(items)
    size = _LARGEST_BATCH // (1 + len(items))
    return in_batches(lambda some: [list(database.rows(query, qcgraph_ids=some.tolist())[0])], ids, report, size)


class Links(NamedTuple):
    starts: Array
    ends: Array
    weights: list[Any] | None
    types: Array
    """Places among the types that were to be told apart."""
    times: list[Any] | None = None


def links(
    database: Database,
    ids: Array,
    pattern: str,
    weight: str | None,
    report: Callable[[int], None],
    keep: Filter = EVERYTHING,
    at_most: int | None = None,
    types: Sequence[str] = (),
    holders: Sequence[str] = ("r",),
    time: str | None = None,
) -> Iterator[Links]:
    """Ids at both ends, and raw weights, for a `pattern` such as `-[r:PAID]->(b)` from each of these nodes.

    `at_most` is how many such relationships there can be, if that is known. The weight is that of the
    first of the pattern's `holders` that has one. `time` is an expression on those.
    """
    items = [", ".join(f"{holder}.{cypher.quoted(weight)}" for holder in holders)] if weight else []
    if time:
        items.append(time)
    if len(types) > 1:
        cases = (f"WHEN r:{cypher.quoted(name)} THEN {place}" for place, name in enumerate(types))
        items.append(f"CASE {' '.join(cases)} ELSE {len(types)} END")

    def fetch(some: Array, parts: int = 1, part: int = 0) -> Links:
        query = (
            f"UNWIND range(0, size($qcgraph_ids) - 1) AS i MATCH (a) WHERE id(a) = $qcgraph_ids[i] MATCH (a){pattern} "
            f"{'WHERE id(r) % $qcgraph_parts = $qcgraph_part' if parts > 1 else ''}{keep.clauses} "
            f"WITH {', '.join(['i', 'b', *holders] if items else ['i', 'b'])} "
            f"LIMIT {MOST + 1} RETURN collect(i * {1 << _ID_BITS} + id(b)){_columns(items)}"
        )
        parameters = {**keep.parameters, "qcgraph_ids": some.tolist(), "qcgraph_parts": parts, "qcgraph_part": part}
        row = database.rows(query, **parameters)[0]
        # A relationship that is deleted as it is read has no properties. It will not be met again.
        if weight and {} in _bounded(row[1]):
            row = database.rows(query, **parameters)[0]
        packed = np.array(_bounded(row[0]), np.int64)
        kinds = np.array(row[len(items)], np.int64) if len(types) > 1 else np.zeros(len(packed), np.int64)
        weights, times = row[1] if weight else None, row[2 if weight else 1] if time else None
        return Links(some[packed >> _ID_BITS], packed & (1 << _ID_BITS) - 1, weights, kinds, times)

    def fetch_all(some: Array) -> list[Links]:
        return list(in_parts(lambda parts, part: fetch(some, parts, part))) if len(some) == 1 else [fetch(some)]

    size = min(_RELATIONSHIPS_PER_BATCH * len(ids) // at_most, _LARGEST_BATCH) if at_most else 0
    return in_batches(fetch_all, ids, report, size)


def type_counts(types: Sequence[str], kinds: Array) -> Counter[str]:
    """How many of `Links.types` stand for each type."""
    return Counter(dict(zip(types, np.bincount(kinds).tolist(), strict=False)))


def places(known: Array, ids: Array) -> Array:
    """Where each id is among the sorted known ones, or -1."""
    if not len(known):
        return np.full(len(ids), -1)
    at = (ids - known[0]) if known[-1] - known[0] == len(known) - 1 else np.searchsorted(known, ids)
    at = at.clip(0, len(known) - 1)
    return np.where(known[at] == ids, at, -1)
