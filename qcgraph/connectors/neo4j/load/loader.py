"""Imports a graph. Unless told to overwrite it only adds, so it can be repeated, or resumed after a failure.

MERGE on a relationship walks a node's others, which is quadratic around a hub. Here what exists is read
once and compared in NumPy, and the rest is made with plain CREATE.
"""

import random
import uuid
from datetime import UTC, datetime
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from qcgraph.connectors.decimals import as_number
from qcgraph.connectors.neo4j.client import cypher, fetch, schema
from qcgraph.connectors.neo4j.client.database import Database, Transaction, in_slices
from qcgraph.connectors.neo4j.client.faults import Transient
from qcgraph.connectors.neo4j.load import keys
from qcgraph.connectors.neo4j.read import nodes, timing
from qcgraph.connectors.neo4j.write.batches import try_out
from qcgraph.connectors.times.parser import Times
from qcgraph.errors import InputError, ServerError
from qcgraph.graph.node_table import NodeTable
from qcgraph.jit import Array
from qcgraph.monitor import Monitor
from qcgraph.options.reading import Reading
from qcgraph.progress import Progress
from qcgraph.wording.phrases import counted

_BATCH = 20_000


class Arcs(NamedTuple):
    """Ordered pairs of places among the nodes, each with its time if any. Their `ArcKeys` ascend."""

    pairs: Array
    weights: Array | None
    times: Array | None = None


class ArcKeys:
    """One number for each pair, or for each pair and time."""

    def __init__(self, pairs: Array, times: Array | None) -> None:
        self._pairs = np.unique(_packed(pairs)) if times is not None else None
        self._times = np.zeros(0) if times is None else np.unique(_microseconds(times))
        self.own = self.of(pairs, times)

    def of(self, pairs: Array, times: Array | None) -> Array:
        """Negative for a pair or a time that is not among its own."""
        if self._pairs is None or times is None:
            return _packed(pairs)
        pair, time = fetch.places(self._pairs, _packed(pairs)), fetch.places(self._times, _microseconds(times))
        return np.where((pair >= 0) & (time >= 0), pair * len(self._times) + time, -1)


def _packed(pairs: Array) -> Array:
    return pairs @ np.array([2**32, 1])


def _microseconds(times: Array) -> Array:
    return np.where(np.isnan(times), -(2.0**62), np.round(times * 1e6)).astype(np.int64)


def load(
    database: Database,
    table: NodeTable,
    arcs: Arcs,
    labels: tuple[str, ...],
    kind: str,
    overwrite: bool,
    monitor: Monitor,
) -> dict[str, int]:
    """`labels` has one label, or one for each side."""
    for name in (*labels, kind):
        cypher.quoted(name)
    if set(labels) & set(cypher.OWN_LABELS):
        raise InputError(f"The labels {', '.join(cypher.OWN_LABELS)} are qcgraph's own.")
    unindexed = [label for label in labels if schema.index_state(database, label, "id") is None]
    _try_writing(database, labels, kind, arcs, has_names=table.names is not None)
    for label in unindexed:
        _try_constraint(database, label)
    loader = _Loader(database, overwrite, monitor)
    internal = np.zeros(len(table.ids), np.int64)
    for side, label in enumerate(labels):
        own = np.arange(len(table.ids)) if table.sides is None else np.flatnonzero(table.sides == side)
        names = [None] * len(own) if table.names is None else table.names[own].tolist()
        internal[own] = database.retrying(partial(loader.add_nodes, label, table.ids[own].tolist(), names))
        if label in unindexed:
            # Indexing all the nodes at once is much faster than checking each as it comes.
            loader.index(label)
    database.retrying(lambda: loader.add_relationships(internal, arcs, labels, kind))
    loader.say_what_was_kept()
    return {"nodes": len(table.ids), "relationships": len(arcs.pairs), **loader.created}


def _try_writing(database: Database, labels: tuple[str, ...], kind: str, arcs: Arcs, has_names: bool) -> None:
    """The values are random, so that no uniqueness constraint objects to them."""
    node_keys = ("id", "name") if has_names else ("id",)
    tail, head = ({key: uuid.uuid4().hex for key in node_keys} for _ in range(2))
    first, second = cypher.quoted(labels[0]), cypher.quoted(labels[-1])
    query = f"CREATE (:{first} $tail)-[:{cypher.quoted(kind)} $link]->(:{second} $head)"
    link: dict[str, object] = {} if arcs.weights is None else {"weight": random.random()}
    if arcs.times is not None:
        link["time"] = datetime.now(UTC)
    try_out(database, query, tail=tail, head=head, link=link)


def _constraint(label: str) -> str:
    return f"CREATE CONSTRAINT IF NOT EXISTS FOR (n:{cypher.quoted(label)}) REQUIRE n.id IS UNIQUE"


def _try_constraint(database: Database, label: str) -> None:
    try:
        try_out(database, _constraint(label))
    except Transient:
        raise
    except ServerError as error:
        raise ServerError(
            f"Nothing was loaded, because the ids of {label!r} cannot be given a uniqueness constraint. {error}\n"
            f"An index will do. Have an administrator run: CREATE INDEX FOR (n:{cypher.quoted(label)}) ON (n.id)"
        ) from None


class _Loader:
    def __init__(self, database: Database, overwrite: bool, monitor: Monitor) -> None:
        self.database, self.overwrite, self.monitor = database, overwrite, monitor
        self.created = {"new_nodes": 0, "new_relationships": 0}
        self.other_names: dict[str, int] = {}
        """By label, how many stored names differ from the file's."""
        self.other_weights = self.other_sums = 0

    def say_what_was_kept(self) -> None:
        counts = {"name": sum(self.other_names.values()), "weight": self.other_weights}
        if differing := " and ".join(counted(count, noun) for noun, count in counts.items() if count):
            if self.overwrite:
                self.monitor.notes.add(f"Replaced {differing} with the file's.")
            else:
                self.monitor.notes.add(f"Kept {differing} that the file gives differently. --overwrite replaces them.")
        if self.other_sums:
            self.monitor.notes.add(
                f"Kept the weights of {counted(self.other_sums, 'pair')} with several relationships, whose sum the "
                "file gives differently. One weight cannot say which of them to change."
            )

    def index(self, label: str) -> None:
        self.database.transact(lambda transaction: transaction.run(_constraint(label)).consume(), write=True)

    def _send(self, query: str, columns: dict[str, Any], unit: str) -> list[Any]:
        """Run a query on slices of equally long lists, and join the lists that it returns."""

        def work(part: slice, transaction: Transaction) -> Any:
            batch = {name: v[part].tolist() if isinstance(v, np.ndarray) else v[part] for name, v in columns.items()}
            result = transaction.run(query, batch)
            return result.single(strict=True)[0], result.consume().counters

        total, done, returned = len(next(iter(columns.values()))), 0, []
        sent = in_slices(total, _BATCH, lambda part: self.database.once(partial(work, part), write=True))
        for length, (values, counters) in sent:
            returned += values
            self.created["new_nodes"] += counters.nodes_created
            self.created["new_relationships"] += counters.relationships_created
            self.monitor.report(Progress("write", done := done + length, total, unit))
        return returned

    def add_nodes(self, label: str, ids: list[Any], names: list[str | None]) -> Array:
        match = f"MATCH (n:{cypher.quoted(label)}) WHERE n.id IS NOT NULL"
        item = f"[n.id, id(n), {'n.name' if any(names) else 'null'}]"
        stored = [row for part in fetch.collected(self.database, match, item) for row in part]
        known = [key for key, *_ in stored]
        places = keys.matched(ids, known, label)
        fresh = keys.typed_like([key for key, place in zip(ids, places, strict=True) if place is None], known)
        query = f"UNWIND $ids AS key CREATE (n:{cypher.quoted(label)} {{id: key}}) RETURN collect([key, id(n)])"
        created = dict(self._send(query, {"ids": fresh}, "nodes"))
        added = ((key, created[key], None) for key in fresh)
        rows = [next(added) if place is None else stored[place] for place in places]
        renamed = [(row[1], name, row[2]) for row, name in zip(rows, names, strict=True) if name and name != row[2]]
        self.other_names[label] = sum(old is not None for *_, old in renamed)
        query = f"UNWIND $rows AS row MATCH (n) WHERE id(n) = row[0] AND {cypher.among('n', [label])} "
        query += f"SET n.name = {'row[1]' if self.overwrite else 'coalesce(n.name, row[1])'} RETURN [count(n)]"
        named = [[number, name] for number, name, old in renamed if old is None or self.overwrite]
        self._send(query, {"rows": named}, "names")
        return np.array([row[1] for row in rows], np.int64)

    def add_relationships(self, internal: Array, arcs: Arcs, labels: tuple[str, ...], kind: str) -> None:
        order = np.argsort(internal)
        known, pattern, count = internal[order], f"-[r:{cypher.quoted(kind)}]->(b)", len(internal)
        arc_keys, time = ArcKeys(arcs.pairs, arcs.times), None if arcs.times is None else timing.sent("r.time")
        wanted, parser, untimed = arc_keys.own, Times(Reading(), ",", self.monitor.notes.add), 0
        # For each wanted pair: how many relationships it has, whether any has a weight, and the sum of those.
        present, weighed, sums = np.zeros(len(wanted), np.int32), np.zeros(len(wanted), bool), np.zeros(len(wanted))
        weight, report = None if arcs.weights is None else "weight", nodes.reporter(self.monitor, count)
        for starts, ends, raw, _, stored in fetch.links(self.database, known, pattern, weight, report, time=time):
            tails, heads = fetch.places(known, starts), fetch.places(known, ends)
            times = None if stored is None else parser(timing.received(stored))
            untimed += 0 if times is None else int(np.isnan(times[heads >= 0]).sum())
            found = arc_keys.of(np.column_stack([order[tails], order[heads]]), times)
            at = np.where(heads >= 0, fetch.places(wanted, found), -1)
            np.add.at(present, at[at >= 0], 1)
            if raw is not None:
                given = np.flatnonzero((at >= 0) & np.array([not isinstance(value, dict) for value in raw], bool))
                weighed[at[given]] = True
                np.add.at(sums, at[given], [as_number(raw[i]) for i in given])
        if untimed:
            self.monitor.notes.add(f"Kept {counted(untimed, 'relationship')} with no time, beside those of the file.")
        stale = np.zeros(len(wanted), bool)
        if arcs.weights is not None:
            differs = ~weighed | ~np.isclose(sums, arcs.weights, rtol=1e-12 * (present > 1), atol=0)
            stale = differs & (present == 1) & (self.overwrite | ~weighed)
            self.other_weights = int((differs & (present == 1) & weighed).sum())
            self.other_sums = int((differs & (present > 1)).sum())

        ends_of = (
            "UNWIND range(0, size($tails) - 1) AS i "
            f"MATCH (a) WHERE id(a) = $tails[i] AND {cypher.among('a', labels)} "
            f"MATCH (b) WHERE id(b) = $heads[i] AND {cypher.among('b', labels)} "
        )
        setting = "SET r.weight = $weights[i]" if weight else ""
        if arcs.times is not None:
            moment = "datetime.fromEpoch($seconds[i], $nanoseconds[i])"
            pattern = f"-[r:{cypher.quoted(kind)} {{time: {moment}}}]->(b)"
        for verb, chosen in (("CREATE", present == 0), ("MATCH", stale)):
            columns = {"tails": internal[arcs.pairs[chosen, 0]], "heads": internal[arcs.pairs[chosen, 1]]}
            if arcs.weights is not None:
                columns["weights"] = arcs.weights[chosen]
            if arcs.times is not None:
                columns["seconds"], columns["nanoseconds"] = np.divmod(_microseconds(arcs.times[chosen]), 10**6)
                columns["nanoseconds"] *= 1000
            query = f"{ends_of}{verb} (a){pattern} {setting} RETURN [count(DISTINCT i)]"
            if sum(self._send(query, columns, "relationships")) < chosen.sum():
                raise ServerError("Nodes were deleted during the load. Run it again.")
