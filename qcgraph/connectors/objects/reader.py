"""Hands an object in memory to the code that can read its kind."""

import contextlib
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from qcgraph.connectors.edge_table import EdgeTable
from qcgraph.connectors.objects import frame, graphs, matrices, pairs
from qcgraph.connectors.objects.arrow_stream import read_stream
from qcgraph.connectors.objects.frame_reader import read_frame
from qcgraph.connectors.read_plan import ReadPlan
from qcgraph.connectors.source import TableSource
from qcgraph.errors import InputError
from qcgraph.jit import Array
from qcgraph.monitor import Monitor
from qcgraph.options.reading import Reading
from qcgraph.problems.declaration import SourceKind

_SMALL_ROWS = 1_000_000


class ObjectSource(TableSource):
    def __init__(self, given: object, reading: Reading) -> None:
        super().__init__(reading)
        self._given, self.name = given, f"the {type(given).__name__}"
        # To ask a query for its shape would run it.
        is_query = hasattr(type(given), "__arrow_c_stream__") and not hasattr(type(given), "__array__")
        self.is_small = not is_query and getattr(given, "shape", (0,))[0] <= _SMALL_ROWS

    def table(self, plan: ReadPlan, monitor: Monitor) -> contextlib.AbstractContextManager[EdgeTable]:
        return contextlib.nullcontext(read_object(self._given, self.reading, plan, monitor))


def read_object(source: Any, reading: Reading, plan: ReadPlan, monitor: Monitor) -> EdgeTable:
    """The kind of object is told by its module, so that no library is imported just to ask."""
    shape = (reading.format or "").lower()
    others = replace(reading, format=None) if shape in ("matrix", "edges") else reading
    others.refuse_unless_for(SourceKind.FRAME, "a graph in memory")
    libraries = {kind.__module__.partition(".")[0] for kind in type(source).__mro__}
    if table := _as_frame(source, libraries):
        return read_frame(table, reading, plan, monitor)
    # A series offers a stream too, but of one column's values.
    if hasattr(type(source), "__arrow_c_stream__") and libraries.isdisjoint(("pandas", "polars")):
        return read_stream(source, reading, plan, monitor)
    others.refuse_unless_for(SourceKind.OBJECT, "anything but a table")
    if "igraph" in libraries and hasattr(source, "vs"):
        reading.refuse(("format",), "a graph of igraph")
        return graphs.read_igraph(source, reading, plan, monitor)
    if "networkx" in libraries and hasattr(source, "adj"):
        reading.refuse(("format",), "a graph of NetworkX")
        return graphs.read_networkx(source, reading, plan, monitor)
    if "scipy" in libraries and hasattr(source, "tocoo") and shape != "edges":
        return matrices.read_sparse(source, plan, monitor)
    if isinstance(source, np.ndarray) and source.ndim == 2:
        return _read_array(np.asarray(np.ma.filled(source, 0)), shape, plan, monitor)
    if (array := _as_matrix(source, shape, plan, monitor)) is not None:
        return matrices.read_dense(array, (None, None), plan, monitor)
    if isinstance(source, Iterable) and not isinstance(source, bytes | Mapping):
        return pairs.read_rows(source, plan, monitor)
    raise InputError(
        f"Cannot read a graph from {type(source).__name__}. Give a path, a Neo4j address or driver, an igraph "
        "or NetworkX graph, a frame of pandas, Polars or Arrow, an Arrow stream, a matrix, or a sequence of pairs."
    )


def _as_frame(source: Any, libraries: set[str]) -> frame.Frame | None:
    if "pandas" in libraries:
        scored_pairs = hasattr(getattr(source, "index", None), "levels") and source.ndim == 1 and source.dtype != object
        if hasattr(type(source), "columns") or hasattr(source, "levels") or scored_pairs:
            return frame.pandas_frame(source)
    if "polars" in libraries and hasattr(type(source), "columns"):
        return frame.polars_frame(source)
    if "pyarrow" in libraries and hasattr(source, "num_rows"):
        return frame.arrow_frame(source)
    if isinstance(source, np.ndarray) and source.dtype.names and source.ndim == 1:
        return frame.records_frame(source)
    return None


def _read_array(array: Array, shape: str, plan: ReadPlan, monitor: Monitor) -> EdgeTable:
    if shape == "matrix" or (shape != "edges" and matrices.is_matrix(array, plan, monitor.notes.add)):
        return matrices.read_dense(array, (None, None), plan, monitor)
    if array.shape[1] not in (2, 3):
        return pairs.read_rows(array, plan, monitor)
    return pairs.read_positions(array[:, 0], array[:, 1], array[:, 2] if array.shape[1] == 3 else None, plan, monitor)


def _as_matrix(source: Any, shape: str, plan: ReadPlan, monitor: Monitor) -> Array | None:
    """A square list of lists of numbers, if it is a matrix. Tuples are edges."""
    if shape == "matrix":
        with contextlib.suppress(ValueError, TypeError):
            if (array := np.array(list(source))).ndim == 2:
                return array
        raise InputError("--format matrix needs rows of equal length.")
    if shape or not isinstance(source, list) or len(source) < 3:
        return None
    if not all(isinstance(row, list) and len(row) == len(source) for row in source):
        return None
    notes: list[str] = []
    with contextlib.suppress(ValueError):
        if (array := np.array(source)).ndim == 2 and matrices.is_matrix(array, plan, notes.append):
            for note in notes:
                monitor.notes.add(note)
            return array
    return None
