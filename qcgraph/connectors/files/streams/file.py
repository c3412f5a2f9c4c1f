"""A file's bytes, whatever it is packed in."""

import contextlib
import itertools
import re
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import IO

from qcgraph.connectors.files.streams import archives
from qcgraph.errors import InputError, did_you_mean
from qcgraph.monitor import Monitor
from qcgraph.progress import Progress

_SHORTEST_ARCHIVE = 8


class File:
    """A file that can be read any number of times."""

    def __init__(self, path: Path, name: str, monitor: Monitor) -> None:
        self.path, self.name, self.monitor = path, name, monitor
        self.size = path.stat().st_size if path.exists() else 0
        self.share_read = 0.0
        self._unpacker = archives.Unpacker(self.size, self.note)

    def __reduce__(self) -> tuple[Callable[[Path, str], "File"], tuple[Path, str]]:
        """A Dask worker opens it for itself."""
        return _reopened, (self.path.absolute(), self.name)

    @property
    def suffix(self) -> str:
        """The ending that tells the format, in lower case: `.csv` for `Edges.CSV.gz`."""
        name = Path((self._unpacker.member or self.name).lower())
        return next((suffix for suffix in reversed(name.suffixes) if suffix not in archives.SUFFIXES), "")

    def error(self, cause: str, line: int | None = None, text: str | None = None) -> InputError:
        place = self.name if line is None else f"{self.name}, line {line}"
        shown = "" if text is None else f"\n  {text[:200]!r}{'...' if len(text) > 200 else ''}"
        return InputError(f"{place}: {cause}{shown}")

    def note(self, text: str) -> None:
        self.monitor.notes.add(f"{self.name}: {text}")

    def blocks(self, size: int = 1 << 22, report: bool = True) -> Iterator[bytes]:
        try:
            raw = self.path.open("rb")
        except OSError as error:
            raise self.error(f"cannot be read: {error.strerror}.") from None
        try:
            with raw, self._unpacker.opened(raw) as stream:
                if self.size < _SHORTEST_ARCHIVE and Path(self.name).suffix.lower() in archives.SUFFIXES:
                    raise EOFError("it is too short to be an archive")
                while block := stream.read(size):
                    if report:
                        self.share_read = raw.tell() / self.size
                        self.monitor.report(Progress("read", raw.tell(), self.size, "bytes"))
                    yield block
        except archives.Refusal as refusal:
            raise self.error(str(refusal)) from None
        except archives.DAMAGE as error:
            raise self.error(f"is truncated or damaged ({error}). Fetch it again.") from None

    def head(self, size: int = 1 << 16) -> bytes:
        with contextlib.closing(self.blocks(size, report=False)) as blocks:  # type: ignore[type-var]
            return next(blocks, b"")

    @contextlib.contextmanager
    def plain(self) -> Iterator[Path]:
        """The path of the unpacked bytes, for libraries that want a file of their own."""
        if not self._is_packed():
            yield self.path
            return
        with temporary_copy(self.name, lambda target: target.writelines(self.blocks())) as path:
            yield path

    def is_longer_than(self, size: int) -> bool:
        """Whether it has more bytes than this once it is unpacked."""
        if not self._is_packed():
            return self.size > size
        return any(total > size for total in itertools.accumulate(map(len, self.blocks(report=False))))

    def _is_packed(self) -> bool:
        self.head(1)
        return self._unpacker.is_packed


def _reopened(path: Path, name: str) -> File:
    return File(path, name, Monitor())


@contextlib.contextmanager
def temporary_copy(name: str, write: Callable[[IO[bytes]], None]) -> Iterator[Path]:
    """A file that `write` has filled from the source called `name`."""
    with contextlib.ExitStack() as stack:
        try:
            path = Path(stack.enter_context(tempfile.TemporaryDirectory()), "copy")
            with path.open("wb") as target:
                write(target)
        except OSError as error:
            raise InputError(
                f"{name}: cannot be copied to a temporary folder: {error.strerror}. "
                "Set TMPDIR to a folder that can be written and has room."
            ) from None
        yield path


def _piped(name: str, path: Path) -> Iterator[bytes]:
    if name == "-" and (sys.stdin is None or sys.stdin.closed):
        raise InputError("Standard input is closed. Pipe the edges in, or name a file.")
    try:
        with contextlib.nullcontext(sys.stdin.buffer) if name == "-" else path.open("rb") as stream:
            while block := stream.read(1 << 16):
                yield block
    except OSError as error:
        raise InputError(f"{'standard input' if name == '-' else name}: cannot be read: {error.strerror}.") from None


@contextlib.contextmanager
def open_file(name: str, monitor: Monitor) -> Iterator[File]:
    """Standard input (`-`) and pipes are copied aside first, since sniffing reads the start twice."""
    path = Path(name)
    try:
        if name.startswith("~"):
            path = path.expanduser()
        regular = name != "-" and path.is_file()
        if name != "-" and not path.exists():
            beside = [item.name for item in path.parent.iterdir()] if path.parent.is_dir() else []
            is_host = re.fullmatch(r"[\w.-]+:\d+|localhost", name)
            hint = f"For Neo4j, write neo4j://{name}." if is_host else did_you_mean(path.name, beside)
            raise InputError(f"{name}: there is no such file. {hint}".strip())
    except (OSError, RuntimeError, ValueError) as error:
        if isinstance(error, InputError):
            raise
        raise InputError(f"{name[:200]}: cannot be read: {getattr(error, 'strerror', error)}.") from None
    if regular:
        yield File(path, name, monitor)
        return
    shown = "standard input" if name == "-" else name
    with temporary_copy(shown, lambda target: target.writelines(_piped(name, path))) as copy:
        yield File(copy, shown, monitor)
