"""The fewest quasi-cliques that hold every node once."""

from dataclasses import dataclass

from qcgraph.problems.declaration import Strategy, parameter
from qcgraph.problems.dense import Dense
from qcgraph.problems.values import SWITCH


@dataclass(frozen=True)
class Partition(Dense):
    name = "partition"
    place = 6
    help = """Split the whole network into the fewest dense groups.

    Example: qcgraph partition edges.csv --gamma 0.7 --connected
    """
    methods = ("brkga", "brkga-merge")
    warm_up = ({"gamma": 0.8},)
    strategy = Strategy.ASSIGNMENT
    minimises = True
    connects = "--connected or --cohesion 0.5"

    connected: bool = parameter(SWITCH, None, "Allow connected groups only.", False)


PROBLEM = Partition
