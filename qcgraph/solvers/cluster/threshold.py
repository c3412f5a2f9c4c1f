"""`--threshold auto`: the threshold whose groups have the best mean silhouette.

Scores are put on a scale from 0, which is what a pair that is not listed is taken to have scored, to 1 for the highest.
Each of some evenly spaced thresholds gets a greedy grouping. No step depends on the user's seed.
"""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from qcgraph.graph.distances import as_closeness
from qcgraph.graph.graph import Graph
from qcgraph.jit import Array, kernel
from qcgraph.problems.cluster import Cluster
from qcgraph.solvers.cluster.descent import descend
from qcgraph.solvers.cluster.network import SignedGraph, outlier_floors
from qcgraph.solvers.driver.lane import NOTHING, Lane

_STEPS = 20
"""Accuracy changes little within a twentieth of the scale."""
_ALONE = 0.5
"""The silhouette of a node that is alone, and like no other. Anything from 0.45 to 0.8 does about as well.

With less, strangers pair up in tables where few records have a duplicate. With more, weak matches are split.
"""
_COMPARED = 0.5
"""A pair that is not listed may never have been compared, so it repels only this share of what its score would."""
_AS_GOOD = 0.01
"""Mean silhouettes this close to the best differ by a few chance pairs of strangers."""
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


def calibrated(problem: Cluster, graph: Graph) -> Iterator[tuple[Cluster, float]]:
    """The problem with numbers for its threshold and, unless the user gave it, for the weight of missing pairs.

    Each trial yields the best choice so far and the share done. The first trials spread over the whole scale.
    """
    closeness = None
    if graph.distance and graph.edges:
        graph, closeness = as_closeness(graph)
    lowest, top = _ends_of_scale(_scores(graph))
    # A pair that was left out scored between 0 and the lowest listed, so it is taken to lie halfway.
    unlisted = min(lowest, lowest / 2) if closeness is None else 0
    top = top if top > unlisted else unlisted + max(abs(unlisted), 1)
    span = top - unlisted
    digits = 2 - math.floor(math.log10(span))
    sample, judged = _sample(graph, unlisted)
    scores = _scores(sample)
    scaled = np.where(scores == -math.inf, _FORBIDDEN, ((scores - unlisted) / span).clip(0, 1))
    places = np.arange(1, _STEPS) / _STEPS
    merits = np.full(len(places), -math.inf)
    rows = 1 if graph.rows is None else int(np.median(graph.rows))
    for tried, at in enumerate(_coarse_to_fine(len(places)), 1):
        merits[at] = _merit(sample, scaled, float(places[at]), judged)
        # Among thresholds that do about equally well, the middle one is the furthest from both kinds of mistake.
        best = places[merits >= merits.max() - _AS_GOOD]
        chosen = unlisted + span * float(best[len(best) // 2])
        threshold = round(chosen, digits)
        missing = round(_COMPARED * (unlisted - threshold) * rows, digits)
        if closeness is not None and closeness.by_powers:
            # Every match then pulls by about the threshold itself.
            threshold = float(f"{closeness.distance_at(chosen):.0e}")
            missing = -_COMPARED * threshold
        elif closeness is not None:
            threshold = round(closeness.distance_at(chosen), digits)
        missing = missing if problem.missing is None else problem.missing
        yield replace(problem, threshold=threshold, missing=missing), tried / len(places)


def _coarse_to_fine(count: int) -> Iterator[int]:
    """The middle of a range, then the middles of its halves, and so on."""
    spans = [range(count)]
    for span in spans:
        if span:
            middle = len(span) // 2
            yield span[middle]
            spans += [span[:middle], span[middle + 1 :]]


def _scores(graph: Graph) -> Array:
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


def _sample(graph: Graph, unlisted: float) -> tuple[Graph, Array]:
    """A part of the graph, and the nodes in it whose surroundings are whole enough to judge."""
    if graph.edges <= 2 * _SAMPLE_EDGES:
        return graph, np.flatnonzero(graph.degrees())
    scores, count = _scores(graph), _FIRST_SEEDS
    order = np.random.default_rng(0).permutation(np.flatnonzero(graph.degrees()))
    while True:
        seeds = order[:count]
        near = np.union1d(seeds, graph.indices[graph.arcs_of(seeds)[1]])
        # A neighbour brings its own close matches, without which it would seem free to join the seed.
        places, arcs = graph.arcs_of(near)
        lift, highest = scores[arcs] - unlisted, np.zeros(len(near))
        np.maximum.at(highest, places, lift)
        nodes = np.union1d(near, graph.indices[arcs[2 * lift >= highest[places]]])
        sample = graph.induced(nodes)
        if sample.edges >= _SAMPLE_EDGES or count >= len(order):
            return sample, np.searchsorted(nodes, seeds)
        count += count // 2


def _merit(graph: Graph, scaled: Array, threshold: float, judged: Array) -> float:
    """The mean silhouette of the judged nodes, in a greedy grouping at this place on the scale."""
    if not len(judged):
        return 0
    weights = np.rint(scaled * _UNIT).astype(np.int64)
    network = SignedGraph(
        graph.indptr, graph.indices, weights, np.ones(graph.nodes, np.int64), -round(threshold * _UNIT)
    )
    alone = np.arange(graph.nodes, dtype=np.int32)
    descent = descend(network, alone, Lane(0, 1, 0, NOTHING, 0, {}))
    try:
        while True:
            next(descent)
    except StopIteration as end:
        labels = end.value
    return _silhouettes(network, labels, np.bincount(labels), np.zeros(graph.nodes), judged) / len(judged)


@kernel
def _silhouettes(network: SignedGraph, labels: Array, sizes: Array, sums: Array, judged: Array) -> float:
    """Their sum. The distance between two nodes is 1 less their score, and `sums` is 0 between nodes."""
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
            total += _ALONE * (1 - candidate)
        elif inside != candidate:
            total += (inside - candidate) / (1 - min(inside, candidate))
    return total
