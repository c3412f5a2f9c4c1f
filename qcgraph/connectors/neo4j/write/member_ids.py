"""Finds the members that have lost one of their two marks, as after a user's `REMOVE a:Ring`.

Such a node looks like one that the user marked. So the last complete run keeps, in `roster`, the internal ids
that it left marked: a node with one mark is qcgraph's if it is among them, and otherwise the user's.
"""

import base64
import zlib
from collections import Counter
from collections.abc import Iterable
from typing import Any

import numpy as np

from qcgraph.connectors.neo4j.client import cypher, fetch
from qcgraph.connectors.neo4j.client.database import Database
from qcgraph.connectors.neo4j.write.names import Marks
from qcgraph.jit import Array


def packed(internal: Iterable[int]) -> str:
    """The gaps between sorted ids are small, and pack to a byte or two each."""
    # Sorting is many times faster than `np.unique`, which hashes.
    ids = np.sort(np.fromiter(internal, np.int64))
    gaps = np.diff(ids[np.diff(ids, prepend=-1) > 0], prepend=0)
    return base64.b64encode(zlib.compress(gaps.astype("<i8").tobytes(), 1)).decode()


def _unpacked(packed_ids: str) -> Array:
    return np.cumsum(np.frombuffer(zlib.decompress(base64.b64decode(packed_ids)), "<i8"))


def group_ids(value: object) -> list[int]:
    """The ids in a member's property, which holds one or a list."""
    return [item for item in (value if isinstance(value, list) else [value]) if type(item) is int]


def members(database: Database, name: str, ours: Marks, item: str) -> list[list[Any]]:
    """For each node `n` that the name has marked: its internal id, its property, and the Cypher `item`."""
    if not ours.labels:
        return []
    value = f"n.{cypher.quoted(ours.properties[0])}"
    item = f"[id(n), {value}, {item}]"
    whole = [row for part in fetch.collected(database, ours.members(), item) for row in part]
    packed_ids = database.value(
        "MATCH (r:QcgraphRun {name: $name, state: 'complete'}) RETURN r.roster ORDER BY r.started DESC LIMIT 1",
        name=name,
    )
    if packed_ids is None:
        return whole + _without_roster(database, name, ours, whole, item)
    query = (
        "UNWIND $ids AS i MATCH (n) WHERE id(n) = i "
        f"AND (n{cypher.any_of(ours.labels)}) <> ({value} IS NOT NULL) RETURN collect({item})"
    )
    absent = np.setdiff1d(_unpacked(packed_ids), np.array([row[0] for row in whole], np.int64))
    halves = fetch.in_batches(lambda some: database.value(query, ids=some.tolist()), absent, lambda done: None)
    # A property that holds no id has been taken over by the user.
    return whole + [row for row in halves if row[1] is None or group_ids(row[1])]


def _without_roster(database: Database, name: str, ours: Marks, whole: list[list[Any]], item: str) -> list[list[Any]]:
    """Release 0.1 kept none. An unlabelled node counts if its property names a group that is short of members."""
    found = Counter(group for row in whole for group in group_ids(row[1]))
    sizes = fetch.collected(database, "MATCH (n:QcgraphCommunity) WHERE n.name = $name", "[n.id, n.size]", name=name)
    short = {group for part in sizes for group, size in part if isinstance(size, int) and found[group] < size}
    if not short:
        return []
    match = (
        f"MATCH (n) WHERE n.{cypher.quoted(ours.properties[0])} IS NOT NULL "
        f"AND NOT n{cypher.any_of(ours.labels)} AND {cypher.among('n', ())}"
    )
    rows = (row for part in fetch.collected(database, match, item) for row in part)
    return [row for row in rows if (groups := group_ids(row[1])) and short.issuperset(groups)]
