"""Counts that several threads change at once."""

from typing import Any

from numba import types

from qcgraph.solvers.structures.intrinsics import Row, emits


@emits(types.int32, types.int32[::1], types.int64, types.int32)
def add(builder: Any, counts: Row, place: Any, amount: Any) -> Any:
    """Add an amount to a count, and return what it was before."""
    return builder.atomic_rmw("add", counts.address(place), amount, "monotonic")
