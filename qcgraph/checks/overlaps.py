"""How much the groups of a list share with each other."""

from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from qcgraph.checks.checker import where
from qcgraph.problems.values import ceilings
from qcgraph.results.groups import Groups


def overlap_faults(groups: Groups, overlap: Fraction) -> Iterator[str]:
    """A group may share so much with the groups before it, and none may contain another."""
    ids, sizes = groups.columns["id"].tolist(), groups.sizes
    keys = np.sort(groups.members.astype(np.int64) << 32 | groups.group_of_members())
    nodes, homes = keys >> 32, keys & 0xFFFFFFFF
    is_repeat = np.diff(nodes, prepend=-1) == 0
    common = np.bincount(homes[is_repeat], minlength=len(sizes))
    for rank, shared, size in where(sizes - common < ceilings(1 - overlap, sizes), common, sizes):
        yield f"group {ids[rank]} shares {shared} of its {size} members with earlier groups"
    is_shared = is_repeat | np.roll(is_repeat, -1)
    pairs = set()
    for rank in np.flatnonzero(np.bincount(homes[is_shared], minlength=len(sizes)) == sizes).tolist():
        members = groups.members[groups.offsets[rank] : groups.offsets[rank + 1]].astype(np.int64)
        spans = zip(np.searchsorted(nodes, members), np.searchsorted(nodes, members, "right"), strict=True)
        others, counts = np.unique(np.concatenate([homes[begin:end] for begin, end in spans]), return_counts=True)
        holders = others[(counts == len(members)) & (others != rank)].tolist()
        pairs |= {(min(rank, other), max(rank, other)) for other in holders}
    for one, other in sorted(pairs):
        yield f"one of groups {ids[one]} and {ids[other]} contains the other"
