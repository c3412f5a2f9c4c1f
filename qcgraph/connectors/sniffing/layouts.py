"""The tables that well-known tools write. To teach qcgraph another, add a line to LAYOUTS."""

import re
from dataclasses import replace
from typing import NamedTuple

from qcgraph.connectors.sniffing import headings
from qcgraph.connectors.sniffing.sample import Column, Sample


class KnownLayout(NamedTuple):
    """Headings are in lower case, without punctuation, and with spaces between them."""

    tool: str
    headings: str
    """A table has this layout if it has all of these."""
    ends: str = ""
    weight: str = ""
    row: str = ""
    """If the tool writes no header: the pattern of its rows, joined by spaces. `headings` then names their cells."""
    refusal: str = ""
    """Why it is no list of edges, unless headings name its ends."""

    def ends_in(self, sample: Sample) -> list[Column]:
        return [column for name in self.ends.split() for column in sample.columns if column.meaning == name]


_BLAST = "qseqid sseqid pident length mismatch gapopen qstart qend sstart send evalue bitscore"
_AS_EXPORTED = "it is Cytoscape's edge table, which is read only as Cytoscape exports it: CSV, with no title."
_NUMBER = r"[\d.eE+-]+"
LAYOUTS = (
    KnownLayout("Splink", "matchweight matchprobability", weight="matchprobability"),
    KnownLayout("APOC", "start end type labels", ends="start end"),
    KnownLayout("neo4j-admin", "startid endid", ends="startid endid"),
    KnownLayout("Gephi", "source target type id label", ends="source target"),
    KnownLayout("STRING", "protein1 protein2 combinedscore", ends="protein1 protein2", weight="combinedscore"),
    KnownLayout("MITAB", "idinteractora idinteractorb", ends="idinteractora idinteractorb", weight="confidencevalue"),
    KnownLayout("MITAB", "a b", ends="a b", row=r"(\S+:\S+ |- ){2}.*psi-mi:.*taxid:.*"),
    KnownLayout("PLINK --genome", "iid1 iid2 pihat", ends="iid1 iid2", weight="pihat"),
    KnownLayout("PLINK --r2", "snpa snpb r2", ends="snpa snpb", weight="r2"),
    KnownLayout("BLAST", "qseqid sseqid", ends="qseqid sseqid", weight="pident"),
    KnownLayout("BLAST", _BLAST, "qseqid sseqid", "pident", row=rf"\S+ \S+ \d+\.\d+( \d+){{7}}( {_NUMBER}){{2}}"),
    KnownLayout("Mash", "ref query distance pvalue", "ref query", "distance", row=rf".+( {_NUMBER}){{2}} \d+/\d+"),
    KnownLayout("skani", "reffile queryfile ani", ends="reffile queryfile", weight="ani"),
    KnownLayout("sourmash", "queryname matchname", ends="queryname matchname", weight="jaccard"),
    KnownLayout("dedupe", "clusterid confidencescore", refusal="it lists clustered records, not pairs of records."),
    KnownLayout("Cytoscape", "sharedname sharedinteraction", refusal=_AS_EXPORTED),
)
UNKNOWN = KnownLayout("", "")
_MATCHED_ROWS, _MATCHED_LETTERS = 20, 5000


def recognised(sample: Sample) -> tuple[KnownLayout, Sample]:
    """The layout, and the sample with what the layout says of columns that have no heading."""
    present = set(map(headings.plain, sample.names or ()))
    rows = [" ".join(row)[:_MATCHED_LETTERS] for row in sample.rows[:_MATCHED_ROWS]]
    for layout in LAYOUTS:
        if not layout.row and present.issuperset(layout.headings.split()):
            return layout, sample
        if layout.row and not sample.headed and rows and all(re.fullmatch(layout.row, row) for row in rows):
            return layout, replace(sample, implied=layout.headings.split())
    return UNKNOWN, sample


def lists_nodes(sample: Sample) -> bool:
    """Whether the headings are those of Gephi's or Neo4j's file of nodes."""
    names = [name for name in sample.names or () if name]
    simple = [headings.plain(name) for name in names]
    if not simple or any(pair.rank >= headings.Rank.ENTITY for pair in sample.pairs):
        return False
    labelled = simple[0] in ("id", "node", "nodeid") and simple[1:2] in ([], ["label"], ["name"], ["labels"])
    return any(":ID" in name for name in names) or (labelled and not sample.column_named("nodes", names[0]).recurs)
