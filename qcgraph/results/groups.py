"""An answer as columns. Solvers return it, checkers add their measurements to it, and every writer takes it."""

import itertools
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TypeAlias

import numpy as np

from qcgraph.jit import Array

Columns: TypeAlias = Mapping[str, Array]
"""By name, a value for each group. NaN or None stands for none."""


@dataclass(frozen=True, eq=False)
class Groups:
    offsets: Array
    """Group i is `members[offsets[i]:offsets[i + 1]]`."""
    members: Array
    """Node numbers. Once they are checked, they ascend within a group, and the left side is first."""
    columns: Columns = field(default_factory=dict)
    """Those that are called as a field of `Community` is become that field."""
    member_columns: Mapping[str, Array] = field(default_factory=dict)
    """Beside `members`: the properties to show."""

    @classmethod
    def of(cls, members: Array, sizes: Array, **columns: Array) -> "Groups":
        offsets = np.zeros(len(sizes) + 1, np.int64)
        np.cumsum(sizes, out=offsets[1:])
        return cls(offsets, members.astype(np.int32, copy=False), columns)

    @classmethod
    def listed(cls, groups: Sequence[Array], **columns: Array) -> "Groups":
        return cls.of(
            np.concatenate([np.zeros(0, np.int32), *groups]), np.array(list(map(len, groups)), int), **columns
        )

    @classmethod
    def labelled(cls, labels: Array) -> "Groups":
        """From a label for each node. Largest first."""
        _, first, group, sizes = np.unique(labels, return_index=True, return_inverse=True, return_counts=True)
        rank = np.argsort(np.lexsort((first, -sizes)))
        return cls.of(np.argsort(rank[group], kind="stable"), np.sort(sizes)[::-1])

    @classmethod
    def joined(cls, batches: Sequence["Groups"]) -> "Groups":
        """They have the same columns, and none for members."""
        if len(batches) < 2:
            return batches[0] if batches else cls.listed([])
        columns = {name: np.concatenate([batch.columns[name] for batch in batches]) for name in batches[0].columns}
        members = np.concatenate([batch.members for batch in batches])
        return cls.of(members, np.concatenate([batch.sizes for batch in batches]), **columns)

    def __len__(self) -> int:
        return len(self.offsets) - 1

    @property
    def sizes(self) -> Array:
        return self.offsets[1:] - self.offsets[:-1]

    def group_of_members(self) -> Array:
        return np.repeat(np.arange(len(self)), self.sizes)

    def with_columns(self, **columns: Array) -> "Groups":
        return replace(self, columns={**self.columns, **columns})

    def split(self, values: Array) -> list[Array]:
        """An array for each group, from a value for each member."""
        return [values[start:end] for start, end in itertools.pairwise(self.offsets.tolist())]

    def sums(self, counts: Array) -> Array:
        """For each group, the sum of a count for each member."""
        return np.diff(np.concatenate([[0], np.cumsum(counts, dtype=np.int64)])[self.offsets])

    def taken(self, places: Array) -> "Groups":
        """The groups at these places, in that order."""
        sizes = self.offsets[places + 1] - self.offsets[places]
        offsets = Groups.of(self.members, sizes).offsets
        rows = np.repeat(self.offsets[places] - offsets[:-1], sizes)
        rows += np.arange(len(rows))
        columns = {name: values[places] for name, values in self.columns.items()}
        return Groups(offsets, self.members[rows], columns, {n: v[rows] for n, v in self.member_columns.items()})

    def on_left(self, sides: Array) -> Array:
        """How many members of each group are on the left."""
        return self.sums(~sides[self.members])

    def least_sizes(self, sides: Array | None) -> Array:
        """What `--min-size` counts of each group: its members or, given two sides, those on its smaller side."""
        return self.sizes if sides is None else np.minimum(left := self.on_left(sides), self.sizes - left)

    def in_order(self, sides: Array | None) -> "Groups":
        """With the members in the order of checked groups. They must have no columns yet."""
        keys: Array = self.group_of_members() << 32 | self.members
        if sides is not None:
            keys |= sides[self.members].astype(np.int64) << 31
        keys.sort()
        return replace(self, members=(keys & (2**31 - 1)).astype(np.int32))


def objects(values: Iterable[object]) -> Array:
    """A column that holds each value as it is, even if that is a list."""
    return np.fromiter(values, object)
