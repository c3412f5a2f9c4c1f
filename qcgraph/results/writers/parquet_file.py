"""Writes a long list of maximal groups as it is found, with the columns that a short one has."""

import contextlib
import csv
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from qcgraph.errors import InputError
from qcgraph.graph.graph import Graph
from qcgraph.jit import Array
from qcgraph.results.groups import Batch
from qcgraph.results.writers.atomic_file import Draft, draft_of
from qcgraph.results.writers.csv_file import Pieces, Rows
from qcgraph.results.writers.outputs import cell

_ROW_GROUP = 1 << 18
"""Rows of Parquet. Fewer make its footer long, and that is held in memory."""


class Stream(ABC):
    """It grows in a file of its own, which takes the place of the real one only at the end."""

    def __init__(self, graph: Graph, path: Path) -> None:
        self.graph, self.path, self.groups = graph, path, 0
        self._own = ["node", *["name"] * (graph.names is not None), *["side"] * (graph.sides is not None)]
        self.columns = ["community", "rank", *self._own, "size", "density"]

    @contextlib.contextmanager
    def opened(self) -> Iterator["Stream"]:
        """Unless its draft was moved, nothing is left behind."""
        with contextlib.ExitStack() as closing:
            with self._naming_the_file():
                self._draft = closing.enter_context(draft_of(self.path))
                self.file = self._draft.file
                closing.callback(self._abandon)
                self._begin()
            yield self

    def add(self, batch: Batch) -> None:
        with self._naming_the_file():
            self._add(batch)
        self.groups += batch.groups

    def drafted(self, in_haste: bool) -> Draft:
        with self._naming_the_file():
            self._end()
            self._draft.finish(in_haste)
        return self._draft

    @contextlib.contextmanager
    def _naming_the_file(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            hint = f" It had {self.groups:,} groups. A higher --min-size or --top N lists fewer." * (self.groups > 0)
            raise InputError(f"Cannot write {self.path}: {error.strerror or error}.{hint}") from None

    def _values(self, column: str, nodes: Array) -> list[Any]:
        graph = self.graph
        if column == "side" and graph.sides is not None:
            return np.where(graph.sides[nodes], "right", "left").tolist()
        return (graph.names if column == "name" and graph.names is not None else graph.ids)[nodes].tolist()

    @abstractmethod
    def _begin(self) -> None: ...

    @abstractmethod
    def _add(self, batch: Batch) -> None: ...

    def _end(self) -> None:
        """Write what is still held."""
        return

    def _abandon(self) -> None:
        return


class _Lines(list[str]):
    """A file for `csv.writer`, which writes each row in one call."""

    write = list.append


class _Csv(Stream):
    def _begin(self) -> None:
        self.file.write(",".join(self.columns).encode() + b"\r\n")
        endings = Pieces(self.graph.nodes + 1, lambda sizes: [b"%d,1.0\r\n" % size for size in sizes.tolist()])
        self._rows = Rows(Pieces(self.graph.nodes, self._cells), endings)

    def _cells(self, nodes: Array) -> list[bytes]:
        """Each node's own cells, with a comma after each."""
        are_numbers = self.graph.ids.dtype == np.int64
        if self._own == ["node"] and are_numbers:
            return [b"%d," % node for node in self.graph.ids[nodes].tolist()]
        columns = {column: self._values(column, nodes) for column in self._own}
        for column in columns.keys() & ({"name"} if are_numbers else {"name", "node"}):
            columns[column] = list(map(cell, columns[column]))
        rows = _Lines()
        csv.writer(rows).writerows(zip(*columns.values(), [""] * len(nodes), strict=True))
        return [row.removesuffix("\r\n").encode(errors="replace") for row in rows]

    def _add(self, batch: Batch) -> None:
        self.file.write(self._rows.of(batch, self.groups + 1))


class _Parquet(Stream):
    _writer: Any = None

    def _begin(self) -> None:
        import pyarrow.parquet

        self._waiting: list[Batch] = []
        self._written = 0
        self._by_node = [self._column(column) for column in self._own]
        kinds = [*[pyarrow.int64()] * 2, *(own.type for own in self._by_node), pyarrow.int64(), pyarrow.float64()]
        self._writer = pyarrow.parquet.ParquetWriter(
            self.file,
            pyarrow.schema(zip(self.columns, kinds, strict=True)),
            use_dictionary=self.columns[2:],
            column_encoding=dict.fromkeys(self.columns[:2], "DELTA_BINARY_PACKED"),
        )

    def _column(self, column: str) -> Any:
        import pyarrow

        if column == "node" and self.graph.ids.dtype == np.int64:
            return _wrapped(self.graph.ids)
        values = self._values(column, np.arange(self.graph.nodes))
        texts = [None if value is None else str(value).encode(errors="replace") for value in values]
        return pyarrow.array(texts, pyarrow.large_string())

    def _add(self, batch: Batch) -> None:
        self._waiting += [batch] * (batch.groups > 0)
        if sum(len(waiting.nodes) for waiting in self._waiting) >= _ROW_GROUP:
            self._write_waiting()

    def _write_waiting(self) -> None:
        import pyarrow

        batch, self._waiting = Batch.joined(self._waiting), []
        numbers = _wrapped(np.repeat(np.arange(batch.groups) + self._written + 1, batch.sizes))
        own = [values.take(_wrapped(batch.nodes)) for values in self._by_node]
        figures = map(_wrapped, (np.repeat(batch.sizes, batch.sizes), np.ones(len(batch.nodes))))
        self._writer.write_batch(pyarrow.RecordBatch.from_arrays([numbers, numbers, *own, *figures], self.columns))
        self._written += batch.groups

    def _end(self) -> None:
        if self._waiting:
            self._write_waiting()
        self._writer.close()

    def _abandon(self) -> None:
        if self._writer is not None:
            with contextlib.suppress(OSError):
                self._writer.close()


def _wrapped(numbers: Array) -> Any:
    """`pyarrow.array` would import pandas, which takes more memory than the list does."""
    import pyarrow

    data = pyarrow.py_buffer(np.ascontiguousarray(numbers))
    return pyarrow.Array.from_buffers(pyarrow.from_numpy_dtype(numbers.dtype), len(numbers), [None, data])


_KINDS: dict[str, type[_Csv | _Parquet]] = {".csv": _Csv, ".parquet": _Parquet}


def can_stream(paths: Sequence[Path]) -> bool:
    return bool(paths) and all(path.suffix.lower() in _KINDS for path in paths)


def stream_to(path: Path, graph: Graph) -> contextlib.AbstractContextManager[Stream]:
    return _KINDS[path.suffix.lower()](graph, path).opened()
