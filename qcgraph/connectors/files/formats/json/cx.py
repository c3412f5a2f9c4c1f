"""CX and CX2, as Cytoscape and NDEx write them: a list of aspects, each with a list of records."""

from collections import defaultdict
from typing import Any

from qcgraph.connectors.files.formats.attributed import ParsedGraph, Record
from qcgraph.connectors.files.streams.file import File


def is_cx(document: Any) -> bool:
    first = document[0] if isinstance(document, list) and document else None
    return isinstance(first, dict) and ("CXVersion" in first or "numberVerification" in first)


def network_of(file: File, document: list[Record]) -> ParsedGraph:
    try:
        return _network(document)
    except (KeyError, TypeError, AttributeError):
        raise file.error(
            "is Cytoscape's CX or CX2, but not in a form that qcgraph reads. Save it as GraphML."
        ) from None


def _network(document: list[Record]) -> ParsedGraph:
    aspects: dict[str, list[Record]] = defaultdict(list)
    for fragment in document:
        for name, records in fragment.items():
            aspects[name] += records if isinstance(records, list) else []
    nodes, edges = _attributes(aspects, "node"), _attributes(aspects, "edge")
    sources, targets = ([edge[end] for edge in aspects["edges"]] for end in "st")
    return ParsedGraph("Cytoscape's CX", nodes, sources, targets, list(edges.values()))


def _attributes(aspects: dict[str, list[Record]], kind: str) -> dict[Any, Record]:
    """CX2 declares defaults and short names for them. CX lists them apart."""
    declared = [item for part in aspects["attributeDeclarations"] for item in part.get(f"{kind}s", {}).items()]
    names = {about.get("a", name): name for name, about in declared}
    defaults = {name: about["v"] for name, about in declared if "v" in about}
    found = {}
    for record in aspects[f"{kind}s"]:
        own = {"name": record["n"]} if "n" in record else record.get("v", {})
        found[record["@id" if "@id" in record else "id"]] = defaults | {names.get(key, key): own[key] for key in own}
    for record in aspects[f"{kind}Attributes"]:
        found[record["po"]][record["n"]] = record["v"]
    return found
