"""The Large Graph Layout format: `# node`, and then a line for each neighbour, perhaps with a weight."""

import re

from qcgraph.connectors.edge_table import EdgeTable
from qcgraph.connectors.files.formats import attributed
from qcgraph.connectors.files.formats.attributed import ParsedGraph
from qcgraph.connectors.files.streams import text
from qcgraph.connectors.files.streams.file import File
from qcgraph.connectors.read_plan import ReadPlan
from qcgraph.options.reading import Reading

_LINES = re.compile(r"(?:# \S+[ \t]*\n(?:[^#\s]\S*(?:[ \t]+[-+.\deE]+)?[ \t]*\n)*+){2,}+")


def looks_like(start: str) -> bool:
    """An edge list may have comments of one word too, but they do not name its nodes."""
    start = start[: start.rfind("\n") + 1]
    if not _LINES.fullmatch(start):
        return False
    rows = [line.split() for line in start.split("\n")[:-1]]
    heads, neighbours = {row[1] for row in rows if row[0] == "#"}, {row[0] for row in rows}
    numbered = all(head.isdigit() for head in heads)
    return any(len(row) == 1 for row in rows) or (not numbered and not heads.isdisjoint(neighbours))


def read(file: File, reading: Reading, plan: ReadPlan) -> EdgeTable:
    network, node = ParsedGraph("LGL", directed=False), None
    for number, line in enumerate(text.lines(file, reading.encoding), 1):
        fields = attributed.words_of(line)
        if len(fields) == 2 and fields[0] == "#":
            node = fields[1]
            network.nodes.setdefault(node, {})
        elif fields:
            if node is None or len(fields) > 2 or fields[0][0] == "#":
                cause = "expected '# NODE', or below it a neighbour and perhaps a weight."
                raise file.error(f"{cause} If it is an edge list, say --format edges.", number, line)
            network.nodes.setdefault(fields[0], {})
            network.sources.append(node)
            network.targets.append(fields[0])
            network.edges.append({"weight": fields[1]} if fields[1:] else {})
    if any(network.edges):
        network.defaults["weight"] = "1"
    return attributed.read_network(file, network, reading, plan)
