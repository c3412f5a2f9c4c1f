"""How a run tells its caller what it is doing."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Progress:
    """One report to a `progress` callback.

    `phase` is "read", "build", "compile", "peel", "search", "groups", "list", "percolate" or "write". `done` counts
    that phase's `unit`, out of `total` if that is known. A search also reports its best `value` and its `bound`.
    """

    phase: str
    done: float = 0
    total: float | None = None
    unit: str = ""
    value: float | None = None
    bound: float | None = None
