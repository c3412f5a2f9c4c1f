"""What lets a result be used as igraph's clusterings are, and as NetworkX's lists of communities."""

import itertools
from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterator
from typing import overload

import numpy as np

from qcgraph.graph.graph import Graph
from qcgraph.results.communities import CommunityList
from qcgraph.results.community import Community


class Clustering(ABC):
    source: Graph | None

    @property
    @abstractmethod
    def view(self) -> CommunityList: ...

    def __len__(self) -> int:
        return len(self.view)

    def __bool__(self) -> bool:
        """An answer with no group is still an answer."""
        return True

    def __iter__(self) -> Iterator[Community]:
        return iter(self.view)

    @overload
    def __getitem__(self, ranks: int) -> Community: ...
    @overload
    def __getitem__(self, ranks: slice) -> list[Community]: ...
    def __getitem__(self, ranks: int | slice) -> Community | list[Community]:
        return self.view[ranks]

    @property
    def membership(self) -> dict[Hashable, int | None]:
        """Each node's first group's id, or None. A result loaded from JSON knows only the members."""
        return self.view.membership(self.source)

    def to_sets(self) -> list[set[Hashable]]:
        """A partition, as NetworkX takes one. A node is in its first group only, and one with no group is alone."""
        sets: dict[int, set[Hashable]] = {}
        for node, label in zip(self.membership, self.to_labels(), strict=True):
            sets.setdefault(label, set()).add(node)
        return [sets[label] for label in sorted(sets)]

    def to_labels(self) -> list[int]:
        """The same partition as igraph takes one: a number from 0 for each node, in the order of `membership`."""
        ranks = {number: rank for rank, number in enumerate(self.view.groups.columns["id"].tolist())}
        alone = itertools.count(len(ranks))
        labels = [next(alone) if number is None else ranks[number] for number in self.membership.values()]
        return np.unique(labels, return_inverse=True)[1].tolist()
