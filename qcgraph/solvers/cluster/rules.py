"""Puts the user's hard rules into the form that the search keeps, and refuses rules that contradict each other.

Nodes with one fixed label are contracted into one. Each fixed label then bears the same mark, which keeps them
apart, and each source is a further mark. Reviewed matches are contracted too, and each pair that is no match has a
mark of its own.
"""

import math
from typing import NamedTuple

import numpy as np

from qcgraph.errors import InputError
from qcgraph.graph.graph import Graph
from qcgraph.jit import Array
from qcgraph.problems.cluster import Cluster
from qcgraph.solvers.cluster.network import NO_RULES, Rules, compact
from qcgraph.wording.phrases import both, either

_NAMED = 4
"""The most nodes that an error lists."""


class Ruled(NamedTuple):
    classes: Array
    """For each node of the graph, the node that it is contracted into."""
    rules: Rules
    """For the contracted nodes."""


def ruled(problem: Cluster, graph: Graph) -> Ruled:
    nodes, unlabelled = np.arange(graph.nodes, dtype=np.int32), np.full(graph.nodes, -1)
    fixed, sources = graph.labels.get("fixed", unlabelled), graph.labels.get("one_per", unlabelled)
    if "one_per" in graph.labels and (sources < 0).any():
        raise InputError(
            f"--one-per gives no source for {_named(graph, nodes[sources < 0])}. Every node needs one. "
            "A node that may join any group can have a source of its own."
        )
    classes, apart = _classes(graph), _answered(graph, False)
    if (fixed >= 0).any() or len(_answered(graph, True)):
        _check_apart(graph, classes, fixed, apart)
        _check_sizes(problem, graph, classes)
        _check_sources(graph, classes, sources)
        _check_pairs(problem, graph, classes)
    rules = NO_RULES._replace(capacity=problem.max_size or NO_RULES.capacity)
    labelled = np.unique(classes[fixed >= 0])
    bearers = np.concatenate([classes[sources >= 0], labelled, classes[apart.ravel()]])
    if len(bearers):
        of_pairs = -2 - np.arange(apart.size) // 2
        marks = np.concatenate([sources[sources >= 0], np.full(len(labelled), -1), of_pairs]).astype(np.int32)
        first = np.concatenate([[0], np.cumsum(np.bincount(bearers, minlength=classes.max() + 1))])
        rules = rules._replace(first=first, marks=marks[np.argsort(bearers, kind="stable")])
    return Ruled(classes, rules)


def decided(graph: Graph, tails: Array) -> Array:
    """For each arc, whether `--fixed` or the answers already say if it is a match."""
    classes = _classes(graph).astype(np.int64)
    apart, first, second = classes[_answered(graph, False)], classes[tails], classes[graph.indices]
    known = (first == second) | np.isin(first << 32 | second, apart << 32 | apart[:, ::-1])
    if (fixed := graph.labels.get("fixed")) is not None:
        known |= (fixed[tails] >= 0) & (fixed[graph.indices] >= 0)
    return known


def _answered(graph: Graph, match: bool) -> Array:
    """The pairs with that answer."""
    return np.zeros((0, 2), np.int64) if graph.answers is None else graph.answers[graph.answers[:, 2] == match, :2]


def _classes(graph: Graph) -> Array:
    classes = np.arange(graph.nodes, dtype=np.int32)
    if (fixed := graph.labels.get("fixed")) is not None:
        classes = compact(np.where(fixed >= 0, graph.nodes + fixed, classes))
    if len(matches := _answered(graph, True)):
        import igraph

        joined = igraph.Graph(int(classes.max()) + 1, classes[matches].tolist()).connected_components()
        classes = np.array(joined.membership, np.int32)[classes]
    return classes


def _named(graph: Graph, nodes: Array) -> str:
    names = [repr(name) for name in graph.ids[nodes[:_NAMED]].tolist()]
    return both(names + [f"{len(nodes) - _NAMED:,} more"] * (len(nodes) > _NAMED))


def _contradiction(graph: Graph, nodes: Array, reason: str) -> InputError:
    keepers = ["--fixed"] if "fixed" in graph.labels else []
    if len(_answered(graph, True)):
        keepers.append("--reviewed")
    return InputError(
        f"The rules contradict each other: {either(keepers)} keeps {_named(graph, nodes)} together, but {reason}."
    )


def _check_apart(graph: Graph, classes: Array, fixed: Array, apart: Array) -> None:
    if len(joined := apart[classes[apart[:, 0]] == classes[apart[:, 1]]]):
        raise _contradiction(graph, joined[0], "--reviewed says that they are no match")
    order = np.lexsort((fixed, classes))
    differ = (np.diff(classes[order]) == 0) & (np.diff(fixed[order]) != 0) & (fixed[order[:-1]] >= 0)
    if differ.any():
        place = int(differ.argmax())
        raise _contradiction(graph, order[place : place + 2], "--fixed gives them different labels")


def _check_sizes(problem: Cluster, graph: Graph, classes: Array) -> None:
    sizes = np.bincount(classes)
    if sizes.max() > (problem.max_size or math.inf):
        raise _contradiction(graph, np.flatnonzero(classes == sizes.argmax()), f"--max-size is {problem.max_size}")


def _check_sources(graph: Graph, classes: Array, sources: Array) -> None:
    order = np.lexsort((sources, classes))
    twice = (np.diff(classes[order]) == 0) & (np.diff(sources[order]) == 0) & (sources[order[1:]] >= 0)
    if twice.any():
        place = int(twice.argmax())
        raise _contradiction(graph, order[place : place + 2], "--one-per gives them the same source")


def _check_pairs(problem: Cluster, graph: Graph, classes: Array) -> None:
    others = np.bincount(classes)[classes] - 1
    nodes = np.flatnonzero(others)
    places, arcs = graph.arcs_of(nodes)
    inside = classes[nodes[places]] == classes[graph.indices[arcs]]
    if graph.weights is not None and (barred := inside & (graph.weights[arcs] == -math.inf)).any():
        at = int(barred.argmax())
        raise _contradiction(graph, np.array([nodes[places[at]], graph.indices[arcs[at]]]), "they weigh -inf")
    if problem.missing == -math.inf:
        lacking = nodes[np.bincount(places[inside], minlength=len(nodes)) < others[nodes]]
        if len(lacking):
            v = lacking[0]
            stranger = np.setdiff1d(np.flatnonzero(classes == classes[v]), [v, *graph.neighbours(v)])[0]
            raise _contradiction(graph, np.array([v, stranger]), "they have no edge, which --missing -inf forbids")
