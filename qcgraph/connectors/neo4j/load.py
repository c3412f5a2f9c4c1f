"""Imports a graph. It adds only what is missing, so it can be repeated, or resumed after a failure.

MERGE on a relationship walks a node's others, which is quadratic around a hub. Here what exists is read
once and compared in NumPy, and the rest is made with plain CREATE.
"""

from functools import partial
from typing import Any, NamedTuple

import numpy as np

from qcgraph.connectors.neo4j import cypher, fetch, nodes, schema
from qcgraph.connectors.neo4j.database import Database, Transaction, in_slices, retrying
from qcgraph.connectors.objects import as_number
from qcgraph.errors import InputError, ServerError
from qcgraph.graph import Graph
from qcgraph.jit import Array
from qcgraph.watch import Progress, Watch

_BATCH = 20_000


class Arcs(NamedTuple):
    """Distinct ordered pairs of the graph's node numbers."""

    pairs: Array
    weights: Array | None


def load(
    database: Database, graph: Graph, arcs: Arcs, labels: tuple[str, ...], kind: str, watch: Watch
) -> dict[str, int]:
    """`labels` has one label, or one for each side."""
    for name in (*labels, kind):
        cypher.quoted(name)
    if set(labels) & set(cypher.OWN_LABELS):
        raise InputError(f"The labels {' and '.join(cypher.OWN_LABELS)} are qcgraph's own.")
    loader = _Loader(database, watch)
    internal = np.zeros(graph.nodes, np.int64)
    for side, label in enumerate(labels):
        own = np.arange(graph.nodes) if graph.sides is None else np.flatnonzero(graph.sides == side)
        names = [None] * len(own) if graph.names is None else graph.names[own].tolist()
        internal[own] = retrying(partial(loader.add_nodes, label, graph.ids[own].tolist(), names))
        # Indexing all the nodes at once is much faster than checking each as it comes.
        loader.index(label)
    retrying(lambda: loader.add_relationships(internal, arcs, labels, kind))
    return {"nodes": graph.nodes, "relationships": len(arcs.pairs), **loader.created}


class _Loader:
    def __init__(self, database: Database, watch: Watch) -> None:
        self.database, self.watch = database, watch
        self.created = {"new_nodes": 0, "new_relationships": 0}

    def index(self, label: str) -> None:
        if schema.index_state(self.database, label, "id") is None:
            create = f"CREATE CONSTRAINT IF NOT EXISTS FOR (n:{cypher.quoted(label)}) REQUIRE n.id IS UNIQUE"
            self.database.transact(lambda transaction: transaction.run(create).consume(), write=True)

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
            self.watch.report(Progress("write", done := done + length, total, unit))
        return returned

    def add_nodes(self, label: str, ids: list[Any], names: list[str | None]) -> Array:
        """An id that an earlier file stored as 7 is the same node as this file's "7"."""
        match = f"MATCH (n:{cypher.quoted(label)}) WHERE n.id IS NOT NULL"
        stored = [row for part in fetch.collected(self.database, match, "[n.id, id(n)]") for row in part]
        internal = {str(key): number for key, number in stored}
        if len(internal) < len(stored):
            raise InputError(f"Several {label!r} nodes in the database share one id.")
        fresh = [key for key in ids if str(key) not in internal]
        query = f"UNWIND $ids AS key CREATE (n:{cypher.quoted(label)} {{id: key}}) RETURN collect([key, id(n)])"
        internal.update((str(key), number) for key, number in self._send(query, {"ids": fresh}, "nodes"))
        named = [[internal[str(key)], name] for key, name in zip(ids, names, strict=True) if name]
        query = f"UNWIND $rows AS row MATCH (n) WHERE id(n) = row[0] AND {cypher.among('n', [label])} "
        self._send(query + "SET n.name = row[1] RETURN [count(n)]", {"rows": named}, "names")
        return np.array([internal[str(key)] for key in ids], np.int64)

    def add_relationships(self, internal: Array, arcs: Arcs, labels: tuple[str, ...], kind: str) -> None:
        order = np.argsort(internal)
        known, pattern, count = internal[order], f"-[r:{cypher.quoted(kind)}]->(b)", len(internal)
        wanted = arcs.pairs[:, 0].astype(np.int64) * count + arcs.pairs[:, 1]
        present, stale = np.zeros(len(wanted), bool), np.zeros(len(wanted), bool)
        weight, report = None if arcs.weights is None else "weight", nodes.reporter(self.watch, count)
        for starts, ends, raw in fetch.relationships(self.database, known, pattern, weight, report):
            tails, heads = fetch.places(known, starts), fetch.places(known, ends)
            at = np.where(heads >= 0, fetch.places(wanted, order[tails] * count + order[heads]), -1)
            present[at[at >= 0]] = True
            if raw is not None and arcs.weights is not None:
                stale[at[(at >= 0) & (arcs.weights[at] != [as_number(value) for value in raw])]] = True

        ends_of = (
            "UNWIND range(0, size($tails) - 1) AS i "
            f"MATCH (a) WHERE id(a) = $tails[i] AND {cypher.among('a', labels[:1])} "
            f"MATCH (b) WHERE id(b) = $heads[i] AND {cypher.among('b', labels[-1:])} "
        )
        setting = "SET r.weight = $weights[i]" if weight else ""
        for verb, chosen in (("CREATE", ~present), ("MATCH", stale)):
            columns = {"tails": internal[arcs.pairs[chosen, 0]], "heads": internal[arcs.pairs[chosen, 1]]}
            if arcs.weights is not None:
                columns["weights"] = arcs.weights[chosen]
            query = f"{ends_of}{verb} (a){pattern} {setting} RETURN [count(DISTINCT i)]"
            if sum(self._send(query, columns, "relationships")) < chosen.sum():
                raise ServerError("Nodes were deleted during the load. Run it again.")
