"""Reads whatever offers Arrow's stream interface, such as the result of a query, a batch at a time."""

import contextlib
import itertools
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from qcgraph.connectors.edge_table import EdgeTable
from qcgraph.connectors.objects.arrow_columns import arrow_cells
from qcgraph.connectors.objects.frame import arrow_frame
from qcgraph.connectors.objects.frame_reader import matrix_layout_of, read_matrix
from qcgraph.connectors.read_plan import ReadPlan
from qcgraph.connectors.rows.part import BATCH, Cells, Part
from qcgraph.connectors.rows.subject_table import table_of
from qcgraph.connectors.sniffing import subject_roles
from qcgraph.connectors.sniffing.sample import SAMPLE_ROWS, Sample
from qcgraph.errors import InputError, import_extra
from qcgraph.graph.ids import TEXT
from qcgraph.graph.node_table import NodeTable
from qcgraph.monitor import Monitor
from qcgraph.options.reading import Reading
from qcgraph.progress import Progress


@dataclass(kw_only=True)
class StreamPart(Part):
    batches: Iterator[Any]
    """A stream can be read only once."""
    sample: Sample
    monitor: Monitor
    has_text_ids: bool

    def cells(self) -> Iterator[Cells]:
        done = 0
        with _failing_clearly():
            for whole in self.batches:
                for start in range(0, len(whole), BATCH):
                    batch = whole.slice(start, BATCH)
                    used = {column: batch.column(column) for column in self.roles.used}
                    yield arrow_cells(used, self.roles, partial(_refusal, done))
                    done += len(batch)
                    self.monitor.report(Progress("read", done, None, "rows"))

    def note(self, text: str) -> None:
        self.monitor.notes.add(self.sample.about(text))

    def as_given(self, nodes: NodeTable) -> NodeTable:
        return replace(nodes, ids=nodes.ids.astype(TEXT, copy=False)) if self.has_text_ids else nodes


def _refusal(first: int, row: int, cause: str) -> InputError:
    return InputError(f"Row {first + row}: {cause}")


@contextlib.contextmanager
def _failing_clearly() -> Iterator[Any]:
    arrow = import_extra("pyarrow", "parquet", "Reading an Arrow stream")
    try:
        yield arrow
    except (arrow.ArrowException, OSError) as error:
        raise InputError(f"The Arrow stream cannot be read as a table: {error}") from None


def read_stream(source: object, reading: Reading, plan: ReadPlan, monitor: Monitor) -> EdgeTable:
    with _failing_clearly() as arrow:
        stream, first, rows = arrow.RecordBatchReader.from_stream(source), [], 0
        for batch in stream:
            first.append(batch)
            rows += len(batch)
            if rows > SAMPLE_ROWS:
                break
        start, batches = arrow_frame(arrow.Table.from_batches(first, stream.schema)), itertools.chain(first, stream)
        if layout := matrix_layout_of(start, reading, monitor):
            return read_matrix(arrow_frame(arrow.Table.from_batches(batches, stream.schema)), layout, plan, monitor)
    roles = subject_roles.choose(start.sample, reading, plan, monitor.notes.add)
    part = StreamPart(
        roles=roles,
        two_sided=plan.sides or roles.two_sided,
        batches=batches,
        sample=start.sample,
        monitor=monitor,
        has_text_ids=all("string" in str(stream.schema.types[end]) for end in (roles.source, roles.target)),
    )
    return table_of([part], reading, plan)
