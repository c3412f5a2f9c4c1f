"""The values of one kind in a table of subjects, and who has each."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from qcgraph.connectors.passing_over import distinct_links
from qcgraph.connectors.rows.interner import Interner
from qcgraph.graph.ids import TEXT
from qcgraph.jit import Array, int64, kernel

_MIX = -0x61C8864680B583EB
_BARE = np.array([ord(chr(byte).lower()) if chr(byte).isalnum() else 0 for byte in range(128)] + [*range(128, 256)])
"""For each byte: itself in lower case, or 0 for a space or a mark."""


class KindLinks(NamedTuple):
    """Subject `members[i]` has the value `texts[values[i]]`. A link repeats only if it has `columns`."""

    members: Array
    values: Array
    texts: Array
    unshared: int
    """The links that were left out."""
    columns: Mapping[str, Array] = {}


class NearTwins(NamedTuple):
    """Values that differ from another only in case, spaces or punctuation."""

    pairs: int
    first: str
    second: str


def numbers_of(interner: Interner, data: Array, spans: Array) -> Array:
    """For a single column. An Interner takes two spans at a time."""
    even = np.concatenate([spans, spans[: len(spans) % 2]])
    return interner.numbers(data, even.reshape(-1, 2, 2)).ravel()[: len(spans)]


class SharedValues:
    def __init__(self) -> None:
        self._interner = Interner()
        self._members, self._values = [np.zeros(0, np.int32)], [np.zeros(0, np.int32)]
        self._prints = [np.zeros((0, 2), np.int64)]
        self._columns: dict[str, list[Array]] = {}

    def add(self, members: Array, data: Array, spans: Array, columns: Mapping[str, Array]) -> None:
        """No span may be empty."""
        known = len(self._interner)
        values = numbers_of(self._interner, data, spans)
        prints = np.empty((len(self._interner) - known, 2), np.int64)
        _fingerprint(data, spans, values - known, _BARE, prints)
        self._members.append(members)
        self._values.append(values)
        self._prints.append(prints)
        for name, own in columns.items():
            self._columns.setdefault(name, []).append(own)

    def finish(self, least: int) -> tuple[KindLinks, NearTwins | None]:
        """The links to the values that at least so many subjects have."""
        rows = np.concatenate(self._members), np.concatenate(self._values)
        members, values = distinct_links(*rows)
        is_kept = np.bincount(values, minlength=len(self._interner)) >= least
        twins = _near_twins(np.concatenate(self._prints))
        is_wanted = is_kept.copy()
        is_wanted[twins[:1]] = True
        texts = self._interner.finish(is_wanted, warns=False)[0].astype(TEXT)
        examples = texts[np.cumsum(is_wanted)[np.sort(twins[:1]).ravel()] - 1].tolist()
        kept, place = is_kept[values], np.cumsum(is_kept, dtype=np.int32) - 1
        unshared = int((~kept).sum())
        if self._columns:
            (members, values), kept = rows, is_kept[rows[1]]
        columns = {name: np.concatenate(parts)[kept] for name, parts in self._columns.items()}
        links = KindLinks(members[kept], place[values[kept]], texts[is_kept[is_wanted]], unshared, columns)
        return links, NearTwins(len(twins), *examples) if examples else None


def _near_twins(prints: Array) -> Array:
    """Pairs of values, the earliest first. Marks that only move make no twins: 1.23.4.5 is not 12.3.4.5."""
    order = np.argsort(prints[:, 0])
    bare, total = prints[order].T
    at = np.flatnonzero((bare[1:] == bare[:-1]) & (bare[1:] != 0) & (total[1:] != total[:-1]))
    pairs = np.column_stack([order[at], order[at + 1]])
    return pairs[np.argsort(pairs.min(axis=1), kind="stable")]


@kernel
def _fingerprint(data: Array, spans: Array, places: Array, bare: Array, prints: Array) -> None:
    """For each span whose place is not negative: a hash of its `bare` bytes, and the sum of all its bytes."""
    for i in range(len(spans)):
        if places[i] >= 0:
            hashed = total = 0
            for at in range(spans[i, 0], spans[i, 1]):
                total += int64(data[at])
                if bare[data[at]]:
                    hashed = ((hashed ^ (hashed >> 29)) + bare[data[at]]) * _MIX
            prints[places[i], 0], prints[places[i], 1] = hashed, total
