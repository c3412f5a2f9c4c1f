"""Times that are numbers: Unix time in any unit, a spreadsheet's days, a year, or digits such as 20241203."""

import numpy as np

from qcgraph.connectors.times.written import DAY, from_calendar
from qcgraph.jit import Array

PER_SECOND = {"seconds": 1.0, "milliseconds": 1e3, "microseconds": 1e6, "nanoseconds": 1e9}
RECENT = (5e8, 5e9)
"""Unix seconds from 1985 to 2128. A number that one unit puts there is far from it in any other."""
_MOST_SECONDS = 1e11
_SPREADSHEET_1970 = 25_569
_SPREADSHEET_DAYS = (20_000, 70_000)
"""From 1954 to 2091."""
_YEARS = (1800, 2200)
_DIGITS = {"years": 4, "yyyymmdd": 8, "yyyymmddhhmm": 12, "yyyymmddhhmmss": 14}


def unit_of(numbers: Array) -> str:
    """For the first numbers of a column, none of which is NaN."""
    middle = np.sort(np.abs(numbers))[len(numbers) // 2]
    for unit, digits in _DIGITS.items():
        # A few days that do not exist are errors in the column, and do not make it Unix time.
        if _YEARS[0] <= middle / 10 ** (digits - 4) < _YEARS[1]:
            wrong = np.isnan(_of_digits(numbers, digits)).mean()
            if wrong == 0 or (wrong < 0.25 and unit == "yyyymmdd"):
                return unit
    if _SPREADSHEET_DAYS[0] <= numbers.min() and numbers.max() < _SPREADSHEET_DAYS[1]:
        return "spreadsheet"
    return next((unit for unit, scale in PER_SECOND.items() if middle < _MOST_SECONDS * scale), "nanoseconds")


def seconds_of(numbers: Array, unit: str, is_guessed: bool) -> Array:
    """NaN for a number that does not fit. Under a guess, Unix times may differ in their units."""
    if unit in _DIGITS:
        return _of_digits(numbers, _DIGITS[unit])
    if unit == "spreadsheet":
        # A fraction of a day is written with too few digits to be exact.
        seconds = np.round((numbers - _SPREADSHEET_1970) * DAY, 3)
        if is_guessed:
            seconds[(numbers < _SPREADSHEET_DAYS[0]) | (numbers >= _SPREADSHEET_DAYS[1])] = np.nan
    else:
        seconds = numbers / PER_SECOND[unit]
        if is_guessed:
            for scale in PER_SECOND.values():
                is_recent = (numbers >= RECENT[0] * scale) & (numbers < RECENT[1] * scale)
                np.divide(numbers, scale, out=seconds, where=is_recent)
    return np.where((seconds > -_MOST_SECONDS / 2) & (seconds < _MOST_SECONDS), seconds, np.nan)


def _of_digits(numbers: Array, digits: int) -> Array:
    years = numbers / 10 ** (digits - 4)
    fits = (years >= 1000) & (years < _YEARS[1]) & (numbers == np.floor(numbers))
    full = np.where(fits, numbers, 0).astype(np.int64) * 10 ** (14 - digits)
    month, day, hour, minute, second = (full // 10**place % 100 for place in (8, 6, 4, 2, 0))
    if digits == _DIGITS["years"]:
        month = day = np.ones_like(full)
    return from_calendar(full // 10**10, month, day, hour, minute, second)
