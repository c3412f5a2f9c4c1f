"""Blocks of a two-sided network with far more edges than degrees explain. docs/methods.md has the score."""

from collections.abc import Mapping
from dataclasses import dataclass
from types import MappingProxyType
from typing import Any

from qcgraph.problems.problem import Group
from qcgraph.problems.scored import Scored

LEAST_SURPRISE = 10.0
"""In nats: odds of about 20,000 to 1 against chance, after allowing for every other choice of members."""
BALANCE_POWER = 0.5
"""Crowds around a few nodes are common and honest. Below 1, a lopsided ring still outscores its more balanced parts."""


@dataclass(frozen=True)
class Blocks(Scored):
    name = "blocks"
    group_noun = "block"
    place = 8
    help = """Find suspicious blocks, such as fraud rings, in a two-sided network.

    A block has far more edges than its nodes' degrees explain. It may have any shape and density.
    In an edge list the two columns are the sides. --min-size counts both.

    Example: qcgraph blocks reviews.csv --top 10
    """
    presets = MappingProxyType({"top": "all"})
    two_sided = True
    none_found = "Nothing stands out: no block was found with more edges than chance explains."

    @classmethod
    def definition(cls, parameters: Mapping[str, Any]) -> str:
        return (
            "A group is a block: two sets of nodes with far more edges between them than chance would give nodes this "
            "busy. A high score is a reason to look, and not a proof of fraud."
        )

    @classmethod
    def describe_best(cls, value: float, best: Group) -> tuple[str, str]:
        shape = f"{len(best.left or []):,} × {len(best.right or []):,}"
        return "most suspicious", f"has {shape} members and scores {value:,.0f}"


PROBLEM = Blocks
