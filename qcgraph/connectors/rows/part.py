"""One file of an edge list, once its columns are understood."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from qcgraph.connectors.files.streams.file import File
from qcgraph.connectors.read_plan import ReadPlan
from qcgraph.connectors.sniffing.column_roles import ColumnRoles
from qcgraph.jit import Array
from qcgraph.options.reading import Reading

_JOINT = "\x1f"


class Rows(NamedTuple):
    data: Array
    spans: Array
    """For each row and each of `ColumnRoles.ids`: the start and end of its text in `data`."""
    weights: Array | None
    """NaN marks a weight that is not a number."""


@dataclass(frozen=True, kw_only=True)
class Part(ABC):
    """It holds no open file, so it can be sent to a Dask worker."""

    roles: ColumnRoles
    two_sided: bool
    directed: bool = True
    constants: Mapping[int, str] = field(default_factory=dict)
    """The columns that are not in the file but in its path, as in `source=ann/part-0.parquet`."""

    @abstractmethod
    def rows(self, file: File, reading: Reading, plan: ReadPlan) -> Iterator[Rows]: ...


def joined_to_datasets(data: Array, spans: Array) -> tuple[Array, Array]:
    """Each end as one text: its dataset, a joint, and its id."""
    joint = np.broadcast_to(np.array([len(data), len(data) + 1]), (len(spans), 2))
    pieces = np.stack([spans[:, 2], joint, spans[:, 0], spans[:, 3], joint, spans[:, 1]], axis=1).reshape(-1, 2)
    lengths = pieces[:, 1] - pieces[:, 0]
    ends = np.cumsum(lengths)
    places = np.repeat(pieces[:, 1] - ends, lengths) + np.arange(lengths.sum())
    bounds = np.column_stack([(ends - lengths)[::3], ends[2::3]]).astype(np.int32)
    return np.append(data, np.uint8(ord(_JOINT)))[places], bounds.reshape(-1, 2, 2)


def split_from_datasets(joined: Array) -> tuple[list[str], list[str]]:
    """The datasets and the ids."""
    pieces = [text.partition(_JOINT) for text in joined.tolist()]
    return [piece[0] for piece in pieces], [piece[2] for piece in pieces]
