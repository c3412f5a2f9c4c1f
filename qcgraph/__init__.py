"""Find the tightly knit groups in a network, and label them in Neo4j.

    result = qcgraph.communities("payments.csv")
    result.to_frame()

The names in `__all__` are the public interface. They are imported on first use, to keep `--help` quick.
"""

import importlib
from typing import TYPE_CHECKING, Any

from qcgraph.errors import BusyError, Error, InputError, ServerError, VerificationError

if TYPE_CHECKING:
    from qcgraph.api import biclique, clique, cluster, communities, partition, plex, quasi_clique, read
    from qcgraph.graph import Graph
    from qcgraph.result import Community, Result
    from qcgraph.watch import Progress

__version__ = "0.1.0"
__all__ = [
    "BusyError",
    "Community",
    "Error",
    "Graph",
    "InputError",
    "Progress",
    "Result",
    "ServerError",
    "VerificationError",
    "biclique",
    "clique",
    "cluster",
    "communities",
    "partition",
    "plex",
    "quasi_clique",
    "read",
]
_HOMES = {"Graph": "graph", "Community": "result", "Result": "result", "Progress": "watch"}


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module 'qcgraph' has no attribute {name!r}")
    return getattr(importlib.import_module(f"qcgraph.{_HOMES.get(name, 'api')}"), name)


def __dir__() -> list[str]:
    return __all__
