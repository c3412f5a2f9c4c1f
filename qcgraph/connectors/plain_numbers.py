"""Reads the plainest numbers straight from their bytes, since a matrix has millions of them."""

import numpy as np

from qcgraph.jit import Array, int64, kernel, step

_ZERO, _MINUS, _PLUS, _POINT, _SMALL_E, _LARGE_E = b"0-+.eE"
_EXACT_DIGITS, _EXACT_POWER = 15, 22
"""Within these, the digits and the power of ten are exact as floats, so their quotient is rounded rightly."""
_POWERS = np.array([float(10**power) for power in range(_EXACT_POWER + 1)])


def plain_numbers(data: Array, spans: Array, with_point: bool) -> Array:
    """The value in each span, 0 for an empty one, and NaN for one that needs more care."""
    values = np.empty(len(spans))
    _read(data, spans, _POINT if with_point else 0, _POWERS, values)
    return values


@step
def _exponent(data: Array, at: int, end: int) -> int:
    """After the e. Anything but a small whole number comes back too large to be used."""
    sign = -1 if data[at] == _MINUS else 1
    at += data[at] == _MINUS or data[at] == _PLUS
    value = 0 if 0 < end - at <= 3 else 1000
    for place in range(at, min(end, at + 3)):
        digit = int64(data[place]) - _ZERO
        value = 10 * value + (digit if 0 <= digit <= 9 else 1000)
    return sign * value


@step
def _value(data: Array, start: int, end: int, point: int, powers: Array) -> float:
    at = start + (data[start] == _MINUS)
    whole = digits = zeros = power = seen = 0
    pointed = False
    while at < end and data[at] != _SMALL_E and data[at] != _LARGE_E:
        digit = int64(data[at]) - _ZERO
        if data[at] == point and not pointed:
            pointed = True
        elif not 0 <= digit <= 9:
            return np.nan
        else:
            seen += 1
            power -= pointed
            # Zeros count only once another digit follows, so 1.000000000000000000 is plain.
            zeros += whole > 0
            if digit:
                digits += max(zeros, 1)
                if digits > _EXACT_DIGITS:
                    return np.nan
                whole, zeros = whole * int64(powers[zeros]) + digit, 0
        at += 1
    power += zeros + (_exponent(data, at + 1, end) if at < end else 0)
    if not seen or abs(power) > _EXACT_POWER:
        return np.nan
    size = whole * powers[power] if power >= 0 else whole / powers[-power]
    return -size if data[start] == _MINUS else size


@kernel
def _read(data: Array, spans: Array, point: int, powers: Array, values: Array) -> None:
    for i in range(len(spans)):
        start, end = int64(spans[i, 0]), int64(spans[i, 1])
        values[i] = _value(data, start, end, point, powers) if end > start else 0.0
