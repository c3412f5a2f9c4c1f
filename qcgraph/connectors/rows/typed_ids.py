"""The texts of ids that a source holds as numbers or as other Python objects."""

from collections.abc import Hashable
from decimal import Decimal
from uuid import UUID

import numpy as np

from qcgraph.connectors.cells import text_of
from qcgraph.connectors.rows.interner import SPACES
from qcgraph.connectors.rows.part import Texts
from qcgraph.errors import InputError
from qcgraph.graph.ids import plain
from qcgraph.jit import Array


def texts_of(values: Array, column: str, given: dict[str, Hashable], others: dict[Hashable, int]) -> Texts:
    """`given` learns the value behind each text, unless the column holds integers.

    Objects that are neither text nor numbers may print alike, so they go by their number in `others`.
    """
    import pandas as pd

    if values.dtype.kind == "f" and (np.abs(values) > 2 ** (np.finfo(values.dtype).nmant + 1)).any():
        raise InputError(f"The ids in {column} are floats, which cannot keep ids this large apart.")
    try:
        codes, distinct = pd.factorize(values)
    except TypeError as error:
        raise InputError(f"An id cannot be used: {error}.") from None
    if distinct.dtype.kind in "iu":
        padded = distinct.astype("S")
        starts = padded.itemsize * np.arange(len(padded))
        data, ends = padded.view(np.uint8), starts + np.strings.str_len(padded)
    else:
        pieces = [_text(plain(value), given, others).encode() for value in distinct.tolist()]
        lengths = np.fromiter(map(len, pieces), np.int64, len(pieces))
        data, ends = np.frombuffer(b"".join(pieces), np.uint8), np.cumsum(lengths)
        starts = ends - lengths
        if not data.all():
            raise InputError(f"An id in {column} holds a zero byte.")
    # A gap has the code -1, and so gets the last span.
    return Texts(data, np.append(np.column_stack([starts, ends]), [[0, 0]], axis=0).astype(np.int32)[codes])


def _text(value: Hashable, given: dict[str, Hashable], others: dict[Hashable, int]) -> str:
    if isinstance(value, str):
        value = value.strip(SPACES)
        text = value if value.isascii() else value.encode(errors="backslashreplace").decode()
    elif isinstance(value, int | float):
        value = int(value) if isinstance(value, float) and value.is_integer() else value
        text = text_of(value)
    elif isinstance(value, Decimal | UUID):
        text = text_of(value)
        value = int(text) if text.removeprefix("-").isdecimal() else value
    else:
        text = f"<{type(value).__name__} {others.setdefault(value, len(others))}>"
    given.setdefault(text, value)
    return text
