"""Compiles every kernel ahead of time, by running each method on small graphs. As a program it is a helper."""

import contextlib
import gc
import itertools
import os
import pickle
import sys
import tempfile
import threading
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from qcgraph.errors import Error, InputError
from qcgraph.jit import Array
from qcgraph.jit.cache import cache_folder, distrusted
from qcgraph.monitor import Monitor
from qcgraph.options.analysis import Analysis
from qcgraph.options.reading import Reading
from qcgraph.options.searching import usable_cores
from qcgraph.pipeline.rehearsals import Rehearsal, helped, random_edges
from qcgraph.pipeline.session import Session
from qcgraph.problems.table import PROBLEMS, solver_package
from qcgraph.progress import Progress

_MOST_PROCESSES = 8
"""Each takes about 300 MB, and with more they mostly wait for the kernels that all problems share."""


def _saved(rows: Array, path: Path) -> Path:
    np.savetxt(path, rows, "%d")
    return path


def _every_rehearsal(scratch: Path) -> Iterator[Rehearsal]:
    # Matrices and projections have kernels that no list of edges reaches. `--via` projects as `--project` does.
    yield Rehearsal(_saved(np.tri(4, 5), scratch / "matrix.txt"), "clique", {"format": "matrix", "project": "left"})
    (subjects := scratch / "subjects.csv").write_text("id,phone\na,1\nb,1\n")
    yield Rehearsal(subjects, "clique", {"key": "id", "via": "phone"})
    (events := scratch / "events.csv").write_text("id,shop,time\na,s,2026-01-01\nb,s,2026-01-01\n")
    yield Rehearsal(events, "rings", {"key": "id", "via": "shop", "time": "time", "within": "5m"})
    # Some kernels of the reader start with a file's second megabyte.
    long = _saved(np.arange(10**6, 10**6 + 450_000).reshape(-1, 3), scratch / "long.txt")
    yield Rehearsal(long, "clique", {"weight": 3, "min_weight": 10**7, "threads": 1})
    random = np.random.default_rng(0)
    files = [
        _saved(random_edges(nodes, density, random), scratch / f"{nodes}.txt")
        for nodes, density in ((200, 0.9), (700, 0.03))
    ]
    for name, problem in PROBLEMS.items():
        package = solver_package(problem)
        # Some searches run only on graphs of a rare kind, of which their package has examples.
        for number, pairs in enumerate(getattr(package, "SPECIAL_GRAPHS", lambda _: ())(np.random.default_rng(0))):
            file = _saved(pairs, scratch / f"{name}-{number}.txt")
            yield Rehearsal(file, name, {**problem.warm_up[0], "max_steps": 1_000_000, "threads": 1})
        for options, method in itertools.product(problem.warm_up, package.METHODS):
            asked = problem.take(dict(options))
            breaks_rules = asked.rules() and not package.METHODS[method].keeps_rules
            if method == "mip" or breaks_rules or asked.why_not(method):
                continue
            # Only `auto` has kernels that it reaches late.
            limits = {"max_steps": 500_000 if method == "auto" else 3000, "threads": 2}
            for file in files:
                yield Rehearsal(file, name, {**options, **limits, "method": method})
        for options, file in itertools.product(problem.warm_up_enumeration, files):
            yield Rehearsal(file, name, {**options, "output": scratch / "groups.csv"})


def _shares(rehearsals: list[Rehearsal]) -> list[list[Rehearsal]]:
    """The helpers go backwards, each from a place of its own, and so meet the main process and not follow it."""
    helpers, backwards = min(usable_cores(), _MOST_PROCESSES) - 1, rehearsals[::-1]
    return [backwards[len(backwards) * number // helpers :] for number in range(helpers)]


def warm_up(monitor: Monitor) -> Path:
    if (folder := cache_folder()) is None:
        raise InputError(
            "There is no private folder to keep kernels in. Set QCGRAPH_CACHE_DIR to one that belongs to you or root, "
            "and that neither its group nor others can write to (chmod go-w)."
        )
    if unsafe := distrusted(folder):
        raise InputError(f"Somebody else could write to {unsafe[0]}, so no kernels are kept there. Delete it.")

    def report(progress: Progress) -> None:
        if progress.phase == "compile":
            monitor.report(Progress("compile", done, len(rehearsals), "examples"))

    with tempfile.TemporaryDirectory() as scratch:
        rehearsals, done = list(_every_rehearsal(Path(scratch))), 0
        with helped(lambda: _shares(rehearsals)):
            for rehearsal in rehearsals:
                _run(rehearsal, replace(monitor, callback=report))
                done += 1
    return folder


def _run(rehearsal: Rehearsal, monitor: Monitor) -> None:
    options = dict(rehearsal.options)
    reading = Reading.take(options)
    analysis = Analysis.take(rehearsal.command, options)
    with Session(rehearsal.source, reading, [analysis], monitor).open(with_helpers=False) as session:
        if session.analyse(analysis).stopped == "interrupted":
            raise KeyboardInterrupt


def _end_with_parent() -> None:
    """However the parent ends, its end of the pipe is closed."""
    os.read(sys.stdin.fileno(), 1)
    os._exit(0)


def _help() -> None:
    gc.set_threshold(200_000, 50, 100)
    share = pickle.load(sys.stdin.buffer)
    threading.Thread(target=_end_with_parent, daemon=True).start()
    for rehearsal in share:
        # The user's options may not suit the small graph.
        with contextlib.suppress(Error):
            _run(rehearsal, Monitor())
    os._exit(0)


if __name__ == "__main__":
    _help()
