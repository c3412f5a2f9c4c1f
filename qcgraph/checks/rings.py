"""Computes each ring's score again, and what each of its ties adds to that. docs/problems.md states it."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from qcgraph.checks.checker import Fault, where
from qcgraph.checks.counting.ring_meetings import WeighedMeetings
from qcgraph.checks.counting.ring_ties import WeighedTies
from qcgraph.checks.memberships import Memberships
from qcgraph.checks.scored import ScoreChecker, rounded
from qcgraph.graph.graph import Graph
from qcgraph.graph.ring_links import linked_within
from qcgraph.graph.shared import SharedNodes
from qcgraph.jit import Array
from qcgraph.problems.rings import TOUCH, Rings
from qcgraph.results.evidence import KindSummary, TieScore
from qcgraph.results.groups import Columns, Groups, objects


class RingsChecker(ScoreChecker[Rings]):
    _counted: Array | None = None
    """What each kind added to the rings that were measured."""

    @cached_property
    def _ties(self) -> WeighedTies:
        return WeighedTies(replace(self.graph, shared=self._shared.untimed()))

    @cached_property
    def _meetings(self) -> WeighedMeetings | None:
        return None if self._shared.within is None else WeighedMeetings(self._shared)

    @property
    def _shared(self) -> SharedNodes:
        assert self.graph.shared is not None
        return self.graph.shared

    def linked(self, groups: Groups) -> Graph:
        return linked_within(self.graph, groups.members, groups.group_of_members())

    def faults(self, columns: Columns) -> Iterator[Fault]:
        for (place,) in where(~columns["connected"]):
            yield place, "has members that no chain of ties joins"

    def measure(self, memberships: Memberships) -> dict[str, Array]:
        ties, rings = self._ties, len(memberships.sizes)
        ring_of = np.full(self.graph.nodes, -1)
        ring_of[memberships.nodes] = memberships.group_of
        in_a_ring = ring_of[ties.holder] >= 0
        keys, inside = np.unique(ring_of[ties.holder[in_a_ring]] << 32 | ties.tie[in_a_ring], return_counts=True)
        ring, tie = np.divmod(keys, 2**32)
        share = (inside - 1) / (ties.size[tie] - 1)
        closeness = np.bincount(ring, inside * share, rings) / np.maximum(np.bincount(ring, inside, rings), 1)
        lift = self._lift(memberships)
        adds = ties.worth[tie] * share * (closeness * lift)[ring]
        self._counted = np.bincount(ties.kind[tie], adds, len(ties.kinds))
        scores: list[dict[int, TieScore]] = [{} for _ in range(rings)]
        numbers = np.flatnonzero(np.append(~self._shared.are_timed(), np.ones(self.graph.edges, bool)))[tie]
        rows = (column[inside > 1].tolist() for column in (ring, numbers, adds, ties.one_in[tie], ties.size[tie]))
        for own, number, added, one_in, size in zip(*rows, strict=True):
            scores[own][number] = TieScore(added, one_in, size)
        if self._meetings is not None and self._shared.kinds is not None:
            met, values, worth = self._meetings.worth(ring_of)
            keys, same = np.unique(met << 32 | values, return_inverse=True)
            met, values = np.divmod(keys, 2**32)
            worth = np.bincount(same, worth, len(keys)) * lift[met]
            for own, number, added in zip(met.tolist(), values.tolist(), worth.tolist(), strict=True):
                scores[own][number] = TieScore(added)
            self._counted = self._counted + np.bincount(self._shared.kinds[values], worth, len(ties.kinds))
            ring, adds = np.append(ring, met), np.append(adds, worth)
        totals = np.bincount(ring, adds, rings).tolist()
        return {"score": np.array(list(map(rounded, totals))), "tie_scores": objects(scores)}

    def _lift(self, memberships: Memberships) -> Array:
        """1, plus the log-likelihood ratio of a Poisson count, if a ring is more exposed than subjects at large."""
        ties, lift = self._ties, np.ones(len(memberships.sizes))
        if "known" not in self.graph.labels:
            return lift
        known = self.graph.labels["known"] >= 0
        known_holders = np.bincount(ties.tie, known[ties.holder], len(ties.size))
        exposure, unknown = known.astype(float), ~known[ties.holder]
        np.maximum.at(exposure, ties.holder[unknown], (TOUCH * known_holders / (ties.size - 1))[ties.tie[unknown]])
        seen = np.bincount(memberships.group_of, exposure[memberships.nodes])
        expected = memberships.sizes * exposure.mean()
        more = seen > expected
        lift[more] += seen[more] * np.log(seen[more] / expected[more]) - seen[more] + expected[more]
        return lift

    def findings(self) -> dict[str, Any]:
        counted = np.zeros(len(self._ties.kinds)) if self._counted is None else self._counted
        kinds = [
            KindSummary(
                kind=kind.name,
                links=kind.links,
                shared=rounded(kind.sharing / kind.links),
                weight=rounded(kind.weight * kind.multiplier),
                score=rounded(score),
            )
            for kind, score in zip(self._ties.kinds, counted.tolist(), strict=True)
            if kind.links and (kind.sharing or kind is not self._ties.kinds[-1])
        ]
        if self._meetings is not None:
            timed = self._meetings.kinds(counted)
            names = {kind["kind"] for kind in timed}
            kinds = [kind for kind in kinds if kind["shared"] or kind["kind"] not in names] + timed
        return {"kinds": sorted(kinds, key=lambda kind: (-kind["weight"], kind["kind"]))}


CHECKER = RingsChecker
