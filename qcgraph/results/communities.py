"""Checked groups as a sequence of `Community`, each of which is made only when it is asked for."""

import itertools
import math
import operator
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import fields
from typing import Any, overload

import numpy as np

from qcgraph.graph.graph import Graph
from qcgraph.graph.ids import id_array
from qcgraph.graph.node_table import NodeTable
from qcgraph.jit import Array
from qcgraph.results import entities
from qcgraph.results.bulk import in_bulk
from qcgraph.results.community import Community
from qcgraph.results.groups import Groups, objects

_FIELDS = [field.name for field in fields(Community)]
_NO_COLUMNS = ("members", "left", "right", "names", "properties", *entities.PAIRS)
_PIECE = 1000


class CommunityList(Sequence[Community]):
    """A `Community` takes longer to make than to find, and ten times the memory. A loop makes them all, once."""

    def __init__(self, groups: Groups, nodes: Graph | NodeTable) -> None:
        self.groups, self.nodes = groups, nodes
        self._list: list[Community] | None = None
        self._made: Sequence[Community] = ()
        self._membership: dict[Hashable, int | None] | None = None

    @classmethod
    def of_list(cls, communities: Sequence[Community]) -> "CommunityList":
        """For a result that was loaded, or whose list a user has changed. Each membership is a node of its own."""
        first = communities[0] if communities else None
        ids = id_array([member for group in communities for member in group.members])
        sides = names = None
        if first and first.left is not None:
            sides = np.array([place >= len(g.left or []) for g in communities for place in range(len(g.members))], bool)
        if any(group.names for group in communities):
            names = objects(name for group in communities for name in group.names or [None] * len(group.members))
        columns = {
            name: objects(getattr(group, name) for group in communities) for name in _FIELDS if name not in _NO_COLUMNS
        }
        columns = {name: values for name, values in columns.items() if any(value is not None for value in values)}
        columns |= {name: np.zeros(0, int) for name in ("id", "size", "density") if not communities}
        columns |= entities.pair_columns(communities)
        shown = {
            name: objects(value for group in communities for value in (group.properties or {})[name])
            for name in (first and first.properties) or {}
        }
        offsets = np.cumsum([0, *(len(group.members) for group in communities)])
        view = cls(Groups(offsets, np.arange(len(ids), dtype=np.int32), columns, shown), NodeTable(ids, sides, names))
        view._made = communities
        return view

    def __len__(self) -> int:
        return len(self.groups)

    def __iter__(self) -> Iterator[Community]:
        return iter(self.as_list())

    @overload
    def __getitem__(self, ranks: int) -> Community: ...
    @overload
    def __getitem__(self, ranks: slice) -> list[Community]: ...
    def __getitem__(self, ranks: int | slice) -> Community | list[Community]:
        places = range(len(self))[ranks]
        if isinstance(places, int):
            return self[places : places + 1][0]
        if self._made:
            return [self._made[place] for place in places]
        return self._make(self.groups.taken(np.arange(places.start, places.stop, places.step)))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, list | CommunityList) and len(self) == len(other) and list(self) == list(other)

    def __repr__(self) -> str:
        return f"<{len(self):,} groups>"

    def as_list(self) -> list[Community]:
        """The same list each time."""
        if self._list is None:
            self._made = self._made or self._make(self.groups)
            self._list = list(self._made)
        return self._list

    def current(self) -> "CommunityList":
        """This, unless its list has been changed since it was handed out."""
        if self._list is None or (len(self._list) == len(self) and all(map(operator.is_, self._list, self._made))):
            return self
        return CommunityList.of_list(self._list)

    def membership(self, source: Graph | None) -> dict[Hashable, int | None]:
        """The same dictionary each time. Its keys are in the source's own order, if that numbers its nodes."""
        if self._membership is None:
            self._membership = {}
            if source is not None:
                ids = source.ids if source.source_order is None else source.ids[np.argsort(source.source_order)]
                self._membership = dict.fromkeys(ids.tolist())
            members = self.nodes.ids[self.groups.members]
            numbers = self.groups.columns["id"][self.groups.group_of_members()]
            self._membership.update(zip(members[::-1].tolist(), numbers[::-1].tolist(), strict=True))
        return self._membership

    def pieces(self) -> Iterator[list[Community]]:
        """For a pass over them all that keeps none."""
        return (self[start : start + _PIECE] for start in range(0, len(self), _PIECE))

    @in_bulk()
    def _make(self, groups: Groups) -> list[Community]:
        nodes = self.nodes
        columns: dict[str, list[Any]] = {
            name: _listed(groups.columns[name]) for name in _FIELDS if name in groups.columns
        }
        columns["members"] = _by_group(groups, nodes.ids, groups.members)
        if nodes.sides is not None:
            halves = list(zip(columns["members"], groups.on_left(nodes.sides).tolist(), strict=True))
            columns["left"] = [members[:left] for members, left in halves]
            columns["right"] = [members[left:] for members, left in halves]
        if nodes.names is not None:
            columns["names"] = _by_group(groups, nodes.names, groups.members)
        if shown := groups.member_columns:
            lists = [_by_group(groups, values, np.arange(len(values))) for values in shown.values()]
            columns["properties"] = [dict(zip(shown, own, strict=True)) for own in zip(*lists, strict=True)]
        columns |= entities.pairs(groups.columns)
        return Community.from_columns({name: columns[name] for name in _FIELDS if name in columns})


def _listed(values: Array) -> list[Any]:
    if values.dtype.kind == "f" and np.isnan(values).any():
        return [None if math.isnan(value) else value for value in values.tolist()]
    return values.tolist()


def _by_group(groups: Groups, values: Array, rows: Array) -> list[list[object]]:
    """A run of groups of one size is a matrix, which NumPy turns into lists in one call."""
    values = values.astype(object) if len(rows) > len(values) else values
    runs = np.flatnonzero(np.diff(groups.sizes, prepend=0, append=0)).tolist()
    lists: list[list[object]] = []
    for begin, end in itertools.pairwise(runs):
        lists += values.take(rows[groups.offsets[begin] : groups.offsets[end]]).reshape(end - begin, -1).tolist()
    return lists
