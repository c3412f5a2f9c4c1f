"""Reads a text table that is no edge list: a matrix, or a list of neighbours."""

from dataclasses import replace

from qcgraph.connectors.files.delimited import adjacency_list, matrix
from qcgraph.connectors.files.delimited.layout import lay_out
from qcgraph.connectors.files.delimited.preamble import Page
from qcgraph.connectors.files.streams.file import File
from qcgraph.connectors.read_plan import ReadPlan
from qcgraph.connectors.sniffing import adjacency
from qcgraph.connectors.sniffing.matrix_layout import find_grid
from qcgraph.graph.graph import Graph
from qcgraph.options.reading import COLUMN_OPTIONS, Reading

SHAPES = ("matrix", "adjacency-list")


def read_other_shape(file: File, page: Page, shape: str | None, reading: Reading, plan: ReadPlan) -> Graph | None:
    """None for an edge list. `shape` is set if it is known."""
    if shape is not None:
        reading.refuse(COLUMN_OPTIONS, f"the format {shape}")
    elif reading.says_edges or not page.table.rows:
        return None
    elif page.dictionaries:
        if any(len(row) == 1 for row in page.table.rows):
            raise page.table.refusal("it looks like NetworkX's multiline adjacency list. Write it with write_edgelist.")
        return None
    if shape == "adjacency-list" or (shape is None and _lists_neighbours(file, page, reading)):
        return adjacency_list.read(file, page, reading, plan)
    ragged = page.dialect.delimiter == " " and len({len(row) for row in page.table.rows}) > 1
    header = True if page.settled and reading.header is None else reading.header
    grid = find_grid(page.table, header, shape is not None, file.watch.note)
    if grid is None or (shape is None and ragged and not grid.labels and page.table.width <= 3):
        return None
    return matrix.read(file, page, grid, reading, plan)


def _lists_neighbours(file: File, page: Page, reading: Reading) -> bool:
    if adjacency_list.has_arrows(file, reading) or adjacency_list.is_from_networkx(file, reading):
        return True
    first, *body = page.table.rows
    if adjacency.cell_separator(page.table):
        return True
    if adjacency.is_heading(first) and reading.header is not False:
        ragged = len({len(row) for row in body}) > 1 and max(map(len, body)) > 2
        return (
            ragged
            or (first[1].endswith("1") and len(first) > 2)
            or adjacency.lists_neighbours(replace(page.table, rows=body))
        )
    return (
        bool(first[0]) and lay_out(page, reading.header).sample.names is None and adjacency.lists_neighbours(page.table)
    )
