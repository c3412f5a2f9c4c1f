"""The files of `--output`. Each is written whole or not at all."""

import contextlib
import os
import tempfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import BinaryIO, Protocol

from qcgraph.errors import InputError, import_extra
from qcgraph.results.columns import MemberTable
from qcgraph.results.result import Result
from qcgraph.results.writers.atomic_file import AtomicFile, atomic_file
from qcgraph.results.writers.csv_file import CsvWriter


class TableWriter(Protocol):
    """For a format that has a row for each member, and so can take its groups in batches."""

    def add(self, table: MemberTable) -> None: ...
    def close(self) -> None: ...


def _parquet_writer(file: BinaryIO) -> TableWriter:
    from qcgraph.results.writers.parquet_file import ParquetWriter

    return ParquetWriter(file)


def _graphml(result: Result) -> list[bytes]:
    from qcgraph.results.writers.graphml import graphml

    return [graphml(result)]


def _html(result: Result) -> list[bytes]:
    from qcgraph.results.report.page import page

    return [page(result).encode(errors="replace")]


_TABLES: dict[str, Callable[[BinaryIO], TableWriter]] = {".csv": CsvWriter, ".parquet": _parquet_writer}
_DOCUMENTS: dict[str, Callable[[Result], Iterable[bytes]]] = {
    ".json": lambda result: map(str.encode, result.json_pieces()),
    ".graphml": _graphml,
    ".html": _html,
}


class OutputFiles(contextlib.ExitStack):
    """When it ends, the files that were not moved to their places are removed."""

    def __init__(self, paths: Sequence[Path], groups_path: Path | None = None) -> None:
        super().__init__()
        self._groups_path = groups_path
        self._paths, self._streamed_groups = paths, 0
        self._tables: dict[Path, tuple[AtomicFile, TableWriter]] = {}
        self.can_stream = bool(paths) and all(path.suffix.lower() in _TABLES for path in paths)

    def stream(self, table: MemberTable) -> None:
        """Add the next batch of a list that is too long to hold."""
        for path in self._paths:
            with self._naming(path):
                self._table(path)[1].add(table)
        self._streamed_groups += len(table.groups)

    def finished(self, path: Path, result: Result) -> AtomicFile:
        """The whole file, still beside its place. A list that was interrupted does not wait for the disk."""
        with self._naming(path):
            if path == self._groups_path:
                from qcgraph.results.writers.row_tables import group_rows, write_rows

                whole = self.enter_context(atomic_file(path))
                write_rows(group_rows(result), path.suffix, whole.file)
            elif path.suffix.lower() in _DOCUMENTS:
                whole = self.enter_context(atomic_file(path))
                whole.file.writelines(_DOCUMENTS[path.suffix.lower()](result))
            else:
                is_filled = path in self._tables
                whole, writer = self._table(path)
                if not is_filled:
                    writer.add(result.table())
                writer.close()
            whole.finish(in_haste=result.stopped == "interrupted" and self._streamed_groups > 0)
        return whole

    def _table(self, path: Path) -> tuple[AtomicFile, TableWriter]:
        if path not in self._tables:
            whole = self.enter_context(atomic_file(path))
            self._tables[path] = whole, _TABLES[path.suffix.lower()](whole.file)
            self.callback(self._abandon, path)
        return self._tables[path]

    def _abandon(self, path: Path) -> None:
        whole, writer = self._tables[path]
        if not whole.file.closed:
            with contextlib.suppress(OSError):
                writer.close()

    @contextlib.contextmanager
    def _naming(self, path: Path) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            message = f"Cannot write {path}: {error.strerror or error}."
            if self._streamed_groups:
                message += f" It had {self._streamed_groups:,} groups. A higher --min-size or --top N lists fewer."
            raise InputError(message) from None


@contextlib.contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """One file on its own, which takes its place if the block ends well."""
    try:
        with atomic_file(path) as whole:
            yield whole.file
            whole.finish()
            whole.move_to(path)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror or error}.") from None


def check_writable(path: Path, inputs: Iterable[object]) -> None:
    if path.suffix.lower() == ".parquet":
        import_extra("pyarrow.parquet", "parquet", "Writing Parquet")
    try:
        if path.exists():
            if not path.is_file():
                raise InputError(f"Cannot write {path}: it is not a file.")
            if any(isinstance(p, str | os.PathLike) and os.path.isfile(p) and path.samefile(p) for p in inputs):
                raise InputError(f"Cannot write {path}: it is also an input.")
            path.open("ab").close()
        tempfile.TemporaryFile(dir=path.resolve().parent).close()
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}.") from None


def beside(path: Path) -> Path:
    """Where an answer goes that must not replace the file at `path`."""
    return path.with_name(f"{path.stem}.partial{path.suffix}")
