"""Adjacency lists: on each line a node, and then its neighbours."""

import itertools
import re
from array import array
from collections.abc import Iterator

import numpy as np

from qcgraph.connectors import cells, mirrored
from qcgraph.connectors.edge_table import EdgeTable, EdgeValues, ListedEdges
from qcgraph.connectors.files.delimited import delimiters
from qcgraph.connectors.files.delimited.preamble import Preamble
from qcgraph.connectors.files.streams import text
from qcgraph.connectors.files.streams.file import File
from qcgraph.connectors.memory import MemoryBudget
from qcgraph.connectors.read_plan import ReadPlan
from qcgraph.connectors.sniffing import adjacency
from qcgraph.graph.ids import text_id_array
from qcgraph.graph.node_table import NodeTable, two_sides
from qcgraph.options.reading import Reading

_ARROW = re.compile(r"\s*+(.+?)(?<=\S)\s*+(?::(?=\s|$)|->)(.*)")
_CHECKED_EVERY = 1 << 16


def has_arrows(file: File, reading: Reading) -> bool:
    """Whether the lines read `a: b c` or `a -> b, c`."""
    lines = [line for line in text.first_lines(file, reading.encoding, 50) if line.strip() and line[0] not in "#%"]
    heads = [_ARROW.fullmatch(line) for line in lines]
    return bool(lines) and all(head and not re.search(r'[,;|\t"{]', head[1]) for head in heads)


def is_from_networkx(file: File, reading: Reading) -> bool:
    """`write_adjlist` starts with three comments, of which the second is the time."""
    return any(line.startswith("# GMT ") for line in text.first_lines(file, reading.encoding, 1)[1:2])


def _rows(file: File, preamble: Preamble, reading: Reading) -> Iterator[list[str]]:
    arrows, separator = has_arrows(file, reading), adjacency.cell_separator(preamble.table)
    first = preamble.table.rows[0] if preamble.table.rows else []
    headed = adjacency.is_heading(first) if reading.header is None else reading.header
    start = preamble.second_line if headed else 1 if arrows else preamble.dialect.first_line
    commas = arrows and any("," in line for line in text.first_lines(file, reading.encoding))
    for number, line in itertools.islice(enumerate(text.lines(file, reading.encoding), 1), start - 1, None):
        if line.lstrip().startswith(("#", "%")) and (
            not preamble.dialect.hash_names or line.lstrip()[1:2] in ("", " ")
        ):
            continue
        if arrows and (arrow := _ARROW.fullmatch(line)):
            yield [arrow[1], *adjacency.neighbours_in(arrow[2].strip().replace("\t", " "), "," if commas else " ")]
        elif fields := delimiters.split(line, preamble.dialect.delimiter):
            if not fields[0] or (separator and len(fields) > 2) or any(cell.startswith("{") for cell in fields[1:2]):
                raise file.error("this is not a node and its neighbours.", number, line)
            yield [fields[0], *adjacency.neighbours_in(fields[1], separator)] if separator and fields[1:] else fields


def read(file: File, preamble: Preamble, reading: Reading, plan: ReadPlan) -> EdgeTable:
    """A list that gives every edge from both ends gives it once."""
    number: dict[str, int] = {}
    heads, degrees, neighbours, memory = array("i"), array("i"), array("i"), MemoryBudget(file.name)
    for row in _rows(file, preamble, reading):
        head, *others = [number.setdefault(name, len(number)) for name in row if name]
        heads.append(head)
        degrees.append(len(others))
        neighbours.extend(others)
        if len(heads) % _CHECKED_EVERY == 0:
            memory.require(2 * len(number), len(neighbours))
    names = list(number)
    if any(cells.is_quantity(name) and not cells.is_whole(name) for name in names[:1000]):
        file.note("it has fractions, which were read as nodes: an adjacency list has no weights.")
    tails, ends = np.repeat(np.array(heads, np.int32), degrees), np.array(neighbours, np.int32)
    if plan.sides and not np.isin(ends, heads).all():
        (left, places), (right, far) = np.unique(heads, return_inverse=True), np.unique(ends, return_inverse=True)
        ids = text_id_array([names[node] for node in np.concatenate([left, right]).tolist()])
        nodes = two_sides(ids[: len(left)], ids[len(left) :])
        pairs, undirected = np.column_stack([np.repeat(places, degrees), far + len(left)]), True
    else:
        nodes = NodeTable(text_id_array(names))
        pairs, _, undirected = mirrored.once(np.column_stack([tails, ends]), None)
    return ListedEdges("an adjacency list", nodes, pairs, EdgeValues(), not undirected)
