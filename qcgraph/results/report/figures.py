"""The numbers that the report gives for each group."""

import math
from typing import Any

from qcgraph.results.community import Community, figures_for
from qcgraph.results.figures import Output
from qcgraph.results.result import Result

_OF_EVERY_GROUP = ("size", "density", "edges", "min_degree")


def described(result: Result) -> list[dict[str, Any]]:
    """Those that its groups have. `listed` says whether the table of all groups has a column for one."""
    columns, parameters = result.view.groups.columns, result.parameters
    known = {key: own for key, own in figures_for(Output.REPORT).items() if key in _OF_EVERY_GROUP or key in columns}
    unlisted = ("edges", "min_degree") if len(known) > len(_OF_EVERY_GROUP) else ("edges",)
    return [
        {
            "key": key,
            "heading": own.heading_for(parameters),
            "meaning": own.help.format_map(parameters),
            "listed": key not in unlisted,
        }
        for key, own in known.items()
    ]


def value(key: str, group: Community) -> float | str | None:
    if key == "density":
        return share(group.density) if group.size > 1 else None
    number = getattr(group, key)
    if isinstance(number, str):
        return number
    return None if number is None or not math.isfinite(number) else number


def share(density: float) -> float:
    """Short, but never rounded up to 1."""
    return 1 if density == 1 else min(float(f"{density:.4g}"), 0.9999)
