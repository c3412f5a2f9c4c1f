"""A file or a folder as a source, with the tables of nodes that go with it."""

import contextlib
import os
from collections.abc import Iterator

from qcgraph.connectors.edge_table import EdgeTable
from qcgraph.connectors.files.reader import open_table
from qcgraph.connectors.files.streams.file import open_file
from qcgraph.connectors.nodes.properties import with_nodes
from qcgraph.connectors.read_plan import ReadPlan
from qcgraph.connectors.source import TableSource
from qcgraph.graph.node_table import NodeTable
from qcgraph.monitor import Monitor
from qcgraph.options.reading import Reading
from qcgraph.problems.declaration import SourceKind

_SMALL_BYTES = 20_000_000


class FileSource(TableSource):
    def __init__(self, path: str | os.PathLike[str], reading: Reading) -> None:
        super().__init__(reading)
        self.name = os.fspath(path)
        self.is_small = os.path.isfile(path) and os.path.getsize(path) <= _SMALL_BYTES

    @contextlib.contextmanager
    def table(self, plan: ReadPlan, monitor: Monitor) -> Iterator[EdgeTable]:
        def added_to(nodes: NodeTable) -> NodeTable:
            for file in node_files:
                nodes = with_nodes(nodes, file, adds=not table.is_part)
            if self.reading.nodes is None:
                return nodes
            with open_file(os.fspath(self.reading.nodes), monitor) as file:
                return with_nodes(nodes, file, adds=True)

        self.reading.refuse_unless_for(SourceKind.FILE, "a file")
        if not plan.reads_subjects(self.reading):
            self.reading.refuse(("key",), "a file without --via or --kind-column")
        with open_table(self.name, self.reading, plan, monitor) as (table, node_files):
            if self.reading.has_kinds and table.sharing is None:
                self.reading.refuse(("via", "kind_column"), "a file that is not a table")
            table.side_table = added_to
            yield table
