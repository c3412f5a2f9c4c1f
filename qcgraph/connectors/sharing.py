"""Who has which shared node, as a source gives it."""

from collections.abc import Callable
from typing import NamedTuple

from qcgraph.jit import Array
from qcgraph.results.evidence import SharedNode


class Sharing(NamedTuple):
    """Node `members[i]` reaches the shared node `shared[i]`, which is known only by a number that `describe` takes."""

    members: Array
    shared: Array
    describe: Callable[[Array], list[SharedNode]]
    noun: str
