"""Imports a file into Neo4j."""

import os
from dataclasses import replace

import numpy as np

from qcgraph.connectors.files.reader import read_file
from qcgraph.connectors.neo4j import is_neo4j
from qcgraph.connectors.neo4j.client import schema
from qcgraph.connectors.neo4j.client.connection import connect
from qcgraph.connectors.neo4j.load import loader as loading
from qcgraph.connectors.nodes.properties import with_nodes
from qcgraph.connectors.read_plan import everything
from qcgraph.errors import InputError
from qcgraph.graph.graph import Graph, pick
from qcgraph.jit import Array
from qcgraph.options.reading import Reading
from qcgraph.pipeline.read import finished
from qcgraph.progress import Watch
from qcgraph.wording.phrases import counted


def load(
    file: str, address: str, reading: Reading, target: Reading, watch: Watch, overwrite: bool = False
) -> tuple[str, dict[str, int]]:
    """`reading` describes the file, and `target` the labels, type and database that it goes to.

    Returns what was read, and the counts of what was loaded.
    """
    labels = schema.labels_of(target)
    if not is_neo4j(address):
        raise InputError("Give the file first, and then an address such as neo4j://localhost.")
    if len(labels) != 1 + bool(target.left):
        raise InputError("Give the nodes one --label, or one --left and one --right for two sides.")
    with connect(address, target) as database:
        plan = replace(everything(reading, sides=bool(target.left)), keeps_direction=True)
        graph = finished(read_file(file, replace(reading, nodes=None), plan, watch), file, reading, plan, watch)
        summary = graph.summary()
        if (graph.sides is not None) != plan.sides:
            raise InputError(
                f"{file} has {'no sides: give --label' if plan.sides else 'two sides: give --left and --right'}."
            )
        pairs, weights = _directed(graph)
        if reading.mutual or reading.min_weight is not None:
            kept = _are_edges(graph, pairs)
            pairs, weights = pairs[kept], pick(weights, kept)
        if reading.nodes is not None:
            named = with_nodes(graph, os.fspath(reading.nodes), watch)
            graph, pairs = named, named.numbers_of(graph)[pairs]
        keys, place = np.unique(pairs[:, 0].astype(np.int64) * graph.nodes + pairs[:, 1], return_inverse=True)
        if repeats := (graph.repeats if graph.directed_rows is None else len(pairs) - len(keys)):
            adding = "" if weights is None else ", adding up the weights"
            watch.note(f"Merged {counted(repeats, 'repeated row')}{adding}.")
        if weights is not None and reading.weight not in (None, "weight"):
            watch.note("The weights go in the property `weight`, which cluster reads without --weight.")
        arcs = loading.Arcs(
            np.column_stack(np.divmod(keys, max(graph.nodes, 1))),
            None if weights is None else np.bincount(place, weights),
        )
        return summary, loading.load(database, graph, arcs, labels, target.type[0], overwrite, watch)


def _are_edges(graph: Graph, pairs: Array) -> Array:
    """Which of these pairs the filters have left in the graph. No loop is."""
    place = np.array([graph.nodes, 1], np.int64)
    return np.isin(np.sort(pairs) @ place, graph.pairs()[0] @ place)


def _directed(graph: Graph) -> tuple[Array, Array | None]:
    """A directed source's edges keep their direction. Others come once each, from left to right if there are sides."""
    if (rows := graph.directed_rows) is None:
        pairs, weights = graph.pairs()
        return (pairs if graph.sides is None else np.where(graph.sides[pairs[:, :1]], pairs[:, ::-1], pairs)), weights
    pairs = rows.pairs if rows.graph.ids is graph.ids else graph.numbers_of(rows.graph)[rows.pairs]
    return pairs, rows.weights
