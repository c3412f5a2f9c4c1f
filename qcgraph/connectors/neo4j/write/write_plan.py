"""Compares a result with what a name holds now, and lists the statements that make them equal."""

import itertools
import operator
from collections.abc import Hashable, Iterable
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from qcgraph.connectors.neo4j.client import cypher, fetch, identity, links, routes, schema
from qcgraph.connectors.neo4j.client.database import Database
from qcgraph.connectors.neo4j.client.retirement import COMMUNITY
from qcgraph.connectors.neo4j.write import member_ids
from qcgraph.connectors.neo4j.write.names import Marks
from qcgraph.errors import InputError
from qcgraph.graph.graph import Graph
from qcgraph.jit import Array
from qcgraph.options.reading import Reading
from qcgraph.results import entities
from qcgraph.results.communities import CommunityList
from qcgraph.results.groups import Groups
from qcgraph.results.over_time.changes import Member, Membership
from qcgraph.results.result import Result

MOST_INDEXED_IDS = 1000
"""A key of a range index holds about 8 kB, and an id in a list takes 8 bytes."""


class Stored(NamedTuple):
    internal: int
    id: Hashable
    value: Any
    side: str | None
    labelled: bool
    """Whether it has today's label, and none that the name used before."""


StoredMembers: TypeAlias = dict[Member | int, Stored]
"""A marked node that the read could not have found is filed under its internal id, and so goes stale."""


class Statement(NamedTuple):
    """Cypher that takes `$rows`."""

    query: str
    rows: list[Any]
    rehearsal: str | None = None
    """For a statement that marks members, the same without the writing.

    Both return how many rows matched, the internal ids of their nodes, and a row that must not be touched.
    """


@dataclass
class WritePlan:
    statements: list[Statement] = field(default_factory=list)
    """New values first and stale ones last."""
    counts: dict[str, int] = field(default_factory=dict)
    unchanged: list[int] = field(default_factory=list)
    """The internal ids of the members that need no statement."""

    def members(self) -> int:
        return self.counts["added"] + self.counts["changed"] + self.counts["unchanged"]

    def size(self) -> int:
        return sum(len(statement.rows) for statement in self.statements)


class Memberships(NamedTuple):
    """A result's members, group after group."""

    members: list[Member]
    numbers: Array
    """Their nodes in the graph."""
    on_right: Array | None

    @classmethod
    def of(cls, result: Result, by_group: Membership) -> "Memberships":
        groups, nodes = result.view.groups, result.view.nodes
        on_right = None if nodes.sides is None else nodes.sides[groups.members]
        members = list(itertools.chain.from_iterable(by_group.values()))
        return cls(members, np.concatenate([groups.members[:0], *result.numbers()]), on_right)


def stored_members(database: Database, reading: Reading, wanted: Marks, ours: Marks) -> StoredMembers:
    marks = wanted | ours
    side = f"n.{cypher.quoted(marks.properties[1])}" if len(marks.properties) > 1 else "null"
    labelled = " AND NOT ".join(f"n:{cypher.quoted(label)}" for label in marks.labels)
    readable = cypher.among("n", schema.labels_of(reading))
    on_right = cypher.among("n", reading.right) if reading.right else "false"
    item = f"{readable}, {on_right}, coalesce({identity.expression(reading)}, elementId(n)), {side}, {labelled}"
    stored: StoredMembers = {}
    for internal, value, found, right, own, *state in member_ids.members(database, marks.properties[0], marks, item):
        known = isinstance(own, int | float | str)
        usable = found and known and (right, own) not in stored
        stored[(right, own) if usable else internal] = Stored(internal, own if known else str(own), value, *state)
    return stored


def marked_groups(stored: StoredMembers) -> Membership:
    groups: dict[int, list[Member]] = {}
    for member, now in stored.items():
        for number in member_ids.group_ids(now.value):
            groups.setdefault(number, []).append((False, now.id) if isinstance(member, int) else member)
    return groups


@dataclass
class Comparison:
    database: Database
    reading: Reading
    graph: Graph
    wanted: Marks
    ours: Marks
    as_lists: bool
    with_links: bool

    def changes(self, labelled: CommunityList, memberships: Memberships, stored: StoredMembers) -> WritePlan:
        values, sides = self._values(labelled.groups, memberships.members), self._sides(memberships)
        added = list(itertools.filterfalse(stored.__contains__, values))
        changed, unchanged, stale = [], [], []
        for member, now in stored.items():
            if isinstance(member, int) or member not in values:
                stale.append(now.internal)
            elif now.labelled and now.value == values[member] and now.side == sides.get(member):
                unchanged.append(now.internal)
            else:
                changed.append(member)
        if self.as_lists:
            self._check_indexable({member: len(values[member]) for member in added + changed})
        counts = {"added": len(added), "changed": len(changed), "removed": len(stale), "unchanged": len(unchanged)}

        marking = []
        for (members, are_new), right in itertools.product(((added, True), (changed, False)), (False, True)):
            if some := [member for member in members if member[0] == right]:
                columns: list[Iterable[Any]] = [map(operator.itemgetter(1), some), map(values.get, some)]
                if self._needs_witnesses():
                    columns += [map(sides.get, some), self._witnesses(some, memberships)]
                elif sides:
                    columns.append(map(sides.get, some))
                marking.append(self._marking(right, are_new, list(zip(*columns, strict=True))))
        *fresh, gone = self._community_changes(labelled)
        statements = [
            *marking,
            *fresh,
            *self._link_changes(values, stored),
            unmarking(self.wanted | self.ours, stale),
            gone,
        ]
        return WritePlan([statement for statement in statements if statement.rows], counts, unchanged)

    def _values(self, groups: Groups, members: list[Member]) -> dict[Member, Any]:
        """Each member's property: the ids of its groups in order, or the greatest of them."""
        ids = np.repeat(groups.columns["id"], groups.sizes)
        order = np.argsort(ids, kind="stable")
        ascending = zip(map(members.__getitem__, order.tolist()), ids[order].tolist(), strict=True)
        if not self.as_lists:
            return dict(ascending)
        lists: dict[Member, list[int]] = {}
        for member, number in dict.fromkeys(ascending):
            lists.setdefault(member, []).append(number)
        return lists

    def _sides(self, memberships: Memberships) -> dict[Member, str]:
        sides: dict[Member, str] = {}
        if memberships.on_right is not None and len(self.wanted.properties) > 1:
            for member, right in zip(memberships.members, memberships.on_right.tolist(), strict=True):
                side = "right" if right else "left"
                sides[member] = side if sides.get(member, side) == side else "both"
        return sides

    def _check_indexable(self, groups: dict[Member, int]) -> None:
        """`groups` has the number of groups of each member that will be written."""
        busiest = max(groups, key=groups.__getitem__, default=None)
        if busiest is None or groups[busiest] <= MOST_INDEXED_IDS:
            return
        key = self.wanted.properties[0]
        index = self.database.value(
            "SHOW INDEXES YIELD name, type, entityType, properties "
            "WHERE type = 'RANGE' AND entityType = 'NODE' AND $key IN properties RETURN name",
            key=key,
        )
        if index is not None:
            raise InputError(
                f"Node {busiest[1]!r} is in {groups[busiest]:,} groups, and the index on {key!r} cannot hold a list of "
                f"more than {MOST_INDEXED_IDS:,} ids, so nothing was written. An index does not help to search "
                f"within lists. Run: DROP INDEX `{index}`"
            )

    def _needs_witnesses(self) -> bool:
        return not identity.member_keys(self.reading) and self.reading.query is None

    def _witnesses(self, members: list[Member], memberships: Memberships) -> list[list[Hashable]]:
        """Neo4j reuses the element id of a deleted node. A neighbour vouches that a member is the one read.

        Any of a few will do, so that one deleted relationship does not disown it.
        """
        number = dict(zip(memberships.members, memberships.numbers.tolist(), strict=True))
        found = np.fromiter(map(number.__getitem__, members), np.int64)
        rows = self.graph.shared or self.graph
        if not len(rows.indices):
            return [[]] * len(members)
        first, degree = rows.indptr[found], rows.indptr[found + 1] - rows.indptr[found]
        arcs = first[:, None] + np.array([0, 1, 2]) * np.maximum(degree - 1, 0)[:, None] // 2
        named = rows.ids[rows.indices[arcs.clip(max=len(rows.indices) - 1)]].tolist()
        for place in np.flatnonzero(degree == 0).tolist():
            named[place] = []
        return named

    def _finding(self, right: bool) -> str:
        """Clauses that find the member `n` of a `row`, which starts with its id and may have witnesses fourth."""
        reading = self.reading
        labels = (reading.right if right else reading.left) or reading.label
        if identity.member_keys(reading):
            return identity.lookup(reading, labels, "row[0]")
        witness = "id(w)" if reading.via else "elementId(w) + ''"
        is_vouched_for = routes.reaches(self.database, reading.via or reading.type, f"{witness} IN row[3]")
        return (
            f"MATCH (n) WHERE elementId(n) = row[0] AND {cypher.among('n', labels)} "
            f"AND (coalesce(row[3], []) = [] OR {is_vouched_for})"
        )

    def _link_changes(self, values: dict[Member, Any], stored: StoredMembers) -> list[Statement]:
        """Without --write-links, the links of an earlier run are stale."""
        name, member_of = self.wanted.properties[0], {now.internal: member for member, now in stored.items()}
        linked = values if self.with_links else {}
        wanted = dict.fromkeys((m, n) for m, value in linked.items() for n in member_ids.group_ids(value))
        stale = []
        for row in links.stored(self.database, name):
            if wanted.pop((member_of.get(row[0]), row[2]), True):  # type: ignore[arg-type]
                stale.append(row)
        marked = f"WITH row, n WHERE n:{cypher.quoted(self.wanted.labels[0])}"
        return [Statement(links.REMOVAL, stale)] + [
            Statement(
                links.creation(f"{self._finding(right)} {marked}"),
                [[m[1], n, name] for m, n in wanted if m[0] == right],
            )
            for right in (False, True)
        ]

    def _marking(self, right: bool, are_new: bool, rows: list[Any]) -> Statement:
        """A row has a member's id and its value, and then its side and its witnesses if there are any."""
        marks, find = self.wanted | self.ours, self._finding(right)
        name, *side = (f"n.{cypher.quoted(name)}" for name in self.wanted.properties)
        sets = f"n:{cypher.quoted(self.wanted.labels[0])}, {name} = row[1]" + "".join(f", {s} = row[2]" for s in side)
        # A new member that has some marks, but not both the label and the id, got them from somebody else.
        labelled = f"n{cypher.any_of(marks.labels)}"
        marked = " OR ".join([labelled, *(f"{value} IS NOT NULL" for value in (name, *side))])
        foreign = f"({marked}) AND NOT ({labelled} AND {name} IS NOT NULL)" if are_new else "false"
        match = f"UNWIND $rows AS row {find} WITH n, row, {foreign} AS foreign"
        found = "RETURN count(DISTINCT row[0]), collect(id(n)), collect(CASE WHEN foreign THEN row[0] END)[..1]"
        return Statement(f"{match} SET {sets} {marks.removal(keep=self.wanted)} {found}", rows, f"{match} {found}")

    def _community_changes(self, communities: CommunityList) -> list[Statement]:
        name, marks, wanted = self.wanted.properties[0], self.wanted | self.ours, {}
        for rank, c in enumerate(communities[:], 1):
            usual = {"name": name, "id": c.id, "rank": rank, "size": c.size, "edges": c.edges, "density": c.density}
            pairs = entities.stored_pairs(c) if marks.figures else {}
            # Null removes what another problem stored under this name.
            wanted[c.id] = usual | {key: pairs.get(key, getattr(c, key, None)) for key in marks.figures}
        updates, gone = [], []
        for internal, now in stored_communities(self.database, name):
            values = wanted.pop(now.get("id"), None)
            if values is None:
                gone.append(internal)
            elif any(now.get(key) != value for key, value in values.items()):
                updates.append([internal, values])
        return [
            Statement(
                "UNWIND $rows AS row MATCH (c:QcgraphCommunity) "
                "WHERE id(c) = row[0] AND c.name = row[1].name SET c += row[1]",
                updates,
            ),
            Statement("UNWIND $rows AS row CREATE (c:QcgraphCommunity) SET c = row", list(wanted.values())),
            ending(name, gone, marks),
        ]


def stored_communities(database: Database, name: str) -> list[Any]:
    match = "MATCH (n:QcgraphCommunity) WHERE n.name = $name"
    return [row for part in fetch.collected(database, match, "[id(n), properties(n)]", name=name) for row in part]


def unmarking(marks: Marks, internal: list[int]) -> Statement:
    """A node that has taken over a deleted member's internal id has no marks, so it is not touched."""
    marked = f"(n{cypher.any_of(marks.labels)} OR n.{cypher.quoted(marks.properties[0])} IS NOT NULL)"
    return Statement(f"UNWIND $rows AS i MATCH (n) WHERE id(n) = i AND {marked} {marks.removal()}", internal)


def ending(name: str, internal: list[int], marks: Marks) -> Statement:
    """Deletes these groups' nodes, or retires those to which users have added something."""
    match = "UNWIND $rows AS row MATCH (c) WHERE id(c) = row[0] AND c:QcgraphCommunity AND c.name = row[1]"
    return Statement(f"{match} {COMMUNITY.removal('c', marks.figures)}", [[number, name] for number in internal])
