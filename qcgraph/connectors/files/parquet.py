"""Tables in Parquet."""

import contextlib
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from qcgraph.connectors.files.delimited.scanner import BATCH
from qcgraph.connectors.files.streams.file import File
from qcgraph.connectors.objects.frame import Frame, arrow_frame
from qcgraph.connectors.read_plan import ReadPlan
from qcgraph.connectors.rows.part import Part, Rows
from qcgraph.connectors.sniffing.sample import SAMPLE_ROWS
from qcgraph.errors import InputError, import_extra
from qcgraph.jit import Array
from qcgraph.options.reading import Reading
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


@dataclass(frozen=True, kw_only=True)
class ParquetPart(Part):
    def rows(self, file: File, reading: Reading, plan: ReadPlan) -> Iterator[Rows]:
        with _opened(file) as table:
            import pyarrow

            names = dict(enumerate(table.schema_arrow.names))
            stored = [names[column] for column in self.roles.used if column not in self.constants]
            shown = [repr(names[column]) if column in names else "of its path" for column in self.roles.ids]
            done = 0
            for batch in table.iter_batches(BATCH, columns=stored or [names[0]]):
                used = [
                    pyarrow.repeat(self.constants[column], len(batch))
                    if column in self.constants
                    else batch.column(names[column])
                    for column in self.roles.used
                ]
                weights = None
                if self.roles.weight is not None:
                    weights = _weights(file, used.pop(), done, plan.weights == "yes")
                yield Rows(*_spans(file, used, shown, done), weights)
                done += len(batch)
                file.share_read = done / table.metadata.num_rows
                file.watch.report(Progress("read", done, table.metadata.num_rows, "rows"))


def _spans(file: File, ends: list[Any], names: list[str], done: int) -> tuple[Array, Array]:
    """The columns as text, so that an id is the same node whatever type each column has."""
    import pyarrow

    for name, column in zip(names, ends, strict=False):
        if pyarrow.types.is_floating(column.type) and (np.abs(column.to_numpy(zero_copy_only=False)) >= 2**53).any():
            raise file.error(f"column {name} holds ids as floats, which cannot keep ids this large apart.")
    whole = [c.cast("int64") if pyarrow.types.is_floating(c.type) and _is_whole(c) else c for c in ends]
    strings = pyarrow.concat_arrays([column.cast("string").fill_null("") for column in whole])
    offsets = np.frombuffer(strings.buffers()[1], np.int32)[: len(strings) + 1]
    data = np.frombuffer(strings.buffers()[2], np.uint8)[: offsets[-1]].copy()
    for place in np.flatnonzero(np.diff(offsets) == 0)[:1]:
        column, row = divmod(int(place), len(ends[0]))
        raise file.error(f"row {done + row + 1} has no value in column {names[column]}.")
    if not data.all():
        raise file.error("an id holds a zero byte.")
    spans = np.column_stack([offsets[:-1], offsets[1:]]).reshape(len(ends), -1, 2)
    return data, np.ascontiguousarray(spans.transpose(1, 0, 2))


def _is_whole(column: Any) -> bool:
    return bool((column.to_numpy(zero_copy_only=False) % 1 == 0).all())


def _weights(file: File, column: Any, done: int, required: bool) -> Array:
    import pyarrow

    try:
        # A 32-bit float goes through its text, so that 0.1 stays 0.1.
        column = column.cast("string") if column.type == pyarrow.float32() else column
        weights = column.cast("float64", safe=False).to_numpy(zero_copy_only=False)
    except pyarrow.ArrowException:
        if required:
            raise
        return np.full(len(column), np.nan)
    for row in np.flatnonzero(~(weights < np.inf))[: int(required)]:
        raise file.error(f"row {done + row + 1} has no weight that is a number.")
    return weights
