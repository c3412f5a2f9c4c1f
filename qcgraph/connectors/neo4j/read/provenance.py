"""Makes sure that the ids which a `--query` returns are keys of the nodes that a write would label.

Nothing in a value says where it came from: `id(a)`, `a.branch` and `device.id` are numbers like `a.id`.
The query's plan does say, so the two columns are followed back through it to the properties that they read.
"""

import re
from collections import defaultdict
from collections.abc import Container, Hashable, Iterator

from qcgraph.connectors.neo4j.client import cypher, fetch
from qcgraph.connectors.neo4j.client.database import Database
from qcgraph.connectors.neo4j.read.query_plan import QueryPlan
from qcgraph.connectors.neo4j.read.user_cypher import NAME, unquoted
from qcgraph.errors import InputError

_HINT = "To write, return the nodes themselves, as in RETURN a AS source, b AS target."
_PROPERTY = re.compile(rf"(?:({NAME})|[)\]])\.({NAME})")
_INTERNAL_ID = re.compile(r"\b(id|elementId)\(", re.IGNORECASE)
_CONDITION = re.compile(r"\bWHEN\b.*?\bTHEN\b")
_LABELS = re.compile(rf"(?<!NOT )(?<![\w`])({NAME}):({NAME}(?:[|&]{NAME})*)")


def _items(details: str) -> Iterator[str]:
    """The parts between an operator's outermost commas."""
    depth, item = 0, ""
    for token in re.findall(r"`[^`]*`|.", details, re.DOTALL):
        depth += (token in "([{") - (token in ")]}")
        if token == "," and not depth:
            yield item.strip()
        item = "" if token == "," and not depth else item + token
    yield item.strip()


def _expressions(plan: QueryPlan, column: str) -> list[str]:
    """Every expression whose value can reach a column."""
    meanings = defaultdict(list)
    for kind, details in plan.operators:
        items = list(_items(details))
        if kind == "RollUpApply" and len(items) == 2:
            meanings[unquoted(items[0])].append(items[1])
        for item in items:
            if match := re.fullmatch(rf"(.*) AS ({NAME})", item, re.DOTALL):
                meanings[unquoted(match[2])].append(_CONDITION.sub(" ", match[1]))
    names, reached = [column], []
    for name in names:
        for expression in meanings.get(name, ()):
            # The server names an unnamed column after its expression, as in `c.id`.
            reached += [] if re.fullmatch(NAME, expression) else [expression]
            bare = re.findall(NAME, _PROPERTY.sub(" ", expression))
            names += [other for other in dict.fromkeys(map(unquoted, bare)) if other not in names]
    return reached


def check_keys(
    database: Database, plan: QueryPlan, column: str, ids: Container[Hashable], wanted: tuple[str, ...], key: str | None
) -> None:
    """Refuse the `ids` in a column unless they are the `key` of nodes with one of the `wanted` labels."""
    if key is None:
        raise InputError("--query returns ids. To write, return the nodes, or name the ids with --label and --key.")
    holders = set()
    for expression in _expressions(plan, column):
        if internal := _INTERNAL_ID.search(expression):
            raise InputError(f"--query returns {internal[1]}(...), which is not the --key {key!r}. {_HINT}")
        for holder, name in _PROPERTY.findall(expression):
            if unquoted(name) != key:
                raise InputError(
                    f"--query returns the property {unquoted(name)!r}, which is not the --key {key!r}. {_HINT}"
                )
            holders.add(holder)
    labels = defaultdict[str, set[str]](set)
    for _, details in plan.operators:
        for variable, expression in _LABELS.findall(details):
            labels[variable] |= set(map(unquoted, re.findall(NAME, expression)))
    for among in {frozenset(labels[holder]) for holder in holders}:
        if not among or not among <= set(wanted):
            _refuse_namesakes(database, sorted(among), wanted, key, ids)


def _refuse_namesakes(
    database: Database, among: list[str], wanted: tuple[str, ...], key: str, ids: Container[Hashable]
) -> None:
    """The query reads the key of nodes that may lack --label. That matters only if one of their keys came back."""
    value = f"n.{cypher.quoted(key)}"
    match = (
        f"MATCH (n{cypher.any_of(among)}) WHERE {cypher.among('n', among)} AND NOT n{cypher.any_of(wanted)} "
        f"AND {value} IS NOT NULL"
    )
    for part in fetch.collected(database, match, value):
        found = next((own for own in part if isinstance(own, Hashable) and own in ids), None)
        if found is not None:
            raise InputError(
                f"--query returns the {key} {found!r}, which may come from a node that is no {' or '.join(wanted)}. "
                + _HINT
            )
