"""The largest or heaviest set in which all are adjacent."""

import os
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from qcgraph.errors import InputError
from qcgraph.problems.declaration import option
from qcgraph.problems.enumerable import Enumerable, enumeration_option
from qcgraph.problems.problem import Group, Weights
from qcgraph.problems.values import FILE_OR_PROPERTY, whole


@dataclass(frozen=True)
class Clique(Enumerable):
    name = "clique"
    place = 3
    help = """Find the largest or heaviest set in which all are adjacent.

    With --maximal it lists every maximal clique, and with --percolate the communities that cliques form.

    Example: qcgraph clique edges.csv --top 5
    """
    methods = ("bls", "rets-1", "rets-2", "exact")
    warm_up = ({}, {"top": "all", "min_size": 3, "overlap": 0.2})
    warm_up_enumeration = ({"maximal": True, "max_steps": 3000}, {"percolate": 3, "max_steps": 3000})

    node_weights: object = option(
        FILE_OR_PROPERTY,
        "FILE|PROPERTY",
        "A file of node,weight, or a node property. A DIMACS or METIS file's own are called weight.",
    )

    percolate: int | None = enumeration_option(
        whole(2, capped_at=2**31 - 1),
        "K",
        "List the communities of cliques of K nodes that are joined by sharing K - 1.",
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.maximal and self.percolate:
            raise InputError("--maximal lists cliques, and --percolate joins them into communities. Choose one.")
        if self.weighted and self.enumerates():
            raise InputError("A list of every group goes by size, so leave out --node-weights.")

    def enumerates(self) -> bool:
        return super().enumerates() or self.percolate is not None

    def percolates(self) -> int | None:
        return self.percolate

    @property
    def weighted(self) -> bool:
        return self.node_weights is not None

    def given_node_weights(self) -> object:
        return self.node_weights

    def parameters(self) -> dict[str, object]:
        if isinstance(self.node_weights, str | os.PathLike):
            return {"weighted": True, "node_weights": os.fspath(self.node_weights)}
        return {"weighted": True} if self.weighted else super().parameters()

    def least_degree(self, size: int) -> int:
        return (self.percolate or size) - 1

    def reach(self, size: int) -> int | None:
        return None if self.percolate else 1

    def notes_on_graph(self, graph: Weights) -> Iterator[str]:
        if graph.node_weights is not None and not self.weighted:
            yield "The file has node weights, which were not used. --node-weights weight uses them."

    @classmethod
    def definition(cls, parameters: Mapping[str, Any]) -> str:
        if k := parameters.get("percolate"):
            return (
                f"In a clique, every member is linked to every other. Two cliques of {k} nodes are joined if they "
                "share all but one, and a group is all the nodes of cliques that are joined. Groups may overlap."
            )
        weighted = " A group's weight is the sum of its members' weights." if parameters.get("weighted") else ""
        return f"A group is a clique: every member is linked to every other.{weighted}"

    @classmethod
    def measure(cls, parameters: Mapping[str, Any]) -> str:
        return "weight" if parameters.get("weighted") else "size"

    @classmethod
    def describe_best(cls, value: float, best: Group) -> tuple[str, str]:
        return super().describe_best(value, best) if best.weight is None else ("heaviest", f"weighs {value:,}")


PROBLEM = Clique
