"""The reader of each format that describes a whole graph rather than a table."""

from collections.abc import Callable

from qcgraph.connectors.edge_table import EdgeTable
from qcgraph.connectors.files.formats import (
    cytoscape,
    dimacs,
    gexf,
    gml,
    graphml,
    lgl,
    matrix_market,
    metis,
    pajek,
    phylip,
    sif,
    tgf,
)
from qcgraph.connectors.files.formats.json import reader
from qcgraph.connectors.files.streams.file import File
from qcgraph.connectors.read_plan import ReadPlan
from qcgraph.options.reading import Reading

READERS: dict[str, Callable[[File, Reading, ReadPlan], EdgeTable]] = {
    "dimacs": dimacs.read_text,
    "dimacs-binary": dimacs.read_binary,
    "metis": metis.read,
    "matrix-market": matrix_market.read,
    "pajek": pajek.read,
    "gml": gml.read,
    "graphml": graphml.read,
    "gexf": gexf.read,
    "json": reader.read,
    "sif": sif.read,
    "lgl": lgl.read,
    "tgf": tgf.read,
    "phylip": phylip.read,
    "cytoscape": cytoscape.read,
}
