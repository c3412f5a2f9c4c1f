"""One file or frame of a table of edges, once its columns are understood."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from qcgraph.connectors.edge_columns import Refusal, Values
from qcgraph.connectors.sniffing.column_roles import ColumnRoles
from qcgraph.graph.graph import pick
from qcgraph.graph.node_table import NodeTable
from qcgraph.jit import Array
from qcgraph.jit.team import Team

BATCH = 1 << 16
_JOINT = "\x1f"


class Cells(NamedTuple):
    """Some rows as their source has them. An id is text, whatever type its column has."""

    data: Array
    spans: Array
    """For each row and each of `ColumnRoles.ids`: the start and end of its text in `data`. A gap has none."""
    values: Mapping[str, Values]
    """For each of `ColumnRoles.columns`."""
    refusal: Refusal
    times: Array | None = None
    """Once they have been read from `values`."""

    def only(self, rows: Array) -> "Cells":
        values = {name: np.asarray(own)[rows] for name, own in self.values.items()}
        times = pick(self.times, rows)
        return Cells(self.data, self.spans[rows], values, lambda row, cause: self.refusal(int(rows[row]), cause), times)


class Texts(NamedTuple):
    """One column of ids."""

    data: Array
    spans: Array


def side_by_side(columns: Sequence[Texts]) -> tuple[Array, Array]:
    """The `data` and `spans` of Cells."""
    starts = np.cumsum([0, *(len(column.data) for column in columns)]).tolist()
    spans = np.stack([column.spans + start for column, start in zip(columns, starts, strict=False)], axis=1)
    return np.concatenate([column.data for column in columns]), spans.astype(np.int32, copy=False)


@dataclass(kw_only=True)
class Part(ABC):
    roles: ColumnRoles
    two_sided: bool
    directed: bool = True
    team: Team = field(default_factory=Team)
    """The threads that it may read with."""

    @property
    def delimiter(self) -> str:
        """It tells whether 1,500 may be one and a half."""
        return ","

    @abstractmethod
    def cells(self) -> Iterator[Cells]: ...

    @abstractmethod
    def note(self, text: str) -> None:
        """Takes a sentence that can follow a file's name."""

    def progress(self) -> tuple[float, int]:
        """The share of it that has been read, and its bytes."""
        return 1, 1

    def as_given(self, nodes: NodeTable) -> NodeTable:
        """With the ids as the user has them, where those are more than their texts."""
        return nodes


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
