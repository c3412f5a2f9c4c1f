"""Makes a table of nodes and edges that carry attributes, as GML, GraphML, GEXF, Pajek and JSON describe them."""

import itertools
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from qcgraph.connectors import mirrored
from qcgraph.connectors.edge_columns import (
    from_attributes,
)
from qcgraph.connectors.edge_table import EdgeBatch, EdgeTable, EdgeValues, ListedEdges
from qcgraph.connectors.files.streams.file import File
from qcgraph.connectors.read_plan import ReadPlan
from qcgraph.errors import InputError
from qcgraph.graph.ids import id_array, text_id_array
from qcgraph.graph.node_table import NodeTable
from qcgraph.jit import Array
from qcgraph.options.reading import Reading

Record = dict[str, Any]
"""The attributes of one node or edge, as a parser found them."""


@dataclass
class ParsedGraph:
    """What a parser found. Edges name their ends by the keys of `nodes`."""

    title: str
    nodes: dict[Hashable, Record] = field(default_factory=dict)
    sources: list[Any] = field(default_factory=list)
    targets: list[Any] = field(default_factory=list)
    edges: list[Record] = field(default_factory=list)
    directed: bool = True
    against_default: list[int] = field(default_factory=list)
    """The edges that are undirected in a directed network, or the other way round."""
    defaults: Record = field(default_factory=dict)
    """The value of each edge attribute where an edge has none."""
    lists_both_ends: bool = False
    """Whether an edge that is listed from each of its ends is one edge."""

    def column(self, name: str) -> list[Any]:
        return [node.get(name) for node in self.nodes.values()]


@dataclass(frozen=True)
class Naming:
    """What the nodes are called in results."""

    ids: Sequence[Hashable]
    names: Sequence[str | None] | None = None
    attribute: str | None = None
    """Where the ids came from, if they are not the format's own."""


class Edges(NamedTuple):
    pairs: Array
    values: EdgeValues
    directed: Array | bool


def as_text(value: Any) -> str | None:
    """A value that can name a node. Libraries that hold every number as a float write 7 as 7.0."""
    if isinstance(value, float):
        return None if value != value else str(int(value) if value.is_integer() else value)
    return None if value is None or value == "" or isinstance(value, list | dict) else str(value)


def words_of(line: str) -> list[str]:
    """Only spaces and tabs separate them, since a name may hold a no-break or an ideographic space."""
    return line.split() if line.isascii() else [word for word in line.replace("\t", " ").split(" ") if word]


def texts_of(network: ParsedGraph, *attributes: str) -> list[str | None] | None:
    """For each node, the first of these attributes that it has."""
    columns = [list(map(as_text, found)) for found in map(network.column, attributes) if found.count(None) < len(found)]
    if len(columns) > 1:
        return [next(filter(None, values), None) for values in zip(*columns, strict=True)]
    return columns[0] if columns else None


def identify(values: Sequence[Hashable] | None) -> bool:
    return values is not None and None not in values and len(set(values)) == len(values)


def edges_of(file: File, network: ParsedGraph, reading: Reading, plan: ReadPlan) -> Edges:
    """An end that is not among the nodes is added to them."""
    listed = len(network.nodes)
    number = dict(zip(network.nodes, itertools.count()))
    try:
        pairs = _numbered(network, number)
    except KeyError:
        for end in itertools.chain(network.sources, network.targets):
            if end not in number:
                number[end], network.nodes[end] = len(number), {}
        pairs = _numbered(network, number)
    if None in number or number.get("", -1) >= listed:
        raise file.error("a node has no id, or an edge has no source or target.")
    if 0 < listed < len(number):
        example = next(itertools.islice(number, listed, None))
        file.note(f"its list of nodes lacks {len(number) - listed:,} that edges name, such as {example!r:.80}.")
    values = _values(file, network, reading, plan)
    if network.lists_both_ends:
        if not mirrored.is_mirrored(pairs, values.columns.get("weight")):
            return Edges(pairs, values, network.directed)
        once = EdgeBatch(pairs, values.columns, False).only(pairs[:, 0] <= pairs[:, 1])
        return Edges(once.pairs, values._replace(columns=once.columns), False)
    directed = np.full(len(pairs), network.directed)
    directed[network.against_default] = not network.directed
    return Edges(pairs, values, directed)


def _numbered(network: ParsedGraph, number: dict[Hashable, int]) -> Array:
    ends = (np.fromiter(map(number.__getitem__, end), np.int32, len(end)) for end in (network.sources, network.targets))
    return np.column_stack(list(ends))


def _values(file: File, network: ParsedGraph, reading: Reading, plan: ReadPlan) -> EdgeValues:
    def values_of(name: str) -> list[object]:
        return [edge.get(name, network.defaults.get(name)) for edge in network.edges]

    def refusal(row: int, cause: str) -> InputError:
        return file.error(f"in the edge {network.sources[row]!r:.80} - {network.targets[row]!r:.80}, {cause}")

    known = set(network.defaults).union(*network.edges)
    return from_attributes(known, values_of, refusal, reading, plan, file.monitor.notes.add)


def read_network(
    file: File,
    network: ParsedGraph,
    reading: Reading,
    plan: ReadPlan,
    naming: Callable[[ParsedGraph], Naming] = lambda network: Naming(list(network.nodes)),
) -> EdgeTable:
    """The nodes are named only after the edges have added those that the file does not list."""
    edges = edges_of(file, network, reading, plan)
    return table_of(network.title, network.nodes.values(), naming(network), edges)


def table_of(title: str, nodes: Iterable[Record], naming: Naming, edges: Edges) -> EdgeTable:
    nodes = list(nodes)
    attributes = {
        name: np.fromiter((node.get(name) for node in nodes), object, len(nodes))
        for name in sorted(set().union(*nodes))
    }
    texts = list(map(str, naming.ids))
    # JSON can have both 7 and "7".
    ids = text_id_array(texts) if len(set(texts)) == len(texts) else id_array(naming.ids)
    names = naming.names
    shown = names is not None and any(name not in (None, text) for name, text in zip(names, texts, strict=True))
    table = NodeTable(
        ids,
        sides=_sides(attributes, edges.pairs),
        names=np.array(names, object) if shown else None,
        attributes=attributes,
        source_order=np.arange(len(ids)),
    )
    return ListedEdges(title if naming.attribute is None else f"{title}, ids from {naming.attribute!r}", table, *edges)


def _sides(attributes: dict[str, Array], pairs: Array) -> Array | None:
    """igraph marks sides with `type` and NetworkX with `bipartite`. A `type` may also be a mere category."""
    for mark in ("type", "bipartite"):
        values = attributes[mark].tolist() if mark in attributes else []
        if values and all(isinstance(value, int | float) and value in (0, 1) for value in values):
            sides = np.array(values, np.bool_)
            if mark == "bipartite" or (sides[pairs[:, 0]] != sides[pairs[:, 1]]).all():
                return sides
    return None
