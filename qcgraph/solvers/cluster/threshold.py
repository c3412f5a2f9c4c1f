"""`--threshold auto`: the threshold whose groups have the best mean silhouette, and agree with any reviewed pairs.

Scores are put on a scale from 0, which is what a pair that is not listed is taken to have scored, to 1 for the highest.
Each of some evenly spaced thresholds gets a greedy grouping. No step depends on the user's seed.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from qcgraph.graph.distances import Closeness, as_closeness
from qcgraph.graph.graph import Graph
from qcgraph.jit import Array, kernel
from qcgraph.problems.cluster import Cluster
from qcgraph.solvers.cluster.descent import descend
from qcgraph.solvers.cluster.match_rates import STEPS, Counts, MatchRates, by_step
from qcgraph.solvers.cluster.network import NO_RULES, Rules, SignedGraph, outlier_floors
from qcgraph.solvers.cluster.rules import ruled
from qcgraph.solvers.driver.lane import NOTHING, Lane

_SPELLING = 0.5
"""Added to every distance. Exact copies would otherwise make a perfect group, however near the next spelling is."""
_COMPARED = 0.5
"""A pair that is not listed may never have been compared, so it repels only this share of what its score would."""
_AS_GOOD = 0.02
"""Mean silhouettes this close to the best differ by a few chance pairs of strangers."""
_FAR_APART, _FEW_PAIRS = 1.5, 20
"""A note says if such thresholds differ by this factor in the pairs they join, and a few more."""
_ANSWERS_AS_TELLING = 20
"""With this many answers, the pair F1 that they predict counts as much as the silhouette."""
_OUTLIERS = 0.001
"""This share of the scores at each end does not stretch the scale."""
_LARGEST_SCORE = 100
"""Nor do outliers beyond this. Up to it they may be the matches, among probabilities or percentages close to 0."""
_SAMPLE_EDGES, _FIRST_SEEDS = 100_000, 250
"""A larger table is judged by the surroundings of random nodes, as many as it takes to hold this many edges."""
_UNIT = 10**6
"""The top of the scale, in the integers that the search takes."""
_FORBIDDEN = -1000
"""A forbidden pair's place on the scale."""


class _Scale(NamedTuple):
    unlisted: float
    """The score at its foot."""
    span: float
    closeness: Closeness | None
    """How distances became scores."""

    def places(self, graph: Graph) -> Array:
        """For each arc."""
        scores = scores_of(graph) if self.closeness is None else self.closeness.of(scores_of(graph))
        return np.where(scores == -math.inf, _FORBIDDEN, ((scores - self.unlisted) / self.span).clip(0, 1))

    def parameters(self, place: float, rows: int) -> tuple[float, float]:
        """The threshold at a place, and the weight of a missing pair, in the user's units."""
        digits, chosen = 2 - math.floor(math.log10(self.span)), self.unlisted + self.span * place
        threshold = round(chosen, digits)
        missing = round(_COMPARED * (self.unlisted - threshold) * rows, digits)
        if self.closeness is None:
            return threshold, missing
        if not self.closeness.by_powers:
            return round(self.closeness.distance_at(chosen), digits), missing
        # Every match then pulls by about the threshold itself.
        threshold = float(f"{self.closeness.distance_at(chosen):.0e}")
        return threshold, -_COMPARED * threshold


class _Trial(NamedTuple):
    merit: float
    pairs: float
    """About how many pairs of the whole table are in one group."""
    matched: float
    """The share of the nodes with an edge that are not alone."""


def calibrated(problem: Cluster, graph: Graph) -> Iterator[tuple[Cluster, float, *tuple[str, ...]]]:
    """The problem with numbers for its threshold and, unless the user gave it, for the weight of missing pairs.

    Each trial yields the best choice so far, the share done, and any notes. The first trials spread over the scale.
    """
    scale = _scale_of(graph)
    sample, judged = _sample(graph, scale)
    scaled, steps = scale.places(sample), _steps(sample, scale)
    rates = None if graph.answers is None else match_rates(graph, _steps(graph, scale))
    rows = 1 if graph.rows is None else int(np.median(graph.rows))
    stands_for = np.count_nonzero(graph.degrees()) / max(len(judged), 1)
    trials: dict[float, _Trial] = {}
    for step in _coarse_to_fine(STEPS - 1):
        place = (step + 1) / STEPS
        labels = _grouping(sample, scaled, place, 1)
        merit = _mean_silhouette(sample, scaled, labels, judged)
        if rates is not None and rates.answers:
            labels = _grouping(sample, scaled, place, _COMPARED, _rules_on_groups(problem, sample))
            merit += rates.answers / _ANSWERS_AS_TELLING * rates.expected_f1(pair_counts(sample, steps, labels, judged))
        others = np.bincount(labels)[labels[judged]] - 1
        trials[place] = _Trial(merit, stands_for * others.sum() / 2, np.count_nonzero(others) / max(len(judged), 1))
        # Among thresholds that do about equally well, the middle one is the furthest from both kinds of mistake.
        best = _as_good(trials)
        threshold, missing = scale.parameters(best[len(best) // 2], rows)
        missing = missing if problem.missing is None else problem.missing
        done = len(trials) / (STEPS - 1)
        yield replace(problem, threshold=threshold, missing=missing), done, *_doubts(trials, scale, rates)


def _as_good(trials: dict[float, _Trial]) -> list[float]:
    """The places whose merit is close to the best, in ascending order."""
    best = max(trial.merit for trial in trials.values())
    return sorted(place for place, trial in trials.items() if trial.merit >= best - _AS_GOOD)


def _doubts(trials: dict[float, _Trial], scale: _Scale, rates: MatchRates | None) -> Iterator[str]:
    if rates is not None and rates.answers >= _ANSWERS_AS_TELLING:
        yield f"The {rates.answers:,} reviewed pairs guided that choice."
        return
    close = _as_good(trials)
    if trials[close[0]].pairs > _FAR_APART * trials[close[-1]].pairs + _FEW_PAIRS:
        loose, strict = (
            f"{scale.parameters(place, 1)[0]} joins about {float(f'{trials[place].pairs:.2g}'):,.0f} pairs, "
            f"with {trials[place].matched:.0%} of the scored records"
            for place in (close[0], close[-1])
        )
        yield (
            f"The scores do not settle the threshold. Two of them fit about equally well: {loose}, and {strict}. "
            "--to-review writes pairs whose answers would settle it."
        )


def _scale_of(graph: Graph) -> _Scale:
    closeness = None
    if graph.distance and graph.edges:
        graph, closeness = as_closeness(graph)
    lowest, top = _ends_of_scale(scores_of(graph))
    # A pair that was left out scored between 0 and the lowest listed, so it is taken to lie halfway.
    unlisted = min(lowest, lowest / 2) if closeness is None else 0
    top = top if top > unlisted else unlisted + max(abs(unlisted), 1)
    return _Scale(unlisted, top - unlisted, closeness)


def steps_of(graph: Graph) -> Array:
    """For each arc, the nearest step of the scale, or -1 if its score or `--one-per` forbids the pair."""
    return _steps(graph, _scale_of(graph))


def _steps(graph: Graph, scale: _Scale) -> Array:
    steps = np.rint(STEPS * scale.places(graph)).clip(-1).astype(np.int8)
    if (sources := graph.labels.get("one_per")) is not None:
        steps[np.repeat(sources, graph.degrees()) == sources[graph.indices]] = -1
    return steps


def match_rates(graph: Graph, steps: Array) -> MatchRates:
    """From the answers on pairs that are listed."""
    answers = np.zeros((0, 3), np.int64) if graph.answers is None else graph.answers
    rows, arcs = graph.arcs_of(answers[:, 0])
    asked = graph.indices[arcs] == answers[rows, 1]
    return MatchRates(steps[arcs[asked]], answers[rows[asked], 2] == 1)


def pair_counts(graph: Graph, steps: Array, labels: Array, judged: Array) -> Counts:
    """A pair counts half for each of its nodes that is judged."""
    tails, arcs = graph.arcs_of(judged)
    inside = labels[judged[tails]] == labels[graph.indices[arcs]]
    unlisted = (np.bincount(labels)[labels[judged]] - 1).sum() - inside.sum()
    return Counts(by_step(steps[arcs]) // 2, by_step(steps[arcs[inside]]) // 2, unlisted / 2)


def _coarse_to_fine(count: int) -> Iterator[int]:
    """The middle of a range, then the middles of its halves, and so on."""
    spans = [range(count)]
    for span in spans:
        if span:
            middle = len(span) // 2
            yield span[middle]
            spans += [span[:middle], span[middle + 1 :]]


def scores_of(graph: Graph) -> Array:
    """For each arc, the mean weight of its rows."""
    weights = np.ones(len(graph.indices)) if graph.weights is None else graph.weights
    return weights if graph.rows is None else weights / graph.rows


def _ends_of_scale(scores: Array) -> tuple[float, float]:
    """The lowest and the highest, but for outliers."""
    scores = scores[scores > -math.inf]
    floors = [floor for floor in outlier_floors(scores) if floor > _LARGEST_SCORE]
    scores = scores[np.abs(scores) < min(floors, default=math.inf)]
    if not len(scores):
        return 0, 1
    lowest, top = np.quantile(scores, [_OUTLIERS, 1 - _OUTLIERS], method="nearest").tolist()
    return lowest, top


def _sample(graph: Graph, scale: _Scale) -> tuple[Graph, Array]:
    """A part of the graph, and the nodes in it whose surroundings are whole enough to judge."""
    if graph.edges <= 2 * _SAMPLE_EDGES:
        return graph, np.flatnonzero(graph.degrees())
    scaled, count = scale.places(graph), _FIRST_SEEDS
    order = np.random.default_rng(0).permutation(np.flatnonzero(graph.degrees()))
    while True:
        seeds = order[:count]
        near = np.union1d(seeds, graph.indices[graph.arcs_of(seeds)[1]])
        # A neighbour brings its own close matches, without which it would seem free to join the seed.
        places, arcs = graph.arcs_of(near)
        lift, highest = scaled[arcs], np.zeros(len(near))
        np.maximum.at(highest, places, lift)
        nodes = np.union1d(near, graph.indices[arcs[2 * lift >= highest[places]]])
        sample = graph.induced(nodes)
        if sample.edges >= _SAMPLE_EDGES or count >= len(order):
            return sample, np.searchsorted(nodes, seeds)
        count += count // 2


def _rules_on_groups(problem: Cluster, graph: Graph) -> Rules:
    """`--max-size` and `--one-per`, which change what a threshold joins all over the table."""
    sources = {name: labels for name, labels in graph.labels.items() if name == "one_per"}
    return ruled(problem, replace(graph, labels=sources, answers=None)).rules


def _network(graph: Graph, scores: Array, missing: float) -> SignedGraph:
    weights = np.rint(scores * _UNIT).astype(np.int64)
    return SignedGraph(graph.indptr, graph.indices, weights, np.ones(graph.nodes, np.int64), round(missing * _UNIT))


def _grouping(graph: Graph, scaled: Array, threshold: float, compared: float, rules: Rules = NO_RULES) -> Array:
    """A greedy one at this place on the scale. A pair that is not listed repels by that share of the threshold."""
    alone = np.arange(graph.nodes, dtype=np.int32)
    if not graph.edges:
        return alone
    network = _network(graph, scaled - (1 - compared) * threshold, -compared * threshold)
    descent = descend(network._replace(rules=rules), alone, Lane(0, 1, 0, NOTHING, 0, {}))
    try:
        while True:
            next(descent)
    except StopIteration as end:
        return end.value


def _mean_silhouette(graph: Graph, scaled: Array, labels: Array, judged: Array) -> float:
    total = _silhouettes(_network(graph, scaled, 0), labels, np.bincount(labels), np.zeros(graph.nodes), judged)
    return total / max(len(judged), 1)


@kernel
def _silhouettes(network: SignedGraph, labels: Array, sizes: Array, sums: Array, judged: Array) -> float:
    """Their sum. A node that is alone scores its distance from the next group. `sums` is 0 between nodes.

    The distance between two nodes is 1 less their score.
    """
    total = 0.0
    for v in judged:
        own, candidate = labels[v], 0.0
        for arc in range(network.indptr[v], network.indptr[v + 1]):
            sums[labels[network.indices[arc]]] += max(network.weights[arc], 0) / _UNIT
        inside = sums[own] / max(sizes[own] - 1, 1)
        for arc in range(network.indptr[v], network.indptr[v + 1]):
            group = labels[network.indices[arc]]
            if group != own:
                candidate = max(candidate, sums[group] / sizes[group])
            sums[group] = 0
        if sizes[own] == 1:
            total += 1 - candidate
        else:
            total += (1 + _SPELLING) * (inside - candidate) / (1 + _SPELLING - min(inside, candidate))
    return total
