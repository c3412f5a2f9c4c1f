"""Runs the examples in the manual, so that the output on each page is real. `make docs` refreshes it.

In a `console` block, a line that starts with `$ ` is a command and what follows is its output. A `cypher` or `python`
block is run if a `text` block follows it at once, which is then its output. A page's examples share one folder.
"""

import contextlib
import io
import re
import shlex
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import neo4j
from typer.testing import CliRunner

from dev import cypher
from dev.server import Unavailable, empty_database
from qcgraph.cli import app

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
NEO4J_PAGE = ROOT / "docs" / "fraud-rings.md"
"""The one page whose examples need an empty database."""

_LINES = r"(?:(?!```).*\n)*"
_BLOCK = re.compile(rf"^```(?:console\n({_LINES})|(cypher|python)\n({_LINES})```\n\n```text\n({_LINES}))```$", re.M)
_COMMAND = re.compile(r"^\$ ((?:.*\\\n)*.*)\n((?:(?!\$ ).*\n)*)", re.M)
_CLOCKS = re.compile(r"\bin \d+\.\d\d s\b|\d{4}-\d\d-\d\d \d\d:\d\d:\d\d|127\.0\.0\.1:\d+")
"""Durations, times and ports, which differ from run to run."""


class Example(NamedTuple):
    language: str
    code: str
    shown: slice
    """Where its output stands on the page."""


def examples_in(text: str) -> Iterator[Example]:
    for block in _BLOCK.finditer(text):
        if block[2]:
            yield Example(block[2], block[3], slice(*block.span(4)))
        else:
            for command in _COMMAND.finditer(text, *block.span(1)):
                yield Example("console", command[1], slice(*command.span(2)))


def _console(line: str) -> str:
    program, *arguments = shlex.split(line.replace("\\\n", " "))
    if program != "qcgraph":
        return subprocess.run(line, shell=True, check=True, stdout=subprocess.PIPE, text=True).stdout
    done = CliRunner().invoke(app, [*arguments, "--quiet"], env={"COLUMNS": None}, catch_exceptions=False)
    if done.exit_code:
        raise RuntimeError(f"{line} exited with {done.exit_code}: {done.stderr}")
    return done.stdout + done.stderr


@contextlib.contextmanager
def scratch_folder(driver: neo4j.Driver | None = None) -> Iterator[Callable[[Example], str]]:
    """Gives a function that runs an example there, and returns its output."""
    names: dict[str, Any] = {}

    def python(code: str) -> str:
        with contextlib.redirect_stdout(io.StringIO()) as printed:
            exec(code, names)
        return printed.getvalue()

    def query(code: str) -> str:
        assert driver is not None
        return cypher.answer(driver, code)

    def run(example: Example) -> str:
        runners = {"console": _console, "python": python, "cypher": query}
        return "".join(f"{line.rstrip()}\n" for line in runners[example.language](example.code).splitlines())

    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        Path("examples").symlink_to(ROOT / "examples")
        yield run


def refreshed(text: str, driver: neo4j.Driver | None = None) -> str:
    """The page with today's output. Output that differs only by the clock stays as it is."""
    parts, copied = [], 0
    with scratch_folder(driver) as run:
        for example in examples_in(text):
            output = run(example)
            if _CLOCKS.sub("", output) != _CLOCKS.sub("", text[example.shown]):
                parts += [text[copied : example.shown.start], output]
                copied = example.shown.stop
    return "".join([*parts, text[copied:]])


def main() -> None:
    for page in PAGES:
        if page != NEO4J_PAGE:
            page.write_text(refreshed(page.read_text("utf-8")), "utf-8")
    try:
        with empty_database() as driver:
            NEO4J_PAGE.write_text(refreshed(NEO4J_PAGE.read_text("utf-8"), driver), "utf-8")
    except Unavailable as error:
        sys.exit(f"{NEO4J_PAGE.name} was not refreshed. {error}")


if __name__ == "__main__":
    main()
