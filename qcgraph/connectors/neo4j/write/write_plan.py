"""Compares a result with what a name holds now, and lists the statements that make them equal."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from qcgraph.connectors.neo4j.client import cypher, fetch, identity, links, schema
from qcgraph.connectors.neo4j.client.database import Database
from qcgraph.connectors.neo4j.client.retirement import COMMUNITY
from qcgraph.connectors.neo4j.write import member_ids
from qcgraph.connectors.neo4j.write.history import Member, Membership
from qcgraph.connectors.neo4j.write.names import Marks
from qcgraph.errors import InputError
from qcgraph.graph.graph import Graph
from qcgraph.options.reading import Reading
from qcgraph.results import entities
from qcgraph.results.community import Community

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


def members_of(community: Community, reading: Reading) -> list[tuple[Member, str | None]]:
    """Each member, and its side."""
    if community.left is None or community.right is None:
        return [((False, member), None) for member in community.members]
    by_label = bool(reading.left)
    left: list[tuple[Member, str | None]] = [((False, member), "left") for member in community.left]
    return left + [((by_label, member), "right") for member in community.right]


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

    def changes(self, communities: list[Community], stored: StoredMembers) -> WritePlan:
        homes: dict[Member, set[int]] = {}
        sides: dict[Member, str | None] = {}
        for community in communities:
            for member, side in members_of(community, self.reading):
                homes.setdefault(member, set()).add(community.id)
                side = side if len(self.wanted.properties) > 1 else None
                sides[member] = side if sides.get(member, side) == side else "both"
        values: dict[Member, int | list[int]] = {
            m: sorted(ids) if self.as_lists else max(ids) for m, ids in homes.items()
        }
        changed = [
            member
            for member, value in values.items()
            if member not in stored or stored[member][2:] != (value, sides[member], True)
        ]
        self._check_indexable({member: len(homes[member]) for member in changed})
        stale = [now.internal for member, now in stored.items() if member not in values]
        added = sum(member not in stored for member in changed)
        counts = {"added": added, "changed": len(changed) - added, "removed": len(stale)}
        counts["unchanged"] = len(values) - len(changed)
        unchanged = [stored[member].internal for member in values.keys() - changed]

        marking = []
        for right in (False, True):
            some = [member for member in changed if member[0] == right]
            witnesses = self._witnesses([own for _, own in some], right)
            rows = [
                [m[1], values[m], sides[m], witness, m in stored] for m, witness in zip(some, witnesses, strict=True)
            ]
            marking.append(self._marking(right, rows))
        *fresh, gone = self._community_changes(communities)
        statements = [
            *marking,
            *fresh,
            *self._link_changes(values, stored),
            unmarking(self.wanted | self.ours, stale),
            gone,
        ]
        return WritePlan([statement for statement in statements if statement.rows], counts, unchanged)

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

    def _witnesses(self, ids: list[Hashable], right: bool) -> list[list[Hashable]]:
        """Neo4j reuses the element id of a deleted node. A neighbour vouches that a member is the one read.

        Any of a few will do, so that one deleted relationship does not disown it.
        """
        if identity.member_keys(self.reading) or self.reading.query is not None or not ids:
            return [[]] * len(ids)
        found = self.graph.find(ids, right if self.reading.left else None)
        rows = self.graph.shared or self.graph
        if not len(rows.indices):
            return [[]] * len(ids)
        first, degree = rows.indptr[found], rows.indptr[found + 1] - rows.indptr[found]
        arcs = first[:, None] + np.array([0, 1, 2]) * np.maximum(degree - 1, 0)[:, None] // 2
        named = rows.ids[rows.indices[arcs.clip(max=len(rows.indices) - 1)]].tolist()
        return [list(dict.fromkeys(some)) if count else [] for some, count in zip(named, degree, strict=True)]

    def _finding(self, right: bool) -> str:
        """Clauses that find the member `n` of a `row`, which starts with its id and may have witnesses fourth."""
        reading = self.reading
        labels = (reading.right if right else reading.left) or reading.label
        if identity.member_keys(reading):
            return identity.lookup(reading, labels, "row[0]")
        witness = "id(w)" if reading.via else "elementId(w) + ''"
        return (
            f"MATCH (n) WHERE elementId(n) = row[0] AND {cypher.among('n', labels)} AND (coalesce(row[3], []) = [] OR "
            f"EXISTS {{ (n)-[{cypher.any_of(reading.via or reading.type)}]-(w) WHERE {witness} IN row[3] }})"
        )

    def _link_changes(self, values: dict[Member, int | list[int]], stored: StoredMembers) -> list[Statement]:
        """Without --write-links, the links of an earlier run are stale."""
        name, member_of = self.wanted.properties[0], {now.internal: member for member, now in stored.items()}
        wanted = dict.fromkeys(
            (m, n) for m, value in values.items() if self.with_links for n in member_ids.group_ids(value)
        )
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

    def _marking(self, right: bool, rows: list[Any]) -> Statement:
        marks, find = self.wanted | self.ours, self._finding(right)
        name, *side = (f"n.{cypher.quoted(name)}" for name in self.wanted.properties)
        sets = f"n:{cypher.quoted(self.wanted.labels[0])}, {name} = row[1]" + "".join(f", {s} = row[2]" for s in side)
        # A new member that has some marks, but not both the label and the id, got them from somebody else.
        labelled = f"n{cypher.any_of(marks.labels)}"
        marked = " OR ".join([labelled, *(f"{value} IS NOT NULL" for value in (name, *side))])
        foreign = f"NOT row[4] AND ({marked}) AND NOT ({labelled} AND {name} IS NOT NULL)"
        match = f"UNWIND $rows AS row {find} WITH n, row, {foreign} AS foreign"
        found = "RETURN count(DISTINCT row[0]), collect(id(n)), collect(CASE WHEN foreign THEN row[0] END)[..1]"
        return Statement(f"{match} SET {sets} {marks.removal(keep=self.wanted)} {found}", rows, f"{match} {found}")

    def _community_changes(self, communities: list[Community]) -> list[Statement]:
        name, marks, wanted = self.wanted.properties[0], self.wanted | self.ours, {}
        for rank, c in enumerate(communities, 1):
            usual = {"name": name, "id": c.id, "rank": rank, "size": c.size, "edges": c.edges, "density": c.density}
            pairs = entities.stored_pairs(c)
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
