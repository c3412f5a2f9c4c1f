"""Holds the best groups of a long list."""

import numpy as np

from qcgraph.jit import Array
from qcgraph.results.groups import Groups

_LESSER_BITS = 32
"""A biclique's key has its smaller side above these, and its size in them."""


class Shortlist:
    """The `most` largest groups. Among equals, those that came first."""

    def __init__(self, most: int, sides: Array | None) -> None:
        self._most, self._sides = most, sides
        self._batches: list[Groups] = []
        self._places: list[Array] = [np.zeros(0, np.int64)]
        self._floor = -1
        """Only a group with a higher key can still get in."""
        self.seen = self.groups = self.members = 0
        """How many groups were offered, and how many groups and members are held."""

    def add(self, batch: Groups) -> None:
        places = np.flatnonzero(self._keys(batch) > self._floor)
        kept = batch if len(places) == len(batch) else batch.taken(places)
        if len(kept):
            self._batches.append(kept)
            self._places.append(self.seen + places)
        self.seen += len(batch)
        self.groups, self.members = self.groups + len(kept), self.members + len(kept.members)
        if self.groups >= (self._most if self._floor < 0 else 2 * self._most):
            self.trim()

    @property
    def least(self) -> int:
        """No group that is smaller can still get in."""
        return max(1, self._floor + 1 if self._sides is None else self._floor >> _LESSER_BITS)

    def trim(self) -> tuple[Groups, Array]:
        """The groups in the order in which they came, and each one's place in the whole list."""
        batch, places = Groups.joined(self._batches), np.concatenate(self._places)
        if len(batch) >= self._most:
            best = np.sort(self.ranking(batch)[: self._most])
            batch, places = batch.taken(best), places[best]
            self._floor = int(self._keys(batch).min())
        self._batches, self._places = [batch] if len(batch) else [], [places]
        self.groups, self.members = len(batch), len(batch.members)
        return batch, places

    def ranking(self, batch: Groups) -> Array:
        keys = self._keys(batch)
        # NumPy sorts 16-bit keys by radix, which is several times quicker.
        return np.argsort(-(keys.astype(np.int16) if keys.max(initial=0) < 2**15 else keys), kind="stable")

    def _keys(self, batch: Groups) -> Array:
        return batch.sizes if self._sides is None else batch.least_sizes(self._sides) << _LESSER_BITS | batch.sizes
