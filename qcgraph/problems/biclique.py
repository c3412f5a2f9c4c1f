"""The largest equal sides with every edge across, or a share gamma of them. Its sizes count one side."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from qcgraph.errors import InputError
from qcgraph.problems.declaration import parameter
from qcgraph.problems.enumerable import Enumerable
from qcgraph.problems.problem import Group, Measured, some_groups
from qcgraph.problems.values import POSITIVE_SHARE, SWITCH, ceilings
from qcgraph.wording.phrases import percent


@dataclass(frozen=True)
class Biclique(Enumerable):
    name = "biclique"
    place = 5
    help = """Find the largest fully linked pair of equal sets in a two-sided network.

    In an edge list the two columns are the sides. The value and --min-size count one side.
    With --gamma, some edges may be missing. With --maximal it lists every maximal biclique, whose sides may differ.

    Example: qcgraph biclique logins.csv --top all --min-size 3 --extend
    """
    methods = ("tsgr", "ext-bbclq", "ext-uni-bbclq", "mip")
    warm_up = ({}, {"top": "all", "overlap": 0.2}, {"gamma": 0.97, "top": "all", "min_size": 4})
    warm_up_enumeration = ({"maximal": True, "max_steps": 3000},)
    two_sided = True

    extend: bool = parameter(SWITCH, None, "Grow each balanced answer until it is maximal.", False)
    gamma: Fraction = parameter(
        POSITIVE_SHARE, "G", "The share of its possible edges that a group must have. Default: 1.", Fraction(1)
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.enumerates() and self.gamma != 1:
            raise InputError("Only complete bicliques can all be listed, so leave out --gamma.")

    def least_degree(self, size: int) -> int:
        return size if self.gamma == 1 else 0

    def reach(self, size: int) -> int | None:
        return 2 if self.gamma == 1 else None

    def why_not(self, method: str) -> str | None:
        if self.gamma == 1 or method == "auto":
            return None
        return f"--method {method} finds only complete bicliques. With a --gamma below 1, leave --method out."

    def relaxations(self) -> list[str]:
        return ["a lower --gamma"]

    def notes_on_groups(self, groups: Measured) -> Iterator[str]:
        smaller = groups["on_left"].clip(max=groups["size"] - groups["on_left"])
        if (loose := groups["min_degree"] < ceilings(self.gamma / 3, smaller)).any():
            yield f"{some_groups(loose)} took in a loose member, as gamma allows. Try a higher --gamma."

    def smallest_group(self) -> int:
        return 1

    @classmethod
    def definition(cls, parameters: Mapping[str, Any]) -> str:
        gamma = parameters.get("gamma", 1)
        pairs = "all" if gamma == 1 else f"at least {percent(gamma)} of"
        return f"A group is a biclique: it has two sides, and {pairs} the pairs across them are linked."

    @classmethod
    def describe_best(cls, value: float, best: Group) -> tuple[str, str]:
        if best.size > 2 * value:
            return "largest", f"has {len(best.left or [])} × {len(best.right or [])} members, {value:,} when balanced"
        return "largest", f"has {value:,} on each side"


PROBLEM = Biclique
