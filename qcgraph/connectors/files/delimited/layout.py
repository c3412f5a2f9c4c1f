"""Parts the first rows of a text table into its header and its body, and says how to scan the rest."""

from dataclasses import replace
from typing import NamedTuple

from qcgraph.connectors.cells import looks_numeric
from qcgraph.connectors.files.delimited.preamble import Page
from qcgraph.connectors.files.delimited.scanner import Dialect
from qcgraph.connectors.sniffing import header, headings
from qcgraph.connectors.sniffing.sample import Sample


class Layout(NamedTuple):
    dialect: Dialect
    sample: Sample
    doubt: str | None = None
    """About the header, for a note."""


def lay_out(page: Page, headed: bool | None) -> Layout:
    """`headed` is what is known of the first row."""
    if not page.table.rows:
        return Layout(page.dialect, page.table)
    first, *body = page.table.rows
    doubt = None
    if headed is None:
        headed, doubt = (True, _doubt_of_everyday_words(page)) if page.settled else header.judge(first, body)
    width = max(len(first), 2)
    if not headed:
        body = [first, *body]
        if all(looks_numeric(field) for row in body for field in row[2:]):
            # A weight may be given for some edges only.
            width = max(width, min(max(map(len, body)), 3))
        return Layout(replace(page.dialect, width=width), replace(page.table, rows=body), doubt)
    # Files that were joined have the header again and again.
    repeats = page.settled or doubt is None or all(looks_numeric(field) for row in body for field in row[:2])
    dialect = replace(page.dialect, first_line=page.second_line, width=width, header=page.first_text * repeats)
    body = [row for row in body if not (repeats and row == first)]
    return Layout(dialect, replace(page.table, names=first, rows=body), doubt)


def _doubt_of_everyday_words(page: Page) -> str | None:
    first, *body = page.table.rows
    if len(first) == 2 and headings.known_ends(first) and any(set(row) & set(first) for row in body if row != first):
        return f"its first row, {first[0]!r}, {first[1]!r}, was read as a header. --no-header changes that."
    return None
