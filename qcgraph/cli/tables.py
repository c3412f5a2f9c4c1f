"""Results, as lines and tables for people."""

import re
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

from qcgraph.cli.layout import Cell, Names, Table
from qcgraph.cli.terminal import Terminal, printable
from qcgraph.problems.table import PROBLEMS
from qcgraph.results.community import Community, figures_for
from qcgraph.results.evidence import is_element_id, kinds_line
from qcgraph.results.figures import Output
from qcgraph.results.over_time.changes import Change, Changes, tally
from qcgraph.wording.phrases import counted
from qcgraph.wording.stops import STOPPED

if TYPE_CHECKING:
    from qcgraph.results.result import Result

_ROWS, _CASES, _CHANGED_ROWS = 10, 100, 50
_LINES, _LINES_ALONE = 2, 12
"""For a group's members, in a list of groups and when it is the only one."""
_LONGEST_NAME = 70


def _names(items: Sequence[object], lines: int, lead: str = "") -> Names:
    names = [printable(item) for item in items]
    names = [name if len(name) <= _LONGEST_NAME else f"{name[: _LONGEST_NAME - 1]}…" for name in names]
    return Names([f'"{name}"' if "," in name else name for name in names], lines, lead)


def _members(group: Community, lines: int) -> Cell:
    """And under them, what they share and who is close to them."""
    captions, left = group.captions(), len(group.left or [])
    lines *= 1 + bool(group.properties)
    parts: list[str | Names] = [_names(captions, lines)]
    if 0 < left < len(captions):
        parts = [_names(captions[:left], lines // 2), _names(captions[left:], lines // 2, "×")]
    if group.reason:
        parts.append(printable(group.reason))
    if group.dismissed:
        parts.append(printable(f"Dismissed: {group.dismissed_reason}" if group.dismissed_reason else "Dismissed."))
    if group.known:
        parts.append(_names(group.known, 1, "Known:"))
    return parts + ([_names(group.fringe, lines // 2, "Fringe:")] if group.fringe else [])


def _rows(result: "Result") -> int:
    """An investigator who asks for the first 30 rings means to read them."""
    top = result.parameters.get("top")
    return min(top, _CASES) if result.kinds is not None and isinstance(top, int) else _ROWS


def _groups_table(result: "Result") -> Table:
    groups, for_review = result.view[: _rows(result)], result.parameters.get("uncertain_first")

    def cells(group: Community) -> dict[str, str]:
        if for_review:
            from qcgraph.results import entities

            return {"Size": f"{group.size:,}"} | entities.cells(group)
        return group.figures(result.parameters)

    headings = [PROBLEMS[result.problem].listed_as.capitalize(), *map(printable, cells(groups[0]))]
    lines = _LINES if len(groups) > 1 else _LINES_ALONE
    rows = [[str(group.id), *map(printable, cells(group).values()), _members(group, lines)] for group in groups]
    return Table([*headings, "Members"], rows, numeric=3 if for_review else len(headings))


def _counts_table(counts: dict[int, int], problem: str) -> Table:
    rows: list[list[Cell]] = [[f"{size:,}", f"{count:,}"] for size, count in counts.items()]
    return Table(["Smaller side" if PROBLEMS[problem].two_sided else "Size", "Groups"], rows, numeric=2)


def show_result(terminal: Terminal, result: "Result") -> None:
    if terminal.json:
        terminal.show(result.json_pieces(), notes=result.notes)
        return
    groups, parts = result.view, list[str | Table]([result.summary()])
    if groups:
        parts += ["", _groups_table(result), ""]
        if is_element_id(groups[0].labels()[0]) and not groups[0].properties:
            parts.append("Members are shown by element id. --key names a property to show instead, such as id.")
    elif result.counts:
        parts += ["", _counts_table(result.counts, result.problem), ""]
    if len(groups) > _rows(result):
        complete = [str(path) for path in result.files if path.suffix.lower() != ".html"]
        more = (result.count or len(groups)) - _rows(result)
        parts.append(f"And {more:,} more. {(complete or ['--output groups.csv'])[0]} lists them all.")
    if result.kinds:
        parts.append(printable(kinds_line(result.kinds)))
    parts += [*read_lines(result), timing(result), *written_lines(result)]
    terminal.show(None, *parts, notes=result.notes)


def read_lines(result: "Result") -> list[str]:
    return [result.reading["summary"]] if result.reading else []


def timing(result: "Result") -> str:
    graph = result.graph
    if result.kinds is not None and result.complete:
        return f"Ranked the ties of {counted(graph['nodes'], 'subject')} in {result.seconds['search']:.2f} s."
    tidied = (("repeat", "merged"), ("loop", "dropped"))
    merged = [f"{counted(graph[f'{noun}s'], noun)} {verb}" for noun, verb in tidied if graph[f"{noun}s"]]
    stopped = "at the end of the list" if result.is_enumeration and result.complete else STOPPED[result.stopped]
    return (
        f"Searched {counted(graph['nodes'], 'node')} and {counted(graph['edges'], 'edge')}"
        f"{f' ({_listed(merged)})' if merged else ''} "
        f"in {result.seconds['search']:.2f} s, and stopped {stopped}."
    )


def _listed(items: Sequence[object]) -> str:
    return ", ".join(map(str, items))


def written_lines(result: "Result") -> Iterator[str]:
    if written := result.written:
        counts = _listed([f"{written[name]:,} {name}" for name in ("added", "changed", "removed", "unchanged")])
        verb = "Would store" if written["dry_run"] else "Stored"
        yield f"{verb} {written['name']!r} with the label {written['label']}. Members: {counts}."
    if result.changes is not None:
        yield f"Since the last run: {tally(result.changes)}."
    if result.files:
        yield f"Wrote {_listed(result.files)}."


def facts_table(facts: dict[str, Any]) -> Table:
    def shown(value: float | dict[str, Any]) -> str:
        if isinstance(value, dict):
            return _listed([f"{name} {shown(item)}" for name, item in value.items()])
        return f"{value:,}" if isinstance(value, int) else f"{value:,.6g}"

    cores = _listed([f"{count:,} in the {k}-core" for k, count in facts["cores"].items()])
    rows = [
        [name.replace("_", " ").capitalize(), cores if name == "cores" else shown(value)]
        for name, value in facts.items()
        if name != "reading"
    ]
    return Table(["", ""], rows)


def runs_table(runs: list[dict[str, Any]]) -> Table:
    """Of an error it shows the first sentence, which gives the cause."""
    rows = []
    for run in runs:
        state = run["state"] + (", part written" if run["partial"] else "")
        cause = re.split(r"(?<=\.)\s", run["error"] or "")[0]
        quality = "list cut short" if run["complete"] is False else "optimal" if run["optimal"] else ""
        remark = cause or (run["holder"] if run["state"] == "running" else quality)
        cells = [
            run["name"],
            run["label"],
            run["started"][:16].replace("T", " "),
            state,
            run["command"],
            run["value"],
            run["members"],
            remark,
        ]
        rows.append(["" if cell is None else printable(cell) for cell in cells])
    return Table(["Name", "Label", "Started (UTC)", "State", "Command", "Value", "Members", "Remark"], rows)


def changes_parts(changes: Changes) -> list[str | Table]:
    groups, times = (
        changes["groups"],
        [when and when[:19].replace("T", " ") for when in (changes["before"], changes["after"])],
    )
    period = f"From the run of {times[0]} to that of {times[1]}" if times[0] else f"In the run of {times[1]}"
    summary = f"{period} UTC: {tally(groups)}."
    return [summary, *changes_table(groups)]


def changes_table(groups: Sequence[Change]) -> list[str | Table]:
    has_scores = any(group["score"] is not None for group in groups)
    score_text, rows = figures_for(Output.TERMINAL)["score"].text, []
    for group in groups[:_CHANGED_ROWS]:
        ways = (("Gained:", group["gained"]), ("Lost:", group["lost"]))
        about: list[str | Names] = [_names(members, _LINES, lead) for lead, members in ways if members]
        if not about:
            about.append("Reopened, with the same members.")
        if group["reason"]:
            about.append(printable(group["reason"]))
        row: list[Cell] = [str(group["rank"] or ""), str(group["id"]), str(group["size"])]
        if has_scores:
            row.append("" if group["score"] is None else score_text(group["score"]))
        rows.append([*row, group["state"], about])
    figures = ["Rank", "Group", "Size", "Score"] if has_scores else ["Rank", "Group", "Size"]
    parts: list[str | Table] = ["", Table([*figures, "State", "Members"], rows, numeric=len(figures))] if rows else []
    if len(groups) > _CHANGED_ROWS:
        parts.append(f"And {len(groups) - _CHANGED_ROWS:,} more. --json and --output list them all.")
    return parts


def at_most(lines: list[str], most: int = 20) -> list[str]:
    return lines[:most] + [f"And {len(lines) - most:,} more. --json lists them all."] * (len(lines) > most)
