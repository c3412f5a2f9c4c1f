"""Fits a graph to a problem: gives it sides and node weights, and finds the nodes that the user named."""

import os
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from qcgraph.connectors.decimals import as_number
from qcgraph.errors import InputError, did_you_mean, near_names
from qcgraph.graph.distances import as_closeness
from qcgraph.graph.graph import Graph
from qcgraph.graph.ids import plain
from qcgraph.graph.sides import with_sides
from qcgraph.jit import Array
from qcgraph.monitor import Monitor
from qcgraph.pipeline.answers import with_answers
from qcgraph.pipeline.labels import node_labels, node_set
from qcgraph.pipeline.placeholders import without_placeholders
from qcgraph.problems.problem import Problem
from qcgraph.problems.values import names_a_file, real
from qcgraph.results.evidence import Describe


def graph_for(graph: Graph, problem: Problem, monitor: Monitor, describe: Describe | None = None) -> Graph:
    if problem.keeps_shared:
        graph = without_placeholders(graph, describe, monitor)
    if problem.two_sided:
        _note_ids_on_both_sides(graph, monitor)
        graph = with_sides(graph)
    if graph.distance and graph.edges and problem.uses_edge_weights and not problem.signed:
        graph, closeness = as_closeness(graph)
        monitor.notes.add(f"Each distance d became the weight {closeness.formula()}.")
    if (given := problem.given_node_weights()) is not None:
        graph = replace(graph, node_weights=_node_weights(graph, given, monitor))
    labels = {name: node_labels(graph, name, given, monitor) for name, given in problem.given_node_labels().items()}
    labels |= {name: node_set(graph, name, given, monitor) for name, given in problem.given_node_sets().items()}
    graph = replace(graph, labels=labels) if labels or graph.labels else graph
    return with_answers(graph, problem, monitor)


def _note_ids_on_both_sides(graph: Graph, monitor: Monitor) -> None:
    """Two sides often use the same numbers, but the same names suggest a network with one kind of node."""
    if graph.sides is not None and graph.ids.dtype != np.int64:
        left, right = (graph.ids[graph.sides == side][:100_000].tolist() for side in (False, True))
        node = next(filter(set(right).__contains__, left), None)
        if node is not None:
            monitor.notes.add(f"Some ids, such as {node!r}, are on both sides, and each of them counts as two nodes.")


def _node_weights(graph: Graph, given: Any, monitor: Monitor) -> Array:
    values: Sequence[Any] | Array
    if names_a_file(given):
        from qcgraph.connectors.nodes.values import read_node_weights

        given = read_node_weights(os.fspath(given), monitor, graph)
    if hasattr(given, "items"):
        by_text: Mapping[str, Any] = {str(plain(node)): weight for node, weight in given.items()}
        values = [by_text.get(str(node)) for node in graph.ids.tolist()]
    elif isinstance(given, str) and given in graph.attributes:
        values = graph.attributes[given]
    elif hasattr(given, "__iter__") and not isinstance(given, str | bytes):
        values = _by_position(graph, given)
    elif (given is True or given == "weight") and graph.node_weights is not None:
        values = [None if np.isnan(weight) else weight for weight in graph.node_weights.tolist()]
    elif not graph.nodes:
        values = []
    else:
        known = [*graph.attributes] if graph.node_weights is None else [*graph.attributes, "weight"]
        hint = near_names(str(given), known) if known else ""
        raise InputError(f"--node-weights {given!r:.80} is neither a file nor a property of the nodes. {hint}".strip())
    weights = np.array([as_number(real(v) if isinstance(v, np.floating) else v) for v in values], np.float64)
    if not (valid := weights >= 0).all():
        v = int(valid.argmin())
        fault = (
            "no weight" if values[v] is None else f"the weight {plain(values[v])!r}, which is not a number from 0 up"
        )
        raise InputError(f"Node {plain(graph.ids[v])!r} has {fault}.")
    return weights


def _by_position(graph: Graph, given: Any) -> list[Any]:
    """A list of weights, in the graph's order. It is taken only where its own order is beyond doubt."""
    hint = "Give a mapping from each node to its weight, such as dict(zip(nodes, weights))."
    order = graph.source_order
    if not isinstance(given, Sequence | np.ndarray) or getattr(given, "ndim", 1) != 1:
        raise InputError(f"node_weights must be a file, a property, a mapping or a flat list. {hint}")
    # Ids that count from 0 in another order than the vertices do could be the positions as well.
    if order is None or (np.array_equal(graph.ids, np.arange(graph.nodes)) and (order != graph.ids).any()):
        raise InputError(f"node_weights is a list, but the nodes of this source have no one order. {hint}")
    if len(given) != graph.nodes:
        raise InputError(f"node_weights has {len(given):,} weights, and the graph has {graph.nodes:,} nodes. {hint}")
    return [given[place] for place in order.tolist()]


def find_around(graph: Graph, around: Sequence[Hashable]) -> Array:
    """In a two-sided graph, `left:ID` and `right:ID` tell apart two nodes with one id."""
    found = []
    for node in around:
        sides = [None] if graph.sides is None else [False, True]
        matches = [number for side in sides if (number := graph.find([node], side)[0]) >= 0]
        side, _, rest = str(node).partition(":")
        if not matches and graph.sides is not None and side in ("left", "right"):
            matches = [number for number in graph.find([rest], side == "right") if number >= 0]
        if len(matches) > 1:
            raise InputError(f"--around: {node!r} is on both sides. Say left:{node} or right:{node}.")
        if not matches and graph.names is not None:
            matches = list(np.flatnonzero(graph.names == str(node)))
        if len(matches) != 1:
            hint = did_you_mean(str(node), graph.ids[:100_000].tolist())
            cause = f"{len(matches)} nodes are called" if matches else "there is no node"
            raise InputError(f"--around: {cause} {node!r}. {hint}".strip())
        found.append(matches[0])
    return np.unique(np.array(found, np.int64))
