"""Reads which nodes or values the user has picked out, as `--subjects` and `--ignore` do."""

import csv
import os
from functools import partial
from itertools import compress

import numpy as np

from qcgraph.connectors.cells import MISSING, TRUTHS, text_of
from qcgraph.connectors.files.streams import text
from qcgraph.connectors.files.streams.file import File, open_file
from qcgraph.connectors.nodes.reader import key_of, read_table
from qcgraph.connectors.read_plan import Choices
from qcgraph.connectors.sniffing import headings, node_columns
from qcgraph.connectors.sniffing.sample import Sample
from qcgraph.errors import InputError, near_names
from qcgraph.graph.graph import Graph
from qcgraph.graph.ids import plain
from qcgraph.jit import Array
from qcgraph.monitor import Monitor
from qcgraph.options.reading import Reading
from qcgraph.problems.values import AnyPath, names_a_file
from qcgraph.wording.phrases import both

_MARKS = dict.fromkeys(MISSING, False) | TRUTHS | {"1": True, "0": False, "y": True, "n": False, "t": True, "f": False}
TRUE_MARKS = [mark for mark, is_true in _MARKS.items() if is_true]


def choices_of(reading: Reading, monitor: Monitor) -> Choices:
    names = {os.fspath(given): names_a_file(given) for given in reading.ignore}
    ignored = {name: _read_texts(name, monitor) if is_file else {name.strip()} for name, is_file in names.items()}
    if reading.subjects is None:
        return Choices(ignored)
    return Choices(ignored, partial(subjects_in, given=reading.subjects, monitor=monitor))


def subjects_in(graph: Graph, given: AnyPath, monitor: Monitor, option: str = "--subjects") -> Array:
    """For each node, whether a file lists it, or a property is true of it."""
    name = os.fspath(given)
    if names_a_file(given):
        return _listed(graph, name, monitor)
    if graph.nodes and name not in graph.attributes:
        hint = near_names(name, graph.attributes) if graph.attributes else ""
        raise InputError(f"{option} {name!r} is neither a file nor a property of the nodes. {hint}".strip())
    values = graph.attributes.get(name, graph.ids).tolist()
    marks = [_MARKS.get(text_of(value).strip().casefold()) for value in values]
    if None in marks:
        node, value = plain(graph.ids[marks.index(None)]), values[marks.index(None)]
        raise InputError(f"{option} {name!r}: node {node!r} has {value!r}, which is neither true nor false.")
    return np.array(marks, bool)


def _listed(graph: Graph, path: str, monitor: Monitor) -> Array:
    known = set(map(str, graph.ids.tolist()))
    with open_file(path, monitor) as file:
        table, _ = read_table(file, known, with_value=False)
    listed = list(dict.fromkeys(_chosen_ids(file, table, known))) if table.rows else []
    found = graph.find(listed)
    if absent := [node for node, number in zip(listed, found.tolist(), strict=True) if number < 0]:
        if graph.nodes and len(absent) == len(listed):
            raise file.error(f"none of its ids, such as {absent[0]!r}, is in the network.")
        file.note(f"the network lacks {len(absent):,} of its {len(listed):,} ids, such as {absent[0]!r}.")
    are_listed = np.zeros(graph.nodes, bool)
    are_listed[found[found >= 0]] = True
    return are_listed


def listed_ids(path: str, monitor: Monitor) -> list[str]:
    """For when there is no graph to compare them with."""
    with open_file(path, monitor) as file:
        table, _ = read_table(file, None, with_value=False)
    return _chosen_ids(file, table, None) if table.rows else []


def _chosen_ids(file: File, table: Sample, known: set[str] | None) -> list[str]:
    """All of them, unless a column says for each whether it is meant."""
    key = key_of(file, table, known, with_value=False)
    others = node_columns.further_columns(table, key)
    marks = {column: [_MARKS.get(cell.casefold()) for cell in column.cells] for column in others}
    deciding = [column for column in others if set(marks[column]) == {True, False}]
    if len(deciding) > 1:
        raise file.error(f"{both([*map(str, deciding)])} may each say who is meant. Keep only one, or only the ids.")
    if not deciding:
        return key.nodes()
    file.note(f"only the rows where {deciding[0]} is true were taken.")
    return list(compress(key.nodes(), marks[deciding[0]]))


def _read_texts(path: str, monitor: Monitor) -> set[str]:
    """Its lines, which may hold commas as an address does, or else a table's only column, or the one headed `value`."""
    with open_file(path, monitor) as file:
        if not file.head(4).startswith((b"PAR1", b"PK\x03\x04")):
            lines = [line.strip() for line in text.lines(file, None) if line.strip()]
            heading = headings.words(lines[0]) if lines else []
            if "value" not in heading or len(heading) == 1:
                return {*lines, *(next(csv.reader([line]))[0] for line in lines if line.startswith('"'))}
        table, _ = read_table(file, None, with_value=False)
    columns = [column for column in table.columns if table.width == 1 or headings.plain(column.name) == "value"]
    if not columns:
        raise file.error("give one value on each line, or a table with a column that is headed 'value'.")
    return {cell.strip() for cell in columns[0].filled}
