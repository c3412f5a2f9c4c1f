"""Tells a list of each node's neighbours from a list of edges."""

import re
from collections.abc import Sequence

from qcgraph.connectors import cells
from qcgraph.connectors.sniffing.sample import Sample

_KNOWN = 0.8
"""In an adjacency list, at least this share of the neighbours are seen elsewhere as nodes."""
_HINT = "Say --format adjacency-list or --format edges."
_HEADING = re.compile(r"(?i)neighbou?rs?(_?1)?|adjacent|adjacency|adj(_?list)?|friends|targets|connections|links")


def is_heading(row: Sequence[str]) -> bool:
    return len(row) > 1 and bool(_HEADING.fullmatch(row[1]))


def neighbours_in(cell: str, separator: str) -> list[str]:
    """The items of `b;c` or `['b', 'c']`."""
    items = (item.strip().strip("'\"") for item in cell.strip("[]{}()").split(separator))
    return [item for item in items if item]


def cell_separator(table: Sample) -> str | None:
    """What separates the neighbours, if the second and last column holds all of a node's."""
    rows = [row for row in table.rows if len(row) == 2]
    nodes = {row[0] for row in table.rows}
    if table.width != 2 or len(nodes) < len(table.rows):
        return None
    for separator in ",;| ":
        lists = [row[1] for row in rows if separator in row[1]]
        items = [item for cell in lists for item in neighbours_in(cell, separator)]
        bracketed = all(re.fullmatch(r"\[.*\]", row[1]) for row in rows[1:])
        known = sum(item in nodes for item in items) >= _KNOWN * len(items) / 2
        if lists and not nodes.intersection(lists) and (bracketed or is_heading(table.rows[0]) or known):
            fractions = separator == "," and all(re.fullmatch(r"\d+,\d+", cell) for cell in lists)
            return None if fractions and not is_heading(table.rows[0]) else separator
    return None


def lists_neighbours(table: Sample) -> bool:
    """`table` has no header. It is refused if it could as well be edges with further columns."""
    rows = table.rows
    if len(rows) > 1 and all(row[0].endswith(":") or list(row[1:2]) == [":"] for row in rows):
        return True
    widths = {len(row) for row in rows}
    later = [cell for row in rows for cell in row[2:]]
    if not later or not all(later) or any(cells.is_quantity(c) and not cells.is_whole(c) for c in set(later)):
        return False
    heads = {row[0] for row in rows}
    numeric = all(map(cells.is_whole, heads.union(later)))
    if len(heads) < len(rows) or any(len(set(row[1:])) < len(row) - 1 for row in rows):
        if numeric and len(widths) > 3:
            raise table.refusal(f"its rows have many lengths. {_HINT} For a triangle of numbers, say --format matrix.")
        return False
    if not numeric and len(widths) < 3 and all(map(cells.is_whole, later)):
        return False
    if len(widths) == 1:
        return _is_regular(table, numeric)
    nodes = heads.union(row[1] for row in rows if len(row) > 1)
    known = sum(cell in nodes for cell in later) >= _KNOWN * len(later)
    if numeric and widths == {2, 3} and not _is_symmetric(rows):
        # A weight may be given for some edges only.
        if known and len(rows) > 2:
            raise table.refusal(f"a third number could be a weight or a second neighbour. {_HINT}")
        return False
    if known or (len(widths) > 3 and numeric):
        return True
    if len(widths) > 2 or (not numeric and any(cell in nodes for cell in later)):
        raise table.refusal(f"its rows have several lengths, as if each were a node and its neighbours. {_HINT}")
    return False


def _is_symmetric(rows: Sequence[Sequence[str]]) -> bool:
    arcs = {(row[0], cell) for row in rows for cell in row[1:]}
    return all((head, tail) in arcs for tail, head in arcs)


def _is_regular(table: Sample, numeric: bool) -> bool:
    """Every node has as many neighbours as any other, as in a list of nearest neighbours."""
    rows = table.rows
    heads = {row[0] for row in rows}
    if any(row[0] in row[1:] or not heads.issuperset(row) for row in rows):
        return False
    if not numeric or (len(rows) > 3 and _is_symmetric(rows)):
        return True
    if table.width > 3:
        raise table.refusal(f"each row could be an edge with further columns, or a node and its neighbours. {_HINT}")
    return False
