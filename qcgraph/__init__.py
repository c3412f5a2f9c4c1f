"""Find the tightly knit groups in a network, and label them in Neo4j.

    result = qcgraph.communities("payments.csv")
    result.to_frame()

The names in `__all__` are the public interface. They are imported on first use, to keep `--help` quick.
"""

import importlib
from typing import TYPE_CHECKING

from qcgraph.errors import BusyError as BusyError
from qcgraph.errors import Error as Error
from qcgraph.errors import InputError as InputError
from qcgraph.errors import ServerError as ServerError
from qcgraph.errors import VerificationError as VerificationError
from qcgraph.problems.table import COMMANDS as _COMMANDS

__version__ = "0.2.0"

if TYPE_CHECKING:
    from qcgraph.api import *  # noqa: F403
    from qcgraph.graph.graph import Graph as Graph
    from qcgraph.pipeline.iteration import Listing as Listing
    from qcgraph.progress import Progress as Progress
    from qcgraph.results.community import Community as Community
    from qcgraph.results.result import Result as Result
else:
    _HOMES = {
        "Community": "results.community",
        "Graph": "graph.graph",
        "Listing": "pipeline.iteration",
        "Progress": "progress",
        "Result": "results.result",
        **{
            command.replace("-", "_"): "api"
            for command in ("read", "changes", "dismiss", "lookup", "maximal_cliques", "maximal_bicliques", *_COMMANDS)
        },
    }
    __all__ = sorted(["BusyError", "Error", "InputError", "ServerError", "VerificationError", *_HOMES])

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'qcgraph' has no attribute {name!r}")
        return getattr(importlib.import_module(f"qcgraph.{_HOMES[name]}"), name)

    def __dir__() -> list[str]:
        return __all__
