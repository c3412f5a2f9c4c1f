"""Reads the graph that `--query` returns: rows of `source`, `target` and perhaps `weight`."""

import contextlib
import re
from collections.abc import Callable, Hashable, Iterable
from functools import partial
from typing import Any

import numpy as np
from neo4j.graph import Node

from qcgraph.connectors.memory import MemoryBudget
from qcgraph.connectors.neo4j.client import fetch, identity, schema
from qcgraph.connectors.neo4j.client.database import Database, Transaction, Value
from qcgraph.connectors.neo4j.client.faults import InvalidStatement, TimedOut, TooMuch
from qcgraph.connectors.neo4j.read import nodes, provenance, query_plan, user_cypher
from qcgraph.connectors.neo4j.read.query_rows import MIXED, Mixed, Query, QueryBatch, Range
from qcgraph.connectors.objects.weights import edge_weights
from qcgraph.connectors.read_plan import ReadPlan
from qcgraph.errors import InputError
from qcgraph.graph.graph import Graph, pick
from qcgraph.graph.ids import id_array
from qcgraph.jit import Array
from qcgraph.options.reading import Reading
from qcgraph.progress import Progress, Watch
from qcgraph.wording.phrases import counted, either

_FILLS = (0.8, 0.1)
"""How full each range of a long query is meant to be: first for a server with memory to spare, then for one without."""
_SECOND_LOOKS = 2


class _Rows:
    """The rows so far. The two columns are numbered together, or apart if they are two sides."""

    def __init__(self, plan: ReadPlan, watch: Watch) -> None:
        self.plan, self.watch, self.memory = plan, watch, MemoryBudget("The query's graph")
        self.numbers: list[dict[Hashable, int]] = [{}, {}] if plan.sides else [{}] * 2
        self.batches: list[tuple[Array, Array | None]] = []
        self.are_nodes: bool | None = None
        self.count = 0
        self.whole_nodes: list[Node] | None = None
        """If the nodes were read whole, the rows hold places in this list instead of internal ids."""

    def extend(self, batches: Iterable[QueryBatch]) -> None:
        for batch in batches:
            self._add(*batch)

    def _add(self, are_nodes: bool, sources: list[Any], targets: list[Any], weights: list[Any] | None) -> None:
        if self.are_nodes not in (None, are_nodes):
            raise InputError(MIXED)
        self.are_nodes = are_nodes
        ends = [self._number(ids, number) for ids, number in zip((sources, targets), self.numbers, strict=True)]
        given = weights and [None if isinstance(weight, dict) else weight for weight in weights]
        parsed = edge_weights(given, self.plan, lambda row: f"Row {self.count + row + 1} of --query")
        self.batches.append((np.column_stack(ends), parsed))
        self.count += len(sources)
        self.memory.require(len(self.numbers[0]), self.count, parsed is not None)
        self.watch.report(Progress("read", self.count, None, "rows"))

    @staticmethod
    def _number(values: list[Any], number: dict[Hashable, int]) -> Array:
        ids, index = nodes.checked_ids(values, "The `source` or `target` of --query"), None
        if ids.dtype == np.int64:
            ids, index = np.unique(ids, return_inverse=True)
            values = ids.tolist()
        found = np.array([number.setdefault(value, len(number)) for value in values], np.int32)
        return found if index is None else found[index]


def read_projection(database: Database, reading: Reading, plan: ReadPlan, watch: Watch) -> Graph:
    text, parameters = re.sub(r"[;\s]+$", "", reading.query or ""), user_cypher.parameters(reading, watch)
    explained = query_plan.checked_plan(database, text, parameters, "--query", watch)
    weight = _has_weight(explained.columns, reading, plan)
    watch.understood(f"the rows of the query, {'with' if weight else 'no'} weights")
    if "weight" in explained.columns and not weight:
        watch.unused_weights("weight")
    if explained.elsewhere is None:
        schema.check_names(database, reading, plan.node_properties)
        text = user_cypher.avoiding_links(database, text, "--query")
    elif plan.to_write:
        raise InputError(
            f"--query reads the graph {explained.elsewhere}, and --write would label nodes in another. "
            "Drop the USE clause, and name the graph with --database."
        )
    rows = _read(database, Query(text, parameters, weight), explained.elsewhere is not None, plan, watch)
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
            watch.note("--query returns ids, so the labels that were given chose nothing.")
    return _graph(database, rows, reading, plan, watch)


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


def _read(database: Database, query: Query, elsewhere: bool, plan: ReadPlan, watch: Watch) -> _Rows:
    """The nodes of another graph cannot be looked up here, so they are read whole, row by row."""
    if not elsewhere:
        # A query may be valid only at the top level, as one with a CYPHER prefix is.
        with contextlib.suppress(InvalidStatement):
            for fill in (None, *_FILLS * query.is_repeatable):
                try:
                    ranges = [(None, None)] if fill is None else query.ranges(database, fill)
                    return _gather(database, query, ranges, _Rows(plan, watch))
                except TimedOut:
                    raise
                except TooMuch:
                    pass
            watch.note("--query returns too much to gather on the server, so it was read row by row, slowly.")

    def stream(transaction: Transaction) -> _Rows:
        rows = _Rows(plan, watch)
        rows.whole_nodes = [] if elsewhere else None
        rows.extend(query.streamed(transaction, rows.whole_nodes))
        return rows

    return _transact(database, stream)


def _transact(database: Database, work: Callable[[Transaction], Value]) -> Value:
    """A node that is deleted as it is read has a null id, so a null is believed only if it comes again."""
    for _ in range(_SECOND_LOOKS):
        with contextlib.suppress(Mixed):
            return database.transact(work)
    return database.transact(work)


def _gather(database: Database, query: Query, ranges: Iterable[Range], rows: _Rows) -> _Rows:
    def add(within: Range, batches: int, transaction: Transaction) -> None:
        """A transaction that is repeated first takes back what it added."""
        del rows.batches[batches:]
        rows.count = sum(len(pairs) for pairs, _ in rows.batches)
        rows.extend(query.gathered(transaction, within))

    for within in ranges:
        _transact(database, partial(add, within, len(rows.batches)))
    return rows


def _graph(database: Database, rows: _Rows, reading: Reading, plan: ReadPlan, watch: Watch) -> Graph:
    sides, places = [], []
    for side, number in enumerate(rows.numbers[: 1 + plan.sides]):
        ids = id_array(list(number))
        if rows.are_nodes:
            labels = _labels(reading, plan, side)
            if rows.whole_nodes is None:
                found = nodes.look_up(database, np.sort(ids), labels, reading, plan.node_properties, watch)
            else:
                found = nodes.described(rows.whole_nodes, np.sort(ids), labels, reading, plan.node_properties)
            if labels and (dropped := len(ids) - len(found.ids)):
                watch.note(
                    f"Left out {counted(dropped, 'node')} of the {len(ids):,} that --query returned, and their "
                    f"edges, for lacking the label {either(labels)}."
                )
            sides.append(found)
            places.append(fetch.places(found.internal, ids))
        else:
            sides.append(nodes.Nodes(ids, ids, {}))
            places.append(np.arange(len(ids)))
    builder = plan.builder(directed=not plan.sides)
    while rows.batches:
        pairs, weights = rows.batches.pop()
        tails, heads = places[0][pairs[:, 0]], places[-1][pairs[:, 1]]
        kept = (tails >= 0) & (heads >= 0)
        pairs = np.column_stack([tails, heads + len(sides[0].ids) * plan.sides])
        builder.add(pairs[kept], pick(weights, kept))
    if plan.sides:
        return builder.graph(**nodes.both_sides(*sides))
    return builder.graph(sides[0].ids, attributes=sides[0].attributes)
