"""A block has more edges than chance explains, and each member has two neighbours in it."""

import math
from collections.abc import Iterator

import numpy as np

from qcgraph.checks.checker import Fault, where
from qcgraph.checks.memberships import Memberships
from qcgraph.checks.scored import ScoredChecker, rounded
from qcgraph.jit import Array
from qcgraph.problems.blocks import BALANCE_POWER, LEAST_SURPRISE, Blocks
from qcgraph.results.groups import Columns


def _log_arrangements(items: int, taken: int) -> float:
    return math.lgamma(items + 1) - math.lgamma(items - taken + 1)


def _log_choices(items: int, taken: int) -> float:
    return _log_arrangements(items, taken) - math.lgamma(taken + 1)


def _score(surprise: float, edges: int, links: Array, on_right: Array) -> float:
    sides = (links[~on_right], links[on_right])
    balance = 2 * min(map(len, sides)) / len(links)
    dispersion = max(sum(side.var() / side.mean() for side in sides) / 2, 1)
    return float(surprise**2 / edges * balance**BALANCE_POWER / dispersion)


class BlocksChecker(ScoredChecker[Blocks]):
    figures = ("score", "expected_density")

    def faults(self, columns: Columns) -> Iterator[Fault]:
        yield from super().faults(columns)
        for (place,) in where(columns["min_degree"] < 2):
            yield place, "has a member with fewer than 2 neighbours in it"
        for (place,) in where(columns["score"] == 0):
            yield place, "has no more edges than chance explains"

    def measure(self, memberships: Memberships) -> dict[str, Array]:
        graph = self.graph
        assert graph.sides is not None
        on_right, degrees = graph.sides[memberships.nodes], graph.degrees()[memberships.nodes]
        all_right = int(graph.sides.sum())
        stubs = list(map(_log_arrangements, degrees.tolist(), memberships.degrees.tolist()))
        columns = (memberships.first[:-1], memberships.edges, *map(memberships.sums, (~on_right, on_right)))
        volumes = (memberships.sums(degrees * ~on_right).tolist(), memberships.sums(degrees * on_right).tolist())
        details: dict[str, list[float]] = {"expected_density": [], "score": []}
        for first, edges, left, right, *volume in zip(*(c.tolist() for c in columns), *volumes, strict=True):
            pairs = left * right
            chance = min(math.prod(volume) / (graph.edges * pairs), 1) if pairs and graph.edges else 0
            surprise = _log_arrangements(graph.edges, edges) - math.fsum(stubs[first : first + left + right])
            surprise -= _log_choices(pairs, edges)
            surprise -= _log_choices(graph.nodes - all_right, left) + _log_choices(all_right, right)
            surprise -= pairs * (chance + (1 - chance) * math.log1p(-chance) if chance < 1 else 1)
            stands_out = edges > chance * pairs and surprise >= LEAST_SURPRISE * (1 - 1e-6)
            own = slice(first, first + left + right)
            score = _score(surprise, edges, memberships.degrees[own], on_right[own]) if stands_out else 0
            details["expected_density"].append(rounded(chance))
            details["score"].append(rounded(score))
        return {name: np.array(values) for name, values in details.items()}


CHECKER = BlocksChecker
