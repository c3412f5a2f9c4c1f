"""Finds the columns of a table of subjects."""

from collections.abc import Callable

from qcgraph.connectors.read_plan import ReadPlan
from qcgraph.connectors.sniffing import column_roles
from qcgraph.connectors.sniffing.column_roles import ColumnRoles
from qcgraph.connectors.sniffing.sample import Sample
from qcgraph.options.reading import Reading


def choose(sample: Sample, reading: Reading, plan: ReadPlan, note: Callable[[str], None]) -> ColumnRoles:
    return column_roles.choose(sample, reading, plan, note)
