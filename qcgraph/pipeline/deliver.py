"""Stores a result in Neo4j and in files. A doubtful answer never replaces a good one."""

from pathlib import Path

from qcgraph.clock import Clock
from qcgraph.connectors.source import ResultStore
from qcgraph.errors import Error, InputError
from qcgraph.options.writing import Writing
from qcgraph.pipeline.signals import uninterrupted
from qcgraph.results.result import Result
from qcgraph.results.writers.outputs import OutputFiles, beside
from qcgraph.wording.spelling import Spelling

_HINT = " Allow more time, or give --allow-incomplete."


def deliver(
    result: Result,
    writing: Writing,
    store: ResultStore | None,
    files: OutputFiles,
    *,
    read_was_empty: bool,
    clock: Clock,
    spelling: Spelling,
) -> Result:
    """If a part of it fails the rest is still done, and the error carries the `result`."""
    interrupted = result.stopped == "interrupted"
    held_back = interrupted or not (result.complete or writing.allow_incomplete)
    hint = "" if interrupted or not held_back else _HINT
    failures: list[Error] = []
    if store and held_back and (interrupted or store.has_complete_list or not result.view):
        store.abandon(KeyboardInterrupt() if interrupted else InputError("Its list was cut short, and not stored."))
        result.notes.append(f"The search was cut short, so the result stored in Neo4j was left as it was.{hint}")
    elif store:
        began = clock.now()
        try:
            result = store.write(result)
        except Error as error:
            failures.append(error)
        result.seconds["write"] = round(clock.now() - began, 4)

    places: dict[Path, Path] = {}
    for path in writing.files:
        keep = (held_back or read_was_empty) and path.exists() and path.stat().st_size > 0
        places[path] = beside(path) if keep else path
        if keep:
            cause = "The search was cut short" if held_back else "The read found no edges"
            result.notes.append(f"{cause}, so {path} was left as it was. This answer is in {places[path]}.{hint}")
    result.notes[:] = map(spelling, result.notes)
    failures += _write_files(result, files, places)
    if failures:
        failures[0].result = result
        raise failures[0]
    return result


def _write_files(result: Result, files: OutputFiles, places: dict[Path, Path]) -> list[Error]:
    """No file takes its place until all are whole, so that Ctrl-C cannot leave some new and some old."""
    whole, failures = {}, []
    for path, place in places.items():
        try:
            whole[place] = files.finished(path, result)
        except Error as error:
            failures.append(error)
    with uninterrupted():
        for place, file in whole.items():
            try:
                file.move_to(place)
                result.files.append(place)
            except Error as error:
                failures.append(error)
    return failures
