"""Stores a result in Neo4j and in files. A doubtful answer never replaces a good one."""

import contextlib
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING

from qcgraph.errors import Error, InputError
from qcgraph.options.writing import Writing
from qcgraph.pipeline.signals import uninterrupted
from qcgraph.progress import Watch
from qcgraph.results.result import Result
from qcgraph.results.writers import outputs
from qcgraph.wording.spelling import Spelling

if TYPE_CHECKING:
    from qcgraph.connectors.neo4j.write.store import Store
    from qcgraph.results.writers.parquet_file import Stream

_HINT = " Allow more time, or give --allow-incomplete."


def deliver(
    result: Result,
    writing: Writing,
    store: "Store | None",
    read_was_empty: bool,
    watch: Watch,
    spelling: Spelling,
    streams: Mapping[Path, "Stream"],
) -> Result:
    """If a part of it fails the rest is still done, and the error carries the `result`.

    `streams` has the output files that are already filled.
    """
    interrupted = result.stopped == "interrupted"
    held_back = interrupted or not (result.complete or writing.allow_incomplete)
    hint = "" if interrupted or not held_back else _HINT
    failure: Error | None = None
    if store and held_back and (interrupted or store.has_complete_list or not result.communities):
        store.abandon(KeyboardInterrupt() if interrupted else InputError("Its list was cut short, and not stored."))
        result.notes.append(f"The search was cut short, so the result stored in Neo4j was left as it was.{hint}")
    elif store:
        assert result.source is not None
        began = watch.now()
        try:
            result = store.write(result.source, result)
        except Error as error:
            failure = error
        result.seconds["write"] = round(watch.now() - began, 4)

    paths: list[Path] = []
    for path in writing.output:
        keep = (held_back or read_was_empty) and path.exists() and path.stat().st_size > 0
        paths.append(outputs.beside(path) if keep else path)
        if keep:
            cause = "The search was cut short" if held_back else "The read found no edges"
            result.notes.append(f"{cause}, so {path} was left as it was. This answer is in {paths[-1]}.{hint}")
    result.notes[:] = map(spelling, result.notes)
    with contextlib.ExitStack() as files:
        drafts = {}
        for asked, path in zip(writing.output, paths, strict=True):
            try:
                drafts[path] = (
                    streams[asked].drafted(interrupted) if asked in streams else outputs.drafted(result, path, files)
                )
            except Error as error:
                failure = failure or error
        # No file takes its place until all are whole, so that Ctrl-C cannot leave some new and some old.
        with uninterrupted():
            for path, draft in drafts.items():
                try:
                    draft.move_to(path)
                    result.files.append(path)
                except Error as error:
                    failure = failure or error
    if failure:
        failure.result = result
        raise failure
    return result
