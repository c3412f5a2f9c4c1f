"""The text and binary formats of the DIMACS challenges, and the PACE challenges' variant without the letter e."""

import contextlib
import re
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from qcgraph.connectors import mirrored
from qcgraph.connectors.cells import looks_numeric
from qcgraph.connectors.decimals import Decimals
from qcgraph.connectors.edge_columns import (
    own_weights,
)
from qcgraph.connectors.edge_table import EdgeTable, EdgeValues, ListedEdges
from qcgraph.connectors.files.delimited import scanner
from qcgraph.connectors.files.formats.node_numbers import node_numbers
from qcgraph.connectors.files.streams import text
from qcgraph.connectors.files.streams.file import File
from qcgraph.connectors.memory import MemoryBudget
from qcgraph.connectors.read_plan import ReadPlan
from qcgraph.graph.node_table import NodeTable
from qcgraph.jit import Array
from qcgraph.options.reading import Reading

_PROBLEM_LINE = re.compile(r"\s*p\s+(?:([a-z]+)\s+)?(?:(?<=ocr\s)(\d{1,30})\s+)?(\d{1,30})\s+(\d{1,30})\s*")
_NO_GRAPHS = {"cnf": "a formula", "wcnf": "a formula", "sat": "a formula", "hs": "a hypergraph"}
_FLOWS = ("max", "min", "asn")
"""Their n lines mark sources and supplies, which are not weights."""


class _Problem(NamedTuple):
    line: int
    kind: str
    nodes: int
    edges: int
    left: int
    """How many nodes are on the first side, if the problem has sides."""


def _problem(file: File, lines: Iterable[str]) -> _Problem:
    for number, line in enumerate(lines, 1):
        if match := _PROBLEM_LINE.fullmatch(line.lower()):
            if match[1] in _NO_GRAPHS:
                raise file.error(f"holds {_NO_GRAPHS[match[1]]}, and not a graph.", number, line)
            left = int(match[2] or 0)
            MemoryBudget(file.name).require(left + int(match[3]), int(match[4]))
            return _Problem(number, match[1] or "edge", left + int(match[3]), int(match[4]), left)
        if line.strip() and line.lstrip()[0] not in "cC#%":
            raise file.error("expected the line 'p edge NODES EDGES' first.", number, line)
    raise file.error("has no line 'p edge NODES EDGES'.")


def _nodes(problem: _Problem, weights: Array | None) -> NodeTable:
    sides = np.arange(problem.nodes) >= problem.left if problem.left else None
    return NodeTable(np.arange(1, problem.nodes + 1), sides, node_weights=weights)


def _require_whole(file: File, problem: _Problem, pairs: Array) -> None:
    """Some published files count each edge from both ends, and list it once."""
    if len(pairs) < problem.edges and problem.edges != 2 * mirrored.count_edges(pairs):
        raise file.error(f"announces {problem.edges:,} edges and has {len(pairs):,}. It may be truncated.")


class _Lines:
    """Collects the lines that follow the problem line."""

    def __init__(self, file: File, problem: _Problem, reading: Reading, plan: ReadPlan) -> None:
        self._file, self._problem, self._plan = file, problem, plan
        self._decimals = Decimals(reading.decimal, " ", file.note)
        self._pairs: list[Array] = [np.empty((0, 2), np.int32)]
        self._weights: list[Array] = []
        self._weighted: bool | None = None
        self.node_weights: Array | None = None
        self.has_arcs = self._weights_differ = False

    def add(self, batch: scanner.Fields) -> None:
        kinds, nodes = np.strings.lower(batch.column(0, 1)), self._problem.nodes
        bare = batch.data[batch.spans[:, 0, 0]] - np.uint8(ord("0")) <= 9
        if not (known := bare | np.isin(kinds, [b"e", b"a", b"n", b"v", b"c", b"d", b"x"])).all():
            raise batch.error(
                int(known.argmin()), "expected two node numbers, or a line that starts with e, a, n or c."
            )
        self.has_arcs = self.has_arcs or bool((kinds == b"a").any())
        self._add_edges(batch, np.flatnonzero((kinds == b"e") | (kinds == b"a")), 1)
        self._add_edges(batch, np.flatnonzero(bare), 0)
        if len(rows := np.flatnonzero(kinds == b"n")) and self._problem.kind not in _FLOWS:
            self.node_weights = np.full(nodes, np.nan) if self.node_weights is None else self.node_weights
            self.node_weights[node_numbers(batch, 1, nodes, rows)] = batch.only(rows).numbers(2, self._decimals)

    def _add_edges(self, batch: scanner.Fields, rows: Array, first: int) -> None:
        if not len(rows):
            return
        ends = [node_numbers(batch, column, self._problem.nodes, rows) for column in (first, first + 1)]
        self._pairs.append(np.column_stack(ends).astype(np.int32))
        # An arc of a least-cost flow has a lower bound and a capacity before its cost.
        column = 5 if self._problem.kind == "min" else first + 2
        if self._weighted is None:
            given = batch.column(column)[rows]
            self._weighted = bool((given != b"").any() if self._plan.weights == "yes" else _are_numbers(given))
            self._weights_differ = bool((given != given[0]).any())
        if (
            self._plan.weights == "yes"
            and not self._weighted
            and len(late := rows[batch.column(column, 1)[rows] != b""])
        ):
            raise batch.error(late[0], "this edge has a weight, and the first edges have none.")
        if self._weighted and self._plan.weights != "no":
            self._weights.append(batch.only(rows).numbers(column, self._decimals))

    def table(self) -> EdgeTable:
        pairs, weights = np.concatenate(self._pairs), np.concatenate(self._weights) if self._weights else None
        self._pairs.clear()
        _require_whole(self._file, self._problem, pairs)
        if not self.has_arcs and (weights is not None or self._plan.counts_rows):
            pairs, weights, _ = mirrored.once(pairs, weights)
        values = own_weights(weights, self._plan)
        if self._weighted and weights is None:
            values = EdgeValues({}, "weights not used", "weight" if self._weights_differ else None)
        return ListedEdges("DIMACS", _nodes(self._problem, self.node_weights), pairs, values, self.has_arcs)


def _are_numbers(values: Array) -> bool:
    return all(looks_numeric(value.decode(errors="replace")) for value in values[:1000].tolist())


def read_text(file: File, reading: Reading, plan: ReadPlan) -> EdgeTable:
    with contextlib.closing(text.chunks(file, reading.encoding, size=1 << 16, report=False)) as chunks:  # type: ignore[type-var]
        problem = _problem(file, (line for _, chunk in chunks for line in chunk.decode().split("\n")[:-1]))
    lines = _Lines(file, problem, reading, plan)
    dialect = scanner.Dialect(first_line=problem.line + 1, comment="c")
    for batch in scanner.scan(file, reading.encoding, dialect, list(range(6 if problem.kind == "min" else 4)), 2):
        lines.add(batch)
    return lines.table()


def read_binary(file: File, reading: Reading, plan: ReadPlan) -> EdgeTable:
    """A line with the length of a text preamble, the preamble, and the lower triangle as rows of bits."""
    length, _, rest = b"".join(file.blocks()).partition(b"\n")
    if not re.fullmatch(rb"\s*\d{1,12}\s*", length):
        raise file.error("is not binary DIMACS: it does not start with the length of its preamble.")
    preamble = rest[: int(length)].decode("latin-1").splitlines()
    problem = _problem(file, preamble)
    nodes = problem.nodes
    data = np.frombuffer(rest[int(length) :], np.uint8)
    ends = np.cumsum(np.arange(nodes) // 8 + 1)
    if len(data) != (needed := int(ends[-1]) if nodes else 0):
        raise file.error(f"is truncated or damaged: {nodes:,} nodes take {needed:,} bytes, and it has {len(data):,}.")
    parts, weights = [np.zeros((0, 2), np.int32)], np.full(nodes, np.nan)
    for v, row in enumerate(np.split(data, ends[:-1]) if nodes else []):
        lower = np.flatnonzero(np.unpackbits(row, count=v + 1))
        parts.append(np.column_stack([np.full(len(lower), v), lower]).astype(np.int32))
    for line in preamble:
        if (match := re.fullmatch(r"n\s+(\d{1,10})\s+(\d+\.?\d*)\s*", line)) and 1 <= int(match[1]) <= nodes:
            weights[int(match[1]) - 1] = float(match[2])
    _require_whole(file, problem, pairs := np.concatenate(parts))
    table = _nodes(problem, None if np.isnan(weights).all() else weights)
    return ListedEdges("binary DIMACS", table, pairs, EdgeValues(), directed=False)
