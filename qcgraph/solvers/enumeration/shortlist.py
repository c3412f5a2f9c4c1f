"""Holds the best groups of a long list."""

import numpy as np

from qcgraph.jit import Array
from qcgraph.results.groups import Batch

_LESSER_BITS = 32
"""A biclique's key has its smaller side above these, and its size in them."""


class Shortlist:
    """The `most` largest groups. Among equals, those that came first."""

    def __init__(self, most: int, sides: Array | None) -> None:
        self._most, self._sides = most, sides
        self._batches: list[Batch] = []
        self._places: list[Array] = [np.zeros(0, np.int64)]
        self._floor = -1
        """Only a group with a higher key can still get in."""
        self.seen = self.groups = self.members = 0
        """How many groups were offered, and how many groups and members are held."""

    def add(self, batch: Batch) -> None:
        places = np.flatnonzero(self._keys(batch) > self._floor)
        kept = batch if len(places) == batch.groups else batch.taken(places)
        if kept.groups:
            self._batches.append(kept)
            self._places.append(self.seen + places)
        self.seen += batch.groups
        self.groups, self.members = self.groups + kept.groups, self.members + len(kept.nodes)
        if self.groups >= (self._most if self._floor < 0 else 2 * self._most):
            self.trim()

    @property
    def least(self) -> int:
        """No group that is smaller can still get in."""
        return max(1, self._floor + 1 if self._sides is None else self._floor >> _LESSER_BITS)

    def trim(self) -> tuple[Batch, Array]:
        """The groups in the order in which they came, and each one's place in the whole list."""
        batch, places = Batch.joined(self._batches), np.concatenate(self._places)
        if batch.groups >= self._most:
            best = np.sort(self.ranking(batch)[: self._most])
            batch, places = batch.taken(best), places[best]
            self._floor = int(self._keys(batch).min())
        self._batches, self._places, self.groups, self.members = [batch], [places], batch.groups, len(batch.nodes)
        return batch, places

    def ranking(self, batch: Batch) -> Array:
        keys = self._keys(batch)
        # NumPy sorts 16-bit keys by radix, which is several times quicker.
        return np.argsort(-(keys.astype(np.int16) if keys.max(initial=0) < 2**15 else keys), kind="stable")

    def _keys(self, batch: Batch) -> Array:
        return batch.sizes if self._sides is None else batch.values(self._sides) << _LESSER_BITS | batch.sizes
