"""One view of the tables of pandas, Polars and Arrow."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from qcgraph.connectors.cells import text_of
from qcgraph.connectors.objects.arrow_columns import arrow_values
from qcgraph.connectors.sniffing.sample import SAMPLE_ROWS, Sample
from qcgraph.jit import Array

_SAMPLE_CELLS, _LEAST_SAMPLE_ROWS = 100_000, 12


@dataclass(frozen=True)
class Frame:
    labels: Sequence[Hashable]
    """Of the columns."""
    length: int
    column: Callable[[int, int], Array]
    """Takes a column's number, and how many of its rows are wanted."""
    index: tuple[int, ...] = ()
    """The columns that are the levels of a pandas index."""
    place: str = ""

    def texts(self, rows: int) -> list[tuple[str, ...]]:
        columns = (self.column(number, rows) for number in range(len(self.labels)))
        return list(zip(*map(_texts, columns), strict=True))

    @cached_property
    def sample(self) -> Sample:
        rows = min(SAMPLE_ROWS, max(_SAMPLE_CELLS // max(len(self.labels), 1), _LEAST_SAMPLE_ROWS))
        return Sample(list(map(text_of, self.labels)), self.texts(rows), self.length <= rows, self.place, self.index)


def _texts(values: Array) -> list[str]:
    if values.dtype.kind == "m":
        return ["0:00:00"] * len(values)
    if values.dtype.kind == "M":
        return [text.replace("NaT", "") for text in values.astype("datetime64[s]").astype(str).tolist()]
    return list(map(text_of, values.tolist()))


def pandas_frame(source: Any) -> Frame:
    """A frame, a series or a MultiIndex. An index that says more than the row's number follows the columns."""
    if hasattr(source, "levels"):
        source = source.to_frame(index=False, allow_duplicates=True)
    elif not hasattr(source, "columns"):
        source = source.to_frame("weight" if source.name is None else source.name)
    index, width = source.index, source.shape[1]
    counts = index.nlevels == 1 and index.name is None and index.dtype.kind == "i"
    levels = [] if counts and np.array_equal(index, np.arange(len(index))) else list(index.names)

    def column(number: int, rows: int) -> Array:
        values = source.iloc[:rows, number] if number < width else index[:rows].get_level_values(number - width)
        if getattr(values.dtype, "tz", None) is not None:  # With its zone, each would become an object.
            return np.asarray(values.to_numpy("datetime64[us]"))
        # Integers with gaps would become floats, which lose the last digits of long ids.
        masked = values.dtype.kind in "iub" and values.hasnans
        return np.asarray(values.to_numpy(object) if masked else values.to_numpy())

    return Frame([*source.columns, *levels], len(source), column, tuple(range(width, width + len(levels))))


def polars_frame(source: Any) -> Frame:
    source = source.collect() if type(source).__name__ == "LazyFrame" else source
    return Frame(source.columns, source.height, lambda number, rows: source.to_series(number).head(rows).to_numpy())


def arrow_frame(source: Any) -> Frame:
    """A table or a batch of records."""
    names = source.schema.names
    index = (source.schema.pandas_metadata or {}).get("index_columns", ())

    def column(number: int, rows: int) -> Array:
        return arrow_values(source.column(number).slice(0, rows))

    return Frame(names, source.num_rows, column, tuple(i for i, name in enumerate(names) if name in index))


def records_frame(source: Array) -> Frame:
    """A NumPy array with named fields. A field of two items, such as dedupe's `pairs`, is two columns."""
    columns: dict[Hashable, Array] = {}
    for name in source.dtype.names or ():
        values = source[name]
        columns |= {f"{name}_id_{i + 1}": values[:, i] for i in (0, 1)} if values.shape[1:] == (2,) else {name: values}
    arrays = list(columns.values())
    return Frame(list(columns), len(source), lambda number, rows: arrays[number][:rows])
