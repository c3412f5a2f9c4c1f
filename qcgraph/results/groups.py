"""Many groups of a graph's nodes, in a few arrays."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from qcgraph.jit import Array


class Batch(NamedTuple):
    nodes: Array
    """The members of one group after another. They ascend within a group, and a biclique's left side is first."""
    first: Array
    """Group i is `nodes[first[i]:first[i + 1]]`."""
    roots: Array
    """A member of each group. Groups that have the same root, and follow each other, are quick to check."""

    @classmethod
    def of(cls, nodes: Array, sizes: Array, roots: Array) -> "Batch":
        first = np.zeros(len(sizes) + 1, np.int64)
        np.cumsum(sizes, out=first[1:])
        return cls(nodes.astype(np.int32, copy=False), first, roots.astype(np.int32, copy=False))

    @classmethod
    def joined(cls, batches: Sequence["Batch"]) -> "Batch":
        parts = [(np.zeros(0, np.int32),) * 3, *((batch.nodes, batch.sizes, batch.roots) for batch in batches)]
        return cls.of(*map(np.concatenate, zip(*parts, strict=True)))

    @property
    def groups(self) -> int:
        return len(self.roots)

    @property
    def sizes(self) -> Array:
        return np.diff(self.first)

    def taken(self, places: Array) -> "Batch":
        """The groups at these places, in that order."""
        taken = Batch.of(self.nodes, sizes := self.first[places + 1] - self.first[places], self.roots[places])
        memberships = np.repeat(self.first[places] - taken.first[:-1], sizes)
        memberships += np.arange(len(memberships))
        return taken._replace(nodes=self.nodes[memberships])

    def on_left(self, sides: Array) -> Array:
        """How many members of each group are on the left."""
        return np.diff(np.concatenate([[0], np.cumsum(~sides[self.nodes])])[self.first])

    def values(self, sides: Array | None) -> Array:
        """What `--min-size` counts of each group: its members or, given two sides, those on its smaller side."""
        return self.sizes if sides is None else np.minimum(left := self.on_left(sides), self.sizes - left)

    def in_order(self, sides: Array | None) -> "Batch":
        """The same groups, with their members put in the order that `nodes` promises."""
        keys: Array = np.repeat(np.arange(self.groups) << 32, self.sizes) | self.nodes
        if sides is not None:
            keys |= sides[self.nodes].astype(np.int64) << 31
        keys.sort()
        return self._replace(nodes=(keys & (2**31 - 1)).astype(np.int32))
