"""Reads a frame as a list of edges or as a matrix."""

from dataclasses import replace

import numpy as np

from qcgraph.connectors.cells import text_of
from qcgraph.connectors.objects import pairs
from qcgraph.connectors.objects.frame import Frame
from qcgraph.connectors.objects.matrices import dense_values, read_dense
from qcgraph.connectors.objects.weights import edge_weights
from qcgraph.connectors.read_plan import ReadPlan
from qcgraph.connectors.sniffing import column_roles, datasets
from qcgraph.connectors.sniffing.matrix_layout import LIST_WIDTH, MatrixLayout, find_matrix_layout
from qcgraph.connectors.sniffing.sample import ColumnKind
from qcgraph.errors import InputError
from qcgraph.graph.graph import Graph
from qcgraph.graph.ids import id_array, plain, whole_number
from qcgraph.jit import Array
from qcgraph.options.reading import COLUMN_OPTIONS, Reading
from qcgraph.progress import Watch


def read_frame(frame: Frame, reading: Reading, plan: ReadPlan, watch: Watch) -> Graph:
    if layout := matrix_layout_of(frame, reading, watch):
        return read_matrix(frame, layout, plan, watch)
    roles = column_roles.choose(frame.sample, reading, plan, watch.note)
    ids = [frame.column(column, frame.length) for column in roles.ids]
    # In a table of both nodes and edges, a node's row has neither end.
    edges = slice(None) if roles.node_key is None else ~(_missing(ids[0]) & _missing(ids[1]))
    ids = [_checked(frame, column, values[edges]) for column, values in zip(roles.ids, ids, strict=True)]
    weights = None if roles.weight is None else edge_weights(frame.column(roles.weight, frame.length)[edges], plan)
    roles.tell(watch, weights is not None)
    two_sided = plan.sides or roles.two_sided
    if roles.datasets:
        return _within_datasets(ids, weights, roles.dataset_stem, plan, two_sided)
    sources, targets = ids if two_sided else _of_one_type(*ids)
    return replace(pairs.from_ends(sources, targets, weights, plan, two_sided), side_names=roles.end_names)


def _missing(values: Array) -> Array:
    import pandas as pd

    return pd.isna(values)


def _checked(frame: Frame, column: int, values: Array) -> Array:
    shown = frame.sample.columns[column]
    name = f"column {shown}".replace("column column", "column")
    for row in np.flatnonzero(_missing(values))[:1]:
        label = frame.column(frame.index[0], frame.length)[row] if len(frame.index) == 1 else row
        raise InputError(f"Row {plain(label)!r} has no value in {name}.")
    if values.dtype.kind == "f" and (np.abs(values) > 2 ** (np.finfo(values.dtype).nmant + 1)).any():
        raise InputError(f"The ids in {name} are floats, which cannot keep ids this large apart.")
    return values


def _of_one_type(sources: Array, targets: Array) -> tuple[Array, Array]:
    """7 in one column and "7" in the other are one node, as they would be in a file."""
    if sources.dtype.kind in "iuf" and targets.dtype.kind in "iuf":
        return sources, targets
    try:
        distinct = {*sources.tolist(), *targets.tolist()}
    except TypeError as error:
        raise InputError(f"An id cannot be used: {error}.") from None
    numbers = {value for value in distinct if isinstance(value, int | float | np.number)}
    texts = {value for value in distinct if isinstance(value, str)} if numbers else set()
    same = {text: number for text in texts if (number := whole_number(text)) is not None}
    for text in sorted(texts - same.keys()):
        if text.strip().removesuffix(".0").isdecimal() and int(text.strip().removesuffix(".0")) in numbers:
            raise InputError(
                f"Some ids are numbers and some are text, so {text!r} may or may not be node {int(float(text))}. "
                "Give both columns one type."
            )
    if not same or (len(same) < len(texts) and numbers.isdisjoint(same.values())):
        return sources, targets
    as_one: dict[object, object] = (
        dict(same.items()) if len(same) == len(texts) else {number: text_of(plain(number)) for number in numbers}
    )
    first, second = (
        np.fromiter((as_one.get(v, v) for v in end.tolist()), object, len(end)) for end in (sources, targets)
    )
    return first, second


def _within_datasets(ids: list[Array], weights: Array | None, stem: str, plan: ReadPlan, two_sided: bool) -> Graph:
    sources, targets = (
        np.fromiter(zip(map(text_of, within.tolist()), map(text_of, end.tolist()), strict=True), object, len(end))
        for end, within in zip(ids[:2], ids[2:], strict=True)
    )
    ends, nodes, sides = pairs.numbered(sources, targets, two_sided)
    names, attributes = datasets.node_ids([node[0] for node in nodes], [node[1] for node in nodes], stem)
    if len(set(attributes[stem])) == 1 and not two_sided:
        graph = pairs.from_ends(*_of_one_type(*ids[:2]), weights, plan, two_sided)
        return replace(graph, attributes={stem: np.full(graph.nodes, attributes[stem][0], object)})
    return plan.builder(directed=not two_sided).add(ends, weights).graph(names, sides=sides, attributes=attributes)


def _order(frame: Frame) -> list[int]:
    """The columns as a file would have them, with the index first."""
    return [*frame.index, *(number for number in range(len(frame.labels)) if number not in frame.index)]


def matrix_layout_of(frame: Frame, reading: Reading, watch: Watch) -> MatrixLayout | None:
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
    layout = find_matrix_layout(table, not unnamed, shape == "matrix" or square, watch.note)
    return layout and layout._replace(labels=layout.labels or bool(frame.index))


def read_matrix(frame: Frame, layout: MatrixLayout, plan: ReadPlan, watch: Watch) -> Graph:
    order = _order(frame)
    rows = (
        id_array([plain(label) for label in frame.column(order[0], frame.length).tolist()]) if layout.labels else None
    )
    order = order[layout.labels :]
    names = id_array([plain(frame.labels[number]) for number in order]) if layout.header else None
    values = np.empty((len(order), frame.length))
    for place, number in enumerate(order):
        values[place] = dense_values(frame.column(number, frame.length))
    return read_dense(values.T, (rows, names), plan, watch)
