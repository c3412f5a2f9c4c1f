"""One group of an answer."""

import itertools
from collections import deque
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Any, TypedDict

from qcgraph.results.evidence import Evidence
from qcgraph.results.figures import Figure, Output, figure, plain

_SHOWN = Output.TERMINAL | Output.REPORT


def _score_text(score: float) -> str:
    return f"{score:,.0f}" if score >= 100 else f"{score:.3g}"


def _surprise_text(surprise: float) -> str:
    return f"{surprise:,.0f}" if abs(surprise) >= 100 else f"{surprise:.1f}"


class Pair(TypedDict):
    """A member, another node, and the mean weight of the rows that gave their pair."""

    node: Hashable
    other: Hashable
    score: float


@dataclass(frozen=True)
class Community:
    """One group, with the figures that the verifier counted for it."""

    id: int
    """Its rank, from 1. After a write to Neo4j it is the id stored there, which lasts between runs."""
    size: int = figure("Size", "How many members it has.", required=True, format=",", place=1)
    edges: int = figure(
        "Edges", "How many pairs of members are linked.", required=True, place=3, outputs=Output.REPORT | Output.NEO4J
    )
    density: float = figure(
        "Density", "The share of its possible edges that it has.", required=True, format=".2f", place=2
    )
    """In a biclique only edges across are possible."""
    min_degree: int = figure(
        "Least degree",
        "The fewest members that any member is linked to.",
        required=True,
        format="",
        place=4,
        outputs=_SHOWN,
    )
    connected: bool = plain()
    members: list[Hashable] = plain()
    """The user's own ids. In a two-sided network, `left` followed by `right`."""
    left: list[Hashable] | None = None
    right: list[Hashable] | None = None
    weight: float | None = figure(
        "Weight",
        "What the group adds to the weight that the search made as large as it could.",
        format="",
        place=7,
        outputs=_SHOWN,
    )
    """The sum of its node weights in a weighted clique, and of its pairs' weights in a cluster."""
    names: list[str | None] | None = None
    """Beside `members`: their display names, if the source had any."""
    evidence: list[Evidence] | None = None
    """With `via` or `project`: each shared node that links two or more members, the most widely shared first."""
    reason: str | None = None
    """The first of that evidence, in words."""
    properties: dict[str, list[Any]] | None = None
    """For each property in `show`, its values beside `members`."""
    fringe: list[Hashable] | None = None
    """The outsiders that are adjacent to at least `fringe` members, the closest first."""
    total: float | None = figure("Total {rank_by}", "The sum of {rank_by} over its members.", format=",", place=99)
    search_rank: int | None = None
    """With `rank_by`, the rank that it would have had without."""
    expected_density: float | None = figure(
        "By chance", "The density that nodes this busy would have with random edges.", format=".2g", place=5
    )
    surprise: float | None = figure(
        "Surprise",
        "The evidence that it is no accident, allowing for every other choice of members. Chance seldom gives over 3.",
        format=_surprise_text,
        place=7,
    )
    score: float | None = figure(
        "Score",
        "How much the group stands out. It compares groups within this network only.",
        format=_score_text,
        place=6,
    )
    entity: Hashable | None = figure(
        "Entity",
        "The least of its members' ids, which no other group can change.",
        place=8,
        outputs=Output.TABLES | Output.NEO4J,
    )
    margin: float | None = figure(
        "Margin",
        "How far its most doubtful pair is from the threshold. Review the lowest first.",
        place=9,
        outputs=~Output.TERMINAL,
    )
    """Negative if that pair lies on the wrong side."""
    weakest_pair: Pair | None = None
    """In a cluster: the listed pair of members with the lowest score."""
    outside_pair: Pair | None = None
    """In a cluster: the pair of a member and a node outside with the highest score."""

    core: list[Hashable] | None = None
    """In a ring: the members of its largest quasi-clique, as `communities` finds it. A thin chain has none."""
    known: list[Hashable] | None = None
    """In a ring, with `known`: the members that are known to be bad. The others are the leads."""
    dismissed: bool | None = None
    """True if it was looked at and cleared, and nothing has reopened it."""
    dismissed_reason: str | None = None
    dismissed_at: str | None = None

    at_stake: float | None = figure(
        "At stake",
        "The total weight of the uses in its evidence, and of the direct links between its members.",
        format=",.2f",
        place=10,
    )
    first: str | None = figure(
        "First", "When members first dealt with each other or used what they share, in UTC.", format=".10", place=11
    )
    """Such as "2026-12-03T10:00:00Z"."""
    last: str | None = figure("Last", "When they last did.", format=".10", place=12)

    @classmethod
    def from_columns(cls, columns: Mapping[str, Sequence[object]]) -> list["Community"]:
        """Many at once, from a value for each by field. A frozen class's own constructor takes four times as long."""
        # Python gives a new object room for the fields that it has seen in others. That takes a third of a dictionary.
        example = object.__new__(cls)
        for name in columns:
            object.__setattr__(example, name, None)
        groups = [object.__new__(cls) for _ in columns["id"]]
        for name, values in columns.items():
            deque(map(object.__setattr__, groups, itertools.repeat(name), values), maxlen=0)
        return groups

    def __len__(self) -> int:
        return len(self.members)

    def __getitem__(self, place: int) -> Hashable:
        """Loops use this. With an `__iter__`, pandas would make a frame of a list's members, and not of its fields."""
        return self.members[place]

    def __contains__(self, node: object) -> bool:
        return node in self.members

    def labels(self) -> list[str]:
        """What to show for each member: its display name, or else its id."""
        return [
            name or str(member) for member, name in zip(self.members, self.names or [None] * self.size, strict=True)
        ]

    def captions(self) -> list[str]:
        """Each member's label, and then its shown properties in brackets."""
        columns = list((self.properties or {}).values())
        extras = [
            [str(values[place]) for values in columns if values[place] not in (None, label)]
            for place, label in enumerate(self.labels())
        ]
        return [
            f"{label} ({'; '.join(own)})" if own else label for label, own in zip(self.labels(), extras, strict=True)
        ]

    def figures(self, parameters: Mapping[str, object]) -> dict[str, str]:
        """What a table shows of it, by heading. `parameters` are its result's."""
        declared = figures_for(Output.TERMINAL)
        shown = {
            name: figure.text(value) for name, figure in declared.items() if (value := getattr(self, name)) is not None
        }
        if self.score is not None:
            del shown["min_degree"]
        if self.core is not None:
            del shown["density"]
        if self.surprise is not None:
            # The members need the room.
            del shown["expected_density"]
            if self.reason or not shown.keys().isdisjoint(("weight", "total", "first")):
                shown.pop("min_degree", None)
        elif self.score is not None and self.expected_density is not None:
            # A block may have any shape, and be thin.
            shown |= {"size": f"{len(self.left or []):,} × {len(self.right or []):,}", "density": f"{self.density:.3g}"}
        return {declared[name].heading_for(parameters): text for name, text in shown.items()}

    def to_dict(self, plain_ids: bool = False) -> dict[str, Any]:
        """With `plain_ids` the caller knows that JSON can hold every id as it is, which saves a look at each."""
        entries = {name: value for name, value in vars(self).items() if value is not None}
        if plain_ids and self.evidence is None and self.fringe is None:
            entries["members"] = self.members.copy()
            return entries
        if self.entity is not None:
            entries["entity"] = json_id(self.entity)
        for name in ("weakest_pair", "outside_pair"):
            if pair := entries.get(name):
                entries[name] = pair | {"node": json_id(pair["node"]), "other": json_id(pair["other"])}
        for name in ("members", "left", "right", "fringe", "core", "known"):
            if name in entries:
                entries[name] = [json_id(member) for member in entries[name]]
        if self.evidence is not None:
            entries["evidence"] = [
                {**entry, "node": json_id(entry["node"]), "members": list(map(json_id, entry["members"]))}
                for entry in self.evidence
            ]
        return entries


def figures_for(output: Output) -> dict[str, Figure]:
    """By the name of the field, in their order."""
    declared = {own.name: own.metadata[Figure] for own in fields(Community) if Figure in own.metadata}
    return {
        name: declared[name]
        for name in sorted(declared, key=lambda name: declared[name].place)
        if output in declared[name].outputs
    }


def json_id(member: Hashable) -> Hashable:
    """Many JSON readers round integers beyond 2**53, so those are written as text."""
    return member if isinstance(member, int) and abs(member) <= 2**53 else str(member)
