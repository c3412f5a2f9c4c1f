"""Groups that are dense inside and stand apart, grown from every node."""

from qcgraph.solvers.driver import candidates
from qcgraph.solvers.modules.instance import ModulesInstance

INSTANCE = ModulesInstance
METHODS = candidates.METHODS
