"""Reads the graph that `--query` returns: rows of `source`, `target` and perhaps `weight` and a time."""

import contextlib
import re
from collections.abc import Hashable, Iterable, Mapping
from functools import partial
from typing import Any

import numpy as np
from neo4j.graph import Node

from qcgraph.connectors.cells import left_out
from qcgraph.connectors.edge_columns import (
    ColumnReader,
)
from qcgraph.connectors.edge_table import EdgeBatch, EdgeTable, EdgeValues, ListedEdges, joined
from qcgraph.connectors.memory import MemoryBudget
from qcgraph.connectors.neo4j.client import fetch, identity, schema
from qcgraph.connectors.neo4j.client.database import Database, Transaction
from qcgraph.connectors.neo4j.client.faults import InvalidStatement, TimedOut, TooMuch
from qcgraph.connectors.neo4j.read import nodes, provenance, query_plan, timing, user_cypher
from qcgraph.connectors.neo4j.read.query_rows import MIXED, Query, QueryBatch, Range
from qcgraph.connectors.read_plan import ReadPlan
from qcgraph.connectors.times.period import are_outside
from qcgraph.errors import InputError
from qcgraph.graph.ids import id_array
from qcgraph.graph.node_table import NodeTable
from qcgraph.jit import Array
from qcgraph.monitor import Monitor
from qcgraph.options.reading import Reading
from qcgraph.progress import Progress
from qcgraph.wording.phrases import counted, either

_FILLS = (0.8, 0.1)
"""How full each range of a long query is meant to be: first for a server with memory to spare, then for one without."""


class _Rows:
    """The rows so far. The two columns are numbered together, or apart if they are two sides."""

    def __init__(self, plan: ReadPlan, monitor: Monitor) -> None:
        self.plan, self.monitor, self.memory = plan, monitor, MemoryBudget("The query's graph")
        self.numbers: list[dict[Hashable, int]] = [{}, {}] if plan.sides else [{}] * 2
        self.batches: list[EdgeBatch] = []
        self.reader = ColumnReader(Reading(), plan, monitor.notes.add)
        self.are_nodes: bool | None = None
        self.count = self.lacking = 0
        self.whole_nodes: list[Node] | None = None
        """If the nodes were read whole, the rows hold places in this list instead of internal ids."""

    def extend(self, batches: Iterable[QueryBatch]) -> None:
        for batch in batches:
            self.lacking += batch.lacking
            if batch.sources:
                self._add(batch)

    def _add(self, batch: QueryBatch) -> None:
        """Its times stay as they are, since only the whole column shows how to read them."""
        are_nodes, sources, targets, weights, times, _ = batch
        if self.are_nodes not in (None, are_nodes):
            raise InputError(MIXED)
        self.are_nodes = are_nodes
        ends = [self._number(ids, number) for ids, number in zip((sources, targets), self.numbers, strict=True)]
        given = {} if weights is None else {"weight": nodes.with_gaps(weights)}
        columns = self.reader.read(
            given, lambda row, cause: InputError(f"Row {self.count + row + 1} of --query: {cause}")
        )
        if times is not None:
            columns["time"] = nodes.with_gaps(times)
        self.batches.append(EdgeBatch(np.column_stack(ends), columns, not self.plan.sides))
        self.count += len(sources)
        self.memory.require(len(self.numbers[0]), self.count, bool(columns))
        self.monitor.report(Progress("read", self.count, None, "rows"))

    def keep_period(self, reading: Reading) -> None:
        """Reads the times, and drops the rows outside the period with the nodes that only they have."""
        if not self.batches:
            return
        edges, reader = joined(self.batches), ColumnReader(reading, self.plan, self.monitor.notes.add)
        given = {"time": timing.received(edges.columns["time"].tolist())}
        times = reader.read(given, lambda row, cause: InputError(f"In the rows of --query, {cause}"))
        edges = edges._replace(columns={**edges.columns, **times}).only(~are_outside(times["time"], reading))
        sides = [edges.pairs[:, 0], edges.pairs[:, 1]] if self.plan.sides else [edges.pairs]
        for ends, number in zip(sides, self.numbers, strict=False):
            ids, (kept, places) = list(number), np.unique(ends, return_inverse=True)
            ends[...] = places.reshape(ends.shape)
            number.clear()
            number.update((ids[old], new) for new, old in enumerate(kept.tolist()))
        self.batches, self.count = [edges], len(edges.pairs)

    @staticmethod
    def _number(values: list[Any], number: dict[Hashable, int]) -> Array:
        ids, index = nodes.checked_ids(values, "The `source` or `target` of --query"), None
        if ids.dtype == np.int64:
            ids, index = np.unique(ids, return_inverse=True)
            values = ids.tolist()
        found = np.array([number.setdefault(value, len(number)) for value in values], np.int32)
        return found if index is None else found[index]


def read_query(database: Database, reading: Reading, plan: ReadPlan, monitor: Monitor) -> EdgeTable:
    text, parameters = re.sub(r"[;\s]+$", "", reading.query or ""), user_cypher.parameters(reading, monitor)
    explained = query_plan.checked_plan(database, text, parameters, "--query", monitor)
    weight = _has_weight(explained.columns, reading, plan)
    if explained.elsewhere is None:
        schema.check_names(database, reading, plan.node_properties)
        text = user_cypher.avoiding_links(database, text, "--query")
    elif plan.to_write:
        raise InputError(
            f"--query reads the graph {explained.elsewhere}, and --write would label nodes in another. "
            "Drop the USE clause, and name the graph with --database."
        )
    time, period = None if reading.time is None else str(reading.time), timing.near_period("qcgraph_time", reading)
    if time is not None and time not in explained.columns:
        raise InputError(f"--query returns {', '.join(explained.columns)}, but no {time}. Name its columns with AS.")
    query = Query(text, {**parameters, **period.parameters}, weight, time, period)
    rows = _read(database, query, explained.elsewhere is not None, plan, monitor)
    if rows.lacking:
        monitor.notes.add(f"--query: {left_out(rows.lacking, rows.count + rows.lacking, frozenset())}")
    if time is not None:
        rows.keep_period(reading)
    if not rows.are_nodes and rows.count:
        for side, column in enumerate(("source", "target") if plan.to_write else ()):
            labels = _labels(reading, plan, side)
            keys = {identity.key_of(reading, label) for label in labels or [None]}
            if len(keys) > 1:
                raise InputError("--query returns ids, and its labels have different keys. To write, return the nodes.")
            provenance.check_keys(database, explained, column, rows.numbers[side], labels, keys.pop())
        if plan.node_properties:
            raise InputError("--query returns ids. To read properties of the nodes, return the nodes.")
        if schema.labels_of(reading) and not plan.to_write:
            monitor.notes.add("--query returns ids, so the labels that were given chose nothing.")
    table, pairs, columns = _found_again(database, rows, reading, plan, monitor)
    unused = "weight" if "weight" in explained.columns and not weight else None
    values = EdgeValues(columns, "with weights" if "weight" in columns else "no weights", unused)
    return ListedEdges("the rows of the query", table, pairs, values, directed=not plan.sides)


def _labels(reading: Reading, plan: ReadPlan, side: int) -> tuple[str, ...]:
    """The labels that the nodes in the first or the second column must have one of."""
    return (reading.left, reading.right)[side] if plan.sides and reading.left else schema.labels_of(reading)


def _has_weight(columns: list[str], reading: Reading, plan: ReadPlan) -> bool:
    needed = ["source", "target", "weight"][: 3 if plan.weights == "yes" and not plan.counts_rows else 2]
    if not set(needed) <= set(columns) or reading.weight not in (None, "weight"):
        raise InputError(
            f"--query returns {', '.join(columns)}, but must return {', '.join(needed)}. Name its columns with AS."
        )
    return "weight" in columns and plan.weights != "no"


def _read(database: Database, query: Query, elsewhere: bool, plan: ReadPlan, monitor: Monitor) -> _Rows:
    """The nodes of another graph cannot be looked up here, so they are read whole, row by row."""
    if not elsewhere:
        # A query may be valid only at the top level, as one with a CYPHER prefix is.
        with contextlib.suppress(InvalidStatement):
            for fill in (None, *_FILLS * query.is_repeatable):
                try:
                    ranges = [(None, None)] if fill is None else query.ranges(database, fill)
                    return _gather(database, query, ranges, _Rows(plan, monitor))
                except TimedOut:
                    raise
                except TooMuch:
                    pass
            monitor.notes.add("--query returns too much to gather on the server, so it was read row by row, slowly.")

    def stream(transaction: Transaction) -> _Rows:
        rows = _Rows(plan, monitor)
        rows.whole_nodes = [] if elsewhere else None
        rows.extend(query.streamed(transaction, rows.whole_nodes))
        return rows

    return database.transact(stream)


def _gather(database: Database, query: Query, ranges: Iterable[Range], rows: _Rows) -> _Rows:
    def add(within: Range, batches: int, lacking: int, transaction: Transaction) -> None:
        """A transaction that is repeated first takes back what it added."""
        del rows.batches[batches:]
        rows.count, rows.lacking = sum(len(batch.pairs) for batch in rows.batches), lacking
        rows.extend(query.gathered(transaction, within))

    for within in ranges:
        database.transact(partial(add, within, len(rows.batches), rows.lacking))
    return rows


def _found_again(
    database: Database, rows: _Rows, reading: Reading, plan: ReadPlan, monitor: Monitor
) -> tuple[NodeTable, Array, Mapping[str, Array]]:
    """The nodes by the user's ids, and the pairs and columns of the edges among those that are still there."""
    sides, places = [], []
    for side, number in enumerate(rows.numbers[: 1 + plan.sides]):
        ids = id_array(list(number))
        if rows.are_nodes:
            labels = _labels(reading, plan, side)
            if rows.whole_nodes is None:
                found = nodes.look_up(database, np.sort(ids), labels, reading, plan.node_properties, monitor)
            else:
                found = nodes.described(rows.whole_nodes, np.sort(ids), labels, reading, plan.node_properties)
            if labels and (dropped := len(ids) - len(found.ids)):
                monitor.notes.add(
                    f"Left out {counted(dropped, 'node')} of the {len(ids):,} that --query returned, and their "
                    f"edges, for lacking the label {either(labels)}."
                )
            sides.append(found)
            places.append(fetch.places(found.internal, ids))
        else:
            sides.append(nodes.Nodes(ids, ids, {}))
            places.append(np.arange(len(ids)))
    edges = joined(rows.batches)
    rows.batches.clear()
    tails, heads = places[0][edges.pairs[:, 0]], places[-1][edges.pairs[:, 1]]
    pairs = np.column_stack([tails, heads + (len(sides[0].ids) if plan.sides else 0)]).astype(np.int32)
    edges = edges._replace(pairs=pairs).only((tails >= 0) & (heads >= 0))
    table = nodes.both_sides(*sides) if plan.sides else NodeTable(sides[0].ids, attributes=sides[0].attributes)
    return table, edges.pairs, edges.columns
