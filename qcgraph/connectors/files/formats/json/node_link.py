"""JSON with a list of nodes and a list of links, as NetworkX, D3, Cytoscape.js, graphology and vis.js write it."""

import json
from collections.abc import Hashable, Sequence
from typing import Any

from qcgraph.connectors.files.formats import attributed
from qcgraph.connectors.files.formats.attributed import ParsedGraph, Record
from qcgraph.connectors.files.streams.file import File

_ENDS = (
    ("source", "target"),
    ("from", "to"),
    ("src", "dst"),
    ("src", "dest"),
    ("sourceid", "targetid"),
    ("fromid", "toid"),
    ("fromnode", "tonode"),
    ("startnode", "endnode"),
    ("start", "end"),
    ("outv", "inv"),
    ("node1", "node2"),
    ("u", "v"),
    ("v", "w"),
)
_IDS = ("id", "key", "identity", "elementid", "nodeid", "v", "name", "label")
_OWN_IDS = _IDS[:-2]
_WRAPPERS = ("data", "attributes", "properties", "metadata", "value")
_PLAIN = {str, int}


def flat(records: list[Record]) -> list[Record]:
    """Lifts the attributes out of wrappers such as Cytoscape's `data`. The outer fields win."""
    for wrapper in _WRAPPERS:
        if any(isinstance(record.get(wrapper), dict) for record in records):
            records = [_lifted(record, wrapper) for record in records]
    return records


def _lifted(record: Record, wrapper: str) -> Record:
    if not isinstance(record.get(wrapper), dict):
        return record
    outer = record.copy()
    return outer.pop(wrapper) | outer


def _by_spelling(records: Sequence[Record]) -> dict[str, str]:
    return {name.lower().replace("_", ""): name for name in sorted(set().union(*records))}


def end_fields(links: Sequence[Record]) -> tuple[str, str] | None:
    """A pair that the links have in earnest comes before one that only the odd link has."""
    known = _by_spelling(links)
    found = [(known[tail], known[head]) for tail, head in _ENDS if tail in known and head in known]
    return max(found, key=lambda pair: sum(pair[0] in link and pair[1] in link for link in links[:100]), default=None)


def key_of(value: Any) -> Hashable:
    """NetworkX writes a tuple as a list, and pandas a whole number as 7.0."""
    if isinstance(value, list | dict | bool):
        return json.dumps(value, ensure_ascii=False)
    if isinstance(value, float):
        return None if value != value else int(value) if value.is_integer() else value
    return value


def node_records(file: File, nodes: Any) -> list[Record]:
    """From a list of records or of ids, or from a mapping of ids to records."""
    if isinstance(nodes, dict):
        return flat(
            [{**(node if isinstance(node, dict) else {"name": node}), "id": key} for key, node in nodes.items()]
        )
    if not isinstance(nodes, list):
        raise file.error("its nodes are not a list.")
    return flat([node if isinstance(node, dict) else {"id": node} for node in nodes])


def _link_records(file: File, links: Any) -> list[Record]:
    links = list(links.values()) if isinstance(links, dict) else links
    if not isinstance(links, list):
        raise file.error("its edges are not a list.")
    for place, link in enumerate(links):
        if isinstance(link, list) and len(link) in (2, 3):
            third = {} if len(link) == 2 else link[2] if isinstance(link[2], dict) else {"weight": link[2]}
            links[place] = third | {"source": link[0], "target": link[1]}
        elif not isinstance(link, dict):
            raise file.error(f"edge {place + 1:,} is {json.dumps(link):.80}, which is neither a record nor a pair.")
    return links


def network_of(file: File, title: str, nodes: Any, links: Any, directed: bool) -> tuple[ParsedGraph, str | None]:
    """Also the field that the ids came from, if the nodes have one."""
    records, edges = node_records(file, nodes), _link_records(file, links)
    # An attribute called source must not hide an end, so the outer fields are tried first.
    fields = end_fields(edges)
    edges = flat(edges)
    fields = fields or end_fields(edges)
    if fields is None and edges:
        raise file.error(f"its edges have no fields such as 'source' and 'target': {json.dumps(edges[0]):.200}")
    network = ParsedGraph(title, edges=edges, directed=directed)
    if fields:
        network.sources, network.targets = (_ends(file, network, field) for field in fields)
    network.against_default = [
        row
        for row, edge in enumerate(edges)
        if edge.get("undirected") is directed or edge.get("directed") is (not directed)
    ]
    return network, _link(file, network, records)


def network_by_id(file: File, title: str, nodes: list[Record], links: list[Record]) -> ParsedGraph:
    """For links whose `source` and `target` are known to be the `id` of a node."""
    network = ParsedGraph(title, edges=links)
    network.sources, network.targets = (_ends(file, network, field) for field in ("source", "target"))
    _by_field(network, nodes, "id", [key_of(node.get("id")) for node in nodes])
    return network


def _ends(file: File, network: ParsedGraph, field: str) -> list[Any]:
    ends = [edge.pop(field, None) for edge in network.edges]
    if set(map(type, ends)) <= _PLAIN:
        return ends
    # D3's simulation puts the node itself in the place of its id.
    ends = [key_of(_id_within(end) if isinstance(end, dict) else end) for end in ends]
    if None in ends:
        raise file.error(f"edge {ends.index(None) + 1:,} has no {field!r}.")
    return ends


def _id_within(node: Record) -> Any:
    return next((node[name] for name in ("id", "key", "index", "name", "label") if name in node), None)


def _link(file: File, network: ParsedGraph, records: list[Record]) -> str | None:
    """Fills in the nodes, and settles whether links name them by a field or by their place in the list."""
    if not records:
        return None
    ends = {*network.sources, *network.targets}
    known = _by_spelling(records)
    usual = [known[name] for name in _IDS if name in known]
    own = [known[name] for name in _OWN_IDS if name in known][:1]
    are_places = all(type(end) is int and 0 <= end < len(records) for end in ends)
    columns = {field: [key_of(record.get(field)) for record in records] for field in usual}
    if not are_places and not any(_covers(keys, ends) for keys in columns.values()):
        others = {field: [key_of(record.get(field)) for record in records] for field in known.values()}
        columns |= {field: keys for field, keys in others.items() if attributed.identify(keys)}
    covering = [field for field, keys in columns.items() if None not in keys and _covers(keys, ends)]
    if covering and (covering[0] in own or attributed.identify(columns[covering[0]])):
        field, keys = covering[0], columns[covering[0]]
        if are_places and any(str(keys[end]) != str(end) for end in ends) and not (field in own and ends <= {*keys}):
            raise file.error(_either(field))
        return _by_field(network, records, field, keys)
    if are_places:
        return _by_place(file, network, records, columns, own)
    for field in own or usual[:1]:
        if None not in columns[field] and not {*map(str, columns[field])}.isdisjoint(map(str, ends)):
            return _by_field(network, records, field, columns[field])
    stray = next(
        end for end in (*network.sources, *network.targets) if type(end) is not int or not 0 <= end < len(records)
    )
    raise file.error(
        f"an edge names the node {stray!r:.80}, which is neither the id of one node nor a place from 0 to "
        f"{len(records) - 1:,} in the list of nodes."
    )


def _either(field: str) -> str:
    return (
        f"its edges may name nodes by {field!r} or by their places in the list, which give different graphs. "
        "Give every node an 'id', and write the same values in the edges."
    )


def _covers(keys: list[Hashable], ends: set[Hashable]) -> bool:
    missing = ends.difference(keys)
    return not missing or {*map(str, missing)} <= {*map(str, keys)}


def _by_field(network: ParsedGraph, records: list[Record], field: str, keys: list[Hashable]) -> str:
    for key, record in zip(keys, records, strict=True):
        network.nodes.setdefault(key, record)
    if strays := {*network.sources, *network.targets}.difference(network.nodes):
        by_text = {str(key): key for key in keys}
        same = {end: by_text.setdefault(str(end), end) for end in strays}
        network.sources = [same.get(end, end) for end in network.sources]
        network.targets = [same.get(end, end) for end in network.targets]
    return field


def _by_place(
    file: File, network: ParsedGraph, records: list[Record], columns: dict[str, list[Hashable]], own: list[str]
) -> str | None:
    for field in own:
        # Ids that nearly cover the links may be the ids of a list from which some nodes were dropped.
        shared = {*map(str, columns[field])} & {*map(str, network.sources), *map(str, network.targets)}
        if shared and [*map(str, columns[field])] != [*map(str, range(1, len(records) + 1))]:
            raise file.error(_either(field))
    named = next((field for field, keys in columns.items() if attributed.identify(keys)), None)
    keys = columns[named] if named else list(range(len(records)))
    network.title += ", edges by place in the list of nodes"
    network.nodes = dict(zip(keys, records, strict=True))
    network.sources, network.targets = [keys[end] for end in network.sources], [keys[end] for end in network.targets]
    return named
