"""Our own method: annealing at several levels of contraction, in a small population.

Two answers are recombined by contracting what they agree on, as in MDMCP (Lu, Zhou and Hao, 2022).
"""

import functools

import numpy as np

from qcgraph.jit import Array
from qcgraph.solvers.cluster import block_moves, bounds, dense_moves, exact, narrow, sparse_moves
from qcgraph.solvers.cluster.descent import cool, descend, greedy
from qcgraph.solvers.cluster.instance import LARGE, ClusterInstance
from qcgraph.solvers.cluster.network import (
    SignedGraph,
    compact,
    contract,
    has_rules,
    matrix_for,
    without_outliers,
)
from qcgraph.solvers.driver.lane import Answer, Lane, Returning, Search
from qcgraph.solvers.driver.portfolio import interleave

_BOUND_SHARE, _LARGE_BOUND_SHARE = 0.3, 3.0
"""On a large network the bound goes first, since the search may end soon after it begins."""

# One annealing. Temperatures are in units of the margin, and lengths in sweeps over the nodes.
_HOT, _COLD, _LEVELS = 0.62, 0.15, 20
"""Random weights freeze between these temperatures."""
_QUENCH = (1.5, 2.5, 4, 8, 1e9)
"""On a table, the last temperature is then divided by each of these, to end at a local optimum."""
_SMALL = 50
"""So few nodes get a table, however sparse they are."""
_MARGIN_SAMPLE = 2000
_FIRST_SWEEPS, _SWEEPS_GROWTH, _FIRST_MOST_SWEEPS = 5.0, 1.3, 80.0
"""Runs start short, for short budgets, and each is longer than the last, up to a limit."""
_WHOLE_SWEEPS = 3
"""A run on the whole network has this many times the sweeps of one on a contracted network."""
_NARROW_SWEEPS = 2.5
"""Sweeps in 16 bits are several times quicker, so the first limit is this many times higher."""
_LEAST_RESOLUTION = 2
"""Weights may be rounded to 16 bits if the margin is then this many times the root of the nodes. What rounding
adds to a sum is then far below the lowest temperature."""

# The population.
_POPULATION = 14
_CLOSE = 0.12
"""Answers that differ in less than this share of the nodes compete for one place."""
_NEWCOMER = 0.5
"""While the population has room, the chance of annealing a new answer rather than recombining two."""
_USUAL_HEAT, _OTHER_HEATS = 0.7, (0.3, 3)
"""The chance that a new answer starts from _HOT. Otherwise it is from a multiple, for weights that are not random."""
_STALE, _LIMIT_GROWTH, _MOST_SWEEPS = 15 * _POPULATION, 1.5, 2000
"""After so many children that beat no answer's record, a new population begins, with a higher limit on sweeps."""
_BRIEF_POPULATION, _BRIEF_STALE, _BRIEF_SHARE = 6, 24, 1.5
"""A large population settles in the widest basin, which need not be the deepest. So on a dense network each is
followed by small and brief ones that only reheat their members, for this many times its work."""
_MANY_GROUPS = 15
"""With this many groups, two answers are likely to differ in separate places, and the better of each can be taken."""

# Recombination.
_STRONG, _MILD = (0.36, 0.6), (0.04, 0.25)
"""How far to reheat a child. Networks with real structure do better with the second range."""
_LOOSE_PER_HEAT = 0.8
"""Up to this share of the nodes, for each unit of heat, stay out of the contraction, so that like parents can vary."""
_CONTRACTED_HEAT, _LEAST_COOLING = 1.3, 3
"""A contracted network has heavier moves, so it starts warmer. A child ends at most a third as warm as its heat."""
_BEST_PARENT_IF_MILD, _BEST_PARENT_OTHERWISE = 0.5, 0.05
"""The chance that one parent is the best answer. Where mild reheating does well, it is worth building on."""
_CREDIT_KEPT, _LEAST_CREDIT, _CREDIT_FOR_HOLDING = 0.9, 0.01, 0.3
"""Credit fades, but never to nothing, so that a range that does badly at first is tried again."""


def start(instance: ClusterInstance, lane: Lane) -> Search:
    """Solve the small components and set them aside. The others get a greedy answer, and are left to the search."""
    components = exact.new_components(instance.component)
    try:
        yield from exact.solve_small(instance.network, components, lane)
    finally:
        instance.set_aside(components.solved, components.labels, lane)
    if len(instance.start.nodes):
        instance.bound = min(instance.bound, instance.settled + bounds.best_partners(instance.network))
        yield from greedy(instance, lane)


def auto(instance: ClusterInstance, lane: Lane) -> Search:
    yield
    parts = [(1.0, _Memetic(instance, lane).run())]
    if lane.index == lane.count - 1:
        parts.append((_BOUND_SHARE if instance.size < LARGE else _LARGE_BOUND_SHARE, bounds.tighten(instance, lane)))
    yield from interleave(lane, *parts)


class _Reheating:
    """Probability matching between the two ranges of heat: each is drawn by the credit that its children earned."""

    def __init__(self, random: np.random.Generator) -> None:
        self._random, self._credit = random, {_STRONG: 1.0, _MILD: 1.0}

    def favours_mild(self) -> bool:
        return self._credit[_MILD] > self._credit[_STRONG]

    def choose(self) -> tuple[float, float]:
        return _STRONG if self._random.random() * sum(self._credit.values()) < self._credit[_STRONG] else _MILD

    def reward(self, heats: tuple[float, float], child: int, parents: tuple[int, int]) -> None:
        self._credit[heats] = _CREDIT_KEPT * self._credit[heats] + _LEAST_CREDIT + (child > max(parents))
        # Strong reheating loses no ground only where it suits, and it explores more.
        if heats is _STRONG and child > min(parents):
            self._credit[heats] += _CREDIT_FOR_HOLDING


class _Memetic:
    def __init__(self, instance: ClusterInstance, lane: Lane) -> None:
        self.instance, self.network, self.lane = instance, instance.network, lane
        self.matrix = matrix_for(self.network) if dense_moves.suits(self.network) else None
        self.reheating = _Reheating(lane.random)
        self.margin = 1.0
        """What a typical move loses at a local optimum: the scale of the temperatures."""
        self.first, self.sweeps = instance.start, _FIRST_SWEEPS
        self.narrow: narrow.Narrow | None = None
        self.narrow_is_exact = False

    @functools.cached_property
    def _annealer(self) -> block_moves.Annealer:
        return block_moves.Annealer(len(self.network.sizes), self.lane)

    def _narrow_if_fine(self) -> None:
        if self.matrix:
            weights, nodes = narrow.narrowed(self.matrix.weights, self.matrix.scale), len(self.network.sizes)
            fine = weights.scale == 1 or weights.scale * self.margin >= _LEAST_RESOLUTION * nodes**0.5
            self.narrow = weights if fine else None
            self.narrow_is_exact = self.matrix.exact and weights.scale == 1
            self.lane.charge(2 * nodes**2)

    def _anneal(
        self, network: SignedGraph | narrow.Narrow, labels: Array, hot: float, cold: float, sweeps: float
    ) -> Returning[Array]:
        lane, labels = self.lane, compact(labels)
        temperatures, per_level = (self.margin * np.geomspace(hot, cold, _LEVELS)).tolist(), 1 + int(sweeps / _LEVELS)
        quench = [(temperatures[-1] / divisor, 2 + per_level // 2) for divisor in _QUENCH]
        levels = [(temperature, per_level) for temperature in temperatures] + quench
        if isinstance(network, narrow.Narrow):
            labels = yield from self._annealer.run(network, labels, levels)
            if network is not self.narrow or self.narrow_is_exact:
                return labels
            # The last step is taken with the weights as they are.
            network, levels = self.network, [(quench[-1][0], 2)]
        elif has_rules(network) or (not dense_moves.suits(network) and len(labels) > _SMALL):
            state = sparse_moves.new_grouping(network, labels, lane)
            yield from cool(state, sparse_moves.anneal, [*temperatures, 0.0], per_level, lane)
            return (yield from descend(network, state.label, lane))
        matrix, scale, _ = self.matrix if network is self.network and self.matrix else matrix_for(network)
        lane.charge(15 * matrix.size * (network is not self.network))
        dense = dense_moves.new_grouping(matrix, labels, lane)
        for temperature, count in levels:
            yield from cool(dense, dense_moves.anneal, [scale * temperature], count, lane)
        return dense.label

    def _contracted(self, classes: Array) -> SignedGraph | narrow.Narrow:
        nodes = len(classes)
        if self.narrow:
            self.lane.charge(100_000 + nodes**2)
            return narrow.contracted(self.narrow, classes)
        self.lane.charge(100_000 + 6 * len(self.network.indices) + 200 * nodes)
        return contract(self.network, classes)

    def _anneal_whole(self, labels: Array, hot: float, cold: float, sweeps: float) -> Returning[Answer]:
        labels = yield from self._anneal(self.narrow or self.network, labels, hot, cold, _WHOLE_SWEEPS * sweeps)
        if self.narrow and self.narrow_is_exact:
            # An offer takes as long as a short run, so only a record gets one.
            value = self.instance.settled + narrow.value_of(self.narrow.weights, labels)
            self.lane.charge(500_000 + len(labels) ** 2 // 8)
            if value <= self.lane.best.value:
                return Answer(value, labels)
        return self.instance.offer(labels, self.lane)

    def _recombine(self, one: Answer, other: Answer, heat: float, sweeps: float) -> Returning[Answer]:
        """Anneal what the parents disagree on, and then reheat the single nodes."""
        random, nodes = self.lane.random, len(one.nodes)
        agreed = one.nodes.astype(np.int64) * nodes + other.nodes
        loose = random.random(nodes) < random.uniform(0, heat * _LOOSE_PER_HEAT)
        classes = compact(np.where(loose, -1 - np.arange(nodes), agreed))
        labels = np.zeros(classes.max() + 1, np.int32)
        labels[classes] = one.nodes
        cold = min(_COLD, heat / _LEAST_COOLING)
        labels = yield from self._anneal(self._contracted(classes), labels, _CONTRACTED_HEAT * heat, cold, sweeps)
        return (yield from self._anneal_whole(labels[classes], heat, cold, sweeps))

    def _newcomer(self, start: Answer, sweeps: float) -> Returning[Answer]:
        random, labels, heat = self.lane.random, start.nodes, _HOT
        if random.random() >= _USUAL_HEAT:
            heat *= random.uniform(*_OTHER_HEATS)
        elif self.narrow and sweeps >= _FIRST_MOST_SWEEPS:
            # Large groups outlast the heat, and would make the whole population alike.
            labels = random.permutation(labels)
        return (yield from self._anneal_whole(labels, heat, _COLD, sweeps))

    def _offspring(self, pool: list[Answer], sweeps: float) -> Returning[Answer]:
        random = self.lane.random
        one, other = (pool[i] for i in random.choice(len(pool), 2, replace=False))
        if random.random() < (_BEST_PARENT_IF_MILD if self.reheating.favours_mild() else _BEST_PARENT_OTHERWISE):
            # Where populations are short-lived, the best answer would lead each new one back to itself.
            one = max(pool, key=lambda answer: answer.value) if self.narrow else self.lane.best
        heats = self.reheating.choose()
        child = yield from self._recombine(one, other, random.uniform(*heats), sweeps)
        self.reheating.reward(heats, child.value, (one.value, other.value))
        return child

    def _measure_margin(self, labels: Array) -> None:
        network, lost = without_outliers(self.network), np.zeros(min(len(labels), _MARGIN_SAMPLE), np.int64)
        sparse_moves.margins(sparse_moves.new_grouping(network, labels, self.lane), lost)
        self.margin = float(np.median(lost[lost > 0]) if (lost > 0).any() else np.abs(network.weights).max(initial=1))

    def _mutant(self, pool: list[Answer], sweeps: float) -> Returning[Answer]:
        parent, heat = pool[self.lane.random.integers(len(pool))], self.lane.random.uniform(*_STRONG)
        return (yield from self._anneal_whole(parent.nodes, heat, _COLD, sweeps))

    def _evolve(self, pool: list[Answer], most_sweeps: float, brief: bool) -> Search:
        """One population, until it has gone stale."""
        lane, stale, breed = self.lane, 0, self._mutant if brief else self._offspring
        size, patience = (_BRIEF_POPULATION, _BRIEF_STALE) if brief else (_POPULATION, _STALE)
        while stale <= patience:
            self.sweeps = min(_SWEEPS_GROWTH * self.sweeps, most_sweeps)
            if len(pool) < size and (len(pool) < 2 or lane.random.random() < _NEWCOMER):
                child = yield from self._newcomer(pool[-1] if pool else self.first, self.sweeps)
            else:
                child = yield from breed(pool, self.sweeps)
            stale = 0 if child.value > max(answer.value for answer in pool or [child]) else stale + 1
            pool = _admitted(pool, child, size)
            if child.nodes.max() >= _MANY_GROUPS:
                self.instance.merge(child.nodes, lane)
            yield

    def run(self) -> Search:
        lane = self.lane
        if self.instance.size < LARGE:
            self.first = self.instance.offer((yield from descend(self.network, self.first.nodes, lane)), lane)
        self._measure_margin(self.first.nodes)
        self._narrow_if_fine()
        pool, most_sweeps = [self.first], _FIRST_MOST_SWEEPS * (_NARROW_SWEEPS if self.narrow else 1)
        brief_sweeps = most_sweeps
        while True:
            began = lane.work
            yield from self._evolve(pool, most_sweeps, brief=False)
            until = lane.work + _BRIEF_SHARE * (lane.work - began)
            while self.narrow and lane.work < until:
                yield from self._evolve([], brief_sweeps, brief=True)
            pool, most_sweeps = [], min(_LIMIT_GROWTH * most_sweeps, _MOST_SWEEPS)


def _admitted(pool: list[Answer], child: Answer, size: int) -> list[Answer]:
    """A child competes with the answer most like it if they are close, and else with the worst."""
    distances = [_distance(child.nodes, answer.nodes) for answer in pool]
    if len(pool) > 1 and min(distances) < _CLOSE * len(child.nodes):
        candidate = int(np.argmin(distances))
    elif len(pool) < size:
        return [*pool, child]
    else:
        candidate = min(range(len(pool)), key=lambda i: pool[i].value)
    return [child if i == candidate and child.value >= answer.value else answer for i, answer in enumerate(pool)]


def _distance(one: Array, other: Array) -> int:
    """The nodes that lie outside the largest overlap of their group with any of the other's."""
    keys, counts = np.unique(one.astype(np.int64) * len(one) + other, return_counts=True)
    return len(one) - int(np.maximum.reduceat(counts, np.flatnonzero(np.diff(keys // len(one), prepend=-1))).sum())
