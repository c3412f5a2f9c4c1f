"""Cytoscape's simple interaction format: a node, a kind of interaction, and any number of other nodes."""

import re

from qcgraph.connectors.edge_table import EdgeTable
from qcgraph.connectors.files.formats import attributed
from qcgraph.connectors.files.formats.attributed import ParsedGraph
from qcgraph.connectors.files.streams import text
from qcgraph.connectors.files.streams.file import File
from qcgraph.connectors.read_plan import ReadPlan
from qcgraph.options.reading import Reading

_FIRST_HEADINGS = {"source", "from", "participant_a", "node1", "source node", "source_node"}
_KIND_HEADINGS = {"interaction", "interaction_type", "interaction type", "type", "relation", "relationship"}


def is_edge_list(start: str) -> bool:
    """People also give the ending .sif to plain pairs, and to pairs with a score."""
    rows = [_fields(line, "\t" in start) for line in start.split("\n")[:200] if line.strip()]
    return all(len(row) == 2 or (len(row) == 3 and re.fullmatch(r"-?\d\.\d+", row[2])) for row in rows)


def _fields(line: str, tabbed: bool) -> list[str]:
    fields = [field.strip() for field in line.split("\t")] if tabbed else attributed.words_of(line)
    while fields and not fields[-1]:
        fields.pop()
    # R quotes every field unless it is told not to.
    if '"' in line and all(len(field) > 2 and field[0] == field[-1] == '"' for field in fields):
        return [field[1:-1] for field in fields]
    return fields


def read(file: File, reading: Reading, plan: ReadPlan) -> EdgeTable:
    """If the file has a tab anywhere, only tabs separate fields. An interaction that is repeated counts once."""
    if reading.weight is not None:
        raise file.error("--weight does not apply to SIF, which has no weights.")
    lines = list(text.lines(file, reading.encoding))
    tabbed = any("\t" in line.rstrip() for line in lines)
    network, seen = ParsedGraph("SIF"), set()
    for number, line in enumerate(lines, 1):
        fields = _fields(line, tabbed)
        if not fields or line.startswith("# "):
            continue
        if len(fields) == 2 or not fields[0] or (tabbed and len(fields) == 1 and len(line.split()) > 2):
            between = ", with tabs between them" if tabbed else ""
            cause = f"expected a node, an interaction and its other nodes{between}."
            raise file.error(f"{cause} If it is an edge list, say --format edges.", number, line)
        if (
            not network.nodes
            and fields[0].lower() in _FIRST_HEADINGS
            and "".join(fields[1:2]).lower() in _KIND_HEADINGS
        ):
            if len(fields) > 3:
                raise file.error("is a table with headings, and not SIF. Say --format edges.", number, line)
            continue
        network.nodes.setdefault(fields[0], {})
        for target in filter(None, fields[2:]):
            if (interaction := (fields[0], fields[1], target)) not in seen:
                seen.add(interaction)
                network.nodes.setdefault(target, {})
                network.sources.append(fields[0])
                network.targets.append(target)
    if not seen and network.nodes:
        raise file.error("has no interactions. If it is an edge list, say --format edges.")
    return attributed.read_network(file, network, reading, plan)
