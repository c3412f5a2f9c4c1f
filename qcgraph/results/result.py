"""What an analysis returns."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from qcgraph.errors import InputError
from qcgraph.jit import Array
from qcgraph.problems.declaration import Strategy
from qcgraph.problems.problem import Problem
from qcgraph.problems.table import PROBLEMS
from qcgraph.results import entities, html_table
from qcgraph.results.bulk import in_bulk
from qcgraph.results.clustering import Clustering
from qcgraph.results.columns import MemberTable, counts_table, member_table
from qcgraph.results.communities import CommunityList
from qcgraph.results.community import Community, json_id
from qcgraph.results.evidence import Ignored, KindSummary
from qcgraph.results.groups import Groups
from qcgraph.results.listed import listed
from qcgraph.results.node_rows import with_every_node
from qcgraph.results.over_time.changes import Change, with_json_ids
from qcgraph.results.over_time.dismissals import Dismissal
from qcgraph.wording.phrases import counted

if TYPE_CHECKING:
    import igraph
    import pandas as pd

    from qcgraph.graph.graph import Graph, Origin

FORMAT = 1
PLAIN_LIST = 10_000
"""A longer list of maximal groups stays a view."""


class _MadeOnDemand:
    """The field `communities`. It holds a view of the groups, and gives a list to whoever asks for it."""

    def __get__(self, result: "Result | None", owner: type) -> Sequence[Community]:
        if result is None:
            raise AttributeError("The field has no default.")
        held = vars(result)["communities"]
        if not isinstance(held, CommunityList) or (result.is_enumeration and len(held) > PLAIN_LIST):
            return held
        return held.as_list()

    def __set__(self, result: "Result", communities: Sequence[Community]) -> None:
        vars(result)["communities"] = communities


@dataclass(frozen=True, repr=False)
class Result(Clustering):
    """A verified answer. `to_dict` gives what `--json` prints."""

    problem: str
    parameters: dict[str, Any]
    method: str
    seed: int
    value: float
    bound: float | None
    """A proven limit on `value`: an upper one, but a lower one for a partition."""
    optimal: bool
    stopped: str
    """One of proved, target, time, steps, stalled and interrupted."""
    steps: int
    graph: dict[str, int]
    """How many nodes and edges were searched."""
    seconds: dict[str, float]
    communities: _MadeOnDemand = _MadeOnDemand()
    """Best first. It is a list, except that a long list of maximal groups is read-only."""
    history: list[tuple[float, float]] = field(default_factory=list)
    """The seconds of search, and the value, at each improvement."""
    notes: list[str] = field(default_factory=list)
    """What was assumed on the way, and what deserves a second look."""
    written: dict[str, Any] | None = None
    """What a write to Neo4j changed, or would have changed in a dry run."""
    source: "Graph | None" = field(default=None, compare=False)
    """The graph that was searched. A result loaded from JSON has none."""
    complete: bool = True
    """False if a limit or an interrupt cut the list short, so that groups may be missing."""
    files: list[Path] = field(default_factory=list, compare=False)
    """The output files that were written."""
    reading: "Origin | None" = field(default=None, compare=False)
    """How the graph was read: its `source`, the `options` that were given, and a `summary` in a line."""
    changes: list[Change] | None = None
    """If it follows a stored or a `previous` result: each group that is new, has changed or has dissolved, by rank."""
    components: dict[str, int] | None = None
    """For a clustering: the `total` of the parts that no attracting pair joins, and how many were `proved`."""
    count: int | None = None
    """For a list of every group: how many there are. `communities` may hold fewer, or none."""
    counts: dict[int, int] | None = None
    """How many of those have each size. For a biclique that is its smaller side."""
    kinds: list[KindSummary] | None = None
    """For rings: how often each kind of value is shared, and what it counted."""
    ignored: list[Ignored] | None = None
    """For rings: every shared value that was passed over."""
    core_numbers: Array | None = field(default=None, compare=False)
    """With `all_nodes`: that of each node of `source`."""
    next_id: int | None = None
    """If it follows another result: the first id that no group has had."""
    dismissals: list[Dismissal] | None = None
    """The groups that were looked at and cleared, as they were then."""
    accuracy: dict[str, Any] | None = None
    """For a clustering with reviewed pairs: the `answers` used, and its `precision` and `recall`, each with a range."""

    def __repr__(self) -> str:
        groups = counted(self.count or len(self.view), self._problem.listed_as)
        if self._problem.keeps_shared:
            return f"<qcgraph.Result: {groups}, best score {self.value}>"
        proof = "optimal" if self.optimal else f"bound {self.bound}"
        return f"<qcgraph.Result: {self.problem}, value {self.value} ({proof}), {groups}>"

    def summary(self) -> str:
        """The answer in a sentence or two."""
        return (
            self._finding()
            if self.complete
            else f"{self._finding()} The search was cut short, so this is not complete."
        )

    @property
    def view(self) -> CommunityList:
        """`communities`, without making them all."""
        held = vars(self)["communities"]
        return held.current() if isinstance(held, CommunityList) else CommunityList.of_list(held)

    def changed(self, **changes: Any) -> "Result":
        """As `dataclasses.replace`, which would make every `Community`."""
        return Result(**vars(self) | changes)

    def with_groups(self, groups: Groups) -> "Result":
        return self.changed(communities=CommunityList(groups, self.view.nodes))

    @property
    def _problem(self) -> type[Problem]:
        """A later release may have saved the result, for a problem that this one does not know."""
        return PROBLEMS.get(self.problem, Problem)

    @property
    def is_enumeration(self) -> bool:
        """Whether every group of some kind was asked for, and not a search for the best."""
        return any(map(self.parameters.get, ("maximal", "count", "percolate")))

    def _finding(self) -> str:
        if self.value and self.is_enumeration:
            return listed(self._problem, self.parameters, self.count, len(self.view), self.value)
        groups = self.view
        noun = self._problem.listed_as
        count = counted(len(groups), noun)
        proof = "optimal" if self.optimal else "not proved"
        if not self.optimal and self.bound is not None:
            proof += f": the optimum is at {'least' if self._problem.minimises else 'most'} {self.bound:,}"
        if self._problem.strategy is Strategy.ASSIGNMENT:
            return f"{self._problem.describe_all(self.value, len(groups))} ({proof}).{self._components_proved()}"
        if not groups:
            return f"No {noun} found."
        ranks = groups.groups.columns.get("search_rank")
        most, worth = self._problem.describe_best(self.value, groups[0 if ranks is None else int(ranks.argmin())])
        if self._problem.strategy is not Strategy.SCORED_GROUPS:
            worth += f" ({proof})"
        if len(groups) > 1:
            return f"{count} with {self._members()}. The {most} {worth}."
        around = " and ".join(map(str, self.parameters.get("around", ())))
        return f"The {most} {self._problem.group_noun or self.problem}{around and f' around {around}'} {worth}."

    def _members(self) -> str:
        """A node that is in several groups counts once. The two sides may use the same id for different nodes."""
        groups, nodes = self.view.groups, self.view.nodes
        distinct = int(np.count_nonzero(np.bincount(groups.members)))
        if nodes is not self.source:
            sides = [False] * distinct if nodes.sides is None else nodes.sides.tolist()
            distinct = len(set(zip(sides, nodes.ids.tolist(), strict=True)))
        return counted(distinct, "member" if distinct == len(groups.members) else "distinct member")

    def _components_proved(self) -> str:
        if not self.components or self.components["total"] < 2:
            return ""
        return f" Proved {self.components['proved']:,} of {self.components['total']:,} components."

    def _repr_html_(self) -> str:
        read = self.reading["summary"] if self.reading else ""
        return html_table.fragment(self.summary(), self.view, self.parameters, read, self.notes)

    @in_bulk()
    def to_dict(self) -> dict[str, Any]:
        entries = {"format": FORMAT, **vars(self)}
        plain_ids = self._has_plain_ids()
        entries["communities"] = [group.to_dict(plain_ids) for piece in self.view.pieces() for group in piece]
        entries["history"] = [list(point) for point in self.history]
        del entries["source"], entries["files"], entries["core_numbers"]
        entries["counts"] = self.counts and {str(size): count for size, count in self.counts.items()}
        entries["changes"] = self.changes and list(map(with_json_ids, self.changes))
        entries["dismissals"] = self.dismissals and [
            {
                **own,
                "members": list(map(json_id, own["members"])),
                "right_members": list(map(json_id, own["right_members"])),
            }
            for own in self.dismissals
        ]
        for name in (
            "next_id",
            "dismissals",
            "written",
            "reading",
            "changes",
            "components",
            "count",
            "counts",
            "kinds",
            "ignored",
            "accuracy",
        ):
            if entries[name] is None:
                del entries[name]
        return entries

    def json_pieces(self) -> Iterator[str]:
        """`to_dict` as JSON. In one piece, the text and the dictionaries of a million groups would take a gigabyte."""
        encode, plain_ids = json.JSONEncoder(check_circular=False).encode, self._has_plain_ids()
        entries = self.changed(communities=[]).to_dict()
        gap = entries["communities"]
        for place, (name, value) in enumerate(entries.items()):
            yield f"{', ' if place else '{'}{encode(name)}: "
            if value is not gap:
                yield encode(value)
                continue
            yield "["
            for number, piece in enumerate(self.view.pieces()):
                text = encode([group.to_dict(plain_ids) for group in piece])[1:-1]
                yield f", {text}" if number else text
            yield "]"
        yield "}\n"

    def _has_plain_ids(self) -> bool:
        return self.source is not None and self.source.sides is None and _fit_json(self.source.ids)

    @classmethod
    def from_dict(cls, entries: Any) -> "Result":
        """The result that `to_dict` or `--json` described."""
        if not isinstance(entries, dict) or "format" not in entries:
            raise InputError("This is not a qcgraph result: it has no 'format'.")
        if entries["format"] != FORMAT:
            raise InputError(f"The result has format {entries['format']!r}. Upgrade qcgraph to read it.")
        try:
            known = _known(cls, entries)
            known["communities"] = [Community(**_known(Community, item)) for item in entries["communities"]]
            known["history"] = [tuple(point) for point in entries.get("history", [])]
            known["counts"] = entries.get("counts") and {int(size): n for size, n in entries["counts"].items()}
            known.setdefault("complete", _was_complete(entries))
            return cls(**known)
        except (TypeError, KeyError, AttributeError, ValueError) as error:
            raise InputError(f"This is not a whole qcgraph result: {error}") from None

    def to_frame(self) -> "pd.DataFrame":
        """A row for each member: `community`, `rank`, `node`, and its group's `size` and `density`.

        Where they apply it adds `name`, `side`, `score`, `expected_density`, `total`, `evidence`, `shares`,
        `core`, `known`, `fringe` and the shown properties. A clustering adds `entity` and the columns for review.
        With `count` there is a row for each `size` instead, with its `count`.
        """
        import pandas as pd

        columns = self.table().lists()
        for name in entities.ID_COLUMNS & columns.keys():
            if len(set(map(type, columns[name]))) > 1:
                columns[name] = pd.Series(columns[name], dtype=object)  # type: ignore[assignment]
        for name in ("community", "rank", "size"):
            if None in columns.get(name, ()):
                columns[name] = pd.array(columns[name], dtype="Int64")  # type: ignore[assignment]
        return pd.DataFrame(columns)

    def to_igraph(self) -> "igraph.VertexClustering | igraph.VertexCover":
        """A `VertexClustering` for a partition or clustering, and otherwise a `VertexCover`.

        If the source was an igraph graph, the vertices are numbered as they were there.
        """
        import igraph

        groups = self.numbers()
        assert self.source is not None
        graph, order = self.source.to_igraph(), self.source.source_order
        groups = groups if order is None else [order[nodes] for nodes in groups]
        cover = igraph.VertexCover(graph, [nodes.tolist() for nodes in groups])
        if self._problem.strategy is not Strategy.ASSIGNMENT:
            return cover
        return igraph.VertexClustering(graph, [own[0] for own in cover.membership])

    def numbers(self, graph: "Graph | None" = None) -> list[Array]:
        """Each group's members as node numbers of the source, or of another graph. -1 where there is none."""
        graph, view = graph or self.source, self.view
        if graph is None:
            raise InputError("This result was loaded from JSON, and has no graph.")
        groups, nodes = view.groups, view.nodes
        if nodes is graph:
            return groups.split(groups.members)
        members = nodes.ids[groups.members].tolist()
        if graph.sides is None or nodes.sides is None:
            return groups.split(graph.find(members))
        return groups.split(
            np.where(nodes.sides[groups.members], graph.find(members, True), graph.find(members, False))
        )

    def table(self) -> MemberTable:
        """What `to_frame` and the files with a row for each member have."""
        if self.parameters.get("count"):
            return counts_table(self.counts or {})
        view = self.view
        if self.core_numbers is None or self.source is None:
            return member_table(view.groups, view.nodes)
        groups = replace(view.groups, members=Groups.listed(self.numbers()).members)
        return with_every_node(member_table(groups, self.source), self.source, self.core_numbers)


def _fit_json(ids: "Array") -> bool:
    """Whether they are all text, or all integers that no JSON reader rounds."""
    return ids.dtype.kind in "TU" or (ids.dtype.kind == "i" and bool(((ids >= -(2**53)) & (ids <= 2**53)).all()))


def _was_complete(entries: dict[str, Any]) -> bool:
    """Release 0.1 had no field for this, and said it in a note."""
    cut = any(note.startswith("The time limit ended the search") for note in entries.get("notes", ()))
    stopped = entries["stopped"]
    return not (cut or stopped == "interrupted" or (stopped in ("time", "steps") and not entries["communities"]))


def _known(kind: type[Result | Community], entries: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in entries.items() if name in kind.__dataclass_fields__}
