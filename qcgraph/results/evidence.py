"""Why a group is a group: the nodes that its members share."""

import math
from collections.abc import Hashable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple, TypedDict

from qcgraph.wording.phrases import noun_for, plural

if TYPE_CHECKING:
    from qcgraph.jit import Array

_NAMING = ("name", "number", "address", "value", "id")
"""The properties that show which phone or card a node is, the likeliest first."""


class Evidence(TypedDict):
    """A node that links two or more members of a group."""

    node: Hashable
    label: str | None
    properties: dict[str, Any]
    members: list[Hashable]


class SharedNode(NamedTuple):
    node: Hashable
    label: str | None
    properties: dict[str, Any]

    @classmethod
    def table(
        cls, ids: "Array", labels: "Array | None", attributes: Mapping[str, "Array"], rows: "Array"
    ) -> list["SharedNode"]:
        columns = {name: values[rows].tolist() for name, values in attributes.items()}
        return [
            cls(
                node,
                None if labels is None else labels[row],
                {name: json_value(values[at]) for name, values in columns.items() if values[at] is not None},
            )
            for at, (row, node) in enumerate(zip(rows.tolist(), ids[rows].tolist(), strict=True))
        ]

    def title(self) -> str:
        """Such as "phone 555-0100". An element id tells an analyst nothing, so a property that names it stands in.

        No other property may, since titles go into reports that are passed around.
        """
        shown: object = self.node
        if is_element_id(self.node):
            values = {name.casefold(): value for name, value in sorted(self.properties.items())}
            naming = (values[name] for name in (str(self.label).casefold(), *_NAMING) if name in values)
            shown = next(naming, self.node)
        return str(shown) if self.label is None else f"{noun_for(self.label)} {shown}"


def is_element_id(node: object) -> bool:
    parts = node.split(":") if isinstance(node, str) else []
    return len(parts) == 3 and len(parts[1]) == 36 and parts[0].isdecimal() and parts[2].isdecimal()


def title_of(entry: Evidence) -> str:
    return SharedNode(entry["node"], entry["label"], entry["properties"]).title()


def reason(evidence: Sequence[Evidence], noun: str, most: int = 4) -> str:
    """Such as "7 accounts share phone p1; 3 share email e1"."""
    parts: list[str] = []
    for entry in evidence[:most]:
        count = f"{len(entry['members']):,}" if parts else f"{len(entry['members']):,} {plural(noun)}"
        parts.append(f"{count} share {title_of(entry)}")
    if len(evidence) > most:
        parts.append(f"and {len(evidence) - most:,} more")
    return "; ".join(parts) or "linked directly"


def json_value(value: Any) -> Any:
    """A property as JSON can hold it. Times, points and integers that many readers would round become text."""
    value = value.item() if type(value).__module__ == "numpy" and not value.ndim else value
    if type(value) in (list, tuple):
        return list(map(json_value, value))
    if isinstance(value, float):
        return value if math.isfinite(value) else None if math.isnan(value) else str(value)
    if value is None or isinstance(value, str) or (isinstance(value, int) and abs(value) <= 2**53):
        return value
    return value.hex() if isinstance(value, bytes | bytearray) else str(value)
