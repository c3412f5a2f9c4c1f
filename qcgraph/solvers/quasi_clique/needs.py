"""What a quasi-clique of each size needs, in integers: floating point gets these thresholds wrong."""

from fractions import Fraction
from typing import NamedTuple

import numpy as np

from qcgraph.jit import Array
from qcgraph.problems import Dense


class Needs(NamedTuple):
    edges: Array
    degree: Array
    """The neighbours that each member needs."""


def tabulate(problem: Dense, largest: int) -> Needs:
    """The needs of every size up to `largest`."""
    sizes = np.arange(largest + 1, dtype=np.int64)
    cohesion = Fraction(1) if problem.gamma == 1 else problem.cohesion or Fraction(0)
    return Needs(_at_least(problem.gamma, sizes * (sizes - 1) // 2), _at_least(cohesion, (sizes - 1).clip(0)))


def _at_least(share: Fraction, totals: Array) -> Array:
    fits = max(share.numerator * int(totals[-1]), share.denominator) < 2**62
    exact = totals if fits else totals.astype(object)
    return (-(-exact * share.numerator // share.denominator)).astype(np.int64)
