"""The worth of every tie between subjects, counted in plain NumPy."""

import math
from typing import NamedTuple

import numpy as np

from qcgraph.graph.graph import Graph
from qcgraph.jit import Array
from qcgraph.problems.rings import BUSIEST_COMPANION, DIRECT, HABIT, LEAST_KIND_WEIGHT

_PAIRS_AT_ONCE = 2_000_000


class Kind(NamedTuple):
    name: str
    links: int
    sharing: int
    """How many of its links are to something that another subject has too."""
    multiplier: float

    @property
    def weight(self) -> float:
        return max(math.log(self.links / self.sharing), LEAST_KIND_WEIGHT) if self.sharing else 0


class WeighedTies:
    """The shared values keep their numbers, and the direct links follow. `holder` and `tie` list the holdings."""

    def __init__(self, graph: Graph) -> None:
        shared, (ends, _) = graph.shared, graph.pairs()
        assert shared is not None and shared.kinds is not None
        self._subjects, values = graph.nodes, len(shared.ids)
        self.holder = np.append(np.repeat(np.arange(graph.nodes), np.diff(shared.indptr)), ends)
        self.tie = np.append(shared.indices, values + np.arange(2 * len(ends)) // 2)
        self.size = np.bincount(self.tie)
        self.kind = np.append(shared.kinds, np.full(len(ends), len(shared.kind_names)))
        sharing = np.bincount(shared.kinds[shared.indices], minlength=len(shared.kind_names)).tolist()
        self.kinds = list(map(Kind, shared.kind_names, shared.kind_links, sharing, shared.multipliers))
        self.kinds.append(Kind(DIRECT, graph.nodes, len(np.unique(ends)), 1))

        weight = np.array([kind.weight for kind in self.kinds])[self.kind]
        company, rarity = self._company(weight), np.zeros(len(self.size))
        self.one_in = np.zeros(len(self.size))
        """One in so many links of its kind is to a value with at least as many holders."""
        for number, kind in enumerate(self.kinds[:-1]):
            own = self.kind == number
            sizes, strangers = self.size[own], self.size[own] - company[own]
            smaller, fewer = (np.searchsorted(np.sort(counts), counts) for counts in (sizes, strangers))
            rarity[own] = np.log(kind.links / (len(sizes) - np.maximum(smaller, fewer)))
            self.one_in[own] = kind.links / (kind.sharing - np.append(0, np.cumsum(np.sort(sizes)))[smaller])
        if len(ends):
            self.one_in[values:] = math.comb(graph.nodes, 2) / len(ends)
            rarity[values:] = np.log1p(self.one_in[values:])
        multiplier = np.array([kind.multiplier for kind in self.kinds])[self.kind]
        breadth = np.log2(np.maximum(self.size - company + 1, 2)) ** 0.5
        self.worth = multiplier * weight * rarity * breadth * (1 - self._excuse(company)) / self._copies()

    def _company(self, weight: Array) -> Array:
        """Pairs each holding with its subject's holdings of commoner kinds, a few ties at a time."""
        calm = (np.bincount(self.holder) <= BUSIEST_COMPANION)[self.holder]
        levels, level = np.unique(weight, return_inverse=True)
        keys, ties = self.holder[calm] * len(levels) + level[self.tie[calm]], self.tie[calm]
        order = np.argsort(keys, kind="stable")
        keys, ties = keys[order], ties[order]
        first = np.searchsorted(keys, keys - keys % max(len(levels), 1))
        commoner = np.searchsorted(keys, keys) - first
        rows = np.flatnonzero(commoner)
        batch = (np.cumsum(np.bincount(ties[rows], commoner[rows])) // _PAIRS_AT_ONCE)[ties[rows]]
        company = np.ones(len(self.size), np.int64)
        for number in np.unique(batch).tolist():
            own = rows[batch == number]
            counts = commoner[own]
            others = np.arange(counts.sum()) + np.repeat(first[own] - np.cumsum(counts) + counts, counts)
            pairs, common = np.unique(np.repeat(ties[own], counts) << 32 | ties[others], return_counts=True)
            np.maximum.at(company, pairs >> 32, common)
        return company

    def _excuse(self, company: Array) -> Array:
        together, excuse = (company - 1) / (self.size - 1), np.zeros(len(company))
        sizes, size_of = np.unique(self.size, return_inverse=True)
        totals = np.bincount(size_of, together)
        near = np.array([totals[(sizes >= size) & (sizes < 2 * size)].sum() for size in sizes.tolist()])
        others = near[size_of] - together
        for number in range(len(self.kinds)):
            own = self.kind == number
            excuse[own] = together[own] * (together[own].sum() - together[own]) / own.sum()
        return excuse * others / (others + HABIT * self._subjects)

    def _copies(self) -> Array:
        """Ties of one kind with the same holders have the same sum of random numbers, and no others do."""
        random = np.random.default_rng(1)
        sums = random.integers(2**64, size=len(self.kinds), dtype=np.uint64)[self.kind]
        np.add.at(sums, self.tie, random.integers(2**64, size=self._subjects, dtype=np.uint64)[self.holder])
        _, same, copies = np.unique(sums, return_inverse=True, return_counts=True)
        return copies[same]
