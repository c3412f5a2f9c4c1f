"""Weights as integers, so that sums and comparisons are exact."""

from fractions import Fraction

import numpy as np

from qcgraph.errors import InputError
from qcgraph.jit import Array


def scale_for(weights: Array, total: float) -> Fraction:
    """What to multiply weights by, so that sums of up to `total` stay within 64 bits.

    It is the least power of ten that makes every weight whole. Failing that it is a power of two, and
    rounding moves a weight by at most 2**-61 of the total.
    """
    if not total < 1e300:
        raise InputError("The weights are too large to add up. Scale them down.")
    for digits in range(16):
        if total * 10**digits >= 2**60:
            break
        if all((np.rint(part * 10.0**digits) / 10.0**digits == part).all() for part in (weights[:1000], weights)):
            return Fraction(10**digits)
    return Fraction(2) ** min(60 - int(np.frexp(total)[1]), 1000)


def scaled(weights: Array | float, scale: Fraction) -> Array:
    return np.rint(np.multiply(weights, float(scale))).astype(np.int64)
