"""What one run hands on to the next, whether through a file or through Neo4j: ids, members and dismissals."""

import itertools
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from qcgraph.errors import InputError
from qcgraph.jit import Array
from qcgraph.problems.declaration import Strategy
from qcgraph.problems.table import PROBLEMS
from qcgraph.results.communities import CommunityList
from qcgraph.results.groups import Groups, objects
from qcgraph.results.over_time import dismissals, stable_ids
from qcgraph.results.over_time.changes import Change, Member, Membership, compared
from qcgraph.results.over_time.dismissals import Dismissal
from qcgraph.results.result import Result


class Summary(NamedTuple):
    """What is remembered of a group beside its members."""

    score: float | None = None
    reason: str | None = None
    evidence: dict[str, int] | None = None


@dataclass(frozen=True)
class History:
    groups: Membership = field(default_factory=dict)
    """In the order of their ranks."""
    summaries: dict[int, Summary] = field(default_factory=dict)
    dismissals: dict[int, Dismissal] = field(default_factory=dict)
    """They outlast their groups, so that one that comes back is still dismissed."""
    next_id: int = 1
    reported: Membership | None = None
    """If the last job did not end well, the groups as of the last that did. The next changes start from them."""
    reopened: frozenset[int] = frozenset()
    """The groups that such a job reopened."""

    @classmethod
    def of(cls, result: Result) -> "History":
        view = result.view
        groups = view.groups.taken(np.flatnonzero(is_tracked(result)))
        ids = groups.columns["id"].tolist()
        return cls(
            groups=dict(zip(ids, _members(CommunityList(groups, view.nodes), with_sides=True), strict=True)),
            summaries=_summaries(groups),
            dismissals={own["id"]: own for own in result.dismissals or ()},
            next_id=result.next_id or max(ids, default=0) + 1,
        )

    def spelled_as(self, members: Sequence[Member], with_sides: bool) -> "History":
        """JSON has large numbers as text, and one new id that is text makes text of a whole column."""
        spelling = {(right, str(node)): node for right, node in members}

        def respelled(own: Sequence[Member]) -> list[Member]:
            sided = ((right and with_sides, node) for right, node in own)
            return [(right, spelling.get((right, str(node)), node)) for right, node in sided]

        return replace(
            self,
            groups={number: respelled(own) for number, own in self.groups.items()},
            dismissals={
                number: dismissals.with_members(own, respelled(dismissals.members_of(own)))
                for number, own in self.dismissals.items()
            },
        )

    def decided(self, number: int, ids: Collection[int], *, reason: str | None, undo: bool) -> dict[int, Dismissal]:
        """The dismissals once one of the groups with these `ids` is dismissed, or its dismissal is undone."""
        if undo:
            if not dismissals.is_dismissed(self.dismissals, number):
                raise InputError(f"Group {number} is not dismissed, so there is nothing to undo.")
            return self.dismissals | {number: {**self.dismissals[number], "undone": True}}
        if number not in ids:
            raise InputError(f"There is no group with the id {number} in this result.")
        evidence = self.summaries.get(number, Summary()).evidence
        return self.dismissals | {number: dismissals.dismissal(number, reason, self.groups.get(number, ()), evidence)}

    def count_dismissed(self) -> int:
        return sum(not own["undone"] for own in self.dismissals.values())


class Succession(NamedTuple):
    result: Result
    """With the ids that last, and the dismissed groups at the end."""
    before: History
    after: History
    reopened: frozenset[int]

    def reported(self) -> Membership:
        """What the changes start from. A group that comes back reopened is compared with what was dismissed."""
        before = self.before
        groups = before.groups if before.reported is None else before.reported
        absent = (number for number in self.reopened & before.dismissals.keys() if not groups.get(number))
        return {**groups, **{number: dismissals.members_of(before.dismissals[number]) for number in absent}}

    def changes(self) -> list[Change]:
        summaries, changes = self.before.summaries | self.after.summaries, []
        for change in compared(self.reported(), self.after.groups, self.reopened):
            if not dismissals.is_dismissed(self.after.dismissals, change["id"]):
                change["score"], change["reason"], _ = summaries.get(change["id"], Summary())
                changes.append(change)
        return changes


def is_tracked(result: Result) -> Array:
    """For each group. Where every node is in one, --min-size chooses those that are labelled and followed."""
    places_all = result.problem in PROBLEMS and PROBLEMS[result.problem].strategy is Strategy.ASSIGNMENT
    return result.view.groups.sizes >= (result.parameters.get("min_size", 1) if places_all else 1)


def members_in(result: Result, with_sides: bool = True) -> list[Member]:
    return list(itertools.chain.from_iterable(_members(result.view, with_sides)))


def succession(
    before: History, result: Result, with_sides: bool = True, marked: Membership | None = None
) -> Succession:
    """Follows `before` with a result whose search went past --top to leave room for the dismissed groups.

    `marked` has further groups whose ids may be taken over.
    """
    view, tracked = result.view, is_tracked(result)
    groups, places = view.groups, np.flatnonzero(tracked)
    members = _members(CommunityList(groups.taken(places), view.nodes), with_sides)
    standing = {number: own for number, own in before.dismissals.items() if not own["undone"]}
    earlier = {n: dismissals.members_of(own) for n, own in standing.items()} | {**(marked or {}), **before.groups}
    if earlier:
        ids = stable_ids.assign(members, earlier, before.next_id)
    else:
        ids = list(range(before.next_id, before.next_id + len(members)))
    every_id = np.zeros(len(groups), np.int64)
    every_id[places] = ids
    found = dict(zip(ids, members, strict=True))

    is_dismissed = np.zeros(len(groups), np.bool_)
    for place in np.flatnonzero(np.isin(every_id, list(standing))).tolist():
        number = int(every_id[place])
        evidence = groups.columns["evidence"][place] if "evidence" in groups.columns else []
        is_dismissed[place] = not dismissals.reopens(standing[number], found[number], evidence)
        if standing[number]["evidence"] is None:
            standing[number] = {**standing[number], "evidence": dismissals.extents(evidence)}
    order = _listed(groups, is_dismissed, result.parameters.get("top", 1) if standing else "all")
    reopened = standing.keys() & set(every_id[order[~is_dismissed[order]]].tolist())
    standing = {number: own for number, own in standing.items() if number not in reopened}
    undone = {number for number, own in before.dismissals.items() if own["undone"]}

    listed = every_id[order[tracked[order]]].tolist()
    next_id = max(before.next_id, max(listed, default=0) + 1)
    # Groups too small to follow still need ids that differ from the others.
    every_id[~tracked] = next_id + np.arange(len(groups) - len(places))
    groups = groups.with_columns(id=every_id)
    if is_dismissed.any() or len(order) < len(groups):
        groups = _with_dismissals(groups, standing, order)
    after = History({number: found[number] for number in listed}, _summaries(groups), standing, next_id)
    return Succession(result.with_groups(groups), before, after, before.reopened | reopened | undone)


def _with_dismissals(groups: Groups, known: dict[int, Dismissal], order: Array) -> Groups:
    """The groups in this order, with the fields of the dismissed ones. `search_rank` keeps the search's own order."""
    rows = [dismissals.fields_of(known, number) for number in groups.columns["id"].tolist()]
    columns = {name: objects(row[name] for row in rows) for name in dismissals.FIELDS}
    return groups.with_columns(**columns, search_rank=_search_ranks(groups)).taken(order)


def _search_ranks(groups: Groups) -> Array:
    return groups.columns.get("search_rank", np.arange(1, len(groups) + 1))


def _listed(groups: Groups, is_dismissed: Array, top: object) -> Array:
    """The places of the first `top` groups that the search found and that are not dismissed, and then of those."""
    places = np.flatnonzero(~is_dismissed)
    if isinstance(top, int):
        places = np.sort(places[np.argsort(_search_ranks(groups)[places], kind="stable")[:top]])
    return np.concatenate([places, np.flatnonzero(is_dismissed)])


def _members(view: CommunityList, with_sides: bool) -> list[list[Member]]:
    groups, nodes = view.groups, view.nodes
    sides = nodes.sides[groups.members].tolist() if with_sides and nodes.sides is not None else itertools.repeat(False)
    members = list(zip(sides, nodes.ids[groups.members].tolist(), strict=False))
    return [members[start:end] for start, end in itertools.pairwise(groups.offsets.tolist())]


def _summaries(groups: Groups) -> dict[int, Summary]:
    columns = groups.columns
    if not columns.keys() & {"score", "reason"}:
        return {}
    scores, reasons, evidence = (
        columns[name].tolist() if name in columns else [None] * len(groups) for name in Summary._fields
    )
    return {
        number: Summary(score, reason, None if entries is None else dismissals.extents(entries))
        for number, score, reason, entries in zip(columns["id"].tolist(), scores, reasons, evidence, strict=True)
    }
