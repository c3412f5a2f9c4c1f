"""Tells whether the first row of a table names its columns."""

from collections.abc import Sequence
from typing import NamedTuple

from qcgraph.connectors.sniffing import margin, signals
from qcgraph.connectors.sniffing.first_row import FirstRow, Rows


class HeaderGuess(NamedTuple):
    is_header: bool
    warning: str | None = None


def judge(first: Sequence[str], body: Rows) -> HeaderGuess:
    row = FirstRow(first, body)
    is_header, sure = margin.whether(row, signals.HEADER)
    warning = (
        f"its first row, {', '.join(map(repr, row.names[:4]))}, was read as {'a header' if is_header else 'data'}."
    )
    return HeaderGuess(is_header, None if sure else warning)
