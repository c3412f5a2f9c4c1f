"""METIS graphs: a header, and then one line of neighbours for each node. An empty line is a node too."""

import re

import numpy as np

from qcgraph.connectors.files.streams import text
from qcgraph.connectors.files.streams.file import File
from qcgraph.connectors.memory import MemoryBudget
from qcgraph.connectors.read_plan import ReadPlan
from qcgraph.graph.graph import Graph
from qcgraph.jit import Array
from qcgraph.options.reading import Reading

_HEADER = re.compile(rb"\s*(\d{1,30})\s+(\d{1,30})(?:\s+([01]{1,3})(?:\s+(\d{1,4}))?)?\s*")
_NUMBER = re.compile(rb"-?\d+\.?\d*|-(?i:inf|infinity)")
_HINT = "If it is an edge list, say --format edges."


class _Reader:
    def __init__(self, file: File, header: re.Match[bytes], plan: ReadPlan) -> None:
        self.file, self.nodes, self.edges = file, int(header[1]), int(header[2])
        MemoryBudget(file.name).require(self.nodes, 2 * self.edges)
        sized, weighed, self.weighted = (digit == "1" for digit in (header[3] or b"0").decode().zfill(3))
        self.weight_column = int(sized) if weighed else None
        self.prefix = sized + (int(header[4] or 1) or 1 if weighed else 0)
        self.node_weights = np.full(self.nodes, np.nan) if weighed else None
        self.builder, self.done = plan.builder(directed=False), 0

    def add(self, numbered: list[tuple[int, bytes]], with_weights: bool) -> None:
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
        for at in np.union1d(line_of[wrong], np.flatnonzero(ragged))[:1]:
            what = "neighbours, each with its weight," if self.weighted else "neighbours"
            raise self._error(*numbered[int(at)], f"expected {what} from 1 to {self.nodes}. {_HINT}")
        if self.node_weights is not None:
            self.node_weights[self.done : self.done + len(fields)] = values[place + self.prefix == self.weight_column]
        pairs = np.column_stack([line_of[is_head] + self.done, values[is_head] - 1])
        weights: Array | None = None
        if self.weighted:
            weights = values[np.flatnonzero(is_head) + 1]
            if not with_weights and (weights != weights[:1]).any():
                self.file.watch.unused_weights("weight")
        self.builder.add(pairs, weights if with_weights else None)
        self.done += len(fields)

    def _error(self, number: int, line: bytes, cause: str) -> Exception:
        return self.file.error(cause, number, line[:300].decode(errors="replace"))


def read(file: File, reading: Reading, plan: ReadPlan) -> Graph:
    reader = None
    for first, chunk in text.chunks(file, reading.encoding, longest=1 << 30, size=1 << 20):
        lines = enumerate(chunk.split(b"\n")[:-1], first)
        numbered = [(number, line) for number, line in lines if not line.lstrip().startswith((b"%", b"#"))]
        while reader is None and numbered:
            number, line = numbered.pop(0)
            if header := _HEADER.fullmatch(line):
                reader = _Reader(file, header, plan)
            elif line.strip():
                raise file.error(f"expected the METIS header 'NODES EDGES'. {_HINT}", number, line.decode())
        if reader:
            reader.add(numbered, plan.weights != "no")
    if reader is None:
        raise file.error("has no METIS header.")
    graph = reader.builder.graph(np.arange(1, reader.nodes + 1), node_weights=reader.node_weights)
    # Editors drop empty lines at the end, so missing lines are a fault only if edges are missing too.
    arcs = reader.builder.rows - graph.loops
    if arcs < 2 * graph.edges or reader.edges not in (arcs // 2, arcs // 2 + graph.loops, arcs, graph.edges):
        raise file.error(
            f"announces {reader.edges:,} edges, each listed at both ends, but its {reader.done:,} lines list "
            f"{arcs:,} ends of {graph.edges:,} edges. It may be truncated. {_HINT}"
        )
    weighing = "no weights" if not reader.weighted else "weights not used" if plan.weights == "no" else "with weights"
    file.watch.understood(f"METIS, {weighing}")
    return graph.listed_from_both_ends()
