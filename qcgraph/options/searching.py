"""The options that say how to search, and for how long."""

import contextlib
import math
import os
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

from qcgraph import cgroups
from qcgraph.errors import InputError
from qcgraph.problems.declaration import Declared, option
from qcgraph.problems.values import NUMBER, TEXT, Kind, native, number, real, unchecked, whole

if TYPE_CHECKING:
    from distributed import Client

_search = partial(option, panel="Search")


def _seconds(flag: str, value: object) -> float:
    if (seconds := number(flag, value)) < 0:
        raise InputError(f"{flag} must be a number of seconds, not {value!r}.")
    return seconds


def _settings(flag: str, given: object) -> dict[str, object]:
    """Any kind of number as one that JSON can hold. What is no number is left for its method to refuse."""
    if not isinstance(given, Mapping):
        raise InputError(f"{flag} must be a table of names and values, not {given!r}.")
    values = {str(name): native(value) for name, value in given.items()}
    return {name: v if isinstance(v, str | int) or math.isnan(real(v)) else real(v) for name, v in values.items()}


def _number_or_text(text: str) -> float | str:
    with contextlib.suppress(ValueError):
        return int(text) if text.isdecimal() else float(text)
    return text


@dataclass(frozen=True)
class Searching(Declared):
    method: str = _search(TEXT, "NAME", "Default: auto.", "auto")
    time_limit: float | None = _search(
        NUMBER._replace(check=_seconds), "SECONDS", "Search this long. Without a limit, stop when nothing improves."
    )
    max_steps: int | None = _search(
        whole(0, capped_at=2**61),
        "N",
        "Stop after this many steps. With the same --threads, any machine gives the same answer.",
    )
    target: float | None = _search(NUMBER, "VALUE", "Stop at this value. To choose a column, use --target-column.")
    seed: int = _search(whole(0), "N", "The random seed. Default: 0.", 0)
    threads: int = _search(whole(1, most=1024), "N", "Default: every usable core.")
    param: Mapping[str, object] | None = _search(
        Kind("Mapping[str, float]", _settings, named_values=_number_or_text),
        "NAME=VALUE",
        "A setting of the method's own. Repeatable.",
    )
    scheduler: "str | Client | None" = _search(
        unchecked("object"), "ADDRESS", "Search on the workers of this Dask scheduler."
    )
    """An address, or a client of Dask's."""

    def __post_init__(self) -> None:
        super().__post_init__()
        object.__setattr__(self, "threads", self.threads or usable_cores())

    def parameters(self) -> dict[str, object]:
        return super().parameters() | ({"param": dict(self.param)} if self.param else {})


def usable_cores() -> int:
    """The cores that this process may run on, within its container's quota."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return math.ceil(min(cores, cgroups.core_limit()))
