"""Compiles every kernel ahead of time, by running each method on small graphs."""

import itertools
import tempfile
from pathlib import Path

import numpy as np

from qcgraph.errors import InputError
from qcgraph.jit.cache import cache_folder, distrusted
from qcgraph.monitor import Monitor
from qcgraph.options.analysis import Analysis
from qcgraph.options.reading import Reading
from qcgraph.pipeline.session import Session
from qcgraph.problems.table import PROBLEMS, solver_package


def _reach_specialists(file: Path, monitor: Monitor) -> None:
    """Some searches run only on graphs of a rare kind, of which their package has examples."""
    for problem in PROBLEMS.values():
        for pairs in getattr(solver_package(problem), "SPECIAL_GRAPHS", lambda _: ())(np.random.default_rng(0)):
            np.savetxt(file, pairs, "%d")
            _run(
                file, Analysis.take(problem.name, {**problem.warm_up[0], "max_steps": 1_000_000, "threads": 1}), monitor
            )


def _reach_readers(file: Path, monitor: Monitor) -> None:
    """Matrices and projections have kernels that no list of edges reaches. `--via` projects as `--project` does."""
    np.savetxt(file, np.tri(4, 5), "%d")
    _run(file, Analysis.take("clique", {}), monitor, Reading(format="matrix", project="left"))


def warm_up(monitor: Monitor) -> Path:
    if (folder := cache_folder()) is None:
        raise InputError(
            "There is no private folder to keep kernels in. Set QCGRAPH_CACHE_DIR to one that belongs to you or root, "
            "and that neither its group nor others can write to (chmod go-w)."
        )
    if unsafe := distrusted(folder):
        raise InputError(f"Somebody else could write to {unsafe[0]}, so no kernels are kept there. Delete it.")
    random = np.random.default_rng(0)
    with tempfile.TemporaryDirectory() as scratch:
        _reach_specialists(Path(scratch, "special.txt"), monitor)
        _reach_readers(Path(scratch, "matrix.txt"), monitor)
        files = []
        for nodes, density in ((200, 0.9), (700, 0.03)):
            pairs = np.argwhere(np.triu(random.random((nodes, nodes)) < density, 1))
            files.append(Path(scratch, f"{nodes}.txt"))
            np.savetxt(files[-1], np.column_stack([pairs, random.integers(-5, 6, len(pairs))]), "%d")
        for problem, file in itertools.product(PROBLEMS.values(), files):
            for options, method in itertools.product(problem.warm_up, solver_package(problem).METHODS):
                # Only `auto` has kernels that it reaches late.
                steps = 500_000 if method == "auto" else 3000
                keeps_rules = solver_package(problem).METHODS[method].keeps_rules
                if method != "mip" and (keeps_rules or not problem.take(dict(options)).rules()):
                    analysis = Analysis.take(
                        problem.name, {**options, "method": method, "max_steps": steps, "threads": 2}
                    )
                    if analysis.problem.why_not(method):
                        continue
                    _run(file, analysis, monitor)
            for options in problem.warm_up_enumeration:
                output = Path(scratch, "groups.csv")
                _run(file, Analysis.take(problem.name, {**options, "output": output}), monitor)
    return folder


def _run(file: Path, analysis: Analysis, monitor: Monitor, reading: Reading | None = None) -> None:
    with Session(file, reading or Reading(), [analysis], monitor).open() as session:
        if session.analyse(analysis).stopped == "interrupted":
            raise KeyboardInterrupt
