"""Checks names against the database. To Neo4j an unknown one is only a warning, and an empty answer."""

from collections.abc import Callable, Sequence

from qcgraph.connectors.neo4j.client import cypher, routes
from qcgraph.connectors.neo4j.client.database import Database
from qcgraph.errors import InputError, near_names
from qcgraph.options.reading import Reading


def labels_of(reading: Reading) -> tuple[str, ...]:
    return reading.left + reading.right or reading.label


def labels(database: Database) -> list[str]:
    known = database.value("CALL db.labels() YIELD label RETURN collect(label)")
    return [name for name in known if name not in cypher.OWN_LABELS]


def was_used(database: Database, kind: str, name: str) -> bool:
    """Whether a label or a type was ever in use. The server lists only today's, but warns only of the unheard of."""
    pattern = f"(:{cypher.quoted(name)})" if kind == "label" else f"()-[:{cypher.quoted(name)}]->()"
    query = f"EXPLAIN MATCH {pattern} RETURN 1\n{cypher.OWN_QUERY}"
    summary = database.retrying(lambda: database.once(lambda tx: tx.run(query).consume(), warnings=True))
    return not any(status.raw_classification == "UNRECOGNIZED" for status in summary.gql_status_objects)


def property_keys(database: Database) -> list[str]:
    """Every key that was ever used. It can show that a name is free, never that it is taken."""
    return database.value("CALL db.propertyKeys() YIELD propertyKey RETURN collect(propertyKey)")


def _sampled_keys(database: Database, match: str) -> list[str]:
    """The properties of the first few that match as `x`. They are for suggestions, which must not cost a scan."""
    return database.value(f"{match} WITH x LIMIT 1000 UNWIND keys(x) AS key RETURN collect(DISTINCT key)")


def _nodes(among: Sequence[str]) -> str:
    return f"MATCH (x{cypher.any_of(among)}) WHERE {cypher.among('x', among)}"


def _relationships(database: Database, reading: Reading) -> str:
    """They match as `x`, and so do the events of a path."""
    names = reading.type + reading.via
    start, found = f"MATCH ({cypher.any_of(labels_of(reading))})", routes.named(database, names)
    if not found[-1].steps:
        return f"{start}-[x{cypher.any_of(names)}]-{'' if reading.via else '>'}()"
    each = (f"{start}{route.pattern()}() UNWIND [{', '.join(route.holders)}] AS x RETURN x" for route in found)
    return f"CALL {{ {' UNION ALL '.join(each)} }}"


def node_keys(database: Database, among: Sequence[str]) -> list[str]:
    return _sampled_keys(database, _nodes(among))


def relationship_keys(database: Database, reading: Reading) -> list[str]:
    return _sampled_keys(database, _relationships(database, reading))


def holds_numbers(database: Database, reading: Reading, name: str) -> bool:
    """Of a property that `relationship_keys` has found."""
    value = f"x.{cypher.quoted(name)}"
    first = database.value(
        f"{_relationships(database, reading)} WITH x WHERE {value} IS NOT NULL RETURN {value} LIMIT 1"
    )
    return type(first) in (int, float)


def _all_lack(database: Database, match: str, name: str) -> bool:
    """Whether some match as `x`, and none has the property. The scan ends at the first that has it."""
    if database.rows(f"{match} WITH x WHERE x.{cypher.quoted(name)} IS NOT NULL RETURN 1 LIMIT 1"):
        return False
    return bool(database.rows(f"{match} RETURN 1 LIMIT 1"))


def check_names(database: Database, reading: Reading, of_nodes: Sequence[str], weight: str | None = None) -> None:
    """Checks the labels, types and keys, the properties `of_nodes`, and the relationships' `weight`."""
    steps = [name for route in routes.named(database, reading.type + reading.via) for name in route.types]
    if cypher.LINK in steps:
        raise InputError(f"{cypher.LINK} relationships are qcgraph's own, and are never read.")
    for owner, kind, wanted, listing in (
        ("node", "label", labels_of(reading), labels),
        ("relationship", "type", steps, routes.known_types),
    ):
        known = listing(database) if wanted else []
        absent = [name for name in wanted if name not in known]
        # On a quiet day nothing may have a name that is spelled rightly.
        idle = [name for name in absent if reading.allow_empty and was_used(database, kind, name)]
        _require(f"{owner} has the {kind}", wanted, known + idle, known.copy)
    named = [*(key.name for key in reading.key), *of_nodes]
    keys = property_keys(database) if named or weight is not None else []
    # The server also lists the keys of qcgraph's own nodes, such as score, and those that are no longer used.
    matches = dict.fromkeys([_nodes(labels_of(reading)), _nodes(())])
    declared = [name for name in of_nodes if name in keys and not reading.allow_empty]
    unused = [name for name in declared if all(_all_lack(database, match, name) for match in matches)]
    in_use = [name for name in keys if name not in unused]
    _require("node has the property", named, in_use, lambda: node_keys(database, labels_of(reading)))
    if weight is not None:
        is_used = weight in keys and (
            reading.allow_empty or not _all_lack(database, _relationships(database, reading), weight)
        )
        in_use = [weight] if is_used else []
        _require("relationship has the property", [weight], in_use, lambda: relationship_keys(database, reading))


def _require(kind: str, wanted: Sequence[str], known: list[str], offered: Callable[[], list[str]]) -> None:
    for name in wanted:
        cypher.quoted(name)
        if name not in known:
            raise InputError(f"No {kind} {name!r}. {near_names(name, offered())}")


def index_state(database: Database, label: str, key: str) -> str | None:
    return database.value(
        "SHOW INDEXES YIELD type, entityType, labelsOrTypes, properties, state WHERE type = 'RANGE' "
        "AND entityType = 'NODE' AND labelsOrTypes = [$label] AND properties = [$key] RETURN state",
        label=label,
        key=key,
    )


def indexed_keys(database: Database) -> dict[str, list[str]]:
    """For each label, the properties that an index can find a node by. Those with a constraint come first."""
    rows = database.rows(
        "SHOW INDEXES YIELD type, entityType, labelsOrTypes, properties, state, owningConstraint "
        "WHERE type = 'RANGE' AND entityType = 'NODE' AND state = 'ONLINE' AND size(properties) = 1 "
        "RETURN labelsOrTypes[0] AS label, properties[0] AS key, owningConstraint IS NULL AS free ORDER BY free, key"
    )
    keys: dict[str, list[str]] = {}
    for label, key, _ in rows:
        keys.setdefault(label, []).append(key)
    return keys


def labels_beside(database: Database, label: str) -> list[str]:
    """The labels of the first few nodes that have this one."""
    match = f"MATCH (n:{cypher.quoted(label)}) WITH n LIMIT 1000"
    return sorted(database.value(f"{match} UNWIND labels(n) AS label RETURN collect(DISTINCT label)"))
