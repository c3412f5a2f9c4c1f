"""The largest set with at least a share gamma of its possible edges."""

from dataclasses import dataclass

from qcgraph.problems.dense import Dense


@dataclass(frozen=True)
class QuasiClique(Dense):
    name = "quasi-clique"
    place = 2
    help = """Find the largest set with a given share of its possible edges.

    Example: qcgraph quasi-clique edges.csv --gamma 0.9 --time-limit 10
    """
    methods = ("nuqclq", "brkga-ig", "brkga-lsqclique", "exact")
    warm_up = (
        {"gamma": 0.6},
        {"gamma": 0.95},
        {"gamma": 0.8, "cohesion": 0.5, "top": "all", "min_size": 4, "overlap": 0.2},
    )
    warm_up_enumeration = ({"gamma": 0.97, "cohesion": 0.5, "top": "all", "min_size": 4},)

    def lists_steadily(self, size: int) -> bool:
        return self.reach(size) is not None


PROBLEM = QuasiClique
