"""Tells a file's format: from `--format`, then from its first bytes, then from its name."""

import re

from qcgraph.connectors.files.formats import cytoscape, lgl, phylip, sif, tgf
from qcgraph.connectors.files.streams import text
from qcgraph.connectors.files.streams.file import File
from qcgraph.errors import InputError, near_names

_HEAD = 1 << 16
_SUFFIXES = {
    "edges": (".csv", ".tsv", ".txt", ".edges", ".edgelist", ".ncol"),
    "matrix": (),
    "adjacency-list": (".adjlist",),
    "konect": (".konect",),
    "dimacs": (".clq", ".col", ".dimacs", ".mis"),
    "dimacs-binary": (".b",),
    "metis": (".graph", ".metis"),
    "matrix-market": (".mtx",),
    "pajek": (".net", ".paj"),
    "gml": (".gml",),
    "graphml": (".graphml",),
    "gexf": (".gexf",),
    "json": (".json", ".jsonl", ".ndjson", ".cyjs", ".cx", ".cx2"),
    "sif": (".sif",),
    "lgl": (".lgl",),
    "tgf": (".tgf",),
    "phylip": (".phy", ".phylip"),
    "cytoscape": (),
    "parquet": (".parquet", ".pq"),
    "xlsx": (".xlsx", ".xlsm"),
}
_OTHER_NAMES = {"gr": "dimacs", "pace": "dimacs", "mm": "matrix-market", "node-link": "json"}
_STARTS = {
    "json": r'\s*(\{\s*"[^"\n]*"\s*:|\[\s*[\[{])',
    "matrix-market": r"%+\s*MatrixMarket",
    "konect": r"% *(bip|sym|asym)\s",
    "dimacs": r"(\s*[c#%].*\n)*+\s*p[ \t]+[a-z]+[ \t]+\d+[ \t]+\d+\s",
    "pajek": r"(\s*%.*\n)*+\s*\*(network|vertices)\s",
    "gml": r"(\s*(#|creator\s|version\s).*\n)*+\s*graph\s*\[",
    "graphml": r"\s*<[\s\S]*<graphml[\s>]|\s*<graphml[\s>]",
    "gexf": r"\s*<[\s\S]*<gexf[\s>]|\s*<gexf[\s>]",
}
_DISGUISED = {
    "lgl": lgl.looks_like,
    "tgf": tgf.looks_like,
    "phylip": phylip.looks_like,
    "cytoscape": cytoscape.looks_like,
}
"""These could pass for edge lists."""
_DATABASES = {"SQLite": (rb"SQLite format 3\0", "sqlite3 -csv -header"), "DuckDB": (rb".{8}DUCK.\0\0", "duckdb -csv")}
_FOREIGN = {
    "XML or HTML": r"\s*<(\?xml|!doctype|html)",
    "a Steiner tree problem": r"(33D32945 STP|SECTION Graph\s+Nodes)",
    "UCINET DL": r"\s*dl[\s,]+n[rc]?\s*=\s*\d",
    "GUESS GDF": r"\s*nodedef>",
    "Tulip TLP": r"\s*\(tlp\s",
    "LEDA": r"(\s*#.*\n)*+\s*LEDA\.GRAPH",
    "Graphviz DOT": r"\s*(strict\s+)?(di)?graph\b[^\n]*\{",
}


def detect(file: File, given: str | None) -> str:
    head = file.head(_HEAD)
    for name, (signature, command) in _DATABASES.items():
        if re.match(signature, head, re.DOTALL):
            query = f'{command} FILE "SELECT source, target FROM edges" | qcgraph info -'
            raise file.error(f"is a {name} database. Pipe a query in, as in: {query}")
    start = re.sub(r"[\r\n]+", "\n", text.decoded(head, "replace"))
    if given is not None:
        name = given.lower().lstrip(".")
        if name == "matrix" and phylip.looks_like(start):
            return "phylip"
        name = _OTHER_NAMES.get(name, name)
        for known, suffixes in _SUFFIXES.items():
            if name == known or f".{name}" in suffixes:
                return known
        raise InputError(f"--format {given!r} is unknown. {near_names(name, _SUFFIXES)}")
    if head.startswith(b"PAR1\x15"):
        return "parquet"
    if head.startswith(b"PK\x03\x04"):
        return "xlsx"
    if head.startswith(b"\xd0\xcf\x11\xe0"):
        raise file.error("is an old or encrypted Excel file. Save it as xlsx or CSV.")
    if re.match(rb"\d+\n(c.*\n|\n)*+p \w+ +\d+ +\d+", head):
        return "dimacs-binary"
    for name, pattern in _STARTS.items():
        if re.match(pattern, start, re.IGNORECASE):
            return name
    by_name = next((name for name, suffixes in _SUFFIXES.items() if file.suffix in suffixes), "edges")
    if by_name == "sif" and sif.is_edge_list(start):
        return "edges"
    for name, looks_like in _DISGUISED.items():
        if by_name == "edges" and looks_like(start):
            return name
    if by_name == "edges" and file.suffix == ".gr" and re.match(r"\s*c\s", start) and len(head) == _HEAD:
        return "dimacs"  # Its comments may go on beyond the bytes that were looked at.
    for name, pattern in _FOREIGN.items():
        if by_name == "edges" and re.match(pattern, start, re.IGNORECASE):
            raise file.error(f"looks like {name}, which qcgraph does not read. Save it as CSV or GraphML.")
    return by_name
