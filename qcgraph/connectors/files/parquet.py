"""Tables in Parquet."""

import contextlib
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from qcgraph.connectors.files.streams.file import File
from qcgraph.connectors.files.streams.file_part import FilePart
from qcgraph.connectors.objects.arrow_columns import arrow_cells
from qcgraph.connectors.objects.frame import Frame, arrow_frame
from qcgraph.connectors.rows.part import BATCH, Cells
from qcgraph.connectors.sniffing.sample import SAMPLE_ROWS
from qcgraph.errors import InputError, import_extra
from qcgraph.progress import Progress


@contextlib.contextmanager
def _opened(file: File) -> Iterator[Any]:
    arrow = import_extra("pyarrow", "parquet", "Reading Parquet")
    parquet = import_extra("pyarrow.parquet", "parquet", "Reading Parquet")
    try:
        with file.plain() as path, parquet.ParquetFile(path) as table:
            yield table
    except InputError:
        raise
    except (arrow.ArrowException, OSError, ValueError, OverflowError) as error:
        raise file.error(f"cannot be read as Parquet: {error}") from None


def start_of(file: File) -> Frame:
    """A frame that has the length of the file, but only its first rows."""
    with _opened(file) as table:
        first = next(table.iter_batches(SAMPLE_ROWS), None)
        frame = arrow_frame(table.schema_arrow.empty_table() if first is None else first)
        frame = replace(frame, length=table.metadata.num_rows, place=file.name)
        frame.sample  # noqa: B018  Damage shows here, where it can be reported.
        return frame


def whole(file: File) -> Frame:
    with _opened(file) as table:
        return replace(arrow_frame(table.read()), place=file.name)


@dataclass(kw_only=True)
class ParquetPart(FilePart):
    def cells(self) -> Iterator[Cells]:
        roles, done = self.roles, 0
        with _opened(self.file) as table:
            import pyarrow

            names = table.schema_arrow.names
            stored = [names[column] for column in roles.used if column not in self.constants]
            for batch in table.iter_batches(BATCH, columns=stored or names[:1]):
                used = {column: pyarrow.repeat(value, len(batch)) for column, value in self.constants.items()}
                used |= {column: batch.column(names[column]) for column in roles.used if column not in used}
                yield arrow_cells(used, roles, partial(self._refusal, done))
                done += len(batch)
                self.file.share_read = done / table.metadata.num_rows
                self.file.monitor.report(Progress("read", done, table.metadata.num_rows, "rows"))

    def _refusal(self, first: int, row: int, cause: str) -> InputError:
        return InputError(f"{self.file.name}, row {first + row + 1}: {cause}")
