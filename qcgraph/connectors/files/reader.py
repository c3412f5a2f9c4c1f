"""Understands a file, or a folder of parts, as a table of edges."""

import contextlib
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import TypeAlias

from qcgraph.connectors.edge_table import EdgeTable
from qcgraph.connectors.files import detection, folder, folder_walk, parquet
from qcgraph.connectors.files.delimited import shapes
from qcgraph.connectors.files.delimited.preamble import read_preamble
from qcgraph.connectors.files.formats import konect
from qcgraph.connectors.files.streams import workbook
from qcgraph.connectors.files.streams.file import File, open_file
from qcgraph.connectors.files.streams.file_part import FilePart
from qcgraph.connectors.read_plan import ReadPlan
from qcgraph.connectors.rows.subject_table import table_of
from qcgraph.connectors.sniffing import headings, subject_roles
from qcgraph.errors import InputError
from qcgraph.monitor import Monitor
from qcgraph.options.reading import Reading

_Understood: TypeAlias = EdgeTable | tuple[list[FilePart], list[File]]
"""A table that has been read whole, or the parts of an edge list with the tables of nodes beside them."""

_IN_PARTS = ("edges", "konect", "parquet")


@contextlib.contextmanager
def open_table(name: str, reading: Reading, plan: ReadPlan, monitor: Monitor) -> Iterator[tuple[EdgeTable, list[File]]]:
    """The edges, and the files among them that have rows for nodes."""
    with contextlib.ExitStack() as stack:
        files = [
            stack.enter_context(open_file(path, monitor)) for path in folder_walk.paths_in(name, monitor.notes.add)
        ]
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
            found = [konect.part_of(file, reading, plan) for file in files], []
        else:
            from qcgraph.connectors.files.formats.readers import READERS

            columns = () if kind == "json" else ("source_column", "target_column")
            reading.refuse((*columns, "delimiter", "header"), f"the format {kind}")
            found = READERS[kind](files[0], reading, plan)
        if isinstance(found, EdgeTable):
            yield found, []
            return
        parts, nodes = found
        for file in nodes:
            file.note("it was read as a table of nodes.")
        yield _table_of(parts, reading, plan), nodes + [part.file for part in parts if part.roles.node_key is not None]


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
    is_header = partial(subject_roles.is_header, reading) if plan.reads_subjects(reading) else headings.known_ends
    preambles = {file: read_preamble(file, reading, is_header) for file in files}
    if len(files) == 1 and (table := shapes.read_other_shape(files[0], preambles[files[0]], shape, reading, plan)):
        return table
    return folder.text_parts(name, preambles, reading, plan)


def _understand_parquet(
    name: str, files: list[File], shape: str | None, reading: Reading, plan: ReadPlan
) -> _Understood:
    from qcgraph.connectors.objects import frame_reader

    starts = {file: parquet.start_of(file) for file in files}
    if shape == "adjacency-list":
        raise files[0].error("an adjacency list must be text or xlsx, not Parquet.")
    if len(files) == 1 and (layout := frame_reader.matrix_layout_of(starts[files[0]], reading, files[0].monitor)):
        return frame_reader.read_matrix(parquet.whole(files[0]), layout, plan, files[0].monitor)
    samples = {file: start.sample for file, start in starts.items()}
    nodes = folder.files_of_nodes(samples)
    chosen = folder.roles_of_files(name, {file: samples[file] for file in files if file not in nodes}, reading, plan)
    return [
        parquet.ParquetPart(file=file, roles=roles, two_sided=plan.sides or roles.two_sided, constants=constants)
        for file, (roles, constants) in chosen.items()
    ], nodes


def _table_of(parts: list[FilePart], reading: Reading, plan: ReadPlan) -> EdgeTable:
    if plan.reads_subjects(reading):
        if len(parts) > 1 and plan.scheduler is not None and reading.subjects is None and not plan.use_columns(reading):
            from qcgraph.connectors.files.distributed_parts import read_shared

            return read_shared(parts, reading, plan)
        return table_of(parts, reading, plan)
    # The cluster's peeling keeps neither weights, directions, times nor datasets.
    is_plain = not (
        plan.mutual or plan.counts_rows or plan.distance or reading.time is not None or parts[0].roles.datasets
    )
    if len(parts) > 1 and plan.scheduler is not None and plan.least_degree > 1 and is_plain:
        from qcgraph.connectors.files.distributed_parts import read_core

        return read_core(parts, reading, plan)
    table = table_of(parts, reading, plan)
    table.streamed_bytes = sum(part.file.size for part in parts)
    return table
