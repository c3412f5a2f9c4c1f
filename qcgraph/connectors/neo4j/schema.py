"""Checks names against the database. To Neo4j an unknown one is only a warning, and an empty answer."""

from collections.abc import Sequence

from qcgraph.connectors.neo4j import cypher
from qcgraph.connectors.neo4j.database import Database
from qcgraph.errors import InputError, near_names
from qcgraph.options import Reading


def labels_of(reading: Reading) -> tuple[str, ...]:
    return (reading.left, reading.right) if reading.left and reading.right else reading.label


def property_keys(database: Database) -> list[str]:
    """Every key that was ever used. It can show that a name is free, never that it is taken."""
    return database.value("CALL db.propertyKeys() YIELD propertyKey RETURN collect(propertyKey)")


def check_names(database: Database, reading: Reading, properties: Sequence[str]) -> None:
    labels = database.value("CALL db.labels() YIELD label RETURN collect(label)")
    types = database.value("CALL db.relationshipTypes() YIELD relationshipType AS type RETURN collect(type)")
    for kind, wanted, known in (
        ("node has the label", labels_of(reading), [name for name in labels if name not in cypher.OWN_LABELS]),
        ("relationship has the type", reading.type, types),
        ("node or relationship has the property", properties, property_keys(database) if properties else []),
    ):
        for name in wanted:
            cypher.quoted(name)
            if name not in known:
                raise InputError(f"No {kind} {name!r}. {near_names(name, known)}")


def index_state(database: Database, label: str, key: str) -> str | None:
    return database.value(
        "SHOW INDEXES YIELD type, entityType, labelsOrTypes, properties, state WHERE type = 'RANGE' "
        "AND entityType = 'NODE' AND labelsOrTypes = [$label] AND properties = [$key] RETURN state",
        label=label,
        key=key,
    )


def require_indexes(database: Database, reading: Reading) -> None:
    """Without an index, finding members by key would scan the label once for each of them."""
    if reading.key is None:
        return
    if not labels_of(reading):
        raise InputError("To write by --key, give --label too, so that an index can find the members.")
    for label in labels_of(reading):
        if (state := index_state(database, label, reading.key)) != "ONLINE":
            create = f"CREATE INDEX FOR (n:{cypher.quoted(label)}) ON (n.{cypher.quoted(reading.key)})"
            cure = f"It is {state}: wait for it." if state else f"Run: {create}"
            raise InputError(f"To write by --key, {label!r} needs an index on {reading.key!r}. {cure}")
