"""Reads a frame as a list of edges or as a matrix."""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from qcgraph.connectors.edge_table import EdgeTable
from qcgraph.connectors.objects import pairs
from qcgraph.connectors.objects.frame import Frame
from qcgraph.connectors.objects.matrices import dense_values, read_dense
from qcgraph.connectors.read_plan import ReadPlan
from qcgraph.connectors.rows.part import BATCH, Cells, Part, side_by_side
from qcgraph.connectors.rows.subject_table import table_of
from qcgraph.connectors.rows.typed_ids import texts_of
from qcgraph.connectors.sniffing import subject_roles
from qcgraph.connectors.sniffing.matrix_layout import LIST_WIDTH, MatrixLayout
from qcgraph.connectors.sniffing.sample import ColumnKind
from qcgraph.connectors.sniffing.shape import find_matrix_layout
from qcgraph.errors import InputError
from qcgraph.graph.ids import id_array, plain, whole_number
from qcgraph.graph.node_table import NodeTable
from qcgraph.jit import Array
from qcgraph.monitor import Monitor, Notes
from qcgraph.options.reading import COLUMN_OPTIONS, Reading


@dataclass(kw_only=True)
class FramePart(Part):
    frame: Frame
    notes: Notes
    given: tuple[dict[str, Hashable], dict[str, Hashable]] = field(default_factory=lambda: ({}, {}))
    """For each end, the values behind the texts of its ids."""

    def cells(self) -> Iterator[Cells]:
        frame, roles, others = self.frame, self.roles, dict[Hashable, int]()
        ids = [
            texts_of(frame.column(column, frame.length), name, given, others)
            for column, name, given in zip(
                roles.ids, roles.id_names, (*self.given, *({} for _ in roles.ids)), strict=False
            )
        ]
        data, spans = side_by_side(ids)
        columns = {name: frame.column(column, frame.length) for name, column in roles.columns.items()}
        for start in range(0, frame.length, BATCH):
            values = {name: own[start : start + BATCH] for name, own in columns.items()}
            yield Cells(data, spans[start : start + BATCH], values, partial(self._refusal, start))

    def _refusal(self, first: int, row: int, cause: str) -> InputError:
        frame, row = self.frame, first + row
        if frame.place:
            return InputError(f"{frame.place}, row {row + 1}: {cause}")
        label = plain(frame.column(frame.index[0], frame.length)[row]) if len(frame.index) == 1 else row
        return InputError(f"Row {label!r}: {cause}")

    def note(self, text: str) -> None:
        self.notes.add(self.frame.sample.about(text))

    def as_given(self, nodes: NodeTable) -> NodeTable:
        """A node that is both 7 and "7" is the number, unless there are ids that only text can hold."""
        sources, targets = self.given
        if sources or targets:
            kinds = {type(value) for given in self.given for value in given.values()}
            are_texts = kinds == {str} and bool(sources) and bool(targets)
            if self.two_sided or are_texts or nodes.ids.dtype != np.int64:
                nodes = replace(nodes, ids=self._values(nodes))
        if not self.two_sided and pairs.count_from_zero(
            np.sort(nodes.ids) if nodes.ids.dtype == np.int64 else nodes.ids
        ):
            return replace(nodes, source_order=nodes.ids)
        return nodes

    def _values(self, nodes: NodeTable) -> Array:
        left, right = self.given if self.two_sided else (self.given[1] | self.given[0],) * 2
        on_right = [False] * len(nodes.ids) if nodes.sides is None else nodes.sides.tolist()
        has_integers = not all(self.given) and not self.roles.datasets

        def value(text: str, given: dict[str, Hashable]) -> Hashable:
            number = whole_number(text) if has_integers else None
            return given.get(text, text if number is None else number)

        return id_array(
            [value(str(node), right if side else left) for node, side in zip(nodes.ids.tolist(), on_right, strict=True)]
        )


def read_frame(frame: Frame, reading: Reading, plan: ReadPlan, monitor: Monitor, title: str = "") -> EdgeTable:
    if layout := matrix_layout_of(frame, reading, monitor):
        return read_matrix(frame, layout, plan, monitor)
    roles = subject_roles.choose(frame.sample, reading, plan, monitor.notes.add)
    part = FramePart(frame=frame, notes=monitor.notes, roles=roles, two_sided=plan.sides or roles.two_sided)
    return table_of([part], reading, plan, title)


def _order(frame: Frame) -> list[int]:
    """The columns as a file would have them, with the index first."""
    return [*frame.index, *(number for number in range(len(frame.labels)) if number not in frame.index)]


def matrix_layout_of(frame: Frame, reading: Reading, monitor: Monitor) -> MatrixLayout | None:
    """None for a list of edges."""
    shape = (reading.format or "").lower()
    if shape == "matrix":
        reading.refuse(COLUMN_OPTIONS, "a matrix")
        if len(frame.index) > 1:
            raise InputError("A matrix needs an index of one level.")
    elif reading.says_edges or len(frame.index) > 1:
        return None
    sample, order = frame.sample, _order(frame)
    names = [sample.columns[number].name for number in order]
    rows = [[row[number] for number in order] for row in sample.rows]
    unnamed = names == [str(number) for number in range(len(names))] and not frame.index
    table = replace(
        sample,
        names=None,
        index=(),
        rows=rows if unnamed else [[""] * len(frame.index) + names[len(frame.index) :], *rows],
    )
    if not rows or not names:
        return None
    square = (
        unnamed
        and frame.length == len(names) > LIST_WIDTH
        and all(c.kind not in (ColumnKind.TEXT, ColumnKind.DATE) for c in sample.columns)
    )
    layout = find_matrix_layout(table, not unnamed, shape == "matrix" or square, monitor.notes.add)
    return layout and layout._replace(labels=layout.labels or bool(frame.index))


def read_matrix(frame: Frame, layout: MatrixLayout, plan: ReadPlan, monitor: Monitor) -> EdgeTable:
    order = _order(frame)
    rows = (
        id_array([plain(label) for label in frame.column(order[0], frame.length).tolist()]) if layout.labels else None
    )
    order = order[layout.labels :]
    names = id_array([plain(frame.labels[number]) for number in order]) if layout.header else None
    values = np.empty((len(order), frame.length))
    for place, number in enumerate(order):
        values[place] = dense_values(frame.column(number, frame.length), np.nan)
    return read_dense(values.T, (rows, names), plan, monitor)
