"""Groups as an HTML table, for notebooks and for the report."""

from collections.abc import Iterable, Mapping, Sequence
from html import escape

from qcgraph.results import entities
from qcgraph.results.community import Community


def _listed(labels: list[str], most: int) -> str:
    return escape(", ".join(labels[:most])) + (f", and {len(labels) - most:,} more" if len(labels) > most else "")


def _row(group: Community, parameters: Mapping[str, object], most: int) -> str:
    labels, left = group.captions(), len(group.left or [])
    members = f"{_listed(labels[:left], most)}<br>× {_listed(labels[left:], most)}" if left else _listed(labels, most)
    members += f"<br><i>{escape(group.reason)}</i>" if group.reason else ""
    members += f"<br>Fringe: {_listed(list(map(str, group.fringe)), most)}" if group.fringe else ""
    size, *figures = map(escape, (group.figures(parameters) | entities.cells(group)).values())
    return _cells("td", [group.id, size, f"{group.edges:,}", *figures, members])


def _cells(tag: str, values: Iterable[object]) -> str:
    return f"<tr>{''.join(f'<{tag}>{value}</{tag}>' for value in values)}</tr>"


def table(groups: Sequence[Community], parameters: Mapping[str, object], rows: int, members: int) -> str:
    size, *headings = groups[0].figures(parameters) | entities.cells(groups[0]) if groups else ["Size"]
    head = _cells("th", ["Group", size, "Edges", *map(escape, headings), "Members"])
    rest = f"<p>And {len(groups) - rows:,} more groups.</p>" if len(groups) > rows else ""
    return f"<table>{head}{''.join(_row(group, parameters, members) for group in groups[:rows])}</table>{rest}"


def fragment(
    summary: str, groups: Sequence[Community], parameters: Mapping[str, object], read: str, notes: Sequence[str]
) -> str:
    remarks = "".join(f"<p><b>Note:</b> {escape(note)}</p>" for note in notes)
    return f"<p><b>{escape(summary)}</b></p>{table(groups, parameters, 10, 12)}<p>{escape(read)}</p>{remarks}"
