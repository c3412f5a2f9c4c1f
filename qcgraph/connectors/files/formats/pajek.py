"""Pajek's networks (.net) and projects (.paj). An edge without a weight weighs 1."""

import contextlib
import html
import io
import itertools
import re
import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from qcgraph.connectors import mirrored
from qcgraph.connectors.decimals import Decimals
from qcgraph.connectors.edge_columns import (
    own_weights,
)
from qcgraph.connectors.edge_table import EdgeTable, EdgeValues
from qcgraph.connectors.files.formats import attributed
from qcgraph.connectors.files.formats.attributed import Edges, Naming, Record
from qcgraph.connectors.files.streams import text
from qcgraph.connectors.files.streams.file import File
from qcgraph.connectors.memory import MemoryBudget
from qcgraph.connectors.read_plan import ReadPlan
from qcgraph.errors import InputError
from qcgraph.graph.ids import number_in
from qcgraph.jit import Array
from qcgraph.options.reading import Reading

_HEADING = re.compile(r"\*[ \t]*([A-Za-z]+)([^\n]*)\n")
_SIZES = re.compile(r"\s*(\d{1,30})(?:\s+(\d{1,30}))?\s*(%.*)?")
_WORD = re.compile(r'"((?:[^\\]|\\.?)*?)"(?=\s|$)|(\S+)')
_ESCAPE = re.compile(r'\\([\\"n])')
_AFTER_LABEL = re.compile(r"[-+.\d].*|ellipse|box|diamond|triangle|cross|empty|[xy]_fact|s_size|[ibl]c|shape", re.I)
_NO_WEIGHT = re.compile(r"(?!(inf|infinity|nan|na|null|none)$)[a-z_]\w*|[\[%].*", re.IGNORECASE)
_BESIDE_THE_NETWORK = ("partition", "vector", "permutation", "cluster", "hierarchy")
_OF_VERTICES = ("partition", "vector")


@dataclass(frozen=True)
class _Section:
    file: File
    kind: str
    argument: str
    body: str
    line: int

    def rows(self) -> Iterator[tuple[int, str]]:
        for number, line in enumerate(self.body.split("\n"), self.line + 1):
            if (line := line.strip()) and line[0] not in "%#":
                yield number, line

    def error(self, cause: str) -> InputError:
        return self.file.error(cause, self.line, f"*{self.kind}{self.argument}")

    def vertex(self, word: str, nodes: int, number: int, line: str) -> int:
        if not (word.isascii() and word.isdigit() and len(word) < 19 and 1 <= int(word) <= nodes):
            raise self.file.error(f"{word[:40]!r} is not a vertex number from 1 to {nodes}.", number, line)
        return int(word) - 1


class _Lines(NamedTuple):
    """Pajek's word for edges and arcs together."""

    pairs: Array
    weights: Array | None
    both_ways: bool


def _sections(file: File, content: str) -> list[_Section]:
    found = [
        h for h in _HEADING.finditer(content) if not content[content.rfind("\n", 0, h.start()) + 1 : h.start()].strip()
    ]
    sections, line, counted = [], 1, 0
    for heading, end in zip(found, [*(h.start() for h in found[1:]), len(content)], strict=False):
        line, counted = line + content.count("\n", counted, heading.start()), heading.start()
        sections.append(_Section(file, heading[1].lower(), heading[2], content[heading.end() : end], line))
    return sections


def _label(quoted: str) -> str:
    plain = _ESCAPE.sub(lambda found: found[1].replace("n", "\n"), quoted) if "\\" in quoted else quoted
    return html.unescape(plain) if "&#" in plain else plain


def _number_or_text(word: str) -> Any:
    return word if (number := number_in(word)) is None else number


def _vertices(section: _Section, nodes: int) -> list[Record]:
    records: list[Record] = [{} for _ in range(nodes)]
    for number, line in section.rows():
        first, *others = line.split(None, 1)
        vertex = section.vertex(first, nodes, number, line)
        if records[vertex]:
            raise section.file.error(f"vertex {first} is listed twice. Is the line *Edges missing?", number, line)
        if others:
            records[vertex] = _vertex(others[0])
    return records


def _vertex(rest: str) -> Record:
    """A label, up to three coordinates, a shape, and then pairs of a parameter and its value."""
    if rest[0] == '"' and rest.count('"') == 2:
        _, label, after = rest.split('"')
        words = after.split()
    else:
        label, *words = [quoted or bare for quoted, bare in _WORD.findall(rest)]
        while rest[0] != '"' and words and not _AFTER_LABEL.fullmatch(words[0]):
            label += " " + words.pop(0)
    record: Record = {}
    try:
        for axis in "xyz"[: len(words)]:
            record[axis] = float(words[0])
            del words[0]
    except ValueError:
        pass
    if words:
        if len(words) % 2:
            record["shape"] = words.pop(0)
        record.update(zip(words[::2], map(_number_or_text, words[1::2]), strict=True))
    record["name"] = _label(label)
    return record


def _regular_pairs(section: _Section, nodes: int, reading: Reading) -> tuple[Array, Array | None] | None:
    """Most sections are a plain table of numbers, which NumPy reads several times faster."""
    start = section.body[:1000].split("\n", 1)[0].split()
    columns = [("tail", "i4"), ("head", "i4"), ("weight", "f8")][: len(start)]
    if len(start) < 2 or reading.decimal == ",":
        return None
    with contextlib.suppress(ValueError, Warning), warnings.catch_warnings(action="error"):
        wanted = range(3) if len(start) > 3 else None
        table = np.loadtxt(io.StringIO(section.body), np.dtype(columns), comments=None, usecols=wanted, ndmin=1)
        pairs = np.column_stack([table["tail"], table["head"]]) - 1
        weights = table["weight"] if len(start) > 2 else None
        if pairs.min() >= 0 and pairs.max() < nodes and (weights is None or (weights < np.inf).all()):
            return pairs, weights
    return None


def _pairs(section: _Section, nodes: int, reading: Reading, plan: ReadPlan) -> tuple[Array, Array | None]:
    if regular := _regular_pairs(section, nodes, reading):
        return regular
    rows = list(section.rows())
    ends: list[int] = []
    given: list[str | None] = []
    for number, line in rows:
        words = line.split(None, 4)
        if words[0].endswith(":"):  # The number of a relation.
            del words[0]
        if len(words) < 2:
            raise section.file.error("expected two vertex numbers.", number, line)
        ends += section.vertex(words[0], nodes, number, line), section.vertex(words[1], nodes, number, line)
        given.append(words[2] if len(words) > 2 and not _NO_WEIGHT.fullmatch(words[2]) else None)
    pairs = np.array(ends, np.int32).reshape(-1, 2)
    if not any(given):
        return pairs, None
    weights = Decimals(reading.decimal, " ", section.file.note).numbers([word or "1" for word in given])
    if plan.weights != "no" and np.isnan(weights).any():
        row = int(np.isnan(weights).argmax())
        raise section.file.error(f"the weight {given[row]!r:.40} is not a number.", *rows[row])
    return pairs, weights


def _lists(section: _Section, nodes: int) -> Array:
    """Pajek marks some vertices with a minus sign, which changes nothing."""
    rows = [line.split() for _, line in section.rows()]
    counts = np.array([len(row) for row in rows], np.int64)
    try:
        ends = np.abs(np.fromiter(map(int, itertools.chain.from_iterable(rows)), np.int64)) - 1
    except (ValueError, OverflowError):
        ends = np.array([-1])
    if ((ends < 0) | (ends >= nodes)).any():
        for number, line in section.rows():
            for word in line.split():
                section.vertex(word.removeprefix("-"), nodes, number, line)
    firsts = np.cumsum(counts) - counts
    return np.column_stack([np.repeat(ends[firsts], counts - 1), np.delete(ends, firsts)])


def _matrix(section: _Section, nodes: int, left: int, reading: Reading) -> _Lines:
    words = [word for _, line in section.rows() for word in line.split()]
    values = Decimals(reading.decimal, " ", section.file.note).numbers(words)
    rows, columns = (left, nodes - left) if left and len(values) != nodes * nodes else (nodes, nodes)
    if len(values) != rows * columns:
        raise section.error(f"expected {rows:,} rows of {columns:,} numbers, and found {len(values):,} numbers.")
    if np.isnan(values).any():
        at = int(np.isnan(values).argmax())
        raise section.error(f"{words[at]!r:.40} in row {at // columns + 1} of this matrix is not a number.")
    filled = np.flatnonzero(values)
    pairs, weights, symmetric = mirrored.once(
        np.column_stack([filled // columns, filled % columns + nodes - columns]), values[filled]
    )
    return _Lines(pairs, weights, symmetric or rows != nodes)


def _lines(section: _Section, nodes: int, left: int, reading: Reading, plan: ReadPlan) -> _Lines:
    if section.kind in ("edges", "arcs"):
        return _Lines(*_pairs(section, nodes, reading, plan), section.kind == "edges")
    if section.kind in ("edgeslist", "arcslist"):
        return _Lines(_lists(section, nodes), None, section.kind == "edgeslist")
    if section.kind == "matrix":
        return _matrix(section, nodes, left, reading)
    raise section.error("expected *Edges, *Arcs, *Edgeslist, *Arcslist or *Matrix.")


def _joined(file: File, parts: list[_Lines], reading: Reading, plan: ReadPlan) -> Edges:
    if reading.weight is not None and str(reading.weight).lower() != "weight":
        raise file.error(f"its edges have no attribute {reading.weight!r}. Pajek has only 'weight'.")
    parts = [_Lines(np.empty((0, 2), np.int32), None, True), *parts]
    pairs = np.concatenate([part.pairs for part in parts])
    directed = np.concatenate([np.full(len(part.pairs), not part.both_ways) for part in parts])
    if reading.weight is None and all(part.weights is None for part in parts):
        return Edges(pairs, EdgeValues(), directed)
    weights = np.concatenate([np.ones(len(part.pairs)) if part.weights is None else part.weights for part in parts])
    return Edges(pairs, own_weights(weights, plan), directed)


def _first_network(file: File, sections: list[_Section]) -> tuple[list[_Section], list[_Section]]:
    """Its sections from *Vertices on, and the sections that follow them."""
    kinds = ["network", *(section.kind for section in sections)]
    starts = [at for at, kind in enumerate(kinds[1:]) if kind == "vertices" and kinds[at] not in _BESIDE_THE_NETWORK]
    if not starts:
        raise file.error("cannot be read as Pajek: it has no line '*Vertices N'.")
    if len(starts) > 1:
        file.note(f"it holds {len(starts):,} networks, and the first was read.")
    others = ("network", "vertices", *_BESIDE_THE_NETWORK)
    end = next((at for at in range(starts[0] + 1, len(sections)) if sections[at].kind in others), len(sections))
    return sections[starts[0] : end], sections[end : starts[1] if starts[1:] else None]


def _add_values(records: list[Record], following: list[_Section]) -> None:
    """A project's partitions and vectors have one value for each vertex."""
    for heading, values in itertools.pairwise(following):
        words = values.body.split()
        if heading.kind in _OF_VERTICES and len(words) == len(records):
            name = re.sub(r"\.(clu|vec)$", "", heading.argument.strip(' \t"')) or heading.kind
            for record, word in zip(records, words, strict=True):
                record.setdefault(name, _number_or_text(word))


def read(file: File, reading: Reading, plan: ReadPlan) -> EdgeTable:
    (vertices, *sections), following = _first_network(
        file, _sections(file, text.whole(file, reading.encoding).decode())
    )
    if not (sizes := _SIZES.fullmatch(vertices.argument)) or int(sizes[2] or 0) > int(sizes[1]):
        raise vertices.error("expected the number of vertices, and perhaps how many of them are on the first side.")
    nodes, left = int(sizes[1]), int(sizes[2] or 0)
    MemoryBudget(file.name).require(4 * nodes, 0)
    records = _vertices(vertices, nodes)
    labels = [record.get("name") or None for record in records]
    _add_values(records, following)
    for vertex, record in enumerate(records if left else ()):
        record["type"] = vertex >= left
    if len(relations := {found[1] for s in sections if (found := re.match(r"\s*:\s*(\d+)", s.argument))}) > 1:
        file.note(f"its {len(relations):,} relations were read as one network.")
    edges = _joined(file, [_lines(section, nodes, left, reading, plan) for section in sections], reading, plan)
    if nodes and attributed.identify(labels):
        return attributed.table_of("Pajek, ids from the labels", records, Naming(labels), edges)
    naming = Naming(range(1, nodes + 1), labels)
    return attributed.table_of("Pajek, ids from the vertex numbers", records, naming, edges)
