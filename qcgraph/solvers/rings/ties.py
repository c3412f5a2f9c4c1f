"""Everything that ties subjects together, in one form: a tie is a kind and two or more holders."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from qcgraph.graph.graph import Graph
from qcgraph.graph.shared import starts as starts_of
from qcgraph.jit import Array


@dataclass(frozen=True, eq=False)
class Ties:
    """A holding is one subject in one tie. They are ordered by tie, and then by subject."""

    subjects: int
    sizes: Array
    holders: Array
    """The subject of each holding."""
    kinds: Array
    """The last kind is the direct link."""
    own_rarity: Array
    """In nats, for a tie whose rarity does not follow from how often its kind is shared. NaN for the others."""

    @cached_property
    def starts(self) -> Array:
        return starts_of(self.sizes)

    @cached_property
    def tie_of(self) -> Array:
        """The tie of each holding."""
        return np.repeat(np.arange(len(self.sizes), dtype=np.int32), self.sizes)

    @cached_property
    def by_subject(self) -> tuple[Array, Array]:
        """Where each subject's ties begin, and those ties."""
        keys = np.sort(self.holders.astype(np.int64) << 32 | self.tie_of)
        return starts_of(np.bincount(self.holders, minlength=self.subjects)), keys.astype(np.int32)

    def twins(self) -> Array:
        """For each tie, how many of its kind have just its holders, itself included."""
        marks = np.random.default_rng(0).integers(2**63, size=self.subjects)
        fingerprints = np.add.reduceat(marks[self.holders], self.starts[:-1])
        _, family, counts = np.unique(fingerprints + self.kinds, return_inverse=True, return_counts=True)
        return counts[family]

    def held_by(self, subjects: Array) -> tuple[Array, Array]:
        """For each holding of these subjects: the subject's place among them, and the tie."""
        starts, ties = self.by_subject
        counts = starts[subjects + 1] - starts[subjects]
        places = np.repeat(np.arange(len(subjects)), counts)
        return places, ties[np.arange(len(places)) + (starts[subjects] - starts_of(counts)[:-1])[places]]


def ties_of(graph: Graph) -> Ties:
    """The shared values, and then the direct links, each as rare as a linked pair is among all pairs."""
    shared, links = graph.shared, graph.pairs()[0]
    assert shared is not None and shared.kinds is not None
    subjects = np.repeat(np.arange(graph.nodes), np.diff(shared.indptr))
    holders = np.sort(shared.indices.astype(np.int64) << 32 | subjects).astype(np.int32)
    rarity = np.log(graph.nodes * (graph.nodes - 1) / 2 / len(links) + 1) if len(links) else 0
    return Ties(
        subjects=graph.nodes,
        sizes=np.concatenate([np.bincount(shared.indices, minlength=len(shared.ids)), np.full(len(links), 2)]),
        holders=np.concatenate([holders, links.ravel()], dtype=np.int32),
        kinds=np.concatenate([shared.kinds, np.full(len(links), len(shared.kind_names))], dtype=np.int32),
        own_rarity=np.concatenate([np.full(len(shared.ids), np.nan), np.full(len(links), rarity)]),
    )
