"""Compiles on the spare cores. Numba compiles one function at a time in a process, so that takes more processes.

Only a call tells which kernels a run needs, and for which types. So a helper process rehearses the run on a small
graph, and what it compiles reaches the run through the cache. The run never depends on it: whatever no helper has
claimed, the run compiles itself.
"""

import contextlib
import os
import pickle
import subprocess
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from qcgraph.jit import Array
from qcgraph.jit.cache import cache_folder
from qcgraph.monitor import on_event
from qcgraph.options.analysis import Analysis, declared_in
from qcgraph.options.grouping import Grouping
from qcgraph.problems.declaration import Strategy
from qcgraph.problems.table import solver_package

_PROGRAM = "qcgraph.commands.warmup"


class Rehearsal(NamedTuple):
    source: Path | Array
    command: str
    options: Mapping[str, object]


def random_edges(nodes: int, density: float, random: np.random.Generator) -> Array:
    """Rows of two ends and a weight of either sign."""
    pairs = np.argwhere(np.triu(random.random((nodes, nodes)) < density, 1))
    return np.column_stack([pairs, random.integers(-5, 6, len(pairs))])


def shares_for(analyses: Sequence[Analysis]) -> list[list[Rehearsal]]:
    """What each helper rehearses. Proofs come first: they take longest to compile, and a run comes to them last."""
    random, proofs, runs = np.random.default_rng(0), [], []
    signed = np.concatenate([random_edges(40, 0.8, random), random_edges(200, 0.03, random)])
    for analysis in (analysis for analysis in analyses if analysis.searching.scheduler is None):
        problem, method = analysis.problem, analysis.searching.method
        edges = signed if problem.signed else signed[:, :2]
        brief = {"time_limit": 0.2, "threads": 1}
        may_prove = method == "auto" and analysis.strategy is Strategy.BEST_GROUP
        if may_prove and "exact" in solver_package(type(problem)).METHODS:
            proofs.append(Rehearsal(edges, problem.name, {**problem.warm_up[0], **brief, "method": "exact"}))
        # Any other value names the user's nodes or files.
        declared = declared_in(type(problem), Grouping)
        numbers = {
            name: value
            for name, value in analysis.parameters().items()
            if name in declared and (isinstance(value, int | float) or name == "top")
        }
        runs.append(Rehearsal(edges, analysis.command, {**numbers, **brief, "method": method}))
    rehearsals = proofs + runs
    helpers = min(len(rehearsals), max((analysis.searching.threads for analysis in analyses), default=1) - 1)
    return [rehearsals[first::helpers] for first in range(helpers)]


@contextlib.contextmanager
def helped(shares: Callable[[], list[list[Rehearsal]]]) -> Iterator[None]:
    """Start a helper for each share, at once if the cache is empty, and otherwise if anything must be compiled."""
    folder = cache_folder()
    if folder is None or not os.access(folder, os.R_OK | os.W_OK) or not _can_start_python():
        yield
        return
    with contextlib.ExitStack() as stack:
        is_started = False

        def start() -> None:
            nonlocal is_started
            if not is_started:
                is_started = True
                with contextlib.suppress(OSError):
                    _start(shares(), stack)

        if not any(folder.iterdir()):
            start()
        with on_event("numba:compile", start):
            yield


def _can_start_python() -> bool:
    """In a program that embeds Python, or is frozen, the executable is that program."""
    return Path(sys.executable or "").name.lower().startswith("python") and not getattr(sys, "frozen", False)


def _start(shares: list[list[Rehearsal]], stack: contextlib.ExitStack) -> None:
    """Not by `multiprocessing`, which would run the user's script again, or fork a process that has threads."""
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(map(str, sys.path)), "OPENBLAS_NUM_THREADS": "1"}
    for share in shares:
        helper = subprocess.Popen(
            [sys.executable, "-P", "-m", _PROGRAM],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            env=environment,
        )
        stack.callback(helper.communicate)
        stack.callback(helper.kill)
        assert helper.stdin is not None
        pickle.dump(share, helper.stdin)
        helper.stdin.flush()
