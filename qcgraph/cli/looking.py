"""The commands that look before an analysis and after one: `info` and `lookup`."""

from typing import Annotated, Any

import typer

from qcgraph.cli import tables
from qcgraph.cli.layout import Cell, Names, Table
from qcgraph.cli.parameters import AddressArgument, NameArgument, SourceArgument, taking, with_mappings
from qcgraph.cli.terminal import Terminal, printable
from qcgraph.monitor import Monitor
from qcgraph.options.analysis import declared_in
from qcgraph.options.reading import Reading
from qcgraph.problems.declaration import SourceKind, Strategy
from qcgraph.results.evidence import Evidence, title_of
from qcgraph.results.ties import Ties
from qcgraph.wording.phrases import counted

_READING = {name: option for name, option in declared_in(Reading).items() if option.strategies is Strategy.ANY}
_SELECTION = {
    name: option
    for name, option in _READING.items()
    if SourceKind.NEO4J in option.sources and name not in ("query", "allow_empty")
}
_BESIDE_THE_GRAPH = ("schema", "columns", "sampled", "command")
_KINDS = {"whole": "whole numbers", "fraction": "numbers", "date": "times", "truth": "true or false"}


@taking(_READING)
def info(source: SourceArgument, **options: Any) -> None:
    """Show a database's schema or a table's columns, count the graph's degrees and cores, and suggest a command.

    Example: qcgraph info edges.csv
    """
    with Terminal(options) as terminal, terminal.monitoring() as monitor:
        from qcgraph.commands.info import info

        reading = Reading.take(with_mappings(options, _READING))
        facts = info(source, reading, monitor, lambda start: terminal.show(None, *_start_parts(start)))
        parts: list[str | Table] = []
        if facts["reading"] is not None:
            counts = {name: value for name, value in facts.items() if name not in _BESIDE_THE_GRAPH}
            parts = [facts["reading"]["summary"], tables.facts_table(counts)]
        terminal.show(facts | {"notes": monitor.notes}, *parts, notes=monitor.notes)
        if facts["command"] and not terminal.json:
            gap = [""] if parts else []
            terminal.show(None, *gap, "To look for groups, try:")
            # A command that is broken into lines cannot be pasted.
            print(printable(facts["command"]))


def _start_parts(start: dict[str, Any]) -> list[str | Table]:
    if "schema" in start:
        return _schema_parts(start["schema"])
    if "columns" not in start:
        return []
    rows = [
        [
            printable(column["name"]),
            _KINDS.get(column["kind"], column["kind"]),
            f"{column['filled']:,}",
            f"{column['distinct']:,}",
            f"{column['shared']:.0%}",
            f"{column['max']:,}",
        ]
        for column in start["columns"]
    ]
    table = Table(["Column", "Holds", "Filled", "Distinct", "Shared", "Most alike"], rows)
    return [f"The columns, in the first {counted(start['sampled'], 'row')}:", table, ""]


def _schema_parts(schema: dict[str, Any]) -> list[str | Table]:
    parts: list[str | Table] = [
        f"The database has {counted(schema['nodes'], 'node')} and {counted(schema['relationships'], 'relationship')}."
    ]
    labels: list[list[Cell]] = [
        [
            f"{own['count']:,}",
            printable(own["label"]),
            printable(", ".join(own["indexed"])),
            [Names([*map(printable, own["properties"])], 2)],
        ]
        for own in schema["labels"]
    ]
    if labels:
        parts += ["", Table(["Nodes", "Label", "Indexed", "Properties"], labels, 1)]
    types = [
        [
            "" if place else f"{kind['count']:,}",
            "" if place else printable(kind["type"]),
            printable(f"{ends['from'] or '()'} to {ends['to'] or '()'}"),
            f"{ends['shared']:.0%}, median {ends['median']:,}, max {ends['max']:,}",
        ]
        for kind in schema["types"]
        for place, ends in enumerate(kind["ends"])
    ]
    if types:
        parts += ["", Table(["Links", "Type", "Joins", "Shared"], types, 1)]
        parts.append("Shared: in a sample, the links whose end has another of that type, and how many it has.")
    return [*parts, ""]


@taking(_SELECTION)
def lookup(
    uri: AddressArgument,
    name: NameArgument,
    node: Annotated[str, typer.Argument(metavar="NODE", help="The node's key, or else its element id.")],
    **options: Any,
) -> None:
    """List the stored groups that one node is in, or is tied to now. It reads only that node's surroundings.

    They are read as the run recorded. An option for reading replaces the recorded one.

    Example: qcgraph lookup neo4j://localhost ring c1042
    """
    with Terminal(options) as terminal:
        from qcgraph.pipeline.follow_up.lookup import lookup

        given = {option: options[option] for option in _SELECTION}
        ties = lookup(uri, name, node, with_mappings(given, _SELECTION), Monitor())
        terminal.show(ties, *_ties_parts(ties), notes=ties["notes"])


def _ties_parts(ties: Ties) -> list[str | Table]:
    groups, stored = ties["groups"], f"{ties['name']!r}, as stored on {ties['finished'][:10]}"
    if not groups:
        return [f"{ties['node']} is in no group of {stored}, and is tied to none."]
    own = sum(group["member"] for group in groups)
    rows = [
        [str(group["id"]), "yes" if group["member"] else "no", [*map(_tie, group["evidence"])] or "none now"]
        for group in groups
    ]
    others = f"{len(groups) - own:,} more" if own else f"{len(groups):,}"
    line = f"{ties['node']} is in {counted(own, 'group')} of {stored}, and is tied to {others}."
    return [line, Table(["Group", "Member", "Ties"], rows, 1)]


def _tie(entry: Evidence) -> Names:
    is_direct = entry["label"] is None and entry["node"] == entry["kind"]
    lead = f"{entry['kind']} with" if is_direct else f"shares {title_of(entry)} with"
    return Names([*map(printable, entry["members"])], 2, printable(lead))
