"""JSON that is a table of edges, in any of the ways that pandas writes one. It is read as a frame is."""

from dataclasses import replace
from typing import Any

import numpy as np

from qcgraph.connectors.edge_table import EdgeTable
from qcgraph.connectors.files.formats.attributed import Record
from qcgraph.connectors.files.formats.json import node_link
from qcgraph.connectors.files.streams.file import File
from qcgraph.connectors.objects.frame import Frame
from qcgraph.connectors.objects.frame_reader import read_frame
from qcgraph.connectors.objects.reader import read_object
from qcgraph.connectors.read_plan import ReadPlan
from qcgraph.errors import InputError
from qcgraph.options.reading import Reading


def read(file: File, document: Any, reading: Reading, plan: ReadPlan) -> EdgeTable | None:
    """None if the document is no table."""
    if (table := _table(document)) is None:
        return None
    try:
        if isinstance(table, Frame):
            return read_frame(
                replace(table, place=file.name), replace(reading, format=None), plan, file.monitor, "JSON"
            )
        edges = read_object(table, Reading(weight=reading.weight), plan, file.monitor)
    except InputError as error:
        raise (error if str(error).startswith(file.name) else file.error(str(error))) from None
    edges.description = f"JSON; {edges.description}"
    return edges


def _all(kind: type, values: Any) -> bool:
    return isinstance(values, list) and set(map(type, values)) == {kind}


def _table(document: Any) -> Any:
    if _all(dict, document):
        return _from_records(document)
    if _all(list, document):
        return _from_rows(document)
    if not isinstance(document, dict):
        return None
    names, rows, values = document.get("columns"), document.get("data"), list(document.values())
    if _all(str, names) and _all(list, rows) and {*map(len, rows or ())} == {len(names or ())}:
        return _frame(dict(zip(document["columns"], map(list, zip(*document["data"], strict=True)), strict=True)))
    if node_link.end_fields([document]):
        if _all(list, values) and len({*map(len, values)}) == 1:
            return _frame(document)
        if _all(dict, values):
            return _frame({name: [column.get(row) for row in values[0]] for name, column in document.items()})
    return _from_records(values) if _all(dict, values) and node_link.end_fields(values) else None


def _from_records(records: list[Record]) -> Any:
    records = node_link.flat(records)
    names = dict.fromkeys(name for shape in dict.fromkeys(map(tuple, records)) for name in shape)
    return _frame({name: [record.get(name) for record in records] for name in names})


def _from_rows(rows: list[list[Any]]) -> Any:
    """Pairs and triples, or a matrix of numbers."""
    widths = {*map(len, rows)}
    if widths <= {2, 3}:
        return [(node_link.key_of(row[0]), node_link.key_of(row[1]), *row[2:]) for row in rows]
    if widths == {len(rows)} and all({*map(type, row)} <= {int, float} for row in rows):
        return np.array(rows)
    return None


def _frame(columns: dict[str, list[Any]]) -> Frame | None:
    plain = {name: values for name, values in columns.items() if {*map(type, values)}.isdisjoint((list, dict))}
    arrays = [np.array(values, object) for values in plain.values()]
    return Frame(list(plain), len(arrays[0]), lambda number, rows: arrays[number][:rows]) if len(plain) > 1 else None
