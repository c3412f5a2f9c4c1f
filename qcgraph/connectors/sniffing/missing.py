"""Decides which texts mean "no value" in a column of ids."""

import re
from collections.abc import Iterable

DEFAULTS = frozenset(("NA", "N/A", "n/a", "#N/A", "<NA>", "NaN", "nan", "NULL", "null", "None", "\\N", "-"))
_LOOKALIKES = {"NA": re.compile(r"[A-Z]{2}"), "-": re.compile(r"[^\w\s?]")}
"""NA is Namibia among countries, and neuraminidase beside HA and NP. A dash is a token among other marks."""
_LEAST_ALIKE = 0.2


def missing_texts(ids: Iterable[str], given: Iterable[str]) -> frozenset[str]:
    """Those that the user has `given`, or else the defaults that do not look like these `ids`."""
    if given := frozenset(given):
        return given
    others = set(ids) - DEFAULTS - {""}
    least = max(_LEAST_ALIKE * len(others), 2)
    return DEFAULTS - {text for text, form in _LOOKALIKES.items() if len([*filter(form.fullmatch, others)]) >= least}
