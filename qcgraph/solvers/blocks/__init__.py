"""Blocks with more edges than chance explains: peeling and walks start them, and each side is fitted to the other."""

from qcgraph.solvers.blocks.instance import BlocksInstance
from qcgraph.solvers.driver import candidates

INSTANCE = BlocksInstance
METHODS = candidates.METHODS
