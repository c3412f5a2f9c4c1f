"""Tells a list of each node's neighbours from a list of edges."""

import re
from collections.abc import Sequence

from qcgraph.connectors import cells
from qcgraph.connectors.sniffing.sample import Sample

_KNOWN = 0.8
"""In an adjacency list, at least this share of the neighbours are seen elsewhere as nodes."""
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


class Lists:
    def __init__(self, table: Sample) -> None:
        rows, heads = table.rows, {row[0] for row in table.rows}
        self.height, self.widths = len(rows), {len(row) for row in rows}
        self.colons = len(rows) > 1 and all(row[0].endswith(":") or list(row[1:2]) == [":"] for row in rows)
        later = [cell for row in rows for cell in row[2:]]
        fractions = any(cells.is_quantity(cell) and not cells.is_whole(cell) for cell in set(later))
        self.ids_follow = bool(later) and all(later) and not fractions
        self.numeric = self.ids_follow and all(map(cells.is_whole, heads.union(later)))
        self.many_lengths = self.numeric and len(self.widths) > 3
        unique = len(heads) == len(rows) and all(len(set(row[1:])) == len(row) - 1 for row in rows)
        counts = not self.numeric and len(self.widths) < 3 and all(map(cells.is_whole, later))
        possible = self.ids_follow and unique and not counts
        nodes = heads.union(row[1] for row in rows if len(row) > 1)
        self.known = sum(cell in nodes for cell in later) >= _KNOWN * len(later)
        self.some_known = not self.numeric and not nodes.isdisjoint(later)
        arcs = {(row[0], cell) for row in rows if possible for cell in row[1:]}
        self.mutual = all((head, tail) in arcs for tail, head in arcs)
        self.may_be_weighted = possible and self.numeric and self.widths == {2, 3} and not self.mutual
        self.ragged = possible and len(self.widths) > 1 and not self.may_be_weighted
        self.regular = possible and len(self.widths) == 1 and all(tail != head and head in heads for tail, head in arcs)
