"""The commands that look at graphs, results and the database, and the one that runs job files."""

from pathlib import Path
from typing import Annotated, Any

import typer

from qcgraph.cli import tables
from qcgraph.cli.looking import info, lookup
from qcgraph.cli.parameters import AddressArgument, NameArgument, SourceArgument, taking, with_mappings
from qcgraph.cli.terminal import Terminal
from qcgraph.errors import Error
from qcgraph.monitor import Monitor
from qcgraph.options.alerting import NEWS, Alerting
from qcgraph.options.analysis import EVERY_OPTION, declared_in
from qcgraph.options.reading import Connection, Reading
from qcgraph.problems.declaration import SourceKind, Strategy
from qcgraph.wording.phrases import counted

_Moved = Annotated[str | None, typer.Option(metavar="FILE|PROPERTY", help="If it has moved since.")]
_READING = {name: option for name, option in declared_in(Reading).items() if option.strategies is Strategy.ANY}
_TARGET = {name: _READING[name] for name in ("left", "right", *declared_in(Connection))}
_FOR_LOAD = {name for name, option in _READING.items() if SourceKind.FILE in option.sources}
_FOR_LOAD -= {"allow_empty", "project", "max_shared", "via", "key", "kind_column", "subjects", "ignore", "within"}
_DRY_RUN = {"dry_run": EVERY_OPTION["dry_run"]}


@taking(_READING)
def verify(
    result: Annotated[Path, typer.Argument(metavar="RESULT", help="A result saved as JSON.")],
    source: SourceArgument,
    node_weights: _Moved = None,
    one_per: _Moved = None,
    fixed: _Moved = None,
    known: _Moved = None,
    **options: Any,
) -> None:
    """Check a saved result against a graph. Exits with 1 if something no longer holds.

    The graph is read as the result records. An option for reading replaces the recorded one.

    Example: qcgraph verify rings.json edges.csv
    """
    with Terminal(options) as terminal, terminal.monitoring() as monitor:
        from qcgraph.commands.verify import verify

        side_files = {"node_weights": node_weights, "one_per": one_per, "fixed": fixed, "known": known}
        read, faults, changes = verify(result, source, with_mappings(options, _READING), side_files, monitor)
        lines = [f"No longer holds: {fault}." for fault in faults] or ["The result holds."]
        verdict = {"holds": not faults, "faults": faults, "changes": changes}
        terminal.show(verdict, *tables.at_most(lines), *tables.at_most(changes), read, notes=monitor.notes)
        if faults:
            terminal.exit_code = 1


@taking({name: option for name, option in _READING.items() if name in _FOR_LOAD} | _TARGET)
def load(
    file: Annotated[str, typer.Argument(metavar="FILE", help="A graph file, or - for standard input.")],
    uri: AddressArgument,
    type: Annotated[str, typer.Option("--type", metavar="TYPE", help="The relationships' type.")],
    label: Annotated[str | None, typer.Option("--label", metavar="LABEL", help="The nodes' label.")] = None,
    overwrite: Annotated[
        bool, typer.Option("--overwrite", help="Replace the names and weights that the file gives differently.")
    ] = False,
    **options: Any,
) -> None:
    """Import a file into Neo4j, with the ids in the indexed property `id`. It only adds what is missing.

    Example: qcgraph load payments.csv neo4j://localhost --label Account --type PAID
    """
    with Terminal(options) as terminal, terminal.monitoring() as monitor:
        from qcgraph.commands.load import load

        where = {name: options.pop(name) for name in _TARGET}
        target = Reading.take({**where, "label": label, "type": type})
        read, counts = load(file, uri, Reading.take(options), target, monitor, overwrite)
        parts = [f"{counted(counts[f'{n}s'], n)} ({counts[f'new_{n}s']:,} new)" for n in ("node", "relationship")]
        loaded = f"Loaded {' and '.join(parts)}. The ids are in the property `id`."
        terminal.show(counts, read, loaded, notes=monitor.notes)


@taking(declared_in(Connection))
def runs(
    uri: AddressArgument,
    name: Annotated[str | None, typer.Argument(metavar="NAME", help="Only this result.")] = None,
    **options: Any,
) -> None:
    """List the results stored in Neo4j, and their history.

    Example: qcgraph runs neo4j://localhost
    """
    with Terminal(options) as terminal:
        from qcgraph.commands.runs import runs

        listed = runs(uri, name, Reading.take(options))
        terminal.show(listed, tables.runs_table(listed) if listed else "No results are stored.")


@taking(declared_in(Alerting, Connection))
def changes(
    source: Annotated[str, typer.Argument(metavar="URI|OLD.json", help="An address of Neo4j, or a saved result.")],
    name: Annotated[
        str | None, typer.Argument(metavar="NAME|NEW.json", help="The name given to --write, or a later result.")
    ] = None,
    **options: Any,
) -> None:
    """List the groups that are new, have changed or have dissolved, by rank.

    It compares the last two runs that wrote a name, or two saved results. One file shows what its --previous gave.

    Example: qcgraph changes neo4j://localhost ring --top 20 --exit-code
    """
    with Terminal(options) as terminal:
        from qcgraph.pipeline.follow_up import alerts

        alerting = Alerting.take(options)
        found = alerts.changes(source, name, Reading.take(options), alerting)
        terminal.show(found, *tables.changes_parts(found), notes=found["notes"])
        if alerting.exit_code and found["groups"]:
            terminal.exit_code = terminal.exit_code or NEWS


@taking(declared_in(Connection))
def dismiss(
    source: Annotated[str, typer.Argument(metavar="URI|FILE.json", help="An address of Neo4j, or a saved result.")],
    which: Annotated[list[str], typer.Argument(metavar="[NAME] ID", help="In Neo4j the name, and the group's id.")],
    reason: Annotated[str | None, typer.Option("--reason", metavar="TEXT", help="Why it was cleared.")] = None,
    undo: Annotated[bool, typer.Option("--undo", help="Reopen the group.")] = False,
    **options: Any,
) -> None:
    """Clear a group that was looked at. It goes last, and is no change until it has a new member or new evidence.

    Example: qcgraph dismiss neo4j://localhost ring 7 --reason "one family"
    """
    with Terminal(options) as terminal:
        from qcgraph.pipeline.follow_up.dismissing import dismiss

        done = dismiss(source, tuple(which), reason, undo, Reading.take(options))
        terminal.show(done, f"{'Reopened' if undo else 'Dismissed'} group {done['id']}.")


@taking(declared_in(Connection) | _DRY_RUN)
def clear(uri: AddressArgument, name: NameArgument, **options: Any) -> None:
    """Remove all that a name stored in Neo4j, and nothing else.

    Example: qcgraph clear neo4j://localhost ring
    """
    with Terminal(options) as terminal:
        from qcgraph.commands.clear import clear

        monitor = Monitor(terminal.progress)
        counts = clear(uri, name, Reading.take(options), bool(options["dry_run"]), monitor)
        members, groups, runs = map(counted, counts.values(), ("node", "group node", "run"))
        verb = "Would remove" if options["dry_run"] else "Removed"
        line = f"{verb} {name!r}: its label and properties on {members}, its {groups} and its {runs}."
        terminal.show(counts, line, notes=monitor.notes)


@taking(_DRY_RUN)
def run(jobs: Annotated[Path, typer.Argument(metavar="JOBS.toml", help="The job file.")], **options: Any) -> None:
    """Run a job file's analyses over one read of its source.

    Example: qcgraph run jobs.toml
    """
    with Terminal(options) as terminal:
        from qcgraph.commands.jobs import read_job

        summaries, said = [], list[str]()
        job, has_news = read_job(jobs, bool(options["dry_run"])), False
        for number, (analysis, outcome) in enumerate(job.run(Monitor(terminal.progress)), 1):
            title = f"{number}. {analysis.writing.write or analysis.command}"
            if isinstance(outcome, Error):
                terminal.fail(outcome, f"{title}: ")
                summaries.append({"problem": analysis.problem.name, "error": str(outcome)})
                terminal.show(None, f"{title}: failed.")
            else:
                summaries.append(outcome.to_dict())
                reads = [read for read in tables.read_lines(outcome) if read not in said]
                said += reads
                line = " ".join([outcome.summary(), *tables.written_lines(outcome)])
                terminal.show(None, *reads, f"{title}: {line} {tables.timing(outcome)}", notes=outcome.notes)
                if alert := job.news.get(number - 1):
                    terminal.show(None, *tables.changes_table(alert["groups"]), notes=alert["notes"])
                    has_news |= job.alerts[number - 1].exit_code and bool(alert["groups"])
        terminal.show(summaries)
        if has_news:
            terminal.exit_code = terminal.exit_code or NEWS


@taking({})
def warmup(**options: Any) -> None:
    """Compile every kernel now, so that later runs start at once.

    Example: QCGRAPH_CACHE_DIR=/var/cache/qcgraph qcgraph warmup
    """
    with Terminal(options) as terminal:
        from qcgraph.commands.warmup import warm_up

        folder = warm_up(Monitor(terminal.progress))
        terminal.show({"cache": str(folder)}, f"The kernels are ready in {folder}.")


COMMANDS = (info, verify, load, runs, changes, dismiss, lookup, clear, run, warmup)
