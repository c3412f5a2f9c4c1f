"""Imports a file into Neo4j."""

import numpy as np

from qcgraph.connectors.build import kept_edges, summary_of
from qcgraph.connectors.edge_table import EdgeBatch, joined
from qcgraph.connectors.file_source import FileSource
from qcgraph.connectors.neo4j import is_neo4j
from qcgraph.connectors.neo4j.client import schema
from qcgraph.connectors.neo4j.client.connection import connect
from qcgraph.connectors.neo4j.load import loader
from qcgraph.connectors.read_plan import everything
from qcgraph.connectors.times import period
from qcgraph.errors import InputError
from qcgraph.jit import Array
from qcgraph.monitor import Monitor
from qcgraph.options.reading import Reading
from qcgraph.wording.phrases import counted


def load(
    file: str, address: str, reading: Reading, target: Reading, monitor: Monitor, overwrite: bool = False
) -> tuple[str, dict[str, int]]:
    """`reading` describes the file, and `target` the labels, type and database that it goes to.

    Returns what was read, and the counts of what was loaded.
    """
    labels = schema.labels_of(target)
    if not is_neo4j(address):
        raise InputError("Give the file first, and then an address such as neo4j://localhost.")
    if len(labels) != 1 + bool(target.left):
        raise InputError("Give the nodes one --label, or one --left and one --right for two sides.")
    plan = everything(reading, sides=bool(target.left))
    with connect(address, target) as database, FileSource(file, reading).table(plan, monitor) as table:
        batches, nodes = list(period.batches_in_period(table, file, reading, monitor)), table.nodes()
        if (nodes.sides is not None) != plan.sides:
            raise InputError(
                f"{file} has {'no sides: give --label' if plan.sides else 'two sides: give --left and --right'}."
            )
        _, number = nodes.graph_order()
        edges, details = kept_edges(table, batches, number, reading, monitor)
        rows = joined([_oriented(batch, number) for batch in batches])
        if reading.mutual or reading.limits_weights:
            rows = rows.only(np.isin(np.sort(number[rows.pairs]) @ np.array([2**32, 1]), edges))
        times = rows.columns.get("time")
        _, firsts, place = np.unique(loader.ArcKeys(rows.pairs, times).own, return_index=True, return_inverse=True)
        weights = rows.columns.get("weight")
        if repeats := len(rows.pairs) - len(firsts):
            merging = ", keeping the least distance" if reading.distance else ", adding up the weights"
            monitor.notes.add(f"Merged {counted(repeats, 'repeated row')}{'' if weights is None else merging}.")
        if weights is not None and reading.weight not in (None, "weight"):
            monitor.notes.add("The weights go in the property `weight`, which cluster reads without --weight.")
        if times is not None:
            monitor.notes.add("A pair has a relationship for each of its times, which go in the property `time`.")
        arcs = loader.Arcs(
            rows.pairs[firsts],
            None if weights is None else _merged(weights, place, reading.distance),
            None if times is None else times[firsts],
        )
        summary = summary_of(
            "Read", len(number), len(edges), file, [table.description, *period.described(table, reading), *details]
        )
        return summary, loader.load(database, nodes, arcs, labels, target.type[0], overwrite, monitor)


def _merged(weights: Array, place: Array, are_distances: bool) -> Array:
    if not are_distances:
        return np.bincount(place, weights)
    least = np.full(place.max(initial=-1) + 1, np.inf)
    np.minimum.at(least, place, weights)
    return least


def _oriented(batch: EdgeBatch, number: Array) -> EdgeBatch:
    """An edge without a direction goes from the lower id to the higher, or from left to right, and is no loop."""
    if batch.directed:
        return batch
    tails, heads = number[batch.pairs].T
    return batch._replace(pairs=np.where((tails > heads)[:, None], batch.pairs[:, ::-1], batch.pairs)).only(
        tails != heads
    )
