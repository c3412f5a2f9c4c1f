"""Lets an earlier group stand while it is valid and nothing better has appeared. The checker decides both."""

import itertools
from collections import Counter

import igraph
import numpy as np

from qcgraph.checks.verdict import Verdict, check
from qcgraph.graph.graph import Graph
from qcgraph.jit import Array
from qcgraph.options.analysis import Analysis
from qcgraph.problems.declaration import Strategy
from qcgraph.problems.table import checker_module
from qcgraph.results.groups import Groups
from qcgraph.results.over_time.changes import Membership

_ROUNDING = 1e-11
"""Weights are kept to 12 digits, so sums that differ by less than this share are equal."""


class Standing:
    def __init__(self, graph: Graph, analysis: Analysis, forced: Array) -> None:
        self._graph, self._analysis, self._forced = graph, analysis, forced
        self._checker = checker_module(type(analysis.problem)).CHECKER(analysis.problem, graph)

    def steadied(self, found: Verdict, earlier: Membership) -> Verdict:
        """The search's answer, unless one with earlier groups in it passes the whole check and is no worse."""
        strategy = self._analysis.strategy
        if strategy not in (Strategy.BEST_GROUP, Strategy.MANY_GROUPS, Strategy.ASSIGNMENT):
            return found
        old, worth = self._valid(self._located(earlier))
        if not len(old):
            return found
        merge = self._assignment if strategy is Strategy.ASSIGNMENT else self._selection
        groups = merge(found.groups, old, worth)
        verdict = self._check(groups)
        gain = found.value - verdict.value if self._analysis.problem.minimises else verdict.value - found.value
        is_too_short = len(groups) < len(found.groups) == self._analysis.grouping.most
        if verdict.faults or (gain < 0 and not verdict.agrees(found.value)):
            return found
        return found if is_too_short and strategy is not Strategy.ASSIGNMENT else verdict

    def _check(self, groups: Groups) -> Verdict:
        analysis = self._analysis
        forced = self._forced if len(self._forced) else None
        return check(self._graph, analysis.problem, analysis.grouping, groups, forced, analysis.searching.threads)

    def _located(self, earlier: Membership) -> Groups:
        """Without the members that have gone."""
        members, graph = list(itertools.chain.from_iterable(earlier.values())), self._graph
        ids, on_right = [node for _, node in members], np.array([right for right, _ in members], np.bool_)
        if graph.sides is not None and on_right.any():
            nodes = np.where(on_right, graph.find(ids, True), graph.find(ids, False))
        else:
            nodes = graph.find(ids)
        listed = Groups.of(nodes, np.array([len(own) for own in earlier.values()], np.int64))
        sizes = listed.sums(nodes >= 0)
        return Groups.of(nodes[nodes >= 0], sizes[sizes > 0])

    def _valid(self, groups: Groups) -> tuple[Groups, Array]:
        """Those that meet the definition today, and what each is worth."""
        if not len(groups):
            return groups, np.zeros(0)
        analysis, measured = self._analysis, self._measured(groups)
        is_valid = np.ones(len(groups), np.bool_)
        is_valid[[place for place, _ in self._checker.faults(measured.columns)]] = False
        if analysis.strategy is not Strategy.ASSIGNMENT:
            is_valid &= self._checker.sizes(measured.columns) >= analysis.grouping.least(analysis.problem)
            is_valid &= measured.sums(np.isin(measured.members, self._forced)) == len(self._forced)
        valid = measured.taken(np.flatnonzero(is_valid))
        return valid, self._worth(valid)

    def _measured(self, groups: Groups) -> Groups:
        """With ids, they keep their order."""
        return self._check(groups.with_columns(id=np.arange(len(groups)))).groups

    def _worth(self, groups: Groups) -> Array:
        """Of each checked group. More is better."""
        if self._analysis.problem.minimises:
            return np.full(len(groups), -1.0)
        columns = groups.columns
        return (columns["weight"] if "weight" in columns else self._checker.sizes(columns)).astype(float)

    def _selection(self, new: Groups, old: Groups, old_worth: Array) -> Groups:
        """Best first, and the earlier of two that are equal. A group gives way to those before it."""
        grouping = self._analysis.grouping
        candidates = old.split(old.members) + new.split(new.members)
        kept: list[Array] = []
        homes: dict[int, list[int]] = {}
        for place in np.argsort(-np.concatenate([old_worth, self._worth(new)]), kind="stable").tolist():
            members = candidates[place].tolist()
            known = [homes[node] for node in members if node in homes]
            if len(known) > grouping.overlap * len(members) or len(known) == len(members):
                continue
            if any(len(kept[other]) == count for other, count in Counter(itertools.chain(*known)).items()):
                continue
            for node in members:
                homes.setdefault(node, []).append(len(kept))
            kept.append(candidates[place])
            if len(kept) == grouping.most:
                break
        return Groups.listed(kept)

    def _assignment(self, new: Groups, old: Groups, old_worth: Array) -> Groups:
        """Two groupings differ in places that share no group. Each place stays as it was, unless it has gained."""
        nodes, count = self._graph.nodes, len(new)
        now = np.zeros(nodes, np.int64)
        now[new.members] = new.group_of_members()
        # The nodes of no earlier group keep the company that the search gave them.
        before = count + len(old) + now
        before[old.members] = count + old.group_of_members()
        rest = np.flatnonzero(before >= count + len(old))
        rest_labels, sizes = np.unique(before[rest], return_counts=True)
        worth = np.concatenate([self._worth(new), old_worth, np.zeros(count)])
        if len(rest):
            worth[rest_labels] = self._worth(self._measured(Groups.of(rest[np.argsort(before[rest])], sizes)))
        overlaps = igraph.Graph(len(worth), np.column_stack([now, before]))
        place = np.array(overlaps.connected_components().membership)
        gain = np.bincount(place, np.concatenate([worth[:count], -worth[count:]]))
        has_gained = gain > _ROUNDING * np.bincount(place, np.abs(worth))
        return Groups.labelled(np.where(has_gained[place[now]], now, before))
