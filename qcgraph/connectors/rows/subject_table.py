"""A table of subjects and the values that they may share."""

from collections.abc import Sequence

from qcgraph.connectors.edge_table import EdgeTable
from qcgraph.connectors.read_plan import ReadPlan
from qcgraph.connectors.rows.part import Part
from qcgraph.connectors.rows.row_table import RowTable
from qcgraph.options.reading import Reading


def table_of(parts: Sequence[Part], reading: Reading, plan: ReadPlan, title: str = "") -> EdgeTable:
    return RowTable(parts, reading, plan, title)
