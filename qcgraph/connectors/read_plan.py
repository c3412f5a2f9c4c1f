"""What the analyses need from a source, beside its edges."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Literal, NamedTuple

from qcgraph.options.reading import Reading
from qcgraph.options.searching import usable_cores

if TYPE_CHECKING:
    from distributed import Client

    from qcgraph.graph.graph import Graph
    from qcgraph.jit import Array


class Choices(NamedTuple):
    """What `--ignore` and `--subjects` come to, once any files that they name are read."""

    ignored: Mapping[str, set[str]] = {}
    """The values, by what was given."""
    subjects: "Callable[[Graph], Array] | None" = None
    """Says for each node whether it is one."""


@dataclass(frozen=True)
class ReadPlan:
    weights: Literal["no", "if present", "yes"] = "no"
    sides: bool = False
    """Whether an edge list's two columns are two sides."""
    sides_asked: bool = False
    """Whether the user said so. A square matrix without labels is then never taken for an adjacency matrix."""
    node_properties: tuple[str, ...] = ()
    least_degree: int = 0
    """Nodes outside this core cannot matter."""
    to_write: bool = False
    scheduler: "Client | None" = None
    around: tuple[object, ...] = ()
    hops: int | None = None
    """Nodes further than this from `around` cannot matter."""
    outlives_connection: bool = False
    """Whether the graph will be used after its database is closed, so that nothing can be looked up later."""
    threads: int = field(default_factory=usable_cores)
    mutual: bool = False
    distance: bool = False
    """Whether the weights are distances, so that a 0 in a matrix is an edge."""
    counts_rows: bool = False
    """Whether it matters how often a pair without a weight is given."""
    keeps_forbidden: bool = False
    """Whether a weight of -inf is a rule, which no --min-weight drops."""
    choices: Choices = field(default_factory=Choices)
    keeps_shared: bool = False
    """Whether the analysis takes the shared nodes themselves, and no links made from them."""

    def reads_subjects(self, reading: Reading) -> bool:
        """Whether a table's rows give the values that subjects have, and no edges."""
        is_plain = reading.project is None and (reading.subjects is None or bool(reading.key))
        return reading.has_kinds or (self.keeps_shared and is_plain)

    def use_columns(self, reading: Reading) -> dict[str, str | int]:
        """What the source calls each column that is kept for every use of a shared node."""
        if not (reading.projects or self.keeps_shared):
            return {}
        named = {"time": reading.time, "weight": reading.weight if self.keeps_shared else None}
        return {name: given for name, given in named.items() if given is not None}


def everything(reading: Reading, sides: bool = False) -> ReadPlan:
    """The whole graph with any weights, for when no analysis says what it needs."""
    return with_filters(ReadPlan("if present" if reading.weight is None else "yes", sides, sides), reading)


def with_filters(plan: ReadPlan, reading: Reading) -> ReadPlan:
    """A weight that --min-weight goes by must be a number: to count rows in its place would be a misread.

    A node with one phone may have a hundred neighbours through it, so nothing is pruned before a projection.
    """
    if plan.keeps_shared and not reading.type and (reading.subjects is None or reading.has_kinds):
        reading.refuse(("min_weight", "max_weight", "distance", "mutual"), "shared nodes that are not projected")
    if not plan.keeps_shared and (reading.project or (reading.has_kinds and not reading.type)):
        reading.refuse(("weight",), "links through shared nodes, whose weight is how many are shared")
    if not (reading.projects or plan.keeps_shared):
        reading.refuse(("max_shared", "ignore", "within"), "a read without --via or --project")
    if reading.projects or plan.keeps_shared:
        weights: Literal["no", "yes"] = "no" if reading.weight is None else "yes"
        sides = reading.project is not None or not reading.projects
        plan = replace(plan, weights=weights, sides=sides, sides_asked=sides, least_degree=0, around=())
    elif reading.distance:
        plan = replace(plan, weights="yes", distance=True)
    elif reading.limits_weights:
        plan = replace(plan, weights="yes", counts_rows=True)
    return replace(plan, mutual=reading.mutual)
