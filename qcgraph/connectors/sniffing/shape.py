"""Decides whether a table has a header, and whether it is a matrix or a list of neighbours rather than of edges."""

from collections.abc import Callable, Sequence

from qcgraph.connectors.sniffing import margin, signals
from qcgraph.connectors.sniffing.adjacency import Lists
from qcgraph.connectors.sniffing.first_row import FirstRow, Rows
from qcgraph.connectors.sniffing.matrix_layout import Grid, MatrixLayout, margins
from qcgraph.connectors.sniffing.sample import Sample


def judge_header(first: Sequence[str], body: Rows) -> tuple[bool, str | None]:
    """Whether the first row is one, and the note if that is not sure."""
    row, doubts = FirstRow(first, body), list[object]()
    is_header = margin.decide([None, row], signals.HEADER, doubts.append) is row
    shown, taken = ", ".join(map(repr, row.names[:4])), "a header" if is_header else "data"
    return is_header, f"its first row, {shown}, was read as {taken}." if doubts else None


def find_matrix_layout(
    table: Sample, header: bool | None, certain: bool, note: Callable[[str], None]
) -> MatrixLayout | None:
    """None for a list of edges. `table` has any header as its first row, and `certain` says that it is a matrix."""

    def doubt(grid: Grid | None) -> None:
        as_matrix = "it was read as a matrix. If its rows are edges, say --format edges."
        note(table.about(as_matrix if grid else "its rows were read as edges. If it is a matrix, say --format matrix."))

    if not table.rows or certain:
        return margins(table, header) if table.rows else None
    cause = "it could be a matrix, or a list of edges with further columns. Say --format matrix or --format edges."
    grid = margin.decide([None, Grid(table, header)], signals.MATRIX, doubt, lambda _: table.refusal(cause))
    return grid.layout if grid else None


def lists_neighbours(table: Sample) -> bool:
    """`table` has no header."""
    cause = (
        "a third cell could be a weight or a second neighbour, as if each row were a node and its neighbours. "
        "Say --format adjacency-list or --format edges. For a triangle of numbers, say --format matrix."
    )
    lists = margin.decide([None, Lists(table)], signals.NEIGHBOURS, lambda _: None, lambda _: table.refusal(cause))
    return lists is not None
