"""A clustering's pairs for review. In `Groups`, and in Neo4j, each is three columns: its two ids and its score."""

import math
from collections.abc import Sequence

import numpy as np

from qcgraph.jit import Array
from qcgraph.results.community import Community, Pair, figures_for
from qcgraph.results.figures import Output
from qcgraph.results.groups import Columns, objects

PAIRS = {
    "weakest_pair": ("weakest_node", "weakest_with", "weakest_score"),
    "outside_pair": ("outside_node", "outside_with", "outside_score"),
}
PAIR_COLUMNS = tuple(name for names in PAIRS.values() for name in names)
ID_COLUMNS = {"node", "entity", "weakest_with", "outside_with"}


def pairs(columns: Columns) -> dict[str, list[Pair | None]]:
    return {
        field: [
            None if math.isnan(score) else {"node": node, "other": other, "score": score}
            for node, other, score in zip(*(columns[name].tolist() for name in names), strict=True)
        ]
        for field, names in PAIRS.items()
        if names[0] in columns
    }


def pair_columns(groups: Sequence[Community]) -> dict[str, Array]:
    """The reverse of `pairs`."""
    columns: dict[str, Array] = {}
    if groups and groups[0].entity is not None:
        for field, (node, other, score) in PAIRS.items():
            given = [getattr(group, field) or {} for group in groups]
            columns[node], columns[other] = (objects(pair.get(end) for pair in given) for end in ("node", "other"))
            columns[score] = np.array([pair.get("score", math.nan) for pair in given], np.float64)
    return columns


def stored_pairs(group: Community) -> dict[str, object]:
    """For a group's node in Neo4j."""
    return {
        name: (getattr(group, field) or {}).get(part)
        for field, names in PAIRS.items()
        for name, part in zip(names, ("node", "other", "score"), strict=True)
    }


def cells(group: Community) -> dict[str, str]:
    """By heading. There are none unless the group is an entity."""
    if group.entity is None:
        return {}
    margin = figures_for(Output.REPORT)["margin"]
    return {
        margin.heading: "" if group.margin is None else margin.text(group.margin),
        "Weakest pair": _shown(group.weakest_pair),
        "Strongest outside": _shown(group.outside_pair),
    }


def _shown(pair: Pair | None) -> str:
    return f"{pair['node']} ~ {pair['other']}: {pair['score']:.3g}" if pair else ""
