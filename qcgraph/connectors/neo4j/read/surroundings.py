"""Reads the stored members that one node is tied to. Every query is bounded, whatever the size of the database."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from qcgraph.connectors.edge_columns import WEIGHTS
from qcgraph.connectors.neo4j.client import cypher, identity, schema
from qcgraph.connectors.neo4j.client.database import Database
from qcgraph.connectors.neo4j.client.routes import Route
from qcgraph.connectors.neo4j.read import predicates, via
from qcgraph.connectors.nodes.lists import TRUE_MARKS, listed_ids
from qcgraph.errors import InputError
from qcgraph.graph.ids import number_in
from qcgraph.jit import Array
from qcgraph.monitor import Monitor
from qcgraph.options.reading import Reading
from qcgraph.problems.values import names_a_file
from qcgraph.results.evidence import SharedNode

MOST_WALKED = 20_000
"""The most links of one node that are followed along one route."""
_EXAMPLES = 20


class Member(NamedTuple):
    internal: int
    node: Any
    groups: Any
    """The property that holds its group's id or a list of them, or None if it is in no group."""


class Link(NamedTuple):
    """A relationship or a path between the centre and a member."""

    member: Member
    kind: str
    leaves: bool | None
    """Whether it starts at the centre. None if it has no direction."""
    weights: dict[str, Any]
    """The properties that may be its weight."""
    time: Any


class Value(NamedTuple):
    """A node that the centre may share with others."""

    internal: int
    kind: str
    node: SharedNode


class Surroundings:
    """In the queries a subject is `a`, and the node at the other end of one of its links is `b`."""

    def __init__(
        self,
        database: Database,
        reading: Reading,
        marks: tuple[str, str],
        node: object,
        keeps_shared: bool,
        monitor: Monitor,
    ) -> None:
        """`marks` are the label and the property that the members have."""
        self.database, self.reading, self.monitor = database, reading, monitor
        self.labels = schema.labels_of(reading)
        label, name = map(cypher.quoted, marks)
        self.marked = f"n:{label} AND n.{name} IS NOT NULL"
        self.member = f"[id(n), {identity.expression(reading)}, CASE WHEN n:{label} THEN n.{name} END]"
        self.centre, own_labels = self._find(node)
        self.keep = predicates.filters_for(database, reading, self._examples(), monitor, is_local=True)
        self.given: dict[str, object] = {**self.keep.nodes.parameters, "qcgraph_centre": self.centre.internal}
        self.chosen = self._chosen()
        self.subject_labels = self.far_labels = self.labels
        self.direct, self.through = self.keep.direct, self.keep.via
        self.shares_a_side = bool(reading.left) and (reading.projects or keeps_shared)
        if self.shares_a_side:
            is_right = reading.project == "right"
            self.subject_labels = reading.right if is_right else reading.left
            self.far_labels = reading.left if is_right else reading.right
            self.direct, self.through = {}, self.keep.direct
        elif reading.left:
            self.far_labels = reading.left if set(own_labels).isdisjoint(reading.left) else reading.right
        elif reading.subjects is not None and not reading.via:
            self.through = self.keep.direct

    def _find(self, node: object) -> tuple[Member, list[str]]:
        """The command line cannot tell 7 from its text, and a node of a two-sided network may name its side."""
        reading, text, labels = self.reading, str(node), self.labels
        side, _, rest = text.partition(":")
        if reading.left and side in ("left", "right"):
            text, labels = rest, getattr(reading, side)
        elif reading.project:
            labels = getattr(reading, reading.project) or labels
        forms: list[object] = [text]
        if identity.member_keys(reading) and (number := number_in(text)) is not None:
            forms.append(number)
        find = f"MATCH (n) WHERE {identity.expression(reading)} = row AND {cypher.among('n', labels)}"
        if labels and identity.member_keys(reading):
            find = identity.lookup(reading, labels, "row")
        rows = self.database.rows(f"UNWIND $forms AS row {find} RETURN {self.member}, labels(n)", forms=forms)
        found = [(Member(*member), own) for member, own in rows]
        found = [(member, own) for member, own in found if member.node == node] or found
        by = identity.described(reading)
        if not found:
            hint = "" if by else " Name the property that holds it with --key."
            raise InputError(f"No {' or '.join(labels) or 'such'} node has {text!r} as its {by or 'element id'}.{hint}")
        if len(found) > 1:
            hint = f"Give left:{text} or right:{text}." if reading.left else "A key must be unique."
            raise InputError(f"{len(found):,} nodes have {text!r} as their {by}. {hint}")
        return found[0]

    def _examples(self) -> Array:
        """The nodes that --where is tried on: the centre, and a few of each label."""
        ids = [self.centre.internal]
        if self.reading.where:
            for label in self.labels or schema.labels(self.database):
                ids += self._first(label)
        return np.array(ids, np.int64)

    def _first(self, label: str | None) -> list[int]:
        match = f"MATCH (n{cypher.any_of([label] if label else [])})"
        return self.database.value(f"{match} WITH n LIMIT {_EXAMPLES} RETURN collect(id(n))")

    def _chosen(self) -> str:
        """A predicate: that --subjects chooses `n`."""
        subjects = self.reading.subjects
        if subjects is None:
            return "true"
        if names_a_file(subjects):
            self.given["qcgraph_chosen"] = listed_ids(str(subjects), self.monitor)
            return f"toString({identity.expression(self.reading)}) IN $qcgraph_chosen"
        self.given["qcgraph_chosen"] = [*TRUE_MARKS, "1.0"]
        return f"coalesce(toLower(trim(toStringOrNull(n.{cypher.quoted(str(subjects))}))) IN $qcgraph_chosen, false)"

    def _passing(self, end: str, labels: Sequence[str], test: str) -> str:
        """A clause that keeps the rows whose `end` is a selected node, and as `n` passes the test."""
        return (
            f" CALL {{ WITH {end} WITH {end} AS node WHERE {cypher.among('node', labels)}{self.keep.nodes.clauses} "
            f"WITH node AS n WHERE {test} RETURN 1 AS selected_{end} }}"
        )

    def _ways(self, route: Route) -> list[str]:
        return [route.pattern()] if self.reading.via and route in self.through else route.either_way()

    def _from_centre(self, pattern: str, route: Route, clauses: str, items: str) -> list[Any]:
        """The `items` of each link of the centre that the `clauses` keep."""
        row = ", ".join(["a", "b", *route.holders])
        rows = self.database.rows(
            f"MATCH (a) WHERE id(a) = $qcgraph_centre MATCH (a){pattern}(b) WITH {row} LIMIT {MOST_WALKED} "
            f"CALL {{ WITH {row} WITH {row} WHERE a <> b{clauses} RETURN collect({items}) AS kept }} "
            "RETURN count(*), collect(kept[0])",
            **self.given,
        )
        walked, kept = rows[0]
        if walked == MOST_WALKED:
            self.monitor.notes.add(f"Only {MOST_WALKED:,} of the node's links were read, so groups may be missing.")
        return kept

    def is_selected(self) -> bool:
        """Whether the run would read the centre as a node that can be a member."""
        if not (self.reading.where or self.shares_a_side or self.reading.subjects is not None):
            return True
        passing = self._passing("a", self.subject_labels, self.chosen)
        return bool(self.database.rows(f"MATCH (a) WHERE id(a) = $qcgraph_centre{passing} RETURN 1", **self.given))

    def links(self) -> Iterator[Link]:
        self.given["qcgraph_weights"] = [*WEIGHTS, str(self.reading.weight).lower()]
        properties = "[k IN keys(x) WHERE toLower(k) IN $qcgraph_weights | [k, x[k]]]"
        for route, keep in self.direct.items():
            clauses = self._passing("b", self.far_labels, f"{self.marked} AND {self.chosen}") + keep.clauses
            weights = f"[x IN [{', '.join(route.holders)}] | {properties}]"
            items = f"[[n IN [b] | {self.member}][0], type(r), startNode(r) = a, {weights}, {self._time(route)}]"
            for place, pattern in enumerate(route.either_way()):
                for member, kind, leaves, held, time in self._from_centre(pattern, route, clauses, items):
                    if route.steps:
                        kind, leaves = route.names[0], None if route.is_symmetric else place == 0
                    found = dict(pair for own in held[::-1] for pair in own)
                    yield Link(Member(*member), kind, leaves, found, time)

    def values(self) -> list[Value]:
        """A node that links of several kinds lead to has the first of those kinds, by name."""
        selected, kinds = "", dict[int, str]()
        if not self.reading.via:
            selected = self._passing("b", self.far_labels, "true" if self.shares_a_side else f"NOT ({self.chosen})")
        for route, keep in self.through.items():
            for pattern in self._ways(route):
                for internal, kind in self._from_centre(pattern, route, selected + keep.clauses, "[id(b), type(r)]"):
                    kind = self._kind(route, kind)
                    kinds[internal] = min(kind, kinds.get(internal, kind))
        nodes = via.describe(self.database, self.reading, np.array([*kinds], np.int64)) if kinds else []
        return [Value(internal, kind, node) for (internal, kind), node in zip(kinds.items(), nodes, strict=True)]

    def _kind(self, route: Route, first_type: str) -> str:
        if self.reading.via:
            return route.names[0] if route.steps else first_type
        if self.shares_a_side:
            return self.far_labels[0] if len(self.far_labels) == 1 else "node"
        return "neighbour"

    def others_like(self, value: Value) -> list[SharedNode]:
        return via.describe(self.database, self.reading, np.array(self._first(value.node.label), np.int64))

    def _time(self, route: Route) -> str:
        if self.reading.time is None:
            return "null"
        return f"coalesce({', '.join(f'{x}.{cypher.quoted(str(self.reading.time))}' for x in route.holders)})"

    def _towards_value(self, walk: int) -> tuple[str, str]:
        """Subqueries for a value `b`: each subject `a` that has it, with the `time`, and the count of its `links`."""
        reached, walked = [], []
        selected = self._passing("a", self.subject_labels, self.chosen)
        for route, keep in self.through.items():
            for pattern in self._ways(route):
                start = f"WITH b MATCH (a){pattern}(b) WITH * LIMIT {walk + 1}"
                reached.append(f"{start} WHERE a <> b{selected}{keep.clauses} RETURN a, {self._time(route)} AS time")
                walked.append(f"{start} RETURN count(*) AS links")
        return f"CALL {{ {' UNION ALL '.join(reached)} }}", f"CALL {{ {' UNION ALL '.join(walked)} }}"

    def _of_values(self, values: Sequence[Value], clauses: str) -> dict[int, Any]:
        match = "UNWIND $qcgraph_values AS value MATCH (b) WHERE id(b) = value"
        rows = self.database.rows(f"{match} {clauses}", **self.given, qcgraph_values=[v.internal for v in values])
        return dict(map(tuple, rows))

    def holders(self, values: Sequence[Value], most: int) -> dict[int, list[Member]]:
        """The other members that have each value. It is left out if more than `most` subjects do: the walk ends there.

        So is a value with too many links to follow, even if they are from few subjects.
        """
        reached, walked = self._towards_value(walk := max(MOST_WALKED, 2 * most))
        found = self._of_values(
            values,
            f"CALL {{ WITH b {reached} WITH DISTINCT a LIMIT {most + 1} RETURN collect(a) AS holders }} "
            f"WITH b, holders WHERE size(holders) <= {most} {walked} "
            f"WITH b, holders, max(links) AS links WHERE links <= {walk} "
            f"RETURN id(b), [n IN holders WHERE {self.marked} AND id(n) <> $qcgraph_centre | {self.member}]",
        )
        return {internal: [Member(*member) for member in members] for internal, members in found.items()}

    def uses(self, values: Sequence[Value]) -> dict[int, list[tuple[Member, Any]]]:
        """Every subject's uses of each value, with their times as stored. One with too many links is left out."""
        reached, walked = self._towards_value(MOST_WALKED)
        found = self._of_values(
            values,
            f"{walked} WITH b, max(links) AS links WHERE links <= {MOST_WALKED} {reached} "
            f"WITH b, a AS n, time RETURN id(b), collect([{self.member}, time])",
        )
        return {internal: [(Member(*member), time) for member, time in own] for internal, own in found.items()}
