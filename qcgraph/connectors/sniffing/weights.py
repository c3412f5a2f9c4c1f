"""The columns that could hold the weights, and the facts about them that signals ask for."""

import re
from collections.abc import Callable
from dataclasses import dataclass

from qcgraph.connectors.edge_columns import SURE_WEIGHTS, WEIGHTS
from qcgraph.connectors.read_plan import ReadPlan
from qcgraph.connectors.sniffing import headings
from qcgraph.connectors.sniffing.sample import Column, ColumnKind
from qcgraph.options.reading import Reading

_CALENDAR = re.compile(r"(19|20)\d\d((0[1-9]|1[0-2])([0-3]\d(\d{4}|\d{6})?)?)?")
"""2024, 202407, 20240705, and that with a time of day."""


@dataclass(frozen=True, eq=False)
class Weight:
    """One reading: that this column has the weights."""

    column: Column
    usual: Column | None
    """The table's column with the likeliest of the usual names."""
    quantities: list[Column]
    """The table's columns of numbers that are neither times nor ids."""
    alone: bool
    """Whether the table has no other column but the ends."""
    known: bool
    """Whether a known layout has its weights here."""
    wants_distance: bool

    @property
    def is_distance(self) -> bool:
        return headings.names_a_distance(self.column.implied or self.column.name)

    @property
    def is_plain(self) -> bool:
        """Whether it is the only quantity, and its heading or its fractions show that it is one."""
        tally = re.fullmatch(r"(amount|count|total|frequency|freq|quantity|qty|n|times)s?", self.column.meaning)
        return self.quantities == [self.column] and bool(
            self.alone or not self.column.table.headed or tally or self.column.kind is ColumnKind.FRACTION
        )


def ends_in(column: Column, words: str) -> bool:
    return column.numeric and not set(words.split()).isdisjoint(headings.words(column.name)[-1:])


def is_probability(column: Column) -> bool:
    return ends_in(column, "probability prob proba posterior") and column.within(0, 1)


def is_score(column: Column) -> bool:
    return is_probability(column) or ends_in(column, "weight score similarity sim strength confidence")


def usual_weight(others: list[Column]) -> Column | None:
    """An empty or wordy column called weight is an error where weights are needed, but one called value is not."""
    called = [column for name in WEIGHTS for column in others if column.meaning == name]
    usual = [c for c in called if c.numeric] or [c for c in called if c.meaning in SURE_WEIGHTS]
    log_odds = usual and min(usual[0].values, default=0) < 0 and any(map(is_probability, others))
    return usual[0] if usual and not log_odds else None


def is_time(column: Column) -> bool:
    if headings.names_a_measure(column.name) or is_score(column):
        return False
    return (
        headings.names_a_step(column.name) or column.like_unix_times or all(map(_CALENDAR.fullmatch, column.distinct))
    )


def is_quantity(column: Column) -> bool:
    name = column.name
    if not column.numeric or is_time(column) or (column.table.names and headings.names_an_index(name)):
        return False
    if not column.table.headed:
        return not (column.number == 0 and column.counts_rows)
    labels = headings.names_an_id(name) or headings.names_a_serial(name) or headings.names_a_category(name)
    return headings.names_a_measure(name) or not labels


def holds_distances(column: Column, ends: tuple[Column, Column]) -> bool:
    """By its heading, or since every node is at 0 from itself and further from others."""
    own = [cell for a, b, cell in zip(ends[0].cells, ends[1].cells, column.cells, strict=False) if a == b]
    hollow = len(own) > 2 and not any(cell.strip("0.") for cell in own) and len(column.distinct) > 2
    return headings.names_a_distance(column.implied or column.name) or (hollow and min(column.values, default=0) >= 0)


def warn_of_distances(
    name: str, reading: Reading, plan: ReadPlan, note: Callable[[str], None], refusal: Callable[[str], Exception]
) -> None:
    cause = f"{name} seems to hold distances, e-values or p-values. If smaller is closer, say --distance."
    if reading.distance or reading.max_weight is not None:
        return
    if plan.weights == "yes" and reading.weight is None and reading.min_weight is None:
        raise refusal(f"{cause} If larger is closer, give --weight or --min-weight.")
    note(cause)
