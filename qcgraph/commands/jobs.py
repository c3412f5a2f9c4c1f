"""Job files: several analyses over one read of a source."""

import tomllib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from qcgraph.connectors.files.streams.text import decoded
from qcgraph.connectors.neo4j import is_neo4j
from qcgraph.errors import Error, InputError
from qcgraph.monitor import Monitor
from qcgraph.options.analysis import EVERY_OPTION, Analysis, declared_in, refuse_unknown
from qcgraph.options.explaining import Explaining
from qcgraph.options.reading import Reading
from qcgraph.options.searching import Searching
from qcgraph.pipeline.session import Session
from qcgraph.problems.values import names_a_file
from qcgraph.results.result import Result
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

    def run(self, monitor: Monitor) -> Iterator[tuple[Analysis, Result | Error]]:
        """An analysis that fails does not stop the others, but a failed read or an interrupt does."""
        for note in self.notes:
            monitor.notes.add(note)
        with (
            self.spelling.in_errors(),
            Session(self.source, self.reading, self.analyses, monitor, self.spelling).open() as session,
        ):
            for analysis in self.analyses:
                session.read(analysis)
            for analysis in self.analyses:
                try:
                    with self.spelling.in_errors():
                        result = session.analyse(analysis)
                except Error as error:
                    yield analysis, error
                    continue
                yield analysis, result
                if result.stopped == "interrupted":
                    return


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
        analyses = []
        for number, table in enumerate(tables, 1):
            where, options = f"{path}, analysis {number}", defaults | _options(table, path.parent, notes)
            if misplaced := options.keys() & declared_in(Reading):
                name = spelling.name(min(misplaced))
                raise InputError(f"All analyses share one read, so {name!r} goes at the top of the file.")
            if dry_run and "write" in options:
                options["dry_run"] = True
            analyses.append(Analysis.take(str(options.pop("problem", "")), options, spelling))
    except InputError as error:
        raise InputError(f"{where}: {spelling(str(error))}") from None
    source = source if is_neo4j(source) or source == "-" else str(path.parent / source)
    return Job(source, reading, analyses, notes, spelling)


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
