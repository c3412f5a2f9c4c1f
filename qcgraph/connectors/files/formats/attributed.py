"""Makes a Graph of nodes and edges that carry attributes, as GML, GraphML, GEXF, Pajek and JSON describe them."""

import contextlib
import itertools
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from qcgraph.connectors import mirrored
from qcgraph.connectors.decimals import Decimals
from qcgraph.connectors.files.streams.file import File
from qcgraph.connectors.read_plan import ReadPlan
from qcgraph.errors import near_names
from qcgraph.graph.graph import Graph, pick
from qcgraph.graph.ids import id_array, text_id_array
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
    weight_names: tuple[str, ...] = ("weight", "value")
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


@dataclass(frozen=True)
class Edges:
    pairs: Array
    weights: Array | None = None
    both_ways: Array | bool = False
    weighing: str = "no weights"
    """What to tell the user about the weights."""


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
    both_ways = np.full(len(pairs), not network.directed)
    both_ways[network.against_default] = network.directed
    weights, weighing = _weights(file, network, reading, plan)
    if network.lists_both_ends:
        pairs, weights, twice = mirrored.once(pairs, weights)
        return Edges(pairs, weights, twice or not network.directed, weighing)
    return Edges(pairs, weights, both_ways, weighing)


def _numbered(network: ParsedGraph, number: dict[Hashable, int]) -> Array:
    ends = (np.fromiter(map(number.__getitem__, end), np.int32, len(end)) for end in (network.sources, network.targets))
    return np.column_stack(list(ends))


def _weights(file: File, network: ParsedGraph, reading: Reading, plan: ReadPlan) -> tuple[Array | None, str]:
    name = _weight_name(file, set(network.defaults).union(*network.edges), network, reading)
    if name is None:
        return None, "no weights"
    default = network.defaults.get(name)
    values = [edge.get(name, default) for edge in network.edges]
    if plan.weights == "no":
        if any(value != values[0] for value in values):
            file.watch.unused_weights(name)
        return None, "weights not used"
    weights = as_weights(file, values, reading)
    for row in np.flatnonzero(np.isnan(weights))[:1]:
        edge = f"the edge {network.sources[row]!r:.80} - {network.targets[row]!r:.80}"
        fault = "is missing" if values[row] is None else f"is {values[row]!r:.80}, which is not a number"
        if plan.weights == "yes":
            raise file.error(f"the weight {name!r} of {edge} {fault}.")
        file.note(f"no weights were read, since the {name!r} of {edge} {fault}.")
        return None, "no weights"
    return weights, f"weights from {name!r}"


def _weight_name(file: File, known: set[str], network: ParsedGraph, reading: Reading) -> str | None:
    if reading.weight is None:
        by_case = {name.lower(): name for name in sorted(known)}
        return next((by_case[name] for name in network.weight_names if name in by_case), None)
    if (name := str(reading.weight)) not in known and network.edges:
        raise file.error(f"its edges have no attribute {name!r}. {near_names(name, known)}")
    return name


def as_weights(file: File, values: Sequence[Any], reading: Reading) -> Array:
    """NaN for anything that is neither a finite number nor -inf."""
    if reading.decimal != "," and set(map(type, values)) <= {str, int, float}:
        with contextlib.suppress(ValueError, OverflowError):
            weights = np.fromiter(map(float, values), np.float64, len(values))
            return np.where(weights < np.inf, weights, np.nan)
    weights = Decimals(reading.decimal, " ", file.note).parse(v if isinstance(v, str) else "" for v in values)
    for row, value in enumerate(values):
        if type(value) in (int, float) and value < np.inf:
            with contextlib.suppress(OverflowError):
                weights[row] = value
    return weights


def read_network(
    file: File,
    network: ParsedGraph,
    reading: Reading,
    plan: ReadPlan,
    naming: Callable[[ParsedGraph], Naming] = lambda network: Naming(list(network.nodes)),
) -> Graph:
    """The nodes are named only after the edges have added those that the file does not list."""
    edges = edges_of(file, network, reading, plan)
    return graph_of(file, network.title, network.nodes.values(), naming(network), edges, plan)


def graph_of(file: File, title: str, nodes: Iterable[Record], naming: Naming, edges: Edges, plan: ReadPlan) -> Graph:
    nodes = list(nodes)
    attributes = {
        name: np.fromiter((node.get(name) for node in nodes), object, len(nodes))
        for name in sorted(set().union(*nodes))
    }
    builder = plan.builder(directed=not np.all(edges.both_ways))
    if plan.mutual and isinstance(edges.both_ways, np.ndarray):
        for both_ways in (False, True):
            rows = edges.both_ways == both_ways
            builder.add(edges.pairs[rows], pick(edges.weights, rows), both_ways)
    else:
        builder.add(edges.pairs, edges.weights)
    texts = list(map(str, naming.ids))
    # JSON can have both 7 and "7".
    ids = text_id_array(texts) if len(set(texts)) == len(texts) else id_array(naming.ids)
    names = naming.names
    shown = names is not None and any(name not in (None, text) for name, text in zip(names, texts, strict=True))
    origin = [] if naming.attribute is None else [f"ids from {naming.attribute!r}"]
    file.watch.understood(", ".join([title, *origin, edges.weighing]))
    return builder.graph(
        ids,
        sides=_sides(attributes, edges.pairs),
        names=np.array(names, object) if shown else None,
        attributes=attributes,
        remember_order=True,
    )


def _sides(attributes: dict[str, Array], pairs: Array) -> Array | None:
    """igraph marks sides with `type` and NetworkX with `bipartite`. A `type` may also be a mere category."""
    for mark in ("type", "bipartite"):
        values = attributes[mark].tolist() if mark in attributes else []
        if values and all(isinstance(value, int | float) and value in (0, 1) for value in values):
            sides = np.array(values, np.bool_)
            if mark == "bipartite" or (sides[pairs[:, 0]] != sides[pairs[:, 1]]).all():
                return sides
    return None
