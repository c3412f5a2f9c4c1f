"""Parts the first rows of a text table into its header and its body, and says how to scan the rest."""

from dataclasses import replace
from typing import NamedTuple

from qcgraph.connectors.cells import looks_numeric
from qcgraph.connectors.files.delimited.preamble import Preamble
from qcgraph.connectors.files.delimited.scanner import Dialect
from qcgraph.connectors.sniffing import headings
from qcgraph.connectors.sniffing.sample import Sample
from qcgraph.connectors.sniffing.shape import judge_header


class Layout(NamedTuple):
    dialect: Dialect
    sample: Sample
    warning: str | None = None
    """About the header, for a note."""

    def hint(self) -> str:
        """What follows the warning, if the options about headers apply to this file."""
        return "If it is a header, say --header." if self.sample.names is None else "--no-header changes that."


def lay_out(preamble: Preamble, headed: bool | None) -> Layout:
    """`headed` is what is known of the first row."""
    if not preamble.table.rows:
        return Layout(preamble.dialect, preamble.table)
    first, *body = preamble.table.rows
    warning = None
    if headed is None:
        headed, warning = (
            (True, _warning_of_everyday_words(preamble)) if preamble.settled else judge_header(first, body)
        )
    width = max(len(first), 2)
    if not headed:
        body = [first, *body]
        if all(looks_numeric(field) for row in body for field in row[2:]):
            # A weight may be given for some edges only.
            width = max(width, min(max(map(len, body)), 3))
        return Layout(replace(preamble.dialect, width=width), replace(preamble.table, rows=body), warning)
    # Files that were joined have the header again and again.
    repeats = preamble.settled or warning is None or all(looks_numeric(field) for row in body for field in row[:2])
    dialect = replace(
        preamble.dialect, first_line=preamble.second_line, width=width, header=preamble.first_text if repeats else ""
    )
    body = [row for row in body if not (repeats and row == first)]
    return Layout(dialect, replace(preamble.table, names=first, rows=body), warning)


def _warning_of_everyday_words(preamble: Preamble) -> str | None:
    first, *body = preamble.table.rows
    if len(first) == 2 and headings.known_ends(first) and any(set(row) & set(first) for row in body if row != first):
        return f"its first row, {first[0]!r}, {first[1]!r}, was read as a header."
    return None
