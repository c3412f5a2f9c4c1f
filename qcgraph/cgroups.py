"""The limits that a container or a systemd unit sets on this process. Linux keeps them in control groups."""

import contextlib
import math
from collections.abc import Iterator
from pathlib import Path

MEMBERSHIP, ROOT = Path("/proc/self/cgroup"), Path("/sys/fs/cgroup")


def _folders(controller: str) -> Iterator[Path]:
    """This process's group and those above it, whose limits hold too. Version 1 has a tree for each controller."""
    try:
        lines = MEMBERSHIP.read_text().splitlines()
    except OSError:
        return
    for line in lines:
        _, controllers, group = line.split(":", 2)
        if not controllers or controller in controllers.split(","):
            own = Path(group.lstrip("/"))
            yield from (ROOT / controllers / folder for folder in (own, *own.parents))


def _numbers(folder: Path, *files: str) -> list[int]:
    """What those of the files that exist hold. A limit that is not set is "max" or -1."""
    words = []
    for file in files:
        with contextlib.suppress(OSError):
            words += (folder / file).read_text().split()
    return list(map(int, words)) if all(map(str.isdecimal, words)) else []


def memory_limit() -> float:
    """In bytes."""
    limits = [_numbers(folder, "memory.max", "memory.limit_in_bytes") for folder in _folders("memory")]
    return min((limit[0] for limit in limits if limit), default=math.inf)


def core_limit() -> float:
    quotas = [_numbers(folder, "cpu.max", "cpu.cfs_quota_us", "cpu.cfs_period_us") for folder in _folders("cpu")]
    return min((quota[0] / quota[1] for quota in quotas if len(quota) == 2), default=math.inf)
