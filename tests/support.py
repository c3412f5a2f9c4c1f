"""Graphs and command runners that many tests use."""

import itertools
import json
import os
import subprocess
import sys
import time
from pathlib import Path

import igraph
import numpy as np
from typer.testing import CliRunner

from qcgraph.cli import app
from qcgraph.clock import Clock
from qcgraph.problems.declaration import Strategy
from qcgraph.problems.table import PROBLEMS

ROOT = Path(__file__).parents[1]
PAYMENTS = ROOT / "examples" / "payments.csv"
RELEASES = sorted((ROOT / "tests" / "released").iterdir())
COMMAND = [sys.executable, "-m", "qcgraph"]
BOUNDED = {name: problem for name, problem in PROBLEMS.items() if problem.strategy is not Strategy.SCORED_GROUPS}
"""The problems with an optimum to search for and prove."""


def seeds_for(*bounds):
    """A range of seeds. Where kernels check their indices, which is slow, it is every tenth of them."""
    return range(*bounds)[:: 10 if os.environ.get("NUMBA_BOUNDSCHECK") else 1]


def graph_of(nodes, edges):
    """A source that keeps isolated nodes."""
    return igraph.Graph(n=len(nodes), edges=edges)


def complete(*nodes):
    return list(itertools.combinations(nodes, 2))


def dense_pairs(nodes, density, seed=0):
    return np.argwhere(np.triu(np.random.default_rng(seed).random((nodes, nodes)) < density, 1))


def sparse_pairs(nodes, edges, seed=0):
    return np.random.default_rng(seed).integers(nodes, size=(edges, 2))


def write_pairs(path, pairs):
    path.write_text("".join(" ".join(map(str, row)) + "\n" for row in np.asarray(pairs).tolist()))
    return path


def groups_of(result):
    return [sorted(community.members) for community in result.communities]


def edges_of(graph):
    return {frozenset(pair) for pair in graph.ids[graph.pairs()[0]].tolist()}


def invoke(*arguments, **options):
    """Run the command in this process."""
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False, **options)


def invoke_json(*arguments):
    done = invoke(*arguments, "--json")
    assert done.exit_code == 0, done.stderr
    return json.loads(done.stdout)


def launch(*arguments, env=None, **options):
    """Start the command in a process of its own."""
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    return subprocess.Popen([*COMMAND, *map(str, arguments)], env=os.environ | (env or {}), **pipes | options)


def finish(process, text=None):
    try:
        stdout, stderr = process.communicate(text, timeout=240)
    finally:
        process.kill()
    return subprocess.CompletedProcess(process.args, process.returncode, stdout, stderr)


def during(phase, action):
    """A progress callback that acts once."""
    waiting = [action]
    return lambda progress: progress.phase == phase and waiting and waiting.pop()()


def interrupt():
    raise KeyboardInterrupt


def out_of_time(monkeypatch):
    """Options under which the time limit falls just as the search for further groups begins."""
    now = Clock.now
    leap = during("groups", lambda: monkeypatch.setattr(Clock, "now", lambda watch: now(watch) + 1e6))
    return {"time_limit": 1e5, "progress": leap}


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.1)
