"""What a command leaves unimported, and that its short cut through the parser changes no value."""

import subprocess
import sys

import pytest
import typer

from dev.server import free_port
from qcgraph.cli import app, usage
from tests.support import PAYMENTS, ROOT

SCRIPT = """
import atexit, os, sys
from qcgraph.cli import main
os._exit = sys.exit
atexit.register(lambda: print(*sys.modules))
main()
"""


def imported_by(*arguments):
    done = subprocess.run([sys.executable, "-c", SCRIPT, *arguments], capture_output=True, text=True, cwd=ROOT)
    return set(done.stdout.splitlines()[-1].split())


def test_a_run_on_an_edge_list_imports_no_library_that_it_does_not_use():
    modules = imported_by("communities", PAYMENTS)
    assert "numba" in modules
    assert not modules & {"pydantic", "pandas", "igraph", "neo4j", "qcgraph.connectors.files.formats.readers"}


def test_the_driver_comes_without_pandas():
    modules = imported_by("info", f"bolt://127.0.0.1:{free_port()}")
    assert ("neo4j" in modules, modules & {"pandas", "pyarrow"}) == (True, set())


@pytest.mark.parametrize(
    "line",
    [
        "communities a.csv",
        "communities - --min-size 1e1 --time-limit=0.5 --no-header -q --type A --type B --output a.csv --top all",
        "cluster --missing -inf --uncertain-first --threshold auto --header -- -a.csv",
        "plex a.csv -s 2 --param a=1 --stream",
        "load a.csv neo4j: --type T --overwrite",
        "runs neo4j: ring",
        "runs neo4j:",
        "verify a.json a.csv --fixed b.csv",
    ],
)
def test_the_short_cut_takes_the_values_that_typer_would(line, monkeypatch):
    name, *arguments = line.split()
    command = typer.main.get_command(app).commands[name]

    def values():
        taken = command.make_context(name, list(arguments)).params
        return {
            key: list(value) if isinstance(value, tuple) else value
            for key, value in taken.items()
            if value is not None and value != () and value != []
        }

    quick = values()
    monkeypatch.setattr(usage.Command, "_took", lambda *_: False)
    defaults = {parameter.name: parameter.default for parameter in command.params if parameter.default is not None}
    assert defaults | quick == defaults | values()
