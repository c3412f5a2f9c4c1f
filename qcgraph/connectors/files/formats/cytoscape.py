"""Cytoscape's edge table, which has both ends in one cell, as in `TP53 (interacts with) MDM2`."""

import csv
import re

from qcgraph.connectors.edge_table import EdgeTable
from qcgraph.connectors.files.formats import attributed
from qcgraph.connectors.files.formats.attributed import ParsedGraph
from qcgraph.connectors.files.streams import text
from qcgraph.connectors.files.streams.file import File
from qcgraph.connectors.read_plan import ReadPlan
from qcgraph.connectors.sniffing import headings
from qcgraph.options.reading import Reading


def _delimiter(first: str) -> str:
    return max(",;\t", key=first.count)


def looks_like(start: str) -> bool:
    """A table that was imported with columns for its ends still has them, and is a plain edge list."""
    first = start.partition("\n")[0]
    names = [name.strip('" ') for name in first.split(_delimiter(first))]
    return {"shared name", "shared interaction"}.issubset(names) and not headings.known_ends(names)


def read(file: File, reading: Reading, plan: ReadPlan) -> EdgeTable:
    lines = list(text.lines(file, reading.encoding))
    network = ParsedGraph("Cytoscape's edge table")
    rows = csv.DictReader(lines, delimiter=_delimiter("".join(lines[:1])), restkey="", restval="")
    try:
        rows.fieldnames = [name.strip() for name in rows.fieldnames or ()]
        for row in rows:
            if not "".join(map(str, row.values())).strip():
                continue
            kind = re.escape(row.get("shared interaction", ""))
            ends = re.split(rf" \({kind}\) ", row.get("shared name", ""))
            ends = ends if len(ends) == 2 else re.split(r" \([^()]*\) ", row.get("name") or row.get("shared name", ""))
            if len(ends) != 2:
                cause = "this edge is not named as 'A (interaction) B'. Export the network as GraphML or CX2 instead."
                raise file.error(cause, rows.line_num, lines[rows.line_num - 1])
            network.sources.append(ends[0])
            network.targets.append(ends[1])
            # Apps put their name before their columns, as in stringdb::score.
            network.edges.append(row | {name.rpartition("::")[2]: value for name, value in row.items()})
    except csv.Error as error:
        raise file.error(f"is not valid CSV: {error}.", rows.line_num) from None
    return attributed.read_network(file, network, reading, plan)
