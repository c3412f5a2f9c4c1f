"""Looks for a connected set among those that an exact search lists."""

from collections.abc import Iterator

from qcgraph.jit import Array
from qcgraph.solvers.driver.lane import MILLISECOND, Answer, Lane
from qcgraph.solvers.structures.region import Region, is_connected

_EFFORT = 30 * MILLISECOND
"""This comes after the search, outside its budget, so it must be too short to notice."""


def connected_among(sets: Iterator[Array | None], region: Region, lane: Lane) -> Answer | None:
    """The first connected one of these sets of slots, if a brief look finds one."""
    lane.meter["checkpoint"] = lane.work + _EFFORT
    for slots in sets:
        if slots is not None and is_connected(region, slots):
            return Answer(len(slots), region.nodes[slots])
        lane.charge(5_000 if slots is None else 20_000 + region.counters["size"] ** 2)
        if lane.work >= lane.meter["checkpoint"]:
            break
    return None
