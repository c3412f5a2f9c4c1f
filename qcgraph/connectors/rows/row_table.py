"""A table of edges in text, a workbook, Parquet, JSON or a frame. What its cells mean is decided here, for all."""

from collections.abc import Iterator, Sequence

import numpy as np

from qcgraph.connectors.edge_columns import ColumnReader
from qcgraph.connectors.edge_table import EdgeBatch, EdgeTable
from qcgraph.connectors.read_plan import ReadPlan
from qcgraph.connectors.rows.interner import Interner, trim
from qcgraph.connectors.rows.part import Cells, Part, joined_to_datasets, split_from_datasets
from qcgraph.connectors.sniffing import datasets
from qcgraph.graph.node_table import NodeTable
from qcgraph.jit import Array
from qcgraph.options.reading import Reading
from qcgraph.wording.phrases import counted


class RowTable(EdgeTable):
    def __init__(self, parts: Sequence[Part], reading: Reading, plan: ReadPlan, title: str = "") -> None:
        """`title` names the format, where the summary should."""
        self._parts, self._reading, self._plan, self._title = parts, reading, plan, title
        self._first, self._interner = parts[0], Interner(parts[0].two_sided)
        self._bytes, self._bytes_read = max(sum(part.progress()[1] for part in parts), 1), 0.0
        self._rows = self._empty_rows = 0
        self.unused_weights = self._first.roles.unused_weight

    def batches(self) -> Iterator[EdgeBatch]:
        self._rows = self._empty_rows = done = 0
        weighted = True
        for part in self._parts:
            reader = ColumnReader(self._reading, self._plan, part.note, part.delimiter)
            for cells in part.cells():
                cells = self._with_both_ends(cells, part)
                data, spans = joined_to_datasets(cells.data, cells.spans) if part.roles.datasets else cells[:2]
                self._rows += len(spans)
                self._bytes_read = done + np.prod(part.progress())
                pairs, columns = self._interner.numbers(data, spans), reader.read(cells.values, cells.refusal)
                weighted &= "weight" in columns
                yield EdgeBatch(pairs, columns, part.directed and not part.two_sided)
            done += part.progress()[1]
        self.description = "; ".join(filter(None, [self._title, self._first.roles.description(weighted)]))

    def _with_both_ends(self, cells: Cells, part: Part) -> Cells:
        """Spaces around an id are no part of it. A row with one end is an error, and a row with neither is no edge.

        But if most of the first rows have neither, these columns are not the ends of a table of edges.
        """
        ids = len(part.roles.ids)
        if not trim(cells.data, cells.spans, ids):
            return cells
        filled = cells.spans[:, :ids, 1] > cells.spans[:, :ids, 0]
        is_edge = filled[:, :2].any(axis=1)
        if (broken := is_edge & ~filled.all(axis=1)).any():
            row = int(broken.argmax())
            raise cells.refusal(row, f"this row has no value in {part.roles.id_names[filled[row].argmin()]}.")
        if part.roles.node_key is None:
            if not self._rows and is_edge.mean() < 0.5:
                raise cells.refusal(int(is_edge.argmin()), f"this row has no value in {part.roles.id_names[0]}.")
            self._empty_rows += int((~is_edge).sum())
        return cells.only(np.flatnonzero(is_edge))

    def count_nodes(self) -> int:
        return len(self._interner)

    def share_read(self) -> float:
        return self._bytes_read / self._bytes

    def own_nodes(self, kept: Array | None) -> NodeTable:
        first, roles = self._first, self._first.roles
        ids, sides, warning = self._interner.finish(kept)
        if warning or not self._rows:
            first.note(warning or "it has no edges.")
        if self._empty_rows:
            first.note(f"it has {counted(self._empty_rows, 'row')} with neither end, and so with no edge.")
        attributes: dict[str, Array] = {}
        if roles.datasets:
            ids, attributes = datasets.node_ids(*split_from_datasets(ids), roles.dataset_stem)
        return first.as_given(NodeTable(ids, sides, attributes=attributes, side_names=roles.end_names))
