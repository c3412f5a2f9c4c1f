"""A table of edges in text, a workbook, Parquet, JSON or a frame. What its cells mean is decided here, for all."""

import re
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from qcgraph.connectors.cells import left_out
from qcgraph.connectors.edge_columns import ColumnReader
from qcgraph.connectors.edge_table import EdgeBatch, EdgeTable
from qcgraph.connectors.read_plan import ReadPlan
from qcgraph.connectors.rows.dataset_ids import node_ids
from qcgraph.connectors.rows.interner import Interner, Lookup, trim
from qcgraph.connectors.rows.part import Cells, Part, joined_to_datasets, split_from_datasets
from qcgraph.connectors.rows.timed_cells import cells_by_part
from qcgraph.connectors.sniffing.column_roles import ColumnRoles
from qcgraph.connectors.times.period import are_outside
from qcgraph.errors import InputError
from qcgraph.graph.node_table import NodeTable
from qcgraph.jit import Array
from qcgraph.jit.team import Team
from qcgraph.options.reading import Reading

_MONEY = re.compile(r"(?i)amount|payment|(?<![a-z])(amt|paid|usd|eur|gbp)(?![a-z])")


class _Gaps(NamedTuple):
    """The rows of a batch that lack an end."""

    rows: int
    refusal: Callable[[], InputError]
    """For the first of them."""
    mostly_neither: bool


def _with_both_ends(cells: Cells, roles: ColumnRoles) -> tuple[Cells, _Gaps | None]:
    """Spaces around an id are no part of it, and a row that lacks an end is no edge."""
    ids = len(roles.ids)
    if not trim(cells.data, cells.spans, ids, roles.missing):
        return cells, None
    filled = cells.spans[:, :ids, 1] > cells.spans[:, :ids, 0]
    has_an_end, is_edge = filled[:, :2].any(axis=1), filled.all(axis=1)
    lacking = has_an_end & ~is_edge if roles.node_key is not None else ~is_edge
    row = int(lacking.argmax())
    refusal = partial(cells.refusal, row, f"this row has no value in {roles.id_names[filled[row].argmin()]}.")
    gaps = _Gaps(int(lacking.sum()), refusal, roles.node_key is None and has_an_end.mean() < 0.5)
    return cells.only(np.flatnonzero(is_edge)), gaps if gaps.rows else None


class RowTable(EdgeTable):
    def __init__(self, parts: Sequence[Part], reading: Reading, plan: ReadPlan, title: str = "") -> None:
        """`title` names the format, where the summary should."""
        self._parts, self._reading, self._plan, self._title = parts, reading, plan, title
        self._first, self._interner = parts[0], Interner(parts[0].two_sided)
        self._bytes, self._bytes_read = max(sum(part.progress()[1] for part in parts), 1), 0.0
        self._rows = self._left_out = 0
        self._first_gap: InputError | None = None
        self.unused_weights = self._first.roles.unused_weight
        self.are_payments = bool(_MONEY.search(self._first.roles.weight_name))

    def batches(self) -> Iterator[EdgeBatch]:
        self._rows = self._left_out = done = 0
        weighted = True
        with Team(self._plan.threads) as team:
            for part, every_cell in cells_by_part(self._parts, self._reading, team):
                reader = ColumnReader(self._reading, self._plan, part.note, part.delimiter)
                for cells, gaps, lookup in team.map(partial(self._prepared, part, reader), every_cell):
                    self._count(gaps)
                    self._rows += len(cells.spans)
                    self._bytes_read = done + np.prod(part.progress())
                    pairs, columns = self._interner.add(lookup), reader.read(cells.values, cells.refusal)
                    if cells.times is not None:
                        columns["time"] = cells.times
                    weighted &= "weight" in columns
                    yield EdgeBatch(pairs, columns, part.directed and not part.two_sided)
                done += part.progress()[1]
        if self._first_gap is not None and not self._rows and not (self._reading.since or self._reading.until):
            raise self._first_gap
        self.description = "; ".join(filter(None, [self._title, self._first.roles.description(weighted)]))

    def _prepared(self, part: Part, reader: ColumnReader, cells: Cells) -> tuple[Cells, _Gaps | None, Lookup]:
        """All the work on a batch that does not depend on the batches before it, and so that any thread can do."""
        cells = cells._replace(values={name: own for name, own in cells.values.items() if name != "time"})
        cells, gaps = _with_both_ends(cells, part.roles)
        if cells.times is not None and (outside := are_outside(cells.times, self._reading)).any():
            cells = cells.only(np.flatnonzero(~outside))
        data, spans = joined_to_datasets(cells.data, cells.spans) if part.roles.datasets else cells[:2]
        # A table of one batch is not worth another kernel.
        if self._rows:
            cells = cells._replace(values=reader.ahead(cells.values))
        return cells, gaps, self._interner.look_up(data, spans)

    def _count(self, gaps: _Gaps | None) -> None:
        """If most of the first rows have neither end, these columns are not the ends of a table of edges."""
        if gaps is None:
            return
        self._left_out += gaps.rows
        self._first_gap = self._first_gap or gaps.refusal()
        if gaps.mostly_neither and not self._rows:
            raise self._first_gap

    def count_nodes(self) -> int:
        return len(self._interner)

    def share_read(self) -> float:
        return self._bytes_read / self._bytes

    def own_nodes(self, kept: Array | None) -> NodeTable:
        first, roles = self._first, self._first.roles
        ids, sides, warning = self._interner.finish(kept)
        if warning or not self._rows:
            is_cut = self._reading.since or self._reading.until
            first.note(warning or ("it has no edges in that period." if is_cut else "it has no edges."))
        if self._left_out:
            first.note(left_out(self._left_out, self._rows + self._left_out, roles.missing))
        attributes: dict[str, Array] = {}
        if roles.datasets:
            ids, attributes = node_ids(*split_from_datasets(ids), roles.dataset_stem)
        return first.as_given(NodeTable(ids, sides, attributes=attributes, side_names=roles.end_names))
