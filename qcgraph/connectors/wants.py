"""What the analyses need from a source, beside its edges."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Wants:
    weights: Literal["no", "if present", "yes"] = "no"
    sides: bool = False
    """Whether an edge list's two columns are two sides."""
    node_properties: tuple[str, ...] = ()
    least_degree: int = 0
    """Nodes outside this core cannot matter."""
    to_write: bool = False
    scheduler: object = None
    around: tuple[object, ...] = ()
    hops: int | None = None
    """Nodes further than this from `around` cannot matter."""
