"""What a database holds, from the server's counts and from samples. Nothing is scanned."""

import statistics
from collections import defaultdict
from collections.abc import Collection, Sequence
from typing import Any, TypedDict

from qcgraph.connectors.neo4j.client import cypher, routes, schema
from qcgraph.connectors.neo4j.client.database import Database

SAMPLE = 1000


class Label(TypedDict):
    label: str
    count: int
    indexed: list[str]
    key: str | None
    """A property that all of the sample have, each with another value. One with an index is preferred."""
    properties: list[str]


# `from` is a keyword.
Ends = TypedDict("Ends", {"from": str | None, "to": str | None, "shared": float, "median": float, "max": int})
"""Two labels that a type joins. The figures are of the sampled relationships: the share whose end has another of the
type, and how many it has."""


class Type(TypedDict):
    type: str
    count: int
    ends: list[Ends]
    """The commonest first."""


class Outline(TypedDict):
    nodes: int
    relationships: int
    labels: list[Label]
    types: list[Type]


def outline(database: Database, results: Collection[str]) -> Outline:
    """`results` are the labels that runs have put on their members, which say nothing of the model."""
    indexed = schema.indexed_keys(database)
    names = [name for name in schema.labels(database) if name not in results]
    labels = sorted((_label(database, name, indexed.get(name, [])) for name in names), key=_largest_first)
    # Of a node's labels, the one with a key says most, and then the rarest.
    ranked = [own["label"] for own in sorted(labels, key=lambda own: (not own["indexed"], own["count"]))]
    types = sorted((_type(database, name, ranked) for name in routes.known_types(database)), key=_largest_first)
    own = sum(_count(database, f"(x:{label})") for label in cypher.OWN_LABELS)
    relationships = sum(kind["count"] for kind in types)
    return Outline(nodes=_count(database, "(x)") - own, relationships=relationships, labels=labels, types=types)


def _largest_first(entry: Label | Type) -> tuple[int, str]:
    return -entry["count"], str(entry)


def _count(database: Database, pattern: str) -> int:
    return database.value(f"MATCH {pattern} RETURN count(x)")


def _label(database: Database, label: str, indexed: list[str]) -> Label:
    pattern = f"(x:{cypher.quoted(label)})"
    count = _count(database, pattern)
    rows = database.rows(
        f"MATCH {pattern} WITH x LIMIT {SAMPLE} UNWIND keys(x) AS key "
        "RETURN key, count(DISTINCT x[key]), collect(x[key])[0] ORDER BY key"
    )
    unique = [key for key, distinct, first in rows if distinct >= min(count, SAMPLE) and _may_be_id(first)]
    likely = [*indexed, *(key for key in unique if key.casefold() in ("id", "uuid", f"{label}id".casefold()))]
    key = next((key for key in likely if key in unique), None)
    return Label(label=label, count=count, indexed=indexed, key=key, properties=[key for key, *_ in rows])


def _may_be_id(value: Any) -> bool:
    return type(value).__name__ in ("int", "str", "UUID")


def _type(database: Database, name: str, ranked: Sequence[str]) -> Type:
    pattern = f"-[x:{cypher.quoted(name)}]->"
    rows = database.rows(
        f"MATCH (a){pattern}(b) WITH a, b LIMIT {SAMPLE} "
        f"RETURN labels(a), labels(b), collect(COUNT {{ (b)<-[:{cypher.quoted(name)}]-() }})"
    )
    degrees: dict[tuple[str | None, str | None], list[int]] = defaultdict(list)
    for *labels, own in rows:
        start, end = (next((label for label in ranked if label in some), None) for some in labels)
        degrees[start, end] += own
    ends: list[Ends] = [
        {
            "from": start,
            "to": end,
            "shared": round(sum(degree > 1 for degree in own) / len(own), 3),
            "median": statistics.median_low(own),
            "max": max(own),
        }
        for (start, end), own in sorted(degrees.items(), key=lambda item: (-len(item[1]), str(item[0])))
    ]
    return Type(type=name, count=_count(database, f"(){pattern}()"), ends=ends)
