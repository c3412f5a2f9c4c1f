"""Tables in Parquet."""

import contextlib
import itertools
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

from qcgraph.connectors.files.streams.file import File
from qcgraph.connectors.files.streams.file_part import FilePart
from qcgraph.connectors.objects.arrow_columns import arrow_cells
from qcgraph.connectors.objects.frame import Frame, arrow_frame
from qcgraph.connectors.rows.part import BATCH, Cells
from qcgraph.connectors.sniffing.sample import SAMPLE_ROWS
from qcgraph.errors import InputError, import_extra
from qcgraph.progress import Progress

_SHARE_AHEAD = 1 / 8
"""So many of the rows, decoded, take less memory than it later takes to build the graph."""


@contextlib.contextmanager
def _opened(file: File) -> Iterator[tuple[Path, Any]]:
    arrow = import_extra("pyarrow", "parquet", "Reading Parquet")
    parquet = import_extra("pyarrow.parquet", "parquet", "Reading Parquet")
    try:
        with file.plain() as path, parquet.ParquetFile(path) as table:
            yield path, table
    except InputError:
        raise
    except (arrow.ArrowException, OSError, ValueError, OverflowError) as error:
        raise file.error(f"cannot be read as Parquet: {error}") from None


def start_of(file: File) -> Frame:
    """A frame that has the length of the file, but only its first rows."""
    with _opened(file) as (_, table):
        first = next(table.iter_batches(SAMPLE_ROWS), None)
        frame = arrow_frame(table.schema_arrow.empty_table() if first is None else first)
        frame = replace(frame, length=table.metadata.num_rows, place=file.name)
        frame.sample  # noqa: B018  Damage shows here, where it can be reported.
        return frame


def whole(file: File) -> Frame:
    with _opened(file) as (_, table):
        return replace(arrow_frame(table.read()), place=file.name)


@dataclass(kw_only=True)
class ParquetPart(FilePart):
    def cells(self) -> Iterator[Cells]:
        with _opened(self.file) as (path, table):
            import pyarrow

            names, roles = table.schema_arrow.names, self.roles

            def cells_of(numbered: tuple[int, Any]) -> Cells:
                first, batch = numbered
                used = {column: pyarrow.repeat(value, len(batch)) for column, value in self.constants.items()}
                used |= {column: batch.column(names[column]) for column in roles.used if column not in used}
                return arrow_cells(used, roles, partial(self._refusal, first))

            stored = [names[column] for column in roles.used if column not in self.constants]
            yield from self.team.map(cells_of, self._batches(path, table.metadata, stored or names[:1]))

    def _batches(self, path: Path, metadata: Any, columns: list[str]) -> Iterator[tuple[int, Any]]:
        """Each with the number of its first row. Threads decode whole row groups, if those are small enough to hold."""
        from pyarrow.parquet import ParquetFile

        def batches_of(group: int) -> Iterator[Any]:
            with ParquetFile(path, metadata=metadata) as own:
                yield from own.iter_batches(BATCH, [group], columns, use_threads=False)

        groups, done = range(metadata.num_row_groups), 0
        largest = max((metadata.row_group(group).num_rows for group in groups), default=0)
        ahead = min(int(_SHARE_AHEAD * metadata.num_rows) // max(largest, 1), self.team.threads - 1)
        decoded = self.team.map(list, map(batches_of, groups), ahead) if ahead else map(batches_of, groups)
        for batch in itertools.chain.from_iterable(decoded):
            yield done, batch
            done += len(batch)
            self.file.share_read = done / metadata.num_rows
            self.file.monitor.report(Progress("read", done, metadata.num_rows, "rows"))

    def _refusal(self, first: int, row: int, cause: str) -> InputError:
        return InputError(f"{self.file.name}, row {first + row + 1}: {cause}")
