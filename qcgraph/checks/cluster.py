"""A clustering is worth the sum of the weights inside its groups, and no group breaks a rule."""

import math
from collections.abc import Iterator

import numpy as np

from qcgraph.checks.checker import Checker, Fault, where
from qcgraph.checks.counting.sums import exact_sum, noise_in, tidy
from qcgraph.checks.memberships import Memberships
from qcgraph.checks.review import review
from qcgraph.jit import Array
from qcgraph.problems.cluster import Cluster
from qcgraph.results import entities
from qcgraph.results.groups import Columns, Groups, objects

_SAFE = 1000
"""A sum whose terms' sizes, times their number, are at most so many times its own is right to 13 digits."""


class ClusterChecker(Checker[Cluster]):
    figures = ("entity", "margin", *entities.PAIR_COLUMNS)

    def faults(self, columns: Columns) -> Iterator[Fault]:
        for (place,) in where(columns["weight"] == -math.inf):
            yield place, "holds a pair that weighs -inf"
        for place, size in where(columns["size"] > (self.problem.max_size or math.inf), columns["size"]):
            yield place, f"has {size:,} members, which is more than {self.problem.max_size:,}"

    def joint_faults(self, groups: Groups) -> Iterator[str]:
        def named(pair: Array) -> str:
            return " and ".join(map(repr, self.graph.ids[groups.members[pair]].tolist()))

        homes = groups.columns["id"][groups.group_of_members()]
        if (sources := self.graph.labels.get("one_per")) is not None:
            sources = sources[groups.members]
            for pair in _neighbouring(sources >= 0, homes, sources, alike=True):
                yield f"group {homes[pair[0]]} holds {named(pair)}, which have the same source"
            for node in self.graph.ids[groups.members[sources < 0]].tolist():
                yield f"node {node!r} has no source"
        if (fixed := self.graph.labels.get("fixed")) is not None:
            fixed = fixed[groups.members]
            for pair in _neighbouring(fixed >= 0, homes, fixed, alike=False):
                yield f"group {homes[pair[0]]} holds {named(pair)}, which are fixed apart"
            for pair in _neighbouring(fixed >= 0, fixed, homes, alike=False):
                yield f"{named(pair)} are fixed together, but are in different groups"
        if self.graph.answers is not None:
            places = np.full(self.graph.nodes, -1)
            places[groups.members] = np.arange(len(groups.members))
            pairs = places[self.graph.answers[:, :2]]
            listed = (pairs >= 0).all(axis=1)
            pairs, matches = pairs[listed], self.graph.answers[listed, 2] == 1
            together = homes[pairs[:, 0]] == homes[pairs[:, 1]]
            for pair in pairs[matches & ~together]:
                yield f"{named(pair)} were reviewed as a match, but are in different groups"
            for pair in pairs[together & ~matches]:
                yield f"group {homes[pair[0]]} holds {named(pair)}, which were reviewed as no match"

    def measure(self, memberships: Memberships) -> dict[str, Array]:
        return {"weight": self._weights(memberships), **review(self.graph, memberships, self.problem.subtracted)}

    def order(self, columns: Columns) -> Array | None:
        return np.argsort(columns["margin"], kind="stable") if self.problem.uncertain_first else None

    @np.errstate(over="ignore", invalid="ignore")
    def _weights(self, memberships: Memberships) -> Array:
        graph, arcs, count = self.graph, memberships.arcs, len(memberships.sizes)
        given = np.ones(len(arcs)) if graph.weights is None else graph.weights[arcs]
        threshold, missing = self.problem.subtracted, self.problem.missing or 0.0
        rows = np.ones(len(arcs)) if graph.rows is None else graph.rows[arcs]
        absent = memberships.sizes * (memberships.sizes - 1) // 2 - memberships.edges
        terms, unlisted = graph.sign * (given - threshold * rows), np.where(absent > 0, missing * absent, 0)
        homes, ends = memberships.group_of[memberships.tails], np.cumsum(memberships.edges)
        totals = np.bincount(homes, terms, count) + unlisted
        distinct, which = np.unique(totals, return_inverse=True)
        weights = objects(map(tidy, distinct.tolist()))[which]
        # A plain sum has all the digits that are kept, unless it has many terms, is large, or its terms cancel.
        error = (np.bincount(homes, np.abs(terms), count) + np.abs(unlisted)) * memberships.edges
        for place in np.flatnonzero(~(error <= _SAFE * np.minimum(np.abs(totals), _SAFE))).tolist():
            own = terms[ends[place] - memberships.edges[place] : ends[place]]
            total = exact_sum([*own.tolist(), float(unlisted[place])])
            weights[place], totals[place] = tidy(total), total
        self.noise = noise_in(given) + noise_in(threshold) * float(rows.sum()) + noise_in(missing) * float(absent.sum())
        # Each group's weight may be cut to 12 digits before they are added up.
        self.noise += 1e-11 * float(np.abs(totals).sum(where=np.isfinite(totals) & (totals % 1 != 0)))
        return weights

    def value(self, columns: Columns) -> float:
        return tidy(exact_sum(columns["weight"].tolist()))


def _neighbouring(among: Array, shared: Array, other: Array, alike: bool) -> Array:
    """Pairs of memberships with the same `shared` value, whose `other` values are alike, or are not."""
    memberships = np.flatnonzero(among)
    memberships = memberships[np.lexsort((other[memberships], shared[memberships]))]
    found = (np.diff(shared[memberships]) == 0) & ((np.diff(other[memberships]) == 0) == alike)
    return np.column_stack([memberships[:-1][found], memberships[1:][found]])


CHECKER = ClusterChecker
