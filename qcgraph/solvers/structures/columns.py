"""A region's matrix cut into strips of 16 columns, to count the neighbours of 64 slots in a set at once."""

from qcgraph.jit import Array, step
from qcgraph.solvers.structures import bits, vectors
from qcgraph.solvers.structures.region import Region, aligned_scores, row, words_for
from qcgraph.solvers.structures.vectors import Vector

_STRIPS, _WIDTH = 4, 16
"""The strips of one word, and their columns."""


def new_columns(region: Region) -> Array:
    """A vector for each word of slots and each strip, in that order. Scores past the last slot mean nothing."""
    return aligned_scores(_STRIPS * words_for(len(region.nodes)) ** 2, cleared=False)


@step
def cut(region: Region, columns: Array) -> None:
    """Fill them from the region's matrix."""
    words = region.counters.words
    for slot in range(region.counters.size):
        first = 64 * _STRIPS * words * (slot >> 6) + (slot & 63)
        for w in range(words):
            word = row(region, slot)[w]
            for strip in range(_STRIPS):
                columns[first + 64 * (_STRIPS * w + strip)] = word >> _WIDTH * strip
    region.counters.work += 3 * region.counters.size * words


@step
def neighbours_in(columns: Array, words: int, nodes: bits.Words, word: int) -> Vector:
    """For each slot of one word, its neighbours in a set."""
    total = vectors.filled(0)
    for w in range(words):
        if nodes[w]:
            for strip in range(_STRIPS):
                column = vectors.at(columns, _STRIPS * (word * words + w) + strip)
                total = total + vectors.bit_counts(column & (nodes[w] >> _WIDTH * strip))
    return total
