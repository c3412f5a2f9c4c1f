"""METIS graphs: a header, and then one line of neighbours for each node. An empty line is a node too."""

import re

import numpy as np

from qcgraph.connectors import mirrored
from qcgraph.connectors.edge_columns import (
    own_weights,
)
from qcgraph.connectors.edge_table import EdgeTable, ListedEdges
from qcgraph.connectors.files.streams import text
from qcgraph.connectors.files.streams.file import File
from qcgraph.connectors.memory import MemoryBudget
from qcgraph.connectors.read_plan import ReadPlan
from qcgraph.graph.node_table import NodeTable
from qcgraph.options.reading import Reading

_HEADER = re.compile(rb"\s*(\d{1,30})\s+(\d{1,30})(?:\s+([01]{1,3})(?:\s+(\d{1,4}))?)?\s*")
_NUMBER = re.compile(rb"-?\d+\.?\d*|-(?i:inf|infinity)")
_HINT = "If it is an edge list, say --format edges."


class _Reader:
    def __init__(self, file: File, header: re.Match[bytes]) -> None:
        self.file, self.nodes, self.edges = file, int(header[1]), int(header[2])
        MemoryBudget(file.name).require(self.nodes, 2 * self.edges)
        sized, weighed, self.weighted = (digit == "1" for digit in (header[3] or b"0").decode().zfill(3))
        self.weight_column = int(sized) if weighed else None
        self.prefix = sized + (int(header[4] or 1) or 1 if weighed else 0)
        self.node_weights = np.full(self.nodes, np.nan) if weighed else None
        self.pairs, self.weights, self.done = [np.zeros((0, 2), np.int32)], [np.zeros(0)], 0

    def add(self, numbered: list[tuple[int, bytes]]) -> None:
        spare = max(self.nodes - self.done, 0)
        for number, line in numbered[spare:]:
            if line.strip():
                raise self._error(number, line, f"the header announces only {self.nodes:,} nodes. {_HINT}")
        numbered = numbered[:spare]
        fields = [line.split() for _, line in numbered]
        counts = np.array([len(row) for row in fields], np.int64)
        line_of = np.repeat(np.arange(len(fields)), counts)
        try:
            values = np.array([field for row in fields for field in row], np.float64)
        except ValueError:
            values = np.array([float(f) if _NUMBER.fullmatch(f) else np.nan for row in fields for f in row])
        place = np.arange(len(values)) - (np.cumsum(counts) - counts)[line_of] - self.prefix
        is_head = (place >= 0) & (place % (1 + self.weighted) == 0)
        wrong = ~(np.isfinite(values) | (np.isneginf(values) & (place >= 0) & ~is_head))
        wrong[~wrong] = (is_head & ((values < 1) | (values > self.nodes) | (values != np.floor(values))))[~wrong]
        ragged = (counts < self.prefix) | ((counts - self.prefix) % (1 + self.weighted) != 0)
        if len(faulty := np.union1d(line_of[wrong], np.flatnonzero(ragged))):
            what = "neighbours, each with its weight," if self.weighted else "neighbours"
            raise self._error(*numbered[int(faulty[0])], f"expected {what} from 1 to {self.nodes}. {_HINT}")
        if self.node_weights is not None:
            self.node_weights[self.done : self.done + len(fields)] = values[place + self.prefix == self.weight_column]
        self.pairs.append(np.column_stack([line_of[is_head] + self.done, values[is_head] - 1]).astype(np.int32))
        if self.weighted:
            self.weights.append(values[np.flatnonzero(is_head) + 1])
        self.done += len(fields)

    def _error(self, number: int, line: bytes, cause: str) -> Exception:
        return self.file.error(cause, number, line[:300].decode(errors="replace"))


def read(file: File, reading: Reading, plan: ReadPlan) -> EdgeTable:
    reader = None
    for first, chunk in text.chunks(file, reading.encoding, longest=1 << 30, size=1 << 20):
        lines = enumerate(chunk.split(b"\n")[:-1], first)
        numbered = [(number, line) for number, line in lines if not line.lstrip().startswith((b"%", b"#"))]
        while reader is None and numbered:
            number, line = numbered.pop(0)
            if header := _HEADER.fullmatch(line):
                reader = _Reader(file, header)
            elif line.strip():
                raise file.error(f"expected the METIS header 'NODES EDGES'. {_HINT}", number, line.decode())
        if reader:
            reader.add(numbered)
    if reader is None:
        raise file.error("has no METIS header.")
    pairs, weights = np.concatenate(reader.pairs), np.concatenate(reader.weights) if reader.weighted else None
    # Editors drop empty lines at the end, so missing lines are a fault only if edges are missing too.
    arcs, edges = int((pairs[:, 0] != pairs[:, 1]).sum()), mirrored.count_edges(pairs)
    if arcs < 2 * edges or reader.edges not in (arcs // 2, len(pairs) - arcs // 2, arcs, edges):
        raise file.error(
            f"announces {reader.edges:,} edges, each listed at both ends, but its {reader.done:,} lines list "
            f"{arcs:,} ends of {edges:,} edges. It may be truncated. {_HINT}"
        )
    pairs, weights, is_mirrored = mirrored.once(pairs, weights)
    if weights is not None and not is_mirrored:
        weights = weights / 2  # Where the two ends disagree, the edge has their mean.
    nodes = NodeTable(np.arange(1, reader.nodes + 1), node_weights=reader.node_weights)
    return ListedEdges("METIS", nodes, pairs, own_weights(weights, plan), directed=False)
