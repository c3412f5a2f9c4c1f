"""Rings of subjects: weigh every tie, link through the strong ones, split what only chains, and score the parts."""

from qcgraph.solvers.driver import candidates
from qcgraph.solvers.rings.instance import RingsInstance

INSTANCE = RingsInstance
METHODS = candidates.METHODS
