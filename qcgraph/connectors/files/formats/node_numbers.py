"""Reads the ends of edges in the formats that number their nodes from 1."""

import numpy as np

from qcgraph.connectors.files.delimited.scanner import Fields
from qcgraph.jit import Array


def node_numbers(batch: Fields, column: int, most: int, rows: Array | None = None) -> Array:
    """A column of numbers from 1 to `most`, less one. Only `rows` are read, if they are given."""
    rows = np.arange(len(batch.spans)) if rows is None else rows
    start, end = batch.spans[rows, column].T
    length = end - start
    values, sound = np.zeros(len(rows), np.int64), (length > 0) & (length <= 18)
    for place in range(min(int(length.max(initial=0)), 18)):
        digit = batch.data.take(start + place, mode="clip") - np.uint8(ord("0"))
        sound &= (digit <= 9) | (place >= length)
        values = np.where(place < length, 10 * values + digit, values)
    if len(wrong := rows[~sound | (values < 1) | (values > most)]):
        raise batch.error(wrong[0], f"{batch.field(wrong[0], column)!r} is not a node number from 1 to {most}.")
    return values - 1
