"""Which property identifies a node, as `--key` says: one for all labels, or one for each."""

import contextlib
from dataclasses import replace
from typing import Any
from uuid import UUID

from qcgraph.connectors.neo4j.client import cypher, routes, schema
from qcgraph.connectors.neo4j.client.database import Database
from qcgraph.connectors.neo4j.client.faults import InvalidStatement
from qcgraph.errors import InputError, near_names
from qcgraph.monitor import Monitor
from qcgraph.options.cypher_values import Key
from qcgraph.options.kind_values import with_multiplier
from qcgraph.options.reading import Reading
from qcgraph.wording.phrases import repeated

_UUID = "[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}"


def resolved(database: Database, reading: Reading, monitor: Monitor) -> Reading:
    """The same options, with each LABEL.PROPERTY split. A property whose own name has a dot stays whole.

    --via is left with its types alone.
    """
    if any("=" in text for text in reading.via):
        types = routes.known_types(database)
        reading = replace(reading, via=tuple(with_multiplier(text, types)[0] for text in reading.via))
    keys = list(reading.key)
    if dotted := [place for place, key in enumerate(keys) if key.label is None and "." in key.name]:
        properties, labels = schema.property_keys(database), [*schema.labels(database), *schema.labels_of(reading)]
        for place in (place for place in dotted if keys[place].name not in properties):
            text = keys[place].name
            if (label := next((label for label in labels if text.startswith(f"{label}.")), None)) is None:
                label = text.partition(".")[0]
                if not (reading.allow_empty and schema.was_used(database, "label", label)):
                    raise InputError(f"--key {text!r}: no node has the label {label!r}. {near_names(label, labels)}")
            keys[place] = Key(text.removeprefix(f"{label}."), label)
    last = {key.label: key for key in keys}
    for key in (key for key in keys if key != last[key.label]):
        monitor.notes.add(repeated("--key", str(last[key.label])))
    reading = replace(reading, key=tuple(last.values()))
    if last and None not in last:
        if not schema.labels_of(reading):
            reading = replace(reading, label=tuple(map(str, last)))
        for label in (label for label in schema.labels_of(reading) if label not in last):
            if last.keys() & set(schema.labels_of(reading)):
                raise InputError(f"--key names no property for {label!r}. Add --key {label}.PROPERTY.")
    # A composite database has no nodes of its own to ask about.
    with contextlib.suppress(InvalidStatement):
        for label, name in member_keys(reading).items():
            if _holds_uuids(database, label, name):
                last[label] = Key(name, label, is_uuid=True)
    return replace(reading, key=tuple(last.values()))


def _holds_uuids(database: Database, label: str | None, name: str) -> bool:
    labels = [label] if label else []
    match = f"MATCH (n{cypher.any_of(labels)}) WHERE {cypher.among('n', labels)}"
    return isinstance(database.value(f"{match} RETURN n.{cypher.quoted(name)} LIMIT 1"), UUID)


def _is_uuid(reading: Reading, label: str | None) -> bool:
    return any(key.is_uuid for key in reading.key if key.label == label)


def as_id(key: Any) -> Any:
    return str(key) if isinstance(key, UUID) else key


def key_of(reading: Reading, label: str | None) -> str | None:
    """The property that identifies the nodes with this label."""
    names = {key.label: key.name for key in reading.key}
    return names.get(label, names.get(None))


def member_keys(reading: Reading) -> dict[str | None, str]:
    """For each label that is read, or for None if all are. Empty if nodes go by their element ids."""
    labels: tuple[str | None, ...] = schema.labels_of(reading) or (None,)
    keys = {label: name for label in labels if (name := key_of(reading, label)) is not None}
    return keys if None not in keys else keys | {key.label: key.name for key in reading.key}


def expression(reading: Reading) -> str:
    """The user's id of the node `n`. A node with several of the labels goes by the first."""
    values = {
        label: f"toString(n.{cypher.quoted(name)})" if _is_uuid(reading, label) else f"n.{cypher.quoted(name)}"
        for label, name in member_keys(reading).items()
    }
    if len(distinct := set(values.values())) < 2:
        return distinct.pop() if distinct else "elementId(n)"
    cases = [f"WHEN n:{cypher.quoted(label)} THEN {value}" for label, value in values.items() if label]
    return f"CASE {' '.join(cases)}{f' ELSE {values[None]}' if None in values else ''} END"


def _has_id(reading: Reading, label: str, value: str) -> str:
    """A predicate that an index can serve: that `n`, which has this label, has this id."""
    if _is_uuid(reading, label):
        # Another label's id would make uuid() fail.
        value = f"CASE WHEN toString({value}) =~ '{_UUID}' THEN uuid(toString({value})) END"
    return f"n.{cypher.quoted(key_of(reading, label) or '')} = {value}"


def lookup(reading: Reading, labels: tuple[str, ...], value: str) -> str:
    """Clauses that find `n` by its id through the indexes. `value` is an expression in `row`."""
    tests = {label: _has_id(reading, label, value) for label in labels}
    if len(set(tests.values())) == 1:
        return f"MATCH (n{cypher.any_of(labels)}) WHERE {tests[labels[0]]}"
    seeks = (f"WITH row MATCH (n:{cypher.quoted(label)}) WHERE {test} RETURN n" for label, test in tests.items())
    return f"CALL {{ {' UNION '.join(seeks)} }} WITH row, n WHERE {expression(reading)} = {value}"


def described(reading: Reading) -> str:
    """For messages."""
    return " and ".join(map(repr, dict.fromkeys(member_keys(reading).values())))


def require_indexes(database: Database, reading: Reading) -> None:
    """Without an index, finding members by key would scan the label once for each of them."""
    for label, key in member_keys(reading).items():
        if label is None:
            raise InputError("To write by --key, give --label too, so that an index can find the members.")
        if (state := schema.index_state(database, label, key)) != "ONLINE":
            create = f"CREATE INDEX FOR (n:{cypher.quoted(label)}) ON (n.{cypher.quoted(key)})"
            hint = f"It is {state}: wait for it." if state else f"Run: {create}"
            raise InputError(f"To write by --key, {label!r} needs an index on {key!r}. {hint}")
