"""Says which tabu nodes are freed at each step, without a look at the others."""

from typing import NamedTuple

import numpy as np

from qcgraph.jit import Array, int64, step

LENGTH = 128
"""A tenure is cut to fit."""


class TabuExpiry(NamedTuple):
    """A timing wheel: a linked list of nodes for each of the coming steps."""

    due: Array
    """By step, modulo the length: a node that is freed then, or -1."""
    also_due: Array
    """By node: another that is freed at the same step, or -1."""


def new_expiry(nodes: int) -> TabuExpiry:
    return TabuExpiry(np.full(LENGTH, -1, np.int32), np.zeros(nodes, np.int32))


@step
def schedule(expiry: TabuExpiry, v: int, counters: int, tenure: int) -> None:
    """The node must not be tabu already."""
    when = (counters + 1 + min(tenure, LENGTH - 2)) % LENGTH
    expiry.also_due[v], expiry.due[when] = expiry.due[when], v


@step
def pop_expired(expiry: TabuExpiry, counters: int) -> int:
    """Take off one of the nodes that are due, or return -1."""
    v = int64(expiry.due[counters % LENGTH])
    if v >= 0:
        expiry.due[counters % LENGTH] = expiry.also_due[v]
    return v
