"""Turns `--where` into clauses for the reading queries.

Neo4j drops a row for which a condition is null. That is right where a value is missing from one of many, but not
where a whole type or label lacks the property, nor where the values cannot be compared. So the server is first
asked for which kinds of row each condition is null. A condition sees only `node`, `rel`, `via` and a path's
`event`, so its own names cannot meet ours.
"""

import functools
import itertools
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from qcgraph.connectors.neo4j.client import cypher, fetch, routes, schema
from qcgraph.connectors.neo4j.client.database import Database
from qcgraph.connectors.neo4j.client.fetch import Filter
from qcgraph.connectors.neo4j.client.routes import Route
from qcgraph.connectors.neo4j.read import query_plan, user_cypher
from qcgraph.connectors.neo4j.read.user_cypher import NAME
from qcgraph.errors import InputError
from qcgraph.jit import Array
from qcgraph.monitor import Monitor
from qcgraph.options.reading import Reading
from qcgraph.wording.phrases import both, either

_VARIABLE = re.compile(r"(?<![\w.$:`])`?(node|rel|via|event)(?![\w(])`?")
_PROPERTY = re.compile(rf"""\s*(?:\.\s*({NAME})|\[\s*['"]([^'"\\]+)['"]\s*\])""")
_TOKEN = re.compile(rf"[.$:]\s*{NAME}|{NAME}|<>|=~|[<>]=?|\S")
_EQUALITY = ("=", "<>", "IN")
_OPERATORS = (*_EQUALITY, "<", "<=", ">", ">=", "=~", "NOT", "AND", "OR", "XOR", "IS", "WITH", "CONTAINS")
_LOCAL_ROWS = 1000


class Filters(NamedTuple):
    nodes: Filter
    """Conditions, each after an AND, on a `node`. They stand in the MATCH, where the planner can give them an index."""
    direct: dict[Route, Filter]
    """For each route between the nodes `a` and `b`."""
    via: dict[Route, Filter]
    """For each route between the node `a` and the shared node `b`."""


class _Property(NamedTuple):
    variable: str
    name: str

    def __str__(self) -> str:
        return f"{self.variable}.{cypher.quoted(self.name)}"


class _Condition(NamedTuple):
    """One of the parts that AND joins in a `--where`."""

    where: str
    """The option's value, for messages."""
    whole: str
    """With the other parts that can be tried on the same rows. One of them may guard this one."""
    text: str
    has_paths: bool
    """Without a path, `event` is a name like any other."""

    @property
    def variables(self) -> set[str]:
        return _variables(self.text, self.has_paths)

    @property
    def subject(self) -> str:
        """Whatever a --where says of the shared node, it says only of the links through one."""
        if "via" in _variables(self.whole, self.has_paths):
            return "via"
        return "rel" if self.variables & {"rel", "event"} else "node"

    @property
    def properties(self) -> list[_Property]:
        found = []
        for variable in _VARIABLE.finditer(user_cypher.without_literals(self.text)):
            if variable[1] in self.variables and (match := _PROPERTY.match(self.text, variable.end())):
                found.append(_Property(variable[1], match[2] or user_cypher.unquoted(match[1])))
        return list(dict.fromkeys(found))


def filters_for(
    database: Database, reading: Reading, ball: Array | None, monitor: Monitor, *, is_local: bool = False
) -> Filters:
    """A condition on both `node` and `rel` must hold for each end of a direct relationship. One on `rel` must
    hold for each relationship of a path.

    `ball` has the internal ids of the only nodes that may be read. If `is_local`, the conditions are tried on
    those alone, and what a whole type or label has is judged by a sample, so that nothing is scanned.
    """
    given = user_cypher.parameters(reading, monitor)
    direct = routes.named(database, reading.type) if reading.type or not reading.via else []
    through = routes.named(database, reading.via) if reading.via else []
    has_paths = any(route.steps for route in direct + through)
    conditions = []
    for where in reading.where:
        whole = _checked(database, where, reading, has_paths, given, monitor)
        parts = _parts(whole)
        on_nodes = [part for part in parts if _variables(part, has_paths) <= {"node"}]
        together = " AND ".join(map(_enclosed, on_nodes))
        conditions += [_Condition(where, together if part in on_nodes else whole, part, has_paths) for part in parts]
    survey = _Survey(database, reading, direct, through, given, monitor)
    if is_local and ball is not None:
        survey.keep_to(ball)
    of_nodes = [condition for condition in conditions if condition.subject == "node"]
    nodes = "".join(f" AND {text}" for text in survey.of_nodes(of_nodes))

    def filter_of(route: Route, is_direct: bool) -> Filter:
        subjects = ("rel",) if is_direct else ("rel", "via")
        own = [c for c in conditions if c.subject in subjects and (route.steps or "event" not in c.variables)]
        applied = {c: survey.of_links(c, route, is_direct, nodes, ball) for c in own}
        event, clauses = {"e": "event"} if route.steps else {}, ""
        for r in route.relationships:
            texts = {c: text for c, text in applied.items() if r == "r" or "rel" in c.variables}
            if is_direct:
                for_each_end = [text for c, text in texts.items() if "node" in c.variables]
                clauses += _clauses([*texts.values()], {"a": "node", r: "rel", **event})
                clauses += _clauses(for_each_end, {"b": "node", r: "rel", **event})
            else:
                clauses += _clauses([*texts.values()], {"a": "node", r: "rel", "b": "via", **event})
        return Filter(clauses, given)

    return Filters(
        Filter(nodes, given),
        direct={route: filter_of(route, is_direct=True) for route in direct},
        via={route: filter_of(route, is_direct=False) for route in through},
    )


class _Survey:
    """Tries conditions on the database, and gives the Cypher that applies each only where it can apply."""

    def __init__(
        self,
        database: Database,
        reading: Reading,
        direct: list[Route],
        through: list[Route],
        given: Mapping[str, object],
        monitor: Monitor,
    ) -> None:
        self.database, self.given, self.monitor = database, dict(given), monitor
        self.direct, self.through = direct, through
        self.labels = schema.labels_of(reading)
        self.nodes = f"MATCH (node{cypher.any_of(self.labels)}) WHERE {cypher.among('node', self.labels)}"
        self.exists = functools.cache(lambda match: bool(database.rows(f"{match} RETURN 1 LIMIT 1", **self.given)))
        self.limit = ""
        """A clause that cuts a scan short."""

    def keep_to(self, ball: Array) -> None:
        self.given["qcgraph_ball"] = ball.tolist()
        self.nodes += " AND id(node) IN $qcgraph_ball"
        self.limit = f" WITH * LIMIT {_LOCAL_ROWS}"

    def of_nodes(self, conditions: Sequence[_Condition]) -> list[str]:
        """The others are tried only on the nodes that the indexed conditions leave, so as not to scan the label."""
        indexed = [condition for condition in conditions if not self.limit and self._is_indexed(condition)]
        texts = [self._applied(condition, self._index_ends(condition)) for condition in indexed]
        rows = " AND ".join([self.nodes, *texts])
        return texts + [self._applied(condition, rows) for condition in conditions if condition not in indexed]

    def of_links(self, condition: _Condition, route: Route, is_direct: bool, of_nodes: str, ball: Array | None) -> str:
        if ball is not None:
            self.given["qcgraph_ball"] = ball.tolist()
            of_nodes += " AND id(node) IN $qcgraph_ball"
        rows = f"{self.nodes}{of_nodes} MATCH (node){route.pattern()}(via)"
        rows += self.limit
        if is_direct:
            rows += f" WHERE {cypher.among('via', self.labels)}"
        if route.steps:
            rows += f" UNWIND [{', '.join(route.relationships)}] AS rel WITH node, rel, via, e AS event"
        else:
            rows += " WITH node, r AS rel, via"
            if condition.has_paths:
                rows += ", [null][0] AS event"
        return self._applied(condition, rows)

    def _is_indexed(self, condition: _Condition) -> bool:
        pairs = list(itertools.product(self.labels, condition.properties))
        return bool(pairs) and all(
            schema.index_state(self.database, label, wanted.name) == "ONLINE"
            and self._has(cypher.any_of([label]), wanted)
            for label, wanted in pairs
        )

    def _index_ends(self, condition: _Condition) -> str:
        """An index sorts by type first. If its first and its last value can be compared with something, all can."""
        ends = (
            f"MATCH (node:{cypher.quoted(label)}) WHERE {wanted} IS NOT NULL "
            f"RETURN node ORDER BY {wanted} {order} LIMIT 1"
            for label, wanted, order in itertools.product(self.labels, condition.properties, ("ASC", "DESC"))
        )
        return f"CALL {{ {' UNION '.join(ends)} }}"

    def _applied(self, condition: _Condition, rows: str) -> str:
        """`rows` are the clauses that give the rows to try it on."""
        text, properties = _enclosed(condition.text), condition.properties
        if not properties:
            return text
        self._refuse_unlike(condition, rows)
        kinds = ", ".join(self._kind_of(wanted.variable) for wanted in properties)
        undecided = self.database.rows(
            f"{rows} WITH * WHERE {text} IS NULL AND {_enclosed(condition.whole)} IS NULL "
            f"RETURN [{kinds}], [{', '.join(f'{wanted} IS NULL' for wanted in properties)}], "
            f"min([{', '.join(map(str, properties))}])",
            **self.given,
        )
        exempt = set()
        for names, missing, values in undecided:
            if not any(missing):
                raise _incomparable(condition, values)
            absent = {wanted: kind for wanted, kind, lacks in zip(properties, names, missing, strict=True) if lacks}
            exempt |= set(self._exemptions(condition, absent))
        return f"coalesce({text}, {' OR '.join(sorted(exempt))})" if exempt else text

    def _kind_of(self, variable: str) -> str:
        return "[type(rel)]" if variable == "rel" else f"labels({variable})"

    def _exemptions(self, condition: _Condition, absent: Mapping[_Property, list[str]]) -> Iterator[str]:
        """Tests for the kinds of a row that never have the properties which it lacks."""
        has_alternatives = any(token in ("OR", "XOR") for token, _ in _outermost(condition.text))
        for variable, names in {wanted.variable: sorted(names) for wanted, names in absent.items()}.items():
            if variable == "node" and self.labels:
                names = [name for name in names if name in self.labels]
                if not names:  # It was deleted as it was read.
                    continue
            # Shared nodes often have a general label beside their own, and members one that a write gave them.
            kind = ":" + (("&" if variable in ("via", "event") else "|").join(map(cypher.quoted, names)) or "!%")
            own = [wanted for wanted in condition.properties if wanted.variable == variable]
            lacking = [wanted for wanted in own if wanted in absent and not self._has(kind, wanted)]
            if not lacking or (has_alternatives and lacking != own):
                continue
            # A sample may miss a property that few have.
            if self.limit and not all(self._is_somewhere(condition, wanted) for wanted in lacking):
                continue
            for wanted in lacking:
                self._require_somewhere(condition, wanted)
            self.monitor.notes.add(
                f"--where {condition.where!r}: no {':'.join(names) or 'unlabelled'} "
                f"{'relationship' if variable == 'rel' else 'node'} has {either([repr(p.name) for p in lacking])}, "
                "so that condition does not apply to them."
            )
            having = " AND ".join(f"{wanted} IS NULL" for wanted in lacking)
            yield f"({variable}{kind} AND {having}{self._but_for_others(variable, names, lacking)})"

    def _but_for_others(self, variable: str, names: list[str], lacking: list[_Property]) -> str:
        """A member with several labels must meet the condition if any one of them has the properties."""
        if variable != "node":
            return ""
        others = [
            label
            for label in self.labels or schema.labels(self.database)
            if label not in names and all(self._has(cypher.any_of([label]), wanted) for wanted in lacking)
        ]
        return f" AND NOT node{cypher.any_of(others)}" if others else ""

    def _has(self, kind: str, wanted: _Property) -> bool:
        pattern = f"()-[rel{kind}]->()" if wanted.variable == "rel" else f"({wanted.variable}{kind})"
        return self.exists(f"MATCH {pattern}{self.limit} WHERE {wanted} IS NOT NULL")

    def _routes_of(self, condition: _Condition) -> list[Route]:
        return self.through if condition.subject == "via" else self.direct + self.through

    def _is_somewhere(self, condition: _Condition, wanted: _Property) -> bool:
        own = self._routes_of(condition)
        types = [name for route in own for name in route.types]
        if wanted.variable in ("via", "event"):
            holder = "b" if wanted.variable == "via" else "e"
            test = f"{holder}.{cypher.quoted(wanted.name)} IS NOT NULL"
            own = [route for route in own if route.steps or holder == "b"]
            singles = [single for route in own for single in route.one_by_one()]
            return any(self.exists(f"MATCH (){route.pattern()}(b){self.limit} WHERE {test}") for route in singles)
        kinds = [cypher.any_of([name]) for name in (types if wanted.variable == "rel" else self.labels)]
        return any(self._has(kind, wanted) for kind in kinds or [""])

    def _require_somewhere(self, condition: _Condition, wanted: _Property) -> None:
        """A condition that applied to nothing would let everything through."""
        types = [name for route in self._routes_of(condition) for name in route.types]
        # On a quiet day there may be none of the type that the condition is meant for.
        is_idle = wanted.variable != "node" and any(not fetch.count_relationships(self.database, [t]) for t in types)
        if not self._is_somewhere(condition, wanted) and not is_idle:
            raise InputError(
                f"--where {condition.where!r}: nothing that is read as {wanted.variable} has the property "
                f"{wanted.name!r}. If that is to be expected, give it a default with coalesce."
            )

    def _refuse_unlike(self, condition: _Condition, rows: str) -> None:
        """A DATETIME is never equal to a DATE, but that is false and not null. Only an ordering tells."""
        operators = [(token, match) for token, match in _outermost(condition.text) if token in _OPERATORS]
        if len(operators) != 1 or operators[0][0] not in _EQUALITY:
            return
        operator, match = operators[0]
        left, right = _enclosed(condition.text[: match.start()]), _enclosed(condition.text[match.end() :])
        candidates = right if operator == "IN" else f"[{right}]"
        pairs = (
            f"{rows} WITH *, {left} AS qcgraph_left UNWIND {candidates} AS qcgraph_right "
            "WITH * WHERE qcgraph_left IS NOT NULL AND qcgraph_right IS NOT NULL"
        )
        unordered = "qcgraph_left IS :: POINT OR qcgraph_left IS :: DURATION"
        if not self.exists(f"{pairs} AND ((qcgraph_left <= qcgraph_right) IS NOT NULL OR {unordered})"):
            values = f"[{', '.join(map(str, condition.properties))}]"
            if example := self.database.value(f"{pairs} RETURN {values} LIMIT 1", **self.given):
                raise _incomparable(condition, example)


def _incomparable(condition: _Condition, values: list[Any]) -> InputError:
    """It names the values' types, since the values themselves may be secret."""
    names = {"str": "STRING", "int": "INTEGER", "bool": "BOOLEAN", "NoneType": "NULL"}
    types = [names.get(type(value).__name__, type(value).__name__.upper()) for value in values]
    for place, value in enumerate(values):
        if getattr(value, "tzinfo", True) is None:
            types[place] = f"LOCAL {types[place]}"
    found = [f"{p.variable}.{p.name} is of type {name}" for p, name in zip(condition.properties, types, strict=True)]
    return InputError(
        f"--where {condition.where!r} cannot be compared where {both(found)}. "
        "Give both sides one type, with a function such as date(), datetime() or toInteger()."
    )


def _variables(text: str, has_paths: bool) -> set[str]:
    found = set(_VARIABLE.findall(user_cypher.without_literals(text)))
    return found if has_paths else found - {"event"}


def _enclosed(text: str) -> str:
    """The text may end in a comment."""
    return f"(\n{text}\n)"


def _outermost(text: str) -> Iterator[tuple[str, re.Match[str]]]:
    """The tokens, in capitals, that are in no bracket and no CASE, with those that open one."""
    depth = 0
    for match in _TOKEN.finditer(user_cypher.without_literals(text)):
        token = match[0].upper()
        if token in ("(", "[", "{", "CASE"):
            if not depth:
                yield token, match
            depth += 1
        elif token in (")", "]", "}", "END"):
            depth -= 1
        elif not depth:
            yield token, match


def _parts(text: str) -> list[str]:
    """The conditions that must all hold. Each may be about another type or label."""
    tokens = list(_outermost(text))
    if [token for token, _ in tokens] == ["("]:
        start = tokens[0][1].start()
        return _parts(text[start + 1 : user_cypher.without_literals(text).rindex(")")])
    if any(token in ("OR", "XOR") for token, _ in tokens):
        return [text]
    joints = [match.span() for token, match in tokens if token == "AND"]
    if not joints:
        return [text]
    spans = itertools.pairwise([(0, 0), *joints, (len(text), len(text))])
    return [part for (_, start), (end, _) in spans for part in _parts(text[start:end])]


def _clauses(predicates: Sequence[str], names: Mapping[str, str]) -> str:
    if not predicates:
        return ""
    renamed = ", ".join(f"{ours} AS {theirs}" for ours, theirs in names.items())
    condition = " AND ".join(predicates)
    return (
        f" CALL {{ WITH {', '.join(names)} WITH {renamed} WITH {', '.join(names.values())} WHERE {condition} "
        f"RETURN 1 AS kept_{''.join(names)} }}"
    )


def _checked(
    database: Database, text: str, reading: Reading, has_paths: bool, given: Mapping[str, object], monitor: Monitor
) -> str:
    code = re.sub("`[^`]*`", "", user_cypher.without_literals(text))
    depths = [0, *itertools.accumulate((letter in "([{") - (letter in ")]}") for letter in code)]
    # An open string or comment would run on into the next predicate.
    if min(depths) < 0 or depths[-1] or not code.strip() or re.search(r"""['"`]|/\*""", code):
        raise InputError(f"--where {text!r} is not one whole predicate, such as rel.amount > 100.")
    if "via" in _variables(text, has_paths) and not reading.via:
        raise InputError(f"--where {text!r} is about the shared node, which needs --via.")
    names = {"a": "node", "r": "rel", "b": "via"} | ({"e": "event"} if has_paths else {})
    trial = f"MATCH (a)-[r]-(b){'--(e)' if has_paths else ''}{_clauses([_enclosed(text)], names)} RETURN 1"
    query_plan.checked_plan(database, trial, given, f"--where {text!r}", monitor)
    return user_cypher.avoiding_links(database, text, "--where")
