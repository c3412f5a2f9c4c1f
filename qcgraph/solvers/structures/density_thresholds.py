"""What a quasi-clique of each size needs, in integers: floating point gets these thresholds wrong."""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from qcgraph.jit import Array
from qcgraph.problems.dense import Dense

_ONE_HOP = 0.7
"""Above this gamma, a member's neighbourhood holds most of its group."""
_SMALLEST_HALVED = 6
"""From this least size on, a part of little more than half of it is worth growing."""


class DensityThresholds(NamedTuple):
    """Both arrays go by the size of the set."""

    edges: Array
    degree: Array
    """The neighbours that each member needs."""


def tabulate(problem: Dense, largest: int) -> DensityThresholds:
    """The thresholds of every size up to `largest`."""
    sizes = np.arange(largest + 1, dtype=np.int64)
    cohesion = Fraction(1) if problem.gamma == 1 else problem.cohesion or Fraction(0)
    pairs, others = sizes * (sizes - 1) // 2, (sizes - 1).clip(0)
    return DensityThresholds(_at_least(problem.gamma, pairs), _at_least(cohesion, others))


def _at_least(share: Fraction, totals: Array) -> Array:
    fits = max(share.numerator * int(totals[-1]), share.denominator) < 2**62
    exact = totals if fits else totals.astype(object)
    return (-(-exact * share.numerator // share.denominator)).astype(np.int64)


def largest_with(thresholds: DensityThresholds, edges: Array, degree: Array) -> int:
    """The largest size whose thresholds are met, given the edges and least degree at sizes 1, 2, 3..."""
    sizes = slice(1, len(edges) + 1)
    met = (edges >= thresholds.edges[sizes]) & (degree >= thresholds.degree[sizes])
    return int(np.flatnonzero(met).max(initial=-1)) + 1


def largest_by_cores(thresholds: DensityThresholds, core: Array) -> int:
    """A bound on the size of a quasi-clique, from the core numbers in falling order.

    The i-th last member to be peeled has at most i later neighbours in the set, and at most its core number.
    """
    return largest_with(thresholds, np.cumsum(np.minimum(core, np.arange(len(core))), dtype=np.int64), core)


def hops(problem: Dense) -> int:
    """How far from a node its group is looked for."""
    return 1 if problem.gamma > _ONE_HOP else 2


def least_part(problem: Dense, min_size: int) -> int:
    """The smallest set that is worth growing, when a search sees only so many hops."""
    return min_size if hops(problem) > 1 or min_size < _SMALLEST_HALVED else min_size // 2 + 2


def least_triangles(problem: Dense, min_size: int) -> int:
    """By Goodman's bound, some member of k nodes with e edges is in e (4e - k^2) / k^2 triangles.

    Without the rounding of e, that bound rises with k once it is positive.
    """
    least, size = math.inf, min_size
    while True:
        edges = problem.gamma * size * (size - 1) / 2
        least = min(least, math.ceil(Fraction(math.ceil(edges) * (4 * math.ceil(edges) - size**2), size**2)))
        if least <= 0 or edges * (4 * edges - size**2) > (least - 1) * size**2:
            return max(int(least), 0)
        size += 1
