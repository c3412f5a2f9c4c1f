"""The edges as a source gives them: with their direction, their repeats and their columns."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from qcgraph.connectors.sharing import Sharing
from qcgraph.graph.node_table import NodeTable
from qcgraph.jit import Array


class EdgeBatch(NamedTuple):
    pairs: Array
    """A row for each edge: the places of its source and its target among the table's nodes."""
    columns: Mapping[str, Array]
    """Those of `edge_columns.COLUMNS` that every row has a value in."""
    directed: bool

    def only(self, rows: Array) -> "EdgeBatch":
        return EdgeBatch(self.pairs[rows], {name: values[rows] for name, values in self.columns.items()}, self.directed)


def joined(batches: Sequence[EdgeBatch]) -> EdgeBatch:
    """With the columns that all have. It is directed if any is."""
    names = [name for name in batches[0].columns if all(name in batch.columns for batch in batches)] if batches else []
    columns = {name: np.concatenate([batch.columns[name] for batch in batches]) for name in names}
    pairs = np.concatenate([np.zeros((0, 2), np.int32), *(batch.pairs for batch in batches)])
    return EdgeBatch(pairs, columns, any(batch.directed for batch in batches))


class EdgeTable(ABC):
    """Its nodes and its description are whole only once its batches have been read."""

    description = ""
    """What the source was taken to be, such as "ends from 'payer' and 'payee', no weights"."""
    unused_weights: str | None = None
    is_part = False
    """These two are as in a Graph."""
    are_payments = False
    """Whether the weights add up even if every pair has the same one in both directions."""
    sharing: Sharing | None = None
    untimed: tuple[str, ...] = ()
    """The kinds and types that have no times, though others have. Their batches lack that column."""
    streamed_bytes: int | None = None
    """The size of a table that is read anew for each pass, and so need not fit in memory."""
    side_table: Callable[[NodeTable], NodeTable] | None = None
    """Adds what tables of nodes say."""

    @abstractmethod
    def batches(self) -> Iterator[EdgeBatch]:
        """Every call starts from the first row, and numbers the nodes in the same way."""

    @abstractmethod
    def count_nodes(self) -> int:
        """Those that have been met so far."""

    @abstractmethod
    def own_nodes(self, kept: Array | None) -> NodeTable:
        """Only a streamed table is asked for less than all of them."""

    def share_read(self) -> float:
        return 1

    def nodes(self, kept: Array | None = None) -> NodeTable:
        """It may be called only once."""
        nodes = self.own_nodes(kept)
        return nodes if self.side_table is None else self.side_table(nodes)


class EdgeValues(NamedTuple):
    """The columns of edges that are all in memory, and what to say of them."""

    columns: Mapping[str, Array] = {}
    phrase: str = "no weights"
    unused_weights: str | None = None


class ListedEdges(EdgeTable):
    """A table that has been read whole."""

    def __init__(self, title: str, nodes: NodeTable, pairs: Array, values: EdgeValues, directed: Array | bool) -> None:
        """`directed` is for all the edges, or for each."""
        self.description, self.unused_weights = f"{title}, {values.phrase}", values.unused_weights
        self._nodes, self._directed = nodes, directed
        self._edges = EdgeBatch(pairs.reshape(-1, 2), values.columns, bool(np.any(directed)))

    def batches(self) -> Iterator[EdgeBatch]:
        if self._edges.directed and not np.all(self._directed):
            yield self._edges.only(np.flatnonzero(self._directed))
            yield self._edges.only(np.flatnonzero(np.logical_not(self._directed)))._replace(directed=False)
        else:
            yield self._edges

    def count_nodes(self) -> int:
        return len(self._nodes.ids)

    def own_nodes(self, kept: Array | None) -> NodeTable:
        del self._edges  # The builder frees them as it goes.
        return self._nodes
