"""Groups as a table with a row for each member, for frames, CSV, Parquet and GraphML."""

import enum
from collections.abc import Hashable, Iterator
from typing import Any, NamedTuple

import numpy as np

from qcgraph.graph.graph import Graph
from qcgraph.graph.node_table import NodeTable
from qcgraph.jit import Array
from qcgraph.results import entities
from qcgraph.results.community import figures_for
from qcgraph.results.evidence import title_of
from qcgraph.results.figures import Output
from qcgraph.results.groups import Groups, objects

_FIGURES = figures_for(Output.TABLES)


class Per(enum.Enum):
    """What a column has one value for. Writers spell each value once, however many rows it is on."""

    GROUP = enum.auto()
    NODE = enum.auto()
    MEMBER = enum.auto()


class Column(NamedTuple):
    values: Array
    per: Per
    keys: Array | None = None
    """If it is there, each one's place in `values`, or -1 for no value. Otherwise NaN and None stand for none."""

    def at(self, places: Array) -> "Column":
        """With a value for each of these groups, nodes or members."""
        if self.keys is None:
            return Column(self.values.take(places), Per.MEMBER)
        return Column(self.values, Per.MEMBER, self.keys.take(places))

    def tolist(self) -> list[Any]:
        values = self.values.astype(object)
        if self.values.dtype.kind == "f":
            values[np.isnan(self.values)] = None
        return (values if self.keys is None else np.append(values, [None])[self.keys]).tolist()


class MemberTable(NamedTuple):
    groups: Groups
    columns: dict[str, Column]

    def rows_of(self, column: Column) -> Column:
        if column.per is Per.MEMBER:
            return column
        return column.at(self.groups.members if column.per is Per.NODE else self.groups.group_of_members())

    def lists(self) -> dict[str, list[Any]]:
        return {name: self.rows_of(column).tolist() for name, column in self.columns.items()}


def member_table(groups: Groups, nodes: Graph | NodeTable, first_rank: int = 1) -> MemberTable:
    own, ranks = groups.columns, np.arange(first_rank, first_rank + len(groups))
    columns = {"community": Column(own.get("id", ranks), Per.GROUP), "rank": Column(ranks, Per.GROUP)}
    columns["node"] = Column(nodes.ids, Per.NODE)
    if nodes.names is not None:
        columns["name"] = Column(nodes.names, Per.NODE)
    if nodes.sides is not None:
        columns["side"] = Column(objects(["left", "right"]), Per.NODE, nodes.sides.view(np.int8))
    for name in _FIGURES:
        if name in own:
            columns[name] = Column(own[name], Per.GROUP)
        if name == "margin" and "entity" in own:
            columns.setdefault(name, Column(np.full(len(groups), np.nan), Per.GROUP))
            columns |= _pairs(groups, nodes.ids)
    if "evidence" in own:
        columns["evidence"] = Column(own["reason"], Per.GROUP)
        columns["shares"] = Column(objects(_shares(groups, nodes.ids)), Per.MEMBER)
    for name in ("core", "known"):
        if name in own:
            columns[name] = Column(_among(groups, nodes.ids, own[name]), Per.MEMBER)
    if "fringe" in own:
        columns["fringe"] = Column(own["fringe"], Per.GROUP)
    table = MemberTable(groups, columns)
    for name, values in groups.member_columns.items():
        while name in columns and table.rows_of(columns[name]).tolist() != values.tolist():
            name = f"node_{name}"
        columns.setdefault(name, Column(values, Per.MEMBER))
    return table


def counts_table(counts: dict[int, int]) -> MemberTable:
    """A row for each size."""
    sizes, totals = np.array(list(counts), np.int64), np.array(list(counts.values()), np.int64)
    rows = Groups.of(np.zeros_like(sizes), np.ones_like(sizes))
    return MemberTable(rows, {"size": Column(sizes, Per.GROUP), "count": Column(totals, Per.GROUP)})


def flat(value: object) -> object:
    """For the formats whose cells cannot hold a list."""
    return "; ".join(map(str, value)) if isinstance(value, list) else value


def _pairs(groups: Groups, ids: Array) -> dict[str, Column]:
    """A pair is on the row of its first node alone, which shows the member that is in doubt."""
    group_of, members = groups.group_of_members(), ids.take(groups.members)
    columns: dict[str, Column] = {}
    for node, other, score in entities.PAIRS.values():
        is_own = (groups.columns[node].take(group_of) == members) & ~np.isnan(groups.columns[score]).take(group_of)
        keys = np.where(is_own, group_of, -1)
        columns |= {name: Column(groups.columns[name], Per.MEMBER, keys) for name in (other, score)}
    return columns


def _among(groups: Groups, ids: Array, lists: Array) -> Array:
    """For each member, whether its group's list has it."""
    members = zip(groups.split(ids.take(groups.members)), map(set, lists), strict=True)
    return np.array([member in chosen for own, chosen in members for member in own.tolist()], bool)


def _shares(groups: Groups, ids: Array) -> Iterator[list[str]]:
    """For each member, the shared nodes that link it to the others."""
    for members, evidence in zip(groups.split(ids.take(groups.members)), groups.columns["evidence"], strict=True):
        shares: dict[Hashable, list[str]] = {member: [] for member in members.tolist()}
        for entry in evidence:
            title = title_of(entry)
            for member in entry["members"]:
                shares[member].append(title)
        yield from shares.values()
