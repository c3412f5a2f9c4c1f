"""GraphML, with the habits of yEd, igraph, NetworkX and Neo4j's APOC."""

from qcgraph.connectors.edge_table import EdgeTable
from qcgraph.connectors.files.formats import attributed, xml_document
from qcgraph.connectors.files.formats.attributed import Naming, ParsedGraph, Record
from qcgraph.connectors.files.streams.file import File
from qcgraph.connectors.read_plan import ReadPlan
from qcgraph.options.reading import Reading

_DOMAINS = ("node", "edge")


class _Reader:
    """Expat's handlers. `_depth` counts the elements that are open from a <data> or <default> inwards."""

    def __init__(self, file: File) -> None:
        self.file, self.network = file, ParsedGraph("GraphML")
        self.parser = xml_document.new_parser(file)
        self.parser.StartElementHandler = self._start_root
        self.node_defaults: Record = {}
        self.graphs = self.nested = 0
        self._prefix = ""
        self._keys: dict[str, dict[str, tuple[str, str]]] = {domain: {} for domain in _DOMAINS}
        """For nodes and for edges, each key's name and type. APOC uses one id for both, and NetworkX two for a name."""
        self._key: dict[str, str] = {}
        self._open: list[tuple[str, Record]] = []
        """The graphs, nodes and edges around the parser's place."""
        self._directed = [True]
        self._wanted: str | None = None
        self._text: list[str] = []
        self._labels: list[str] = []
        self._depth, self._in_label = 0, False

    def _start_root(self, tag: str, _: dict[str, str]) -> None:
        self._prefix = xml_document.prefix_of(tag, self.file, "GraphML")
        self._open.append(("graphml", {}))
        self.parser.StartElementHandler, self.parser.EndElementHandler = self._start, self._end

    def _start(self, tag: str, given: dict[str, str]) -> None:
        if self._depth:
            self._depth += 1
            if not self._in_label:
                self._text.clear()
                self._in_label = tag.endswith("NodeLabel")
            return
        if self._prefix:
            tag = tag.removeprefix(self._prefix)
        if tag == "data" or tag == "default":
            self._wanted, self._depth = given.get("key"), 1
            self.parser.CharacterDataHandler = self._text.append
            return
        record: Record = {}
        if tag == "edge":
            network = self.network
            directed = given["directed"] in ("true", "1") if "directed" in given else self._directed[-1]
            if directed != network.directed:
                network.against_default.append(len(network.edges))
            network.sources.append(given.get("source"))
            network.targets.append(given.get("target"))
            network.edges.append(record)
        elif tag == "node":
            record = self.network.nodes.setdefault(given.get("id"), self.node_defaults.copy())
            if "labels" in given:
                record["labels"] = given["labels"]
        else:
            self._start_other(tag, given)
        self._open.append((tag, record))

    def _start_other(self, tag: str, given: dict[str, str]) -> None:
        if tag == "key":
            self._key, key = given, given.get("id", "")
            for domain in self._domains():
                self._keys[domain][key] = given.get("attr.name", key), given.get("attr.type", "string").lower()
        elif tag == "graph":
            self._directed.append(given.get("edgedefault") != "undirected")
            if len(self._open) > 1:
                self.nested += 1
            elif self.graphs:
                raise self.file.error("holds several graphs. Save one of them.", self.parser.CurrentLineNumber)
            else:
                self.graphs, self.network.directed = 1, self._directed[-1]
        elif tag == "hyperedge":
            raise self.file.error("has hyperedges. Save each as a node with edges.", self.parser.CurrentLineNumber)

    def _domains(self) -> list[str]:
        return [domain for domain in _DOMAINS if self._key.get("for", "all") in (domain, "all")]

    def _end(self, tag: str) -> None:
        if not self._depth:
            if self._open.pop()[0] == "graph":
                self._directed.pop()
            return
        self._depth -= 1
        if self._depth:
            self._end_markup(tag)
            return
        value = "".join(self._text)
        self._text.clear()
        self.parser.CharacterDataHandler = None
        owner, record = self._open[-1]
        if self._labels:
            if owner == "node" and (label := next(filter(None, self._labels), None)):
                record.setdefault("label", label)
            self._labels.clear()
        elif owner == "key":
            self._set_default(value)
        elif value and owner in _DOMAINS and (key := self._wanted) is not None:
            name, kind = self._keys[owner].get(key) or (key, "string")
            record[name] = value if owner == "edge" else xml_document.typed(value, kind)

    def _end_markup(self, tag: str) -> None:
        """Data with elements inside is a drawing, of which only yEd's label matters."""
        if tag.endswith("NodeLabel"):
            self._labels.append("".join(self._text).strip())
            self._in_label = False
        elif not self._labels:
            self._labels.append("")

    def _set_default(self, value: str) -> None:
        if not value.strip():
            return
        for domain in self._domains():
            name, kind = self._keys[domain][self._key.get("id", "")]
            (self.node_defaults if domain == "node" else self.network.defaults)[name] = xml_document.typed(value, kind)


def read(file: File, reading: Reading, plan: ReadPlan) -> EdgeTable:
    reader = _Reader(file)
    xml_document.feed(reader.parser, file, reading.encoding, "GraphML")
    if not reader.graphs:
        raise file.error("cannot be read as GraphML: it has no <graph>.")
    if reader.nested:
        file.note("its nested graphs were read as one. A node that holds others is a node like any other.")
    return attributed.read_network(file, reader.network, reading, plan, _naming)


def _naming(network: ParsedGraph) -> Naming:
    ids, names = list(network.nodes), attributed.texts_of(network, "name")
    labels = attributed.texts_of(network, "label", "name", "Label")
    if labels and all(label is None or label.startswith(":") for label in labels):  # Neo4j's labels are kinds of node.
        labels = names
    # igraph numbers the nodes itself, and keeps the user's ids in `name`.
    if names and attributed.identify(names) and ids == [f"n{v}" for v in range(len(ids))]:
        return Naming(names, labels, "name")
    return Naming(ids, labels)
