"""A Neo4j database as a source, and as the store of results."""

import contextlib
from collections.abc import Iterator, Sequence

from qcgraph.connectors.edge_table import EdgeTable
from qcgraph.connectors.neo4j.client import identity
from qcgraph.connectors.neo4j.client.connection import connect
from qcgraph.connectors.neo4j.read import via
from qcgraph.connectors.neo4j.read.query import read_query
from qcgraph.connectors.neo4j.read.subgraph import Subgraph
from qcgraph.connectors.neo4j.write.lease import mark_reported
from qcgraph.connectors.neo4j.write.store import Store
from qcgraph.connectors.read_plan import ReadPlan
from qcgraph.connectors.source import ResultStore, TableSource
from qcgraph.errors import InputError
from qcgraph.graph.graph import Graph
from qcgraph.jit import Array
from qcgraph.monitor import Monitor
from qcgraph.options.analysis import Analysis
from qcgraph.options.reading import Reading
from qcgraph.problems.declaration import SourceKind
from qcgraph.results.evidence import SharedNode
from qcgraph.wording.phrases import both
from qcgraph.wording.spelling import flag


class Neo4jSource(TableSource):
    stores_results = True

    def __init__(self, given: object, reading: Reading) -> None:
        """`given` is an address or a driver."""
        super().__init__(reading)
        if reading.via and not reading.label:
            raise InputError("--via needs --label, to tell the nodes to be grouped from those that they share.")
        self._given, self.has_columns = given, reading.query is not None

    @contextlib.contextmanager
    def opened(
        self, writers: Sequence[tuple[Analysis, Sequence[str]]], monitor: Monitor
    ) -> Iterator[list[ResultStore]]:
        with connect(self._given, self.reading) as self._database, contextlib.ExitStack() as stack:
            self.name = self._database.address if isinstance(self._given, str) else "Neo4j"
            self._stores = [Store(self._database, self.reading, *writer, monitor) for writer in writers]
            labels = [name for store in self._stores for name in store.wanted.labels]
            properties = [name for store in self._stores for name in store.wanted.properties]
            if len(set(labels)) < len(labels) or len(set(properties)) < len(properties):
                raise InputError("Two results would use the same label or property. Change a name or --write-label.")
            yield [stack.enter_context(store.holding()) for store in self._stores]

    def table(self, plan: ReadPlan, monitor: Monitor) -> contextlib.AbstractContextManager[EdgeTable]:
        self.reading.refuse_unless_for(SourceKind.NEO4J, "Neo4j")
        if plan.keeps_shared and not (self.reading.projects or self.reading.left or self.has_columns):
            raise InputError("Say what may be shared, with --via, with --left and --right, or with --subjects.")
        reading = identity.resolved(self._database, self.reading, monitor)
        if reading.query is not None:
            return contextlib.nullcontext(read_query(self._database, reading, plan, monitor))
        return contextlib.nullcontext(Subgraph(self._database, reading, plan, monitor))

    def read(self, plan: ReadPlan, monitor: Monitor) -> Graph:
        graph = super().read(plan, monitor)
        if self.reading.via and plan.outlives_connection:
            return via.with_shared_read(self._database, graph, self.reading)
        return graph

    def describe(self, shared: Array) -> list[SharedNode]:
        return via.describe(self._database, self.reading, shared)

    def why_empty(self) -> str:
        reading = self.reading
        suspects = ["--label", "--via" if reading.via else "--type"]
        if reading.query:
            suspects = ["the labels and types in --query"]
        suspects += [
            flag(name)
            for name in reading.recorded()
            if name in ("where", "cypher_param", "since", "until", "min_weight", "max_weight", "mutual")
        ]
        found = "no nodes that share one" if reading.projects else "no relationships"
        return f"The read found {found}. Check {both(suspects)}, or give --allow-empty if that is normal."

    def mark_reported(self) -> None:
        mark_reported(self._database, [store.lease for store in self._stores if not store.dry])
