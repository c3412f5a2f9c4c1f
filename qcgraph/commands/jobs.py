"""Job files: several analyses over one read of a source."""

import tomllib
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from qcgraph.connectors.files.streams.text import decoded
from qcgraph.connectors.neo4j import is_neo4j
from qcgraph.errors import Error, InputError
from qcgraph.monitor import Monitor
from qcgraph.options.alerting import Alerting
from qcgraph.options.analysis import EVERY_OPTION, Analysis, declared_in, refuse_unknown
from qcgraph.options.explaining import Explaining
from qcgraph.options.reading import Reading
from qcgraph.options.searching import Searching
from qcgraph.options.writing import file_ending_in
from qcgraph.pipeline.follow_up import alerts, saved
from qcgraph.pipeline.session import Session
from qcgraph.problems.values import names_a_file
from qcgraph.results.over_time.changes import Changes
from qcgraph.results.result import Result
from qcgraph.results.writers.outputs import check_writable
from qcgraph.wording.phrases import repeated
from qcgraph.wording.spelling import Spelling

VERSION = 1


@dataclass
class Job:
    source: str
    reading: Reading
    analyses: list[Analysis]
    notes: list[str]
    spelling: Spelling

    alerts: dict[int, Alerting]
    histories: dict[int, Path]
    """Both by the place of the analysis."""
    dry_run: bool
    news: dict[int, Changes] = field(default_factory=dict)
    """What each alert has listed, once its analysis has run."""

    def run(self, monitor: Monitor) -> Iterator[tuple[Analysis, Result | Error]]:
        """An analysis that fails does not stop the others, but a failed read or an interrupt does.

        A history moves on only if the whole job ends well, so that a retry reports the same changes.
        """
        for note in self.notes:
            monitor.notes.add(note)
        with self.spelling.in_errors():
            self._check_files()
            with Session(self.source, self.reading, self.analyses, monitor, self.spelling).open() as session:
                for analysis in self.analyses:
                    session.read(analysis)
                histories = {}
                for place, analysis in enumerate(self.analyses):
                    try:
                        with self.spelling.in_errors():
                            result = session.analyse(analysis)
                            is_kept = session.is_kept(analysis, result)
                            if is_kept and place in self.alerts:
                                self.news[place] = self._alert(place, result)
                    except Error as error:
                        session.went_well = False
                        yield analysis, error
                        continue
                    yield analysis, result
                    if result.stopped == "interrupted":
                        return
                    if is_kept and place in self.histories:
                        histories[self.histories[place]] = result
                if session.went_well and not self.dry_run:
                    for path, result in histories.items():
                        saved.save(result, path)

    def _check_files(self) -> None:
        own = [*self.histories.values(), *(path for alerting in self.alerts.values() for path in alerting.output)]
        paths = [path.resolve() for path in own]
        outputs = {path.resolve() for analysis in self.analyses for path in analysis.writing.files}
        if len(set(paths) - outputs) < len(paths):
            raise InputError("Each history, and each output of changes, needs a file of its own.")
        for path in own:
            check_writable(path, [self.source, self.reading.nodes])

    def _alert(self, place: int, result: Result) -> Changes:
        analysis, now = self.analyses[place], datetime.now(UTC).isoformat(timespec="seconds")
        found = alerts.recorded_in(result, analysis.writing.write or analysis.command, now)
        return alerts.alert(found, self.alerts[place])


def read_job(path: Path, dry_run: bool = False) -> Job:
    """Paths in the file are relative to its folder."""
    try:
        document = tomllib.loads(decoded(path.read_bytes()))
    except (OSError, UnicodeError, tomllib.TOMLDecodeError) as error:
        raise InputError(f"{path} cannot be read: {getattr(error, 'strerror', error)}.") from None
    notes: list[str] = []
    shared, spelling, where = _options(document, path.parent, notes), _spelling(document), str(path)
    try:
        if (version := shared.pop("version", VERSION)) != VERSION:
            raise InputError(f"This qcgraph reads job files of version {VERSION}, not {version!r}.")
        source, tables = shared.pop("source", None), shared.pop("analysis", None)
        if not isinstance(source, str):
            raise InputError('It needs a line such as source = "neo4j://localhost" or source = "edges.csv".')
        if not (isinstance(tables, list) and tables and all(isinstance(table, dict) for table in tables)):
            raise InputError('It needs at least one [[analysis]] table, with a line such as problem = "communities".')
        reading = Reading.take(shared)
        defaults = {name: shared.pop(name) for name in declared_in(Searching, Explaining) if name in shared}
        refuse_unknown(shared, declared_in(Reading, Searching, Explaining), spelling)
        analyses, alerting, histories = [], {}, {}
        for number, table in enumerate(tables, 1):
            where, options = f"{path}, analysis {number}", defaults | _options(table, path.parent, notes)
            if misplaced := options.keys() & declared_in(Reading):
                name = spelling.name(min(misplaced))
                raise InputError(f"All analyses share one read, so {name!r} goes at the top of the file.")
            if dry_run and "write" in options:
                options["dry_run"] = True
            if (history := options.pop("history", None)) is not None:
                histories[number - 1] = history = _history(history, path.parent, options)
                options["previous"] = history if history.exists() else None
            asked = options.pop("changes", False)
            analyses.append(Analysis.take(str(options.pop("problem", "")), options, spelling))
            if asked is not False:
                if not (history or "write" in options or "previous" in options):
                    raise InputError("changes needs a run to compare with. Give write, or history.")
                alerting[number - 1] = _alerting(asked, path.parent, notes, spelling)
    except InputError as error:
        raise InputError(f"{where}: {spelling(str(error))}") from None
    source = source if is_neo4j(source) or source == "-" else str(path.parent / source)
    return Job(source, reading, analyses, notes, spelling, alerts=alerting, histories=histories, dry_run=dry_run)


def _history(value: object, folder: Path, options: dict[str, Any]) -> Path:
    if "previous" in options:
        raise InputError("history is the previous result already, so give only one of the two.")
    return folder / file_ending_in(".json").check("history", value)


def _alerting(asked: object, folder: Path, notes: list[str], spelling: Spelling) -> Alerting:
    if not (asked is True or isinstance(asked, dict)):
        raise InputError("changes must be true, or a table such as { top = 20, exit-code = true }.")
    options = _options(asked, folder, notes) if isinstance(asked, dict) else {}
    alerting = Alerting.take(options)
    refuse_unknown(options, declared_in(Alerting), spelling)
    return alerting


def _spelling(document: dict[str, Any]) -> Spelling:
    """Hyphens, but for the keys that this file has with underscores."""
    tables = document["analysis"] if isinstance(document.get("analysis"), list) else []
    typed = {key for table in (document, *tables) if isinstance(table, dict) for key in table}
    return Spelling(EVERY_OPTION, {*EVERY_OPTION, *(key.replace("-", "_") for key in typed)} - typed, " = ", "false")


def _options(table: dict[str, Any], folder: Path, notes: list[str]) -> dict[str, Any]:
    def placed(value: object) -> object:
        if isinstance(value, list):
            return [placed(item) for item in value]
        return str(folder / value) if isinstance(value, str) else value

    def placed_if_there(value: object) -> object:
        if isinstance(value, list):
            return [placed_if_there(item) for item in value]
        return placed(value) if names_a_file(placed(value)) else value

    options = {name.replace("-", "_"): value for name, value in table.items()}
    spelled = [name.replace("-", "_") for name in table]
    notes += [repeated(name, value) for name, value in options.items() if spelled.count(name) > 1]
    for name in options.keys() & EVERY_OPTION:
        kind = EVERY_OPTION[name].kind
        if kind.is_path:
            options[name] = placed(options[name])
        elif kind.may_be_path and (kind.repeatable or not isinstance(options[name], list)):
            options[name] = placed_if_there(options[name])
    return options
