"""Reads a text table that is no edge list: a matrix, or a list of neighbours."""

from dataclasses import replace

from qcgraph.connectors.edge_table import EdgeTable
from qcgraph.connectors.files.delimited import adjacency_list, matrix
from qcgraph.connectors.files.delimited.layout import lay_out
from qcgraph.connectors.files.delimited.preamble import Preamble
from qcgraph.connectors.files.streams.file import File
from qcgraph.connectors.read_plan import ReadPlan
from qcgraph.connectors.sniffing import adjacency
from qcgraph.connectors.sniffing.shape import find_matrix_layout, lists_neighbours
from qcgraph.options.reading import COLUMN_OPTIONS, Reading

SHAPES = ("matrix", "adjacency-list")


def read_other_shape(
    file: File, preamble: Preamble, shape: str | None, reading: Reading, plan: ReadPlan
) -> EdgeTable | None:
    """None for an edge list. `shape` is set if it is known."""
    if shape is not None:
        reading.refuse(COLUMN_OPTIONS, f"the format {shape}")
    elif reading.says_edges or not preamble.table.rows:
        return None
    elif preamble.dictionaries:
        if any(len(row) == 1 for row in preamble.table.rows):
            raise preamble.table.refusal(
                "it looks like NetworkX's multiline adjacency list. Write it with write_edgelist."
            )
        return None
    if shape == "adjacency-list" or (shape is None and _lists_neighbours(file, preamble, reading)):
        return adjacency_list.read(file, preamble, reading, plan)
    ragged = preamble.dialect.delimiter == " " and len({len(row) for row in preamble.table.rows}) > 1
    header = True if preamble.settled and reading.header is None else reading.header
    layout = find_matrix_layout(preamble.table, header, shape is not None, file.monitor.notes.add)
    if layout is None or (shape is None and ragged and not layout.labels and preamble.table.width <= 3):
        return None
    return matrix.read(file, preamble, layout, reading, plan)


def _lists_neighbours(file: File, preamble: Preamble, reading: Reading) -> bool:
    if adjacency_list.has_arrows(file, reading) or adjacency_list.is_from_networkx(file, reading):
        return True
    first, *body = preamble.table.rows
    if adjacency.cell_separator(preamble.table):
        return True
    if adjacency.is_heading(first) and reading.header is not False:
        ragged = len({len(row) for row in body}) > 1 and max(map(len, body)) > 2
        return (
            ragged
            or (first[1].endswith("1") and len(first) > 2)
            or lists_neighbours(replace(preamble.table, rows=body))
        )
    return (
        bool(first[0]) and lay_out(preamble, reading.header).sample.names is None and lists_neighbours(preamble.table)
    )
