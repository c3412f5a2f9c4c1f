"""Reads a run of GraphML edges that differ only in their values, several times faster than Expat's handlers can.

The first edge of a run is a template for the rest, which match only if they need no decoding.
"""

import re
from typing import NamedTuple

_EDGE = re.compile(
    r'<edge(?: [a-z]+="[^"<&\t\n]*")++ ?(?:/>|>(?:\s*<data key="[^"<&\t\n]*">[^<&]+</data>)*+\s*</edge>)', re.ASCII
)
_VALUE = re.compile(r'(?<= )(id|source|target|label)="[^"]*"|<data key="([^"]*)">[^<]+')


class Run(NamedTuple):
    before: str
    first: str
    sources: list[str]
    """Of the edges after the first, as are `targets` and `data`."""
    targets: list[str]
    data: list[tuple[str, list[str]]]
    """Each key, and its values."""
    lines: int
    """The line ends that those edges take up."""
    after: str


def find(chunk: str) -> Run | None:
    if not (first := _EDGE.search(chunk)) or "directed=" in first[0]:
        return None
    template, fields, at = r"[ \t\n]*", [], 0
    for value in _VALUE.finditer(first[0]):
        wanted = f'{value[1]}="([^"<&\\t\\n]*)"' if value[1] else f'<data key="{re.escape(value[2])}">([^<&]+)'
        template, at = template + re.escape(first[0][at : value.start()]) + wanted, value.end()
        fields.append(value[1] or f"={value[2]}")
    if "source" not in fields or "target" not in fields:
        return None
    template += re.escape(first[0][at:])
    rest = chunk[first.end() :]
    # The last choice takes everything from the first edge that does not fit, so the matches have no gaps.
    parts = re.split(f"{template}|((?s:.+))", rest)
    step = len(fields) + 2
    after = parts[-2] if len(parts) > 1 and parts[-2] else ""
    end = len(parts) - step * bool(after)
    columns = {field: parts[place:end:step] for place, field in enumerate(fields, 1)}
    data = [(field[1:], values) for field, values in columns.items() if field[0] == "="]
    lines = rest.count("\n", 0, len(rest) - len(after))
    return Run(chunk[: first.start()], first[0], columns["source"], columns["target"], data, lines, after)
