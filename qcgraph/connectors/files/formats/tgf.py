"""The Trivial Graph Format: a line for each node, a line `#`, and a line for each edge. Labels follow the ids."""

from qcgraph.connectors.cells import is_quantity
from qcgraph.connectors.edge_table import EdgeTable
from qcgraph.connectors.files.formats import attributed
from qcgraph.connectors.files.formats.attributed import Naming, ParsedGraph
from qcgraph.connectors.files.streams import text
from qcgraph.connectors.files.streams.file import File
from qcgraph.connectors.read_plan import ReadPlan
from qcgraph.options.reading import Reading


def looks_like(start: str) -> bool:
    """An edge list may have an empty comment too, but the rows above it do not list the nodes once each."""
    above, _, below = start.partition("\n#\n")
    nodes = [line.split()[0] for line in above.split("\n") if line.strip()]
    ends = {end for line in below.split("\n")[:-1] for end in line.split()[:2]}
    listed = len(set(nodes)) == len(nodes) and not any(node.startswith("#") for node in nodes)
    return listed and len(ends) > 1 and ends.issubset(nodes)


def read(file: File, reading: Reading, plan: ReadPlan) -> EdgeTable:
    """The labels of the edges are their weights if all are numbers."""
    network, has_edges = ParsedGraph("TGF"), False
    for number, line in enumerate(text.lines(file, reading.encoding), 1):
        words = attributed.words_of(line)
        if words == ["#"]:
            has_edges = True
        elif words and not has_edges:
            network.nodes[words[0]] = {"label": " ".join(words[1:])} if words[1:] else {}
        elif len(words) == 1:
            raise file.error("expected the ids of two nodes.", number, line)
        elif words:
            network.sources.append(words[0])
            network.targets.append(words[1])
            network.edges.append({"label": " ".join(words[2:])})
    if not has_edges:
        raise file.error("has no line '#' between its nodes and its edges. If it is an edge list, say --format edges.")
    if all(is_quantity(edge["label"]) for edge in network.edges):
        network.edges = [edge | {"weight": edge["label"]} for edge in network.edges]
    return attributed.read_network(
        file, network, reading, plan, lambda found: Naming(list(found.nodes), attributed.texts_of(found, "label"))
    )
