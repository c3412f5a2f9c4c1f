"""GEXF, Gephi's format. An edge without a weight weighs 1, and times are passed over."""

from dataclasses import replace
from typing import Any

from qcgraph.connectors.edge_table import EdgeTable
from qcgraph.connectors.files.formats import attributed, xml_document
from qcgraph.connectors.files.formats.attributed import Naming, ParsedGraph, Record
from qcgraph.connectors.files.streams.file import File
from qcgraph.connectors.read_plan import ReadPlan
from qcgraph.options.reading import Reading


class _Reader:
    """Expat's handlers."""

    def __init__(self, file: File) -> None:
        self.file, self.network = file, ParsedGraph("GEXF")
        self.parser = xml_document.new_parser(file)
        self.parser.StartElementHandler = self._start_root
        self.has_graph = False
        self.added_up: set[str] = set()
        """The edge attributes that had several values on one edge."""
        self._prefix, self._domain, self._attribute = "", "node", ""
        self._declared: dict[tuple[str, str], tuple[str, str]] = {}
        """The title and type of each attribute, by class and id."""
        self._defaults: dict[str, Record] = {"node": {}, "edge": self.network.defaults}
        self._open: list[Record] = []
        """The nodes around the parser's place, or the edge."""
        self._valued: set[str] = set()
        self._text: list[str] = []

    def _start_root(self, tag: str, _: dict[str, str]) -> None:
        self._prefix = xml_document.prefix_of(tag, self.file, "GEXF")
        self.parser.StartElementHandler, self.parser.EndElementHandler = self._start, self._end

    def _start(self, tag: str, given: dict[str, str]) -> None:
        tag = tag.removeprefix(self._prefix)
        if tag == "edge":
            self._start_edge(given)
        elif tag == "node":
            self._domain = "node"
            self._open.append(self.network.nodes.setdefault(given.get("id"), self._defaults["node"].copy()))
            if "label" in given:
                self._open[-1]["label"] = given["label"]
        elif tag == "attvalue" and self._open and "value" in given:
            self._set(given.get("for") or given.get("id", ""), given["value"])
        elif tag == "attributes":
            self._domain = given.get("class", "node").lower()
        elif tag == "attribute":
            self._attribute = key = given.get("id", "")
            self._declared[self._domain, key] = given.get("title", key), given.get("type", "string").lower()
        elif tag == "default":
            self.parser.CharacterDataHandler = self._text.append
        elif tag == "graph":
            if self.has_graph:
                raise self.file.error("holds several graphs. Save one of them.", self.parser.CurrentLineNumber)
            self.has_graph, self.network.directed = True, given.get("defaultedgetype") == "directed"

    def _start_edge(self, given: dict[str, str]) -> None:
        network = self.network
        if "type" in given and (given["type"] == "directed") != network.directed:
            network.against_default.append(len(network.edges))
        network.sources.append(given.get("source"))
        network.targets.append(given.get("target"))
        network.edges.append({"weight": given["weight"]} if "weight" in given else {})
        self._open.append(network.edges[-1])
        self._domain = "edge"
        self._valued.clear()

    def _set(self, key: str, text: str) -> None:
        title, value = self._titled(key, text)
        record = self._open[-1]
        if self._domain == "edge":
            if title in self._valued and all(type(part) in (int, float) for part in (value, record[title])):
                value += record[title]
                self.added_up.add(title)
            self._valued.add(title)
        record[title] = value

    def _titled(self, key: str, text: str) -> tuple[str, Any]:
        """Gephi puts a weight that changes over time among the attributes, and may not declare it."""
        title, kind = self._declared.get((self._domain, key), (key, "string"))
        if self._domain == "edge" and title.lower() == "weight":
            title, kind = "weight", "double"
        return title, xml_document.typed(text, kind)

    def _end(self, tag: str) -> None:
        tag = tag.removeprefix(self._prefix)
        if tag == "edge" or tag == "node":
            self._open.pop()
            self._domain = "node"
        elif tag == "default":
            title, value = self._titled(self._attribute, "".join(self._text))
            self._defaults.get(self._domain, {})[title] = value
            self._text.clear()
            self.parser.CharacterDataHandler = None


def read(file: File, reading: Reading, plan: ReadPlan) -> EdgeTable:
    reader = _Reader(file)
    xml_document.feed(reader.parser, file, reading.encoding, "GEXF")
    if not reader.has_graph:
        raise file.error("cannot be read as GEXF: it has no <graph>.")
    network, weight = reader.network, str(reading.weight or "weight")
    if reading.weight is not None and weight.lower() == "weight":
        reading, weight = replace(reading, weight="weight"), "weight"
    if reading.weight == "weight" or any("weight" in edge for edge in network.edges):
        network.defaults.setdefault("weight", "1")
    edges = attributed.edges_of(file, network, reading, plan)
    if "weight" in edges.values.columns and weight in reader.added_up:
        file.note(f"where the {weight!r} of an edge changes over time, its values were added up.")
    naming = Naming(list(network.nodes), attributed.texts_of(network, "label"))
    return attributed.table_of(network.title, network.nodes.values(), naming, edges)
