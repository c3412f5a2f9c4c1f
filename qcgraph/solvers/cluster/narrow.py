"""The weights of a dense network in 16 bits, so few that one instruction takes dozens."""

from typing import NamedTuple

import numpy as np

from qcgraph.jit import Array, kernel
from qcgraph.solvers.structures.region import aligned_scores, words_for

MOST = 2**15 - 1


class Narrow(NamedTuple):
    """Any sum within a row fits 16 bits."""

    weights: Array
    """A row for each node, padded with zeros to whole words."""
    scale: float
    """What the network's weights were multiplied by. Unless it is 1, they are rounded."""


def narrowed(matrix: Array, scale: float) -> Narrow:
    """From a matrix of 32 bits that has this scale already."""
    nodes, words, most = len(matrix), words_for(len(matrix)), _largest_sum(matrix)
    # Rounding adds up to a half for each node.
    factor = 1.0 if most <= MOST else (MOST - nodes / 2) / most
    weights = aligned_scores(nodes * words).reshape(nodes, -1)
    weights[:, :nodes] = matrix if factor == 1 else np.rint(np.float32(factor) * matrix.astype(np.float32))
    return Narrow(weights, scale * factor)


def contracted(narrow: Narrow, classes: Array) -> Narrow:
    """One node for each class. Classes are numbered from 0 with none left out."""
    count = int(classes.max()) + 1
    matrix = np.zeros((count, count), np.int32)
    _contract(narrow.weights, classes, np.zeros((count, len(classes)), np.int32), matrix)
    return narrowed(matrix, narrow.scale)


@kernel
def _largest_sum(matrix: Array) -> int:
    """The most that one row's positive weights, or its negative ones, add up to."""
    most = 0
    for v in range(len(matrix)):
        weights, total, size = matrix[v], 0, 0
        for u in range(len(weights)):
            total += weights[u]
            size += abs(weights[u])
        most = max(most, (size + abs(total)) // 2)
    return most


@kernel
def _contract(weights: Array, classes: Array, by_class: Array, matrix: Array) -> None:
    for v in range(len(classes)):
        sums, row = by_class[classes[v]], weights[v]
        for u in range(len(classes)):
            sums[u] += row[u]
    for one in range(len(matrix)):
        for u in range(len(classes)):
            matrix[one, np.uint32(classes[u])] += by_class[one, u]
        matrix[one, one] = 0


@kernel
def value_of(weights: Array, labels: Array) -> int:
    total = 0
    for v in range(len(labels)):
        row, group = weights[v], labels[v]
        for u in range(v):
            total += row[u] * (labels[u] == group)
    return total
