"""Numbers the labels that an option such as `--one-per` gives the nodes."""

import os
from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np

from qcgraph.connectors.cells import text_of
from qcgraph.errors import InputError, near_names
from qcgraph.graph.graph import Graph
from qcgraph.graph.ids import plain
from qcgraph.jit import Array
from qcgraph.monitor import Monitor
from qcgraph.problems.values import names_a_file
from qcgraph.wording.phrases import counted
from qcgraph.wording.spelling import flag

_HEADINGS = {"one_per": ("source", "dataset", "sourcedataset"), "fixed": ("label", "entity", "cluster", "decision")}
"""Which column to take from a file that has several."""


def node_labels(graph: Graph, option: str, given: object, monitor: Monitor) -> Array:
    """For each node a number that stands for its label, or -1 if it has none."""
    if isinstance(given, str | os.PathLike) and names_a_file(given):
        from qcgraph.connectors.nodes.values import read_node_values

        given = read_node_values(os.fspath(given), monitor, graph, _HEADINGS[option])
    if hasattr(given, "items"):
        return _matched(graph, option, list(given.items()), monitor)
    if isinstance(given, str) and given in graph.attributes:
        return _numbered(graph.attributes[given].tolist())
    if not graph.nodes:
        return _numbered([])
    hint = near_names(str(given), graph.attributes) if graph.attributes else ""
    raise InputError(f"{flag(option)} {str(given)!r:.80} is neither a file nor a property of the nodes. {hint}".strip())


def node_set(graph: Graph, option: str, given: Any, monitor: Monitor) -> Array:
    """0 for each node that a file or a list names, or that a property or a mapping is true of. -1 for the others."""
    if isinstance(given, str | os.PathLike):
        from qcgraph.connectors.nodes.lists import subjects_in

        labels = np.where(subjects_in(graph, given, monitor, flag(option)), 0, -1)
    else:
        ids = [node for node, mark in given.items() if mark] if hasattr(given, "items") else given
        labels = _matched(graph, option, [(node, option) for node in ids], monitor)
    if graph.nodes and labels.min() == labels.max():
        monitor.notes.add(f"{flag(option)} picks {'every' if labels[0] == 0 else 'no'} node, so it changes nothing.")
    return labels


def _matched(graph: Graph, option: str, items: list[tuple[Hashable, object]], monitor: Monitor) -> Array:
    ids, numbers = [plain(node) for node, _ in items], _numbered(label for _, label in items)
    nodes, labels = graph.find(ids), np.full(graph.nodes, -1)
    known = np.flatnonzero((nodes >= 0) & (numbers >= 0))
    labels[nodes[known]] = numbers[known]
    if len(clashes := known[labels[nodes[known]] != numbers[known]]):
        raise InputError(f"{flag(option)} gives node {ids[clashes[0]]!r} two different labels.")
    strangers = np.flatnonzero((nodes < 0) & (numbers >= 0))
    if len(strangers):
        monitor.notes.add(
            f"{flag(option)} names {counted(len(strangers), 'node')} that the graph lacks, such as "
            f"{ids[strangers[0]]!r}. Such nodes are left out, unless --nodes lists them."
        )
    return labels


def _numbered(labels: Iterable[object]) -> Array:
    numbers: dict[str, int] = {}
    texts = (text_of(plain(label)) for label in labels)
    return np.array([numbers.setdefault(text, len(numbers)) if text else -1 for text in texts], np.int64)
