"""Writes Parquet."""

from typing import Any, BinaryIO

import numpy as np
import pyarrow
import pyarrow.parquet

from qcgraph.jit import Array
from qcgraph.results import entities
from qcgraph.results.columns import Column, MemberTable, Per, flat

_ROW_GROUP = 1 << 18
"""Fewer rows make the file's footer long, and that is held in memory."""
_ASCENDING = ("community", "rank")


class ParquetWriter:
    def __init__(self, file: BinaryIO) -> None:
        self._file = file
        self._writer: pyarrow.parquet.ParquetWriter = None
        self._waiting: list[pyarrow.RecordBatch] = []
        self._by_node: dict[str, pyarrow.Array] = {}
        self._rows = 0

    def add(self, table: MemberTable) -> None:
        """Every table has the same columns and nodes, and the values of each column have the same type."""
        groups = table.groups
        places = {Per.GROUP: _wrapped(groups.group_of_members()), Per.NODE: _wrapped(groups.members)}
        self._rows += len(groups.members)
        arrays = {}
        for name, column in table.columns.items():
            if column.per is Per.NODE and self._rows < len(column.values):
                # There may be far more nodes than will ever be written.
                column = column.at(groups.members)
            values = self._by_node.get(name) if column.per is Per.NODE else None
            values = _converted(name, column, table) if values is None else values
            if column.per is Per.NODE:
                self._by_node[name] = values
            arrays[name] = values.take(places[column.per]) if column.per in places else values
        self._waiting.append(pyarrow.RecordBatch.from_pydict(arrays))
        if sum(map(len, self._waiting)) >= _ROW_GROUP:
            self._write_waiting()

    def close(self) -> None:
        if self._waiting:
            self._write_waiting()
        if self._writer is not None:
            self._writer.close()

    def _write_waiting(self) -> None:
        rows, self._waiting = pyarrow.Table.from_batches(self._waiting), []
        if self._writer is None:
            ascending = [name for name in _ASCENDING if name in rows.column_names]
            self._writer = pyarrow.parquet.ParquetWriter(
                self._file,
                rows.schema,
                use_dictionary=[name for name in rows.column_names if name not in ascending],
                column_encoding=dict.fromkeys(ascending, "DELTA_BINARY_PACKED"),
            )
        self._writer.write_table(rows)


def _converted(name: str, column: Column, table: MemberTable) -> pyarrow.Array:
    values, _, keys = column
    if values.dtype.kind in "if" and keys is None and not np.isnan(values).any():
        return _wrapped(values)
    listed: list[Any] = column.tolist()
    if name in entities.ID_COLUMNS and table.columns["node"].values.dtype == np.int64:
        return pyarrow.array(listed, pyarrow.int64())
    if name not in entities.ID_COLUMNS and name not in ("name", "side"):
        try:
            return pyarrow.array(listed)
        except (pyarrow.ArrowException, OverflowError, UnicodeError):
            pass  # A property may be a number on some nodes and text on others.
    texts = [None if value is None else str(flat(value)).encode(errors="replace") for value in listed]
    return pyarrow.array(texts, pyarrow.string())


def _wrapped(numbers: Array) -> pyarrow.Array:
    """`pyarrow.array` would import pandas, which takes more memory than a streamed list does."""
    data = pyarrow.py_buffer(np.ascontiguousarray(numbers))
    return pyarrow.Array.from_buffers(pyarrow.from_numpy_dtype(numbers.dtype), len(numbers), [None, data])
