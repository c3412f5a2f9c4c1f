"""The command that `info` ends with: a likely first analysis of what it has seen."""

import json
import shlex
from collections import defaultdict
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

from qcgraph.connectors.sniffing import headings
from qcgraph.connectors.sniffing.sample import Column, Sample
from qcgraph.options.reading import Reading
from qcgraph.wording.spelling import flag

if TYPE_CHECKING:
    from qcgraph.connectors.neo4j.read.outline import Outline

_CROWD = 1000
"""A kind whose usual value has more links, such as a country, is a category and ties nobody."""
_ALIKE = 0.05
"""Columns with more values in common than this are the two ends of edges."""
_PERSONAL = {"name", "firstname", "lastname", "surname", "fullname", "age", "zip", "postcode"}


class Suggestion(NamedTuple):
    command: str
    options: Mapping[str, Any]

    def line(self, source: str, reading: Reading) -> str:
        """With the options that the user gave."""
        files = {name: str(path) for name in ("env_file", "ca_file") if (path := getattr(reading, name))}
        words = ["qcgraph", self.command, source]
        for name, value in {**self.options, **reading.recorded(), **files}.items():
            if isinstance(value, bool):
                words.append(flag(name if value else f"no_{name}"))
                continue
            if isinstance(value, Mapping):
                value = [f"{key}={json.dumps(item)}" for key, item in value.items()]
            for item in value if isinstance(value, list) else [value]:
                words += [flag(name), str(item)]
        return shlex.join(words)


def for_database(outline: "Outline") -> Suggestion | None:
    """Rings of the label that has the most kinds of neighbour, or else communities of the commonest type."""
    steps = [(kind["type"], ends) for kind in outline["types"] for ends in kind["ends"] if ends["from"]]
    # An event is a node that nobody shares, and that leads on.
    starts = {ends["from"] for _, ends in steps}
    events = {ends["to"] for _, ends in steps if ends["max"] == 1 and ends["to"] in starts - {ends["from"]}}
    kinds: dict[Any, list[str]] = defaultdict(list)
    types: dict[Any, list[str]] = defaultdict(list)
    for name, ends in steps:
        if ends["from"] in events:
            continue
        ways = [(name, ends)]
        if ends["to"] in events:
            ways = [(f"{name}/{step}", end) for step, end in steps if end["from"] == ends["to"] != end["to"]]
        for way, end in ways:
            if end["to"] == ends["from"]:
                types[ends["from"]].append(way)
            elif end["median"] <= _CROWD:
                kinds[ends["from"]].append(way)
    keys = {own["label"]: {"key": own["key"]} for own in outline["labels"] if own["key"]}
    subject = max(kinds, key=lambda label: len(kinds[label]), default=None)
    if subject is not None and (len(kinds[subject]) > 1 or not types):
        return Suggestion("rings", {"label": subject, **keys.get(subject, {}), "via": sorted(set(kinds[subject]))})
    if types:
        label, own = next(iter(types.items()))
        return Suggestion("communities", {"label": label, **keys.get(label, {}), "type": own[0]})
    return Suggestion("communities", {}) if outline["relationships"] else None


def for_table(sample: Sample) -> Suggestion | None:
    """Rings, if the table has a row for each subject, and columns of values that few share."""
    if not sample.headed or not sample.significant or any(_may_be_ends(sample, pair) for pair in sample.pairs):
        return None
    columns = [column for column in sample.columns if column.name and not column.is_row_label and column.may_hold_ids]
    key = columns[0] if columns else None
    if key is None or len(key.distinct) < len(key.cells):
        return None
    values = [column for column in columns[1:] if _may_be_shared(column)]
    if len(values) < 2 or any(a.overlap(b) > _ALIKE for a in [key, *values] for b in values if a is not b):
        return None
    return Suggestion("rings", {"key": key.name, "via": [column.name for column in values]})


def _may_be_ends(sample: Sample, pair: headings.HeadingPair) -> bool:
    return all(column.holds_ids for column in sample.paired(pair))


def _may_be_shared(column: Column) -> bool:
    is_rare = 2 * len(column.distinct) > len(column.filled)
    is_personal = headings.plain(column.name) in _PERSONAL
    return is_rare and not (column.is_measure or column.is_description or is_personal)
