"""What the types of Arrow's columns mean, in a frame, a stream or a Parquet file."""

import contextlib
from collections.abc import Mapping
from typing import Any
from uuid import UUID

import numpy as np

from qcgraph.connectors.edge_columns import Refusal
from qcgraph.connectors.rows.part import Cells, Texts, side_by_side
from qcgraph.connectors.rows.typed_ids import texts_of
from qcgraph.connectors.sniffing.column_roles import ColumnRoles
from qcgraph.errors import InputError
from qcgraph.jit import Array

_UUID_BYTES = 16


def arrow_cells(columns: Mapping[int, Any], roles: ColumnRoles, refusal: Refusal) -> Cells:
    """`columns` has those that the roles use."""
    ids = [arrow_texts(columns[column], name) for column, name in zip(roles.ids, roles.id_names, strict=True)]
    values = {name: arrow_values(columns[column]) for name, column in roles.columns.items()}
    return Cells(*side_by_side(ids), values, refusal)


def arrow_values(column: Any) -> Array:
    """A type that NumPy lacks comes as text or else as gaps, so a column that nothing uses is never an error."""
    import pyarrow

    column = _decoded(column)
    with contextlib.suppress(pyarrow.ArrowException, ValueError, OverflowError):
        return column.to_numpy(zero_copy_only=False)
    with contextlib.suppress(pyarrow.ArrowException):
        return column.cast("string").to_numpy(zero_copy_only=False)
    return np.full(len(column), None)


def arrow_texts(column: Any, name: str) -> Texts:
    """Arrow has the text of all but floats ready, with no Python object for a cell."""
    import pyarrow

    column = _decoded(column)
    if pyarrow.types.is_floating(column.type):
        return texts_of(arrow_values(column), name, {}, {})
    if pyarrow.types.is_nested(column.type):
        raise InputError(f"The ids in {name} are of the type {column.type}, and must be text or numbers.")
    strings = column.cast("string")
    if pyarrow.types.is_decimal(column.type):
        from pyarrow import compute

        # With ten decimal places, 7 is written 7.0000000000 and 0 is written 0E-10.
        strings = compute.replace_substring_regex(strings, r"^(0)E-\d+$|(\.\d*[1-9])0+$|\.0+$", r"\1\2")
    strings = pyarrow.concat_arrays([strings.fill_null("")])
    offsets = np.frombuffer(strings.buffers()[1], np.int32)[: len(strings) + 1]
    data = np.frombuffer(strings.buffers()[2], np.uint8)[: offsets[-1]]
    if not data.all():
        raise InputError(f"An id in {name} holds a zero byte.")
    return Texts(data, np.column_stack([offsets[:-1], offsets[1:]]))


def _decoded(column: Any) -> Any:
    """Without a dictionary, and with UUIDs and other bytes of a fixed size as text."""
    import pyarrow

    if hasattr(column.type, "index_type"):
        column = column.cast(column.type.value_type)
    is_uuid = getattr(column.type, "extension_name", None) == "arrow.uuid"
    if not (is_uuid or pyarrow.types.is_fixed_size_binary(column.type)):
        return column
    column = column.combine_chunks() if hasattr(column, "chunks") else column
    coded = (column.storage if is_uuid else column).dictionary_encode()
    texts = [str(UUID(bytes=value)) if is_uuid else _text(value) for value in coded.dictionary.to_pylist()]
    return pyarrow.array(texts, "string").take(coded.indices)


def _text(value: bytes) -> str:
    if value.isascii() and value.decode().isprintable():
        return value.decode()
    return str(UUID(bytes=value)) if len(value) == _UUID_BYTES else f"0x{value.hex()}"
