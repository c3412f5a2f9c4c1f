"""How much the groups of a list share with each other."""

from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from qcgraph.checks.checker import where
from qcgraph.jit import Array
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
    for one, other in np.unique(np.sort(_nested(groups, keys)), axis=0).tolist():
        yield f"one of groups {ids[one]} and {ids[other]} contains the other"


def _nested(groups: Groups, keys: Array) -> Array:
    """A row for each group that lies in another, with that other. It must be a home of the group's rarest member."""
    members, times = groups.members.astype(np.int64), np.bincount(groups.members)
    rarest = np.minimum.reduceat(times[members] << 32 | members, groups.offsets[:-1]) & 0xFFFFFFFF
    inner, places = _runs(np.searchsorted(keys, rarest << 32), times[rarest])
    outer = keys[places] & 0xFFFFFFFF
    pairs = np.column_stack([inner, outer])[(inner != outer) & (groups.sizes[inner] <= groups.sizes[outer])]
    pair, places = _runs(groups.offsets[pairs[:, 0]], groups.sizes[pairs[:, 0]])
    wanted = members[places] << 32 | pairs[pair, 1]
    is_missing = keys[np.searchsorted(keys, wanted).clip(max=len(keys) - 1)] != wanted
    nested: Array = pairs[np.bincount(pair[is_missing], minlength=len(pairs)) == 0]
    return nested


def _runs(begins: Array, lengths: Array) -> tuple[Array, Array]:
    """For each item of these runs: its run, and its place."""
    run = np.repeat(np.arange(len(begins)), lengths)
    return run, np.arange(len(run)) + (begins - np.cumsum(lengths) + lengths)[run]
