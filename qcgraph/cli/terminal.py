"""One command's use of the terminal: progress, output, errors, signals and the exit code."""

import contextlib
import json
import logging
import os
import re
import shutil
import signal
import sys
import threading
import time
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any, TextIO

import typer

from qcgraph.cli.layout import Table, wrapped
from qcgraph.errors import Error, InputError
from qcgraph.monitor import Monitor
from qcgraph.progress import Progress

if TYPE_CHECKING:
    from rich import progress as bars

_PHASES = {
    "read": "Reading",
    "build": "Building the graph",
    "compile": "Compiling",
    "peel": "Peeling",
    "search": "Searching",
    "groups": "Finding groups",
    "list": "Listing",
    "percolate": "Joining cliques",
    "write": "Writing",
}
_LOG_SECONDS = 5
_CONTROLS = re.compile("[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")


def printable(text: object) -> str:
    """Users' text cannot move the cursor, recolour the screen or reverse a line."""
    return _CONTROLS.sub(lambda control: ascii(control[0])[1:-1], str(text))


def _width() -> int:
    """COLUMNS, or else the terminal's, or else 80."""
    return shutil.get_terminal_size().columns


def _fitted(text: str, stream: TextIO) -> str:
    """A terminal would break a long line inside a word. A log keeps each message on one line."""
    return "\n".join(wrapped(printable(text), _width())) if stream.isatty() else printable(text)


def reopen_closed_streams() -> None:
    """Otherwise the next file to be opened would take a closed stream's number, and get what is printed."""
    if sys.stdout is None:
        # It is open for reading only, so that to print is still an error.
        sys.stdout = os.fdopen(os.open(os.devnull, os.O_RDONLY), "w")
    if sys.stderr is None:
        sys.stderr = os.fdopen(os.open(os.devnull, os.O_WRONLY), "w")


def _discard(stream: TextIO) -> None:
    """From now on, with what it still holds. Python would otherwise try to write that again when it exits."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def say(text: str) -> None:
    """A full log is no reason to stop a job."""
    try:
        print(text, file=sys.stderr, flush=True)
    except OSError:
        _discard(sys.stderr)


def warn(text: str) -> None:
    say(f"Warning: {printable(text)}")


def failed_to_print(error: OSError) -> InputError:
    _discard(sys.stdout)
    return InputError(f"Cannot write to standard output: {error.strerror}.")


def _refused_by_the_system(error: OSError) -> InputError:
    if "No usable temporary directory" in str(error):
        return InputError("There is no folder for temporary files. Set TMPDIR to one that can be written to.")
    return InputError(f"{error.filename}: {error.strerror}." if error.filename else f"{error.strerror or error}.")


class Terminal:
    """Takes `json` and `quiet` out of a command's options."""

    def __init__(self, options: dict[str, Any]) -> None:
        self.json, self.quiet = options.pop("json"), options.pop("quiet")
        self.exit_code = 0
        self._signal = 0
        self._display: bars.Progress | None = None
        self._said: set[str] = set()
        self._due = time.monotonic() + (0.3 if sys.stderr.isatty() else _LOG_SECONDS)

    def __enter__(self) -> "Terminal":
        for name in ("neo4j", "distributed"):
            logging.getLogger(name).addHandler(logging.NullHandler())
        for stream in (sys.stdout, sys.stderr):
            if hasattr(stream, "reconfigure"):
                stream.reconfigure(errors="backslashreplace")
        self._handlers = {number: signal.signal(number, self._interrupt) for number in (signal.SIGINT, signal.SIGTERM)}
        self._unraisable, sys.unraisablehook = sys.unraisablehook, self._swallowed
        return self

    def _interrupt(self, number: int, _: object) -> None:
        """The first signal ends the work in good order, and the second at once."""
        if self._signal:
            self._hide_progress()
            os._exit(128 + number)
        self._signal = number
        raise KeyboardInterrupt

    def _swallowed(self, unraisable: "sys.UnraisableHookArgs") -> None:
        """Python drops an interrupt that lands in a destructor or an LLVM callback, so it is sent again."""
        if unraisable.exc_type is not KeyboardInterrupt:
            return self._unraisable(unraisable)
        number, self._signal = self._signal, 0
        return threading.Timer(0.02, os.kill, (os.getpid(), number)).start()

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> None:
        self._hide_progress()
        if isinstance(error, MemoryError):
            error = InputError("Out of memory. Use a larger machine, or --min-size with --stream to load less.")
        if isinstance(error, OSError) and not isinstance(error, BrokenPipeError):
            error = _refused_by_the_system(error)
        if isinstance(error, Error):
            self.fail(error)
        elif self._signal:
            say("Interrupted.")
        elif isinstance(error, BrokenPipeError):
            os._exit(128 + signal.SIGPIPE)
        elif error is not None:
            return
        code = 128 + self._signal if self._signal else self.exit_code
        sys.unraisablehook = self._unraisable
        for number, handler in self._handlers.items():
            signal.signal(number, handler)
        raise typer.Exit(code)

    def monitoring(self) -> contextlib.AbstractContextManager[Monitor]:
        return Monitor(self.progress).listening()

    def fail(self, error: Error, prefix: str = "") -> None:
        self._hide_progress()
        say("\n".join(map(printable, f"Error: {prefix}{error}".split("\n"))))
        self.exit_code = self.exit_code or error.exit_code

    def show(self, data: object, *parts: str | Table, notes: Sequence[str] = ()) -> None:
        """Under --json print `data`, which may be pieces of JSON. Otherwise print the `parts`: sentences and tables."""
        self._hide_progress()
        try:
            self._print(data, parts)
        except BrokenPipeError:
            raise
        except OSError as error:
            self.fail(failed_to_print(error))
        for note in notes:
            if note not in self._said:
                self._said.add(note)
                say(_fitted(f"Note: {note}", sys.stderr))

    def _print(self, data: object, parts: Sequence[str | Table]) -> None:
        if self.json and isinstance(data, Iterator):
            sys.stdout.writelines(data)
        elif self.json and data is not None:
            print(json.dumps(data, check_circular=False))
        for part in () if self.json else parts:
            print(_fitted(part, sys.stdout) if isinstance(part, str) else "\n".join(part.lines(_width())))
        sys.stdout.flush()

    def progress(self, progress: Progress) -> None:
        if progress.phase == "compile" and not self.quiet and "compile" not in self._said:
            self._said.add("compile")
            say("Compiling kernels. They are kept for the next run.")
        if self.quiet or time.monotonic() < self._due:
            return
        line = ", ".join(_details(progress))
        line = _PHASES[progress.phase] + (f": {line}" if line else "")
        if sys.stderr.isatty():
            self._due = time.monotonic() + 0.1
            self._draw(line, progress)
        else:
            self._due = time.monotonic() + _LOG_SECONDS
            say(line)

    def _draw(self, line: str, progress: Progress) -> None:
        from rich import progress as bars
        from rich.console import Console

        if self._display is None:
            columns = (bars.SpinnerColumn(finished_text=" "), bars.BarColumn(24), bars.TextColumn("{task.description}"))
            self._display = bars.Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False)
            self._display.add_task(line)
            self._display.start()
        task = self._display.tasks[0]
        task.total, task.completed, task.description = progress.total, progress.done, line

    def _hide_progress(self) -> None:
        if self._display is not None:
            display, self._display = self._display, None
            display.stop()


def _details(progress: Progress) -> Iterator[str]:
    if progress.phase == "search":
        yield f"{progress.done:.0f} s, best {progress.value:,}"
        if progress.bound is not None:
            yield f"bound {progress.bound:,}"
        return
    if progress.total:
        yield f"{progress.done / progress.total:.0%}"
    elif progress.done:
        yield f"{progress.done:,.0f} {progress.unit}"
    if progress.phase == "groups" and progress.value:
        yield f"{progress.value:,} so far"
