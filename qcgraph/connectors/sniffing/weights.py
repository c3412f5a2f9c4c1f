"""The columns that could hold the weights, and the facts about them that signals ask for."""

import re

from qcgraph.connectors.edge_columns import SURE_WEIGHTS, WEIGHTS
from qcgraph.connectors.sniffing import headings
from qcgraph.connectors.sniffing.sample import Column, ColumnKind, Ends

_CALENDAR = re.compile(r"(19|20)\d\d((0[1-9]|1[0-2])([0-3]\d(\d{4}|\d{6})?)?)?")
"""2024, 202407, 20240705, and that with a time of day."""


class Weight:
    def __init__(self, column: Column, quantities: list[Column], alone: bool, known: str, distance: bool) -> None:
        """`alone` says that the table has no other column but the ends, and `known` is a known layout's weight."""
        self.column, self.headed, self.is_first = column, column.table.headed, quantities[0] is column
        self.is_known = column.meaning == known != "" and len(column.values) == len(column.cells)
        self.is_asked_for = distance and headings.names_a_distance(column.implied or column.name)
        self.is_score, self.is_negative = headings.names_a_score(column.name), min(column.values, default=0) < 0
        self.is_probability = _is_probability(column)
        plain = alone or not self.headed or headings.names_a_tally(column.meaning) or column.kind is ColumnKind.FRACTION
        self.is_plain = len(quantities) == 1 and plain
        self.is_usual = column.meaning in WEIGHTS and column is min(quantities, key=_usual_place)
        self.is_log_odds = self.is_usual and self.is_negative and any(map(_is_probability, quantities))


def _is_probability(column: Column) -> bool:
    return headings.names_a_probability(column.name) and column.within(0, 1)


def _usual_place(column: Column) -> tuple[bool, bool, int]:
    return column.meaning not in WEIGHTS, not column.numeric, [*WEIGHTS, column.meaning].index(column.meaning)


def is_quantity(column: Column) -> bool:
    """Times and ids are none. A wordy column called weight is one, so that it is an error where weights are needed."""
    name = column.name
    if column.meaning in SURE_WEIGHTS or headings.names_a_measure(name) or headings.names_a_score(name):
        return column.numeric or column.meaning in SURE_WEIGHTS
    time = headings.names_a_step(name) or column.like_unix_times or all(map(_CALENDAR.fullmatch, column.distinct))
    label = headings.names_an_id(name) or headings.names_a_serial(name) or headings.names_a_category(name)
    serial = column.number == 0 and column.counts_rows and not column.table.headed
    return column.numeric and not (time or serial or label)


def holds_distances(column: Column, ends: Ends) -> bool:
    """By its heading, or since every node is at 0 from itself and further from others."""
    own = [cell for a, b, cell in zip(ends[0].cells, ends[1].cells, column.cells, strict=True) if a == b]
    hollow = len(own) > 2 and all(re.fullmatch(r"0[.,]?0*", cell) for cell in own) and len(column.distinct) > 2
    return headings.names_a_distance(column.implied or column.name) or (hollow and min(column.values) >= 0)
