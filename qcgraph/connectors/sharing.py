"""Who has which shared node, as a source gives it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from qcgraph.jit import Array
from qcgraph.results.evidence import SharedNode


@dataclass(frozen=True, eq=False, kw_only=True)
class Sharing:
    """Link i says that node `members[i]` has the shared node with the number `shared[i]`. Links may repeat."""

    members: Array
    shared: Array
    kinds: Array
    """For each link, the place of its kind in `kind_names`."""
    kind_names: tuple[str, ...]
    noun: str
    """What to call a member."""
    columns: Mapping[str, Array] = field(default_factory=dict)
    """For each link, the values that `ReadPlan.use_columns` asks for."""
    unshared: Mapping[str, int] = field(default_factory=dict)
    """By kind, the distinct links that have been left out already, since nobody else has their nodes."""
    missing: Array = field(default_factory=lambda: np.zeros(0, np.int64))
    """The numbers of the shared nodes that only say that there is no value."""
    ids: Array | None = None
    """By number, as are `labels` and `attributes`. A source that has not read them gives `look_up`."""
    labels: Array | None = None
    attributes: Mapping[str, Array] = field(default_factory=dict)
    look_up: Callable[[Array], list[SharedNode]] | None = None

    def only(self, links: Array) -> "Sharing":
        columns = {name: values[links] for name, values in self.columns.items()}
        return replace(
            self, members=self.members[links], shared=self.shared[links], kinds=self.kinds[links], columns=columns
        )

    def describe(self, numbers: Array) -> list[SharedNode]:
        if self.ids is not None:
            return SharedNode.table(self.ids, self.labels, self.attributes, numbers)
        assert self.look_up is not None
        return self.look_up(numbers) if len(numbers) else []
