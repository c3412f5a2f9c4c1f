"""Reads a file, or a folder of parts, into a Graph."""

import contextlib
import os
from dataclasses import replace
from typing import Any, TypeAlias

import numpy as np

from qcgraph.connectors.files import detection, folder, folder_walk, parquet
from qcgraph.connectors.files.delimited import shapes
from qcgraph.connectors.files.delimited.preamble import read_preamble
from qcgraph.connectors.files.formats import konect
from qcgraph.connectors.files.streams import workbook
from qcgraph.connectors.files.streams.file import File, open_file
from qcgraph.connectors.nodes import properties
from qcgraph.connectors.read_plan import ReadPlan
from qcgraph.connectors.rows.part import Part
from qcgraph.connectors.rows.row_table import Table
from qcgraph.errors import InputError
from qcgraph.graph.graph import Graph
from qcgraph.options.reading import Reading
from qcgraph.problems.declaration import SourceKind
from qcgraph.progress import Watch

_Understood: TypeAlias = Graph | tuple[list[tuple[File, Part]], list[File]]
"""A graph that has been read whole, or the parts of an edge list with the tables of nodes beside them."""

_IN_PARTS = ("edges", "konect", "parquet")


def read_file(
    source: str | os.PathLike[str], reading: Reading, plan: ReadPlan, watch: Watch, rows: list[Any] | None = None
) -> Graph:
    """A table's batches are also added to `rows`, if given: pairs as the graph's `source_order` numbers them."""
    reading.refuse_unless_for(SourceKind.FILE, "a file")
    name = os.fspath(source)
    with contextlib.ExitStack() as stack:
        files = [stack.enter_context(open_file(path, watch)) for path in folder_walk.paths_in(name, watch.note)]
        kind, shape = _format_of(name, files, reading)
        if kind == "xlsx":
            files, kind = [stack.enter_context(workbook.as_csv(files[0], reading.sheet))], "edges"
            reading = replace(reading, delimiter=",", encoding="utf-8", sheet=None)
        reading.refuse(("sheet",), "a file that is not a workbook")
        if kind == "edges":
            found = _understand_text(name, files, shape, reading, plan)
        elif kind == "parquet":
            found = _understand_parquet(name, files, shape, reading, plan)
        elif kind == "konect":
            found = [(file, konect.part_of(file, reading, plan)) for file in files], []
        else:
            from qcgraph.connectors.files.formats import readers

            columns = () if kind == "json" else ("source_column", "target_column")
            reading.refuse((*columns, "delimiter", "header"), f"the format {kind}")
            found = readers.READERS[kind](files[0], reading, plan)
        graph = found if isinstance(found, Graph) else _read_parts(name, *found, reading, plan, rows)
    return graph if reading.nodes is None else properties.with_nodes(graph, os.fspath(reading.nodes), watch)


def _format_of(name: str, files: list[File], reading: Reading) -> tuple[str, str | None]:
    """The format, and the shape of the table in it if that is known."""
    kinds = {detection.detect(file, reading.format) for file in files}
    kind = kinds.pop()
    if len(files) > 1 and (kinds or kind not in _IN_PARTS):
        raise InputError(f"{name}: the parts in a folder must all be edge lists, or all Parquet.")
    if kind not in (*shapes.SHAPES, "edges"):
        return kind, None
    held_in = {b"PAR1": "parquet", b"PK\x03\x04": "xlsx"}.get(files[0].head(4), "edges") if reading.format else "edges"
    return held_in, None if kind == "edges" else kind


def _understand_text(name: str, files: list[File], shape: str | None, reading: Reading, plan: ReadPlan) -> _Understood:
    preambles = {file: read_preamble(file, reading) for file in files}
    if len(files) == 1 and (graph := shapes.read_other_shape(files[0], preambles[files[0]], shape, reading, plan)):
        return graph
    return folder.text_parts(name, preambles, reading, plan)


def _understand_parquet(
    name: str, files: list[File], shape: str | None, reading: Reading, plan: ReadPlan
) -> _Understood:
    from qcgraph.connectors.objects import frame_reader

    starts = {file: parquet.start_of(file) for file in files}
    if shape == "adjacency-list":
        raise files[0].error("an adjacency list must be text or xlsx, not Parquet.")
    if len(files) == 1 and (layout := frame_reader.matrix_layout_of(starts[files[0]], reading, files[0].watch)):
        return frame_reader.read_matrix(parquet.whole(files[0]), layout, plan, files[0].watch)
    samples = {file: start.sample for file, start in starts.items()}
    nodes = folder.files_of_nodes(samples)
    roles_of_files = folder.roles_of_files(
        name, {file: samples[file] for file in files if file not in nodes}, reading, plan
    )
    return [
        (file, parquet.ParquetPart(roles=roles, two_sided=plan.sides or roles.two_sided, constants=constants))
        for file, (roles, constants) in roles_of_files.items()
    ], nodes


def _read_parts(
    name: str,
    parts: list[tuple[File, Part]],
    nodes: list[File],
    reading: Reading,
    plan: ReadPlan,
    rows: list[Any] | None,
) -> Graph:
    roles, watch = parts[0][1].roles, parts[0][0].watch
    # The cluster's peeling keeps neither weights, directions nor datasets.
    plain = not (plan.mutual or plan.counts_rows or roles.datasets)
    if len(parts) > 1 and plan.scheduler is not None and plan.least_degree > 1 and plain:
        from qcgraph.connectors.files.distributed_parts import read_core

        graph = read_core(parts, reading, plan, watch)
    else:
        graph = Table(name, parts, reading, plan).read(rows)
    for file in nodes:
        file.note("it was read as a table of nodes.")
    for file in [*nodes, *(file for file, part in parts if part.roles.node_key is not None)]:
        extended = properties.with_nodes_from(graph, file, adds=not graph.is_part)
        if rows:
            # The rows were numbered for the graph without these nodes.
            assert graph.source_order is not None
            number = extended.numbers_of(graph)[graph.source_order.argsort()]
            rows[:] = [(number[pairs], weights) for pairs, weights in rows]
            extended = replace(extended, source_order=np.arange(extended.nodes))
        graph = extended
    return graph
