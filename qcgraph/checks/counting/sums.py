"""Sums of the user's weights, and how exact they can be."""

import math
from fractions import Fraction

import numpy as np

from qcgraph.jit import Array

_DIGITS, _DECIMALS = 12, 6
"""A sum keeps this many digits, or this many decimals if that is more."""


def exact_sum(terms: list[float]) -> float:
    """Large weights that cancel do not take the small ones with them. A sum too large for a float's units is whole."""
    try:
        total = math.fsum(terms)
    except OverflowError:
        return sum(terms)
    return round(sum(map(Fraction, terms))) if 2**53 <= abs(total) < math.inf else total


def noise_in(weights: Array | float) -> float:
    """A few units in the last place of each weight that is not a whole number."""
    return 2.0**-50 * float(np.abs(weights).sum(where=weights != np.rint(weights)))


def tidy(total: float) -> float:
    """A sum without the noise of binary fractions: 0.1 + 0.2 is 0.3, and whole sums are integers."""
    if isinstance(total, int) or not math.isfinite(total):
        return total
    if abs(total) < 10 ** (_DIGITS - _DECIMALS):
        total = float(f"{total:.{_DIGITS}g}")
    elif not total.is_integer():
        # So many decimals may be more than the 15 digits that a float is sure to hold.
        sure = float(f"{total:.15g}")
        total = round(sure if abs(sure - total) <= math.ulp(total) else total, _DECIMALS)
    return int(total) if total.is_integer() else total
