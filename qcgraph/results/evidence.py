"""Why a group is a group: the nodes that its members share."""

import math
from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple, NotRequired, TypeAlias, TypedDict

from qcgraph.wording.moments import closeness, days
from qcgraph.wording.phrases import counted, noun_for, plural

if TYPE_CHECKING:
    from qcgraph.graph.shared import SharedNodes
    from qcgraph.jit import Array

_NEGLIGIBLE = 0.05
_NAMING = ("name", "number", "address", "value", "id")
"""The properties that show which phone or card a node is, the likeliest first."""


class Evidence(TypedDict):
    """A node that links two or more members of a group."""

    node: Hashable
    label: str | None
    properties: dict[str, Any]
    members: list[Hashable]
    kind: NotRequired[str]
    score: NotRequired[float]
    """In a ring: what it adds to the ring's score."""
    first: NotRequired[str]
    """With `time`: when those members first used it, in UTC. With `within`, only uses that meet another's count."""
    last: NotRequired[str]
    occasions: NotRequired[int]
    """With `within`: how many runs those uses make, with more than the window between one and the next."""
    amount: NotRequired[float]
    """With `weight`: the sum over those uses."""


class TieScore(NamedTuple):
    """What one tie is worth to one ring."""

    score: float
    one_in: float | None = None
    """One in so many links of its kind is to a value that is shared as widely. None for links and meetings."""
    holders: int = 0
    """With those outside the ring."""


class KindSummary(TypedDict):
    """What was learnt of one kind of shared value."""

    kind: str
    links: int
    shared: float
    """The share of those links that are to a value which another subject has too."""
    weight: float
    score: float
    """What it added to all the rings that are listed."""
    timed: NotRequired[bool]
    """With `within`. Its links are then visits, `shared` is the share that meet another, and no weight is learnt."""


class Ignored(TypedDict):
    """A shared value that links nobody."""

    node: Hashable
    kind: str
    count: int
    why: str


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

    def name(self) -> object:
        """An element id tells an analyst nothing, so a property that names the node stands in.

        No other property may, since names go into reports that are passed around.
        """
        if not is_element_id(self.node):
            return self.node
        values = {name.casefold(): value for name, value in sorted(self.properties.items())}
        return next((values[name] for name in (str(self.label).casefold(), *_NAMING) if name in values), self.node)

    def title(self) -> str:
        """Such as "phone 555-0100"."""
        return str(self.name()) if self.label is None else f"{noun_for(self.label)} {self.name()}"


Describe: TypeAlias = Callable[["Array"], list[SharedNode]]
"""Looks up shared nodes that are still unread, by their ids."""


def described(shared: "SharedNodes", numbers: "Array", describe: Describe | None) -> list[SharedNode]:
    if not shared.is_unread:
        return SharedNode.table(shared.ids, shared.labels, shared.attributes, numbers)
    assert describe is not None
    return describe(shared.ids[numbers]) if len(numbers) else []


def is_element_id(node: object) -> bool:
    parts = node.split(":") if isinstance(node, str) else []
    return len(parts) == 3 and len(parts[1]) == 36 and parts[0].isdecimal() and parts[2].isdecimal()


def title_of(entry: Evidence) -> str:
    return SharedNode(entry["node"], entry["label"], entry["properties"]).title()


def _sharing(entry: Evidence) -> str:
    """Such as "share phone p1", or "used shop M17 within 4 minutes on 3 December 2026"."""
    title = title_of(entry)
    if "first" not in entry:
        return f"share {title}"
    when = days(entry["first"], entry["last"])
    if "occasions" not in entry:
        return f"share {title} (used {when})"
    if entry["occasions"] > 1:
        return f"met at {title} on {entry['occasions']:,} occasions {when}"
    return f"used {title} {closeness(entry['first'], entry['last'])} {when}"


def reason(evidence: Sequence[Evidence], noun: str, most: int = 4) -> str:
    """Such as "7 accounts share phone p1; 3 share email e1"."""
    parts: list[str] = []
    for entry in evidence[:most]:
        count = f"{len(entry['members']):,}" if parts else f"{len(entry['members']):,} {plural(noun)}"
        parts.append(f"{count} {_sharing(entry)}")
    if len(evidence) > most:
        parts.append(f"and {len(evidence) - most:,} more")
    return "; ".join(parts) or "linked directly"


def ring_reason(evidence: Sequence[tuple[Evidence, TieScore]], noun: str, known: int, most: int = 3) -> str:
    """Such as "3 customers share SSN 123, which 1 in 400 do; 2 share phone 456 (1 in 30)"."""
    parts: list[str] = []
    # A few members of any large ring meet on some public value by chance.
    telling = [
        (entry, tie)
        for entry, tie in evidence
        if tie.score >= _NEGLIGIBLE * evidence[0][1].score or 0 < tie.holders < 2 * len(entry["members"])
    ]
    for entry, tie in telling[:most]:
        count, others = len(entry["members"]), tie.holders - len(entry["members"])
        who = f"{count:,}" if parts else f"{count:,} {plural(noun)}"
        if "occasions" in entry:
            parts.append(f"{who} {_sharing(entry)}")
            continue
        if tie.one_in is None:
            parts.append(f"{who} are joined by {entry['node']}")
            continue
        outside = f" with {counted(others, 'outsider')}" if others else ""
        rate = f"1 in {float(f'{tie.one_in:.2g}'):,.0f}" if tie.one_in >= 2 else "most"
        parts.append(f"{who} {_sharing(entry)}{outside}" + (f" ({rate})" if parts else f", which {rate} do"))
    if len(telling) > most:
        parts.append(f"and {len(evidence) - most:,} more")
    if known:
        parts.append(f"{known:,} {'is' if known == 1 else 'are'} known")
    return "; ".join(parts)


def kinds_line(kinds: Sequence[KindSummary]) -> str:
    parts = [f"{kind['kind']} {kind['weight']:.1f} ({kind['shared']:.1%})" for kind in kinds if "timed" not in kind]
    return f"The weight of each kind, from how often it is shared: {', '.join(parts)}." if parts else ""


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
