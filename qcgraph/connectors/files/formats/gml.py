"""GML: nested lists of keys and values. Values stay text until they are used, so a long id keeps its digits."""

import html
import itertools
import re
from collections.abc import Iterator
from typing import Any

from qcgraph.connectors.edge_columns import (
    WEIGHTS,
)
from qcgraph.connectors.edge_table import EdgeTable
from qcgraph.connectors.files.formats import attributed
from qcgraph.connectors.files.formats.attributed import Naming, ParsedGraph, Record
from qcgraph.connectors.files.streams import text
from qcgraph.connectors.files.streams.file import File
from qcgraph.connectors.read_plan import ReadPlan
from qcgraph.errors import InputError
from qcgraph.options.reading import Reading

_QUOTED_OR_COMMENT = re.compile(r'("[^"]*")|#(?<![^\s\[\]]#)[^\n]*')
_NUMBER = re.compile(r"[-+]?(?:(\d{1,400})|(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?|(?i:inf|infinity|nan))")
_LISTS = {"graph": "[graph", "node": "[node", "edge": "[edge"}
"""These keys repeat, and their records are listed under names that no key can have."""
_ENTITY = re.compile(r"&#?\w+;")
_WORDS_AT_ONCE = 1 << 20
"""In characters of text. The words of a whole file would take ten times its size."""


def _without_strings(file: File, content: str) -> tuple[str, list[str]]:
    """The text with a lone quote in the place of each string and no comments, and the strings."""
    if "#" in content:
        content = _QUOTED_OR_COMMENT.sub(lambda found: found[1] or "", content)
    parts = content.split('"')
    if len(parts) % 2 == 0:
        line = next(number for number, line in enumerate(content.split("\n"), 1) if line.count('"') % 2)
        raise file.error("cannot be read as GML: a quote is never closed.", line)
    return ' " '.join(parts[::2]), parts[1::2]


def _words(content: str) -> Iterator[list[str]]:
    """Keys, values and brackets, in batches."""
    start = 0
    while start < len(content):
        stop = content.find("\n", start + _WORDS_AT_ONCE) + 1 or len(content)
        yield content[start:stop].replace("[", " [ ").replace("]", " ] ").split()
        start = stop


def _parse(file: File, content: str) -> list[Record]:
    """The graphs. A key has its last value, and a string keeps its opening quote."""
    content, strings = _without_strings(file, content)
    words, quoted = itertools.chain.from_iterable(_words(content)), iter(strings)
    record: Record = {}
    around: list[Record] = []
    keys: dict[str, str] = {}
    for word in words:
        if word == "]" and around:
            record = around.pop()
            continue
        value = next(words, "]")
        if value == "]" or (key := keys.get(word)) is None:
            if value == "]" or not (word[0].isalpha() or word[0] == "_"):
                raise _misplaced(file, word, value, record)
            key = keys[word] = word
        if value != "[":
            record[key] = value if value != '"' else '"' + next(quoted)
        elif key in _LISTS:
            around.append(record)
            record.setdefault(_LISTS[key], []).append(record := {})
        else:
            around.append(record)
            around[-1][key] = record = {}
    if around:
        raise file.error("cannot be read as GML: a bracket is never closed. It may be truncated.")
    return record.get("[graph", [])


def _misplaced(file: File, key: str, value: str, record: Record) -> InputError:
    before = " ".join(f"{name} {held}" for name, held in record.items() if isinstance(held, str))[-80:]
    where = f" after {before!r}" if before else ""
    return file.error(
        f"cannot be read as GML: expected a key and its value{where}, and found {f'{key} {value}'!r:.80}."
    )


def _unquoted(value: str) -> str:
    inside = value.removeprefix('"')
    return _ENTITY.sub(lambda entity: html.unescape(entity[0]), inside) if "&" in inside else inside


def _typed(value: str) -> Any:
    if value[0] != '"' and (number := _NUMBER.fullmatch(value)):
        return int(value) if number[1] else float(value)
    return _unquoted(value)


def _node(record: Record) -> Record:
    node = {key: _typed(value) for key, value in record.items() if isinstance(value, str)}
    drawn = record.get("LabelGraphics")
    if "label" not in node and isinstance(drawn, dict) and isinstance(drawn.get("text"), str):
        node["label"] = _unquoted(drawn["text"])
    return node


def _network(file: File, graph: Record) -> ParsedGraph:
    network = ParsedGraph("GML", edges=graph.get("[edge", []), directed=graph.get("directed") == "1")
    for place, node in enumerate(map(_node, graph.get("[node", []))):
        # Only a node that edges name needs an id.
        key = attributed.as_text(node.get("id")) or f"node {place + 1}"
        if network.nodes.setdefault(key, node) is not node:
            raise file.error(f"two nodes have the id {key!r:.80}.")
    network.sources, network.targets = (_ends(file, network, end) for end in ("source", "target"))
    return network


def _ends(file: File, network: ParsedGraph, end: str) -> list[Any]:
    try:
        ends = [edge.pop(end) for edge in network.edges]
        strays = set(ends).difference(network.nodes)
    except (KeyError, TypeError):
        raise file.error(f"an edge has no {end}.") from None
    spelled = {word: attributed.as_text(_typed(word)) for word in strays}
    if unknown := [word for word, key in spelled.items() if key not in network.nodes]:
        raise file.error(f"an edge has the {end} {_unquoted(min(unknown))!r:.80}, and no node has that id.")
    return [spelled.get(word, word) for word in ends] if spelled else ends


def _unquote_values(network: ParsedGraph, reading: Reading) -> None:
    """A time is text, and NetworkX quotes an integer beyond 32 bits."""
    wanted = (*WEIGHTS, str(reading.weight).lower(), str(reading.time).lower())
    for key in [key for key in set().union(*network.edges) if key.lower() in wanted]:
        for edge in network.edges:
            if isinstance(value := edge.get(key), str) and value[0] == '"':
                edge[key] = value[1:]


def _naming(network: ParsedGraph) -> Naming:
    """Labels are the ids if they tell the nodes apart, as in NetworkX. igraph calls them names."""
    labels = attributed.texts_of(network, "label")
    attribute, labels = ("label", labels) if labels else ("name", attributed.texts_of(network, "name"))
    if labels and attributed.identify(labels):
        return Naming(labels, None, attribute)
    return Naming(list(network.nodes), labels, "id")


def read(file: File, reading: Reading, plan: ReadPlan) -> EdgeTable:
    graphs = _parse(file, text.whole(file, reading.encoding).decode())
    if not graphs:
        raise file.error("cannot be read as GML: it has no 'graph ['.")
    if len(graphs) > 1:
        file.note(f"it holds {len(graphs):,} graphs, and the first was read.")
    network = _network(file, graphs[0])
    _unquote_values(network, reading)
    return attributed.read_network(file, network, reading, plan, _naming)
