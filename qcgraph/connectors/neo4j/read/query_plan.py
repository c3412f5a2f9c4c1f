"""What the server's EXPLAIN says of a `--query` or a `--where`, before it is run."""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from neo4j import ResultSummary

from qcgraph.connectors.neo4j.client import cypher, routes, schema
from qcgraph.connectors.neo4j.client.database import Database, Transaction
from qcgraph.connectors.neo4j.client.faults import InvalidStatement, Transient
from qcgraph.connectors.neo4j.read.user_cypher import NAME, unquoted, without_literals
from qcgraph.errors import InputError, ServerError, near_names
from qcgraph.monitor import Monitor

_USE = re.compile(rf"(?:^|[{{=\d]|\b(?:UNION|ALL|DISTINCT|NEXT|CYPHER)\b|=\w+\s)\s*USE\s+({NAME}(?:\.{NAME})*)", re.I)
_UNKNOWN = re.compile(r"(label|type|property) (?:`(.*)` does not exist|(?:name )?is: (.*)\))")


class QueryPlan(NamedTuple):
    columns: list[str]
    operators: list[tuple[str, str]]
    """The type and the details of each."""
    elsewhere: str | None
    """The graph that a USE clause names, if it is not the session's database."""


def checked_plan(
    database: Database, query: str, parameters: Mapping[str, object], option: str, monitor: Monitor
) -> QueryPlan:
    """Refuses a query that writes, or that has a mistyped name. READ mode only routes: it stops no write."""

    def explain(transaction: Transaction) -> tuple[Sequence[str], ResultSummary]:
        result = transaction.run(f"EXPLAIN {query}\n{cypher.OWN_QUERY}", dict(parameters))
        return result.keys(), result.consume()

    try:
        columns, summary = database.once(explain, write=True, commit=False, warnings=True)
    except InvalidStatement as error:
        raise InputError(f"{option} is not valid. {error}") from None
    except ServerError as error:
        # A read replica, or a read-only user, may refuse the write mode itself.
        if not isinstance(error, Transient) and not re.search("Forbidden|ReadOnly", str(error)):
            raise
        columns, summary = database.retrying(lambda: database.once(explain, warnings=True))
    if summary.query_type != "r":
        raise InputError(f"{option} must only read, and this one writes or changes the schema.")
    code = without_literals(query)
    used = (name for name in _USE.findall(code) if unquoted(name).lower() != (summary.database or "").lower())
    plan = QueryPlan(list(columns), list(_operators(summary.plan)), next(used, None))
    for status in summary.gql_status_objects:
        if status.raw_classification == "UNRECOGNIZED" and (match := _UNKNOWN.search(status.status_description)):
            _unknown_name(database, match[1], match[2] or match[3], code, plan, option, monitor)
    return plan


def _operators(step: dict[str, Any] | None) -> Iterator[tuple[str, str]]:
    if step:
        yield step["operatorType"].partition("@")[0], without_literals(step.get("args", {}).get("Details", ""))
        for child in step.get("children", ()):
            yield from _operators(child)


def _unknown_name(
    database: Database, kind: str, name: str, code: str, plan: QueryPlan, option: str, monitor: Monitor
) -> None:
    """A query may well exclude what nobody has used yet, as in `NOT a:Closed` or `a.closed IS NULL`."""
    spelled = rf"`?{re.escape(name)}(?!\w)`?"
    if kind == "property":
        uses = rf"\.\s*{spelled}|[{{,]\s*{spelled}\s*:"
        absence = rf"\.\s*{spelled}\s+IS\s+NULL|coalesce\(\s*{NAME}\.{spelled}"
    else:
        uses = rf"[:|&!]\s*{spelled}"
        absence = rf"NOT\s*(?:EXISTS\s*{{[^}}]*?|\([^\s]*?|{NAME}\s*):\s*{spelled}|!\s*{spelled}"
    fault = f"Nothing in the database has the {'relationship type' if kind == 'type' else kind} {name!r} in {option}."
    if 0 < len(re.findall(uses, code)) <= len(re.findall(absence, code, re.IGNORECASE)):
        monitor.notes.add(fault)
        return
    known = {"label": schema.labels, "type": routes.known_types, "property": schema.property_keys}[kind]
    raise InputError(fault if plan.elsewhere else f"{fault} {near_names(name, known(database))}")
